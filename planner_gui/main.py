"""`lotwise-gui`. Qt is imported late, so that a system that cannot run it gets a message."""

import argparse
import multiprocessing
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from planner_gui.app import platform_check
from solver_core import logs, terminal
from solver_core.files.examples import EXAMPLES


class _Parser(argparse.ArgumentParser):
    """Wrong usage, as in a shortcut, must be seen even without a terminal."""

    def error(self, message: str) -> NoReturn:
        platform_check.tell(f"{self.format_usage()}{self.prog}: error: {message}")
        self.exit(2)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="lotwise-gui", description="Opens the Lotwise window.")
    what = parser.add_mutually_exclusive_group()
    what.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="a workbook, a folder of CSV files or a .lotwise project",
    )
    what.add_argument("--example", choices=list(EXAMPLES), help="open a bundled example")
    what.add_argument(
        "--self-test",
        action="store_true",
        help="plan an example, draw every page, and exit 0 only if all of that worked",
    )
    parser.add_argument(
        "--verbose", action="store_true", help="log each step to standard error and to lotwise.log"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    terminal.supply_missing_streams()
    multiprocessing.freeze_support()
    args = _parser().parse_args(arguments)
    logs.set_verbose(args.verbose)
    if not (args.self_test or platform_check.has_display()):
        print(platform_check.NO_DISPLAY, file=sys.stderr)
        return platform_check.EXIT_NO_DISPLAY
    try:
        from planner_gui.app.self_test import run_self_test
        from planner_gui.app.startup import run
    except (ImportError, OSError) as error:
        message, code = platform_check.explain_failure(str(error))
        platform_check.tell(message)
        return code
    return run_self_test() if args.self_test else run(args.file, args.example)


if __name__ == "__main__":
    sys.exit(main())
