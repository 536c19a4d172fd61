"""Makes Qt show a user's text literally, where it would read markup or shortcuts."""

import html


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML. This one is, and holds `text` literally."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    """Keeps an ampersand in a menu, tab or button from becoming a shortcut."""
    return text.replace("&", "&&")
