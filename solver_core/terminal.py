"""Standard output and error: what may be shown on them, and programs that have none."""

import os
import re
import sys

# Control characters, and those that break a line or turn the text's direction around.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable_line(text: str) -> str:
    r"""With `\x1b` for an escape character, so that a name cannot steer the terminal."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def printable(text: str) -> str:
    """Like `printable_line`, for a text of several lines."""
    return "\n".join(map(printable_line, text.split("\n")))


def discard(descriptor: int) -> None:
    """From now on, what is written to this file descriptor goes nowhere."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)


def supply_missing_streams() -> None:
    """A windowed program on Windows has neither stream, and libraries count on both."""
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:
            try:
                os.fstat(descriptor)
            except OSError:
                discard(descriptor)
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
