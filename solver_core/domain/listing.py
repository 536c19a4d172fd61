"""Names and counts in a sentence."""

from collections.abc import Sequence


def plural(noun: str, count: float) -> str:
    return noun if count == 1 else f"{noun}es" if noun.endswith("s") else f"{noun}s"


def name_list(names: Sequence[str], most: int | None = 6) -> str:
    """For example: A, B and C. Beyond `most` names, the rest are only counted."""
    if most is not None and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
