"""`lotwise-gui`. Qt is imported late, so that a system that cannot run it gets a message."""

import argparse
import multiprocessing
import sys
from collections.abc import Sequence
from pathlib import Path

from planner_gui.app import platform_check
from solver_core import logs
from solver_core.files.examples import EXAMPLES


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="lotwise-gui", description="Opens the Lotwise window.")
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
    multiprocessing.freeze_support()
    args = _parser().parse_args(arguments)
    logs.set_verbose(args.verbose)
    if not (args.self_test or platform_check.has_display()):
        print(platform_check.NO_DISPLAY, file=sys.stderr)
        return platform_check.EXIT_NO_DISPLAY
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        message, code = platform_check.explain_failure(str(error))
        print(message, file=sys.stderr)
        return code
    if args.self_test:
        from planner_gui.app.self_test import run_self_test

        return run_self_test()
    from planner_gui.app.startup import run

    return run(args.file, args.example)


if __name__ == "__main__":
    sys.exit(main())
