"""What is wrong with the input, and where."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

# A suggestion compares a name with every known one, which is too slow for a whole wrong sheet.
MOST_SUGGESTIONS = 25


@dataclass(frozen=True)
class Problem:
    """A fault in the input, and its remedy.

    Attributes:
        message: What is wrong, and what to do.
        place: Where, for people: a file's reader puts the file's own sheet and cell here.
        sheet, row, column: The cell in the editable tables, so that the window can jump to it.
        warning: It does not stop planning.
    """

    message: str
    place: str = ""
    sheet: str | None = None
    row: int | None = None
    column: int | None = None
    warning: bool = False

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


def errors_in(problems: Iterable[Problem]) -> list[Problem]:
    """The problems that stop planning."""
    return [problem for problem in problems if not problem.warning]


class InputError(ValueError):
    """Bad input, with every problem found.

    Args:
        problems: The problems, or one message. The attribute always holds a tuple of `Problem`.
    """

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def cell_name(row: int, column: int) -> str:
    """The spreadsheet name of a zero-based position: (0, 27) is AB1."""
    letters = ""
    column += 1
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return f"{letters}{row + 1}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known name, with a leading space; or nothing."""
    folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    return f" Did you mean '{folded[nearest[0]]}'?" if nearest else ""
