"""What a command is: a parser, and a function from its arguments to a report."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, TypeAlias

from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.terminal import printable_line

DONE, FAILED, BAD_INPUT, NO_GUARANTEE, NO_PLAN = range(5)


@dataclass(frozen=True)
class Report:
    """Standard output gets `data` with --json and `text` without; standard error, `problems`."""

    data: dict[str, Any]
    text: str
    exit_code: int = DONE
    problems: tuple[Problem, ...] = ()
    done: tuple[str, ...] = ()  # what has been saved, to say so if anything fails afterwards


class Parser(argparse.ArgumentParser):
    """Raises on wrong usage, so that it is reported like any other bad input."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], Report]
) -> argparse.ArgumentParser:
    # An abbreviation that works today would break when a flag is added.
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    add_common_flags(parser)
    parser.set_defaults(run=run)
    return parser


def add_common_flags(parser: argparse.ArgumentParser) -> None:
    """These may stand before the command or after it."""
    parser.add_argument("--json", action="store_true", help="print one JSON object, nothing else")
    parser.add_argument(
        "--verbose",
        action="store_true",
        default=argparse.SUPPRESS,  # a command's default would overwrite a flag given before it
        help="log each step to standard error",
    )


def given(**values: Any) -> dict[str, Any]:
    """Without the flags that were left out, so that the callee's own defaults stand."""
    return {name: value for name, value in values.items() if value is not None}


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned columns: figures to the right, words to the left."""
    columns: list[list[str]] = []
    for column in zip(header, *rows, strict=True):
        title, *cells = map(printable_line, column)
        width = max(map(len, [title, *cells]))
        figures = all(cell.lstrip("+-−±")[:1].isdigit() for cell in cells if cell.strip("-–"))
        align = str.rjust if figures and columns else str.ljust
        columns.append([align(cell, width) for cell in (title, *cells)])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def problem_data(problems: Iterable[Problem]) -> list[dict[str, str]]:
    """The problems that stop planning, for JSON."""
    return [{"place": one.place, "message": one.message} for one in errors_in(problems)]
