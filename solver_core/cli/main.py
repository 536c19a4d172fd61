"""The `lotwise` command: runs one command, and turns every ending into an exit code."""

import logging
import multiprocessing
import shlex
import sys
import tempfile
import traceback
from collections.abc import Sequence
from importlib import metadata

from solver_core import logs, terminal
from solver_core.cli import streams
from solver_core.cli.command import (
    BAD_INPUT,
    FAILED,
    NO_PLAN,
    Parser,
    Report,
    add_common_flags,
    problem_data,
)
from solver_core.cli.commands import (
    bands,
    check,
    competitive,
    example,
    plan,
    replan,
    replay,
    simulate,
    sweep,
)
from solver_core.domain.problems import InputError, Problem
from solver_core.domain.result import NoPlanError

log = logging.getLogger("solver_core.cli.main")  # `__name__` is another under `python -m`
COMMANDS = (check, plan, replan, bands, replay, simulate, sweep, competitive, example)
EXIT_CODES = (
    "Exit codes: 0 done; 2 bad input or usage; 3 no plan can give the guarantee; "
    "4 stopped before any plan was found; 1 any other failure."
)


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    arguments = sys.argv[1:] if arguments is None else arguments
    terminal.supply_missing_streams()
    streams.allow_any_name()
    report = _run(arguments)
    text = streams.json_text(report.data) if "--json" in arguments else report.text
    problems, exit_code, printed = list(report.problems), report.exit_code, False
    try:
        printed = not text or streams.print_result(text)
    except OSError as error:
        problems.append(Problem(f"The output cannot be written: {error.strerror}."))
        exit_code = FAILED
    except KeyboardInterrupt:
        pass
    if not printed:
        problems += [Problem(sentence, warning=True) for sentence in report.done]
    streams.print_problems(problems)
    return exit_code


def build_parser() -> Parser:
    parser = Parser(
        prog="lotwise",
        description="Production plans that hold for every demand in a range.",
        epilog=EXIT_CODES,
        allow_abbrev=False,
    )
    version = f"lotwise {metadata.version('lotwise')}"
    parser.add_argument("--version", action="version", version=version)
    add_common_flags(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        module.register(commands)
    return parser


def _run(arguments: Sequence[str]) -> Report:
    try:
        args = build_parser().parse_args(arguments)
        logs.set_verbose("verbose" in args)
        log.info("Lotwise %s: %s", metadata.version("lotwise"), shlex.join(arguments))
        with streams.stdout_reserved():
            report: Report = args.run(args)
        return report
    except (Exception, KeyboardInterrupt) as error:
        exit_code, problems = _explained(error)
        problems += map(Problem, getattr(error, "__notes__", ()))
        data = {"status": "error", "problems": problem_data(problems)}
        return Report(data, "", exit_code, tuple(problems))
    finally:
        logs.set_verbose(False)


def _explained(error: BaseException) -> tuple[int, list[Problem]]:
    """The exit code and the problems for the error that is being handled."""
    if isinstance(error, InputError):
        return BAD_INPUT, list(error.problems)
    if isinstance(error, NoPlanError):
        return NO_PLAN, [Problem(str(error))]
    if isinstance(error, KeyboardInterrupt):
        return NO_PLAN, [Problem("Stopped before there was a result.")]
    if isinstance(error, MemoryError):
        return FAILED, [Problem("Out of memory. Plan fewer products or periods at once.")]
    log.exception("Unexpected error")
    message = f"Lotwise failed, through a fault of its own: {error!r}.{_saved_details()}"
    return FAILED, [Problem(message)]


def _saved_details() -> str:
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="lotwise-", suffix=".log", delete=False
        ) as log:
            traceback.print_exc(file=log)
    except OSError:
        return ""
    return f" Please report it, with the details in '{log.name}'."


if __name__ == "__main__":
    sys.exit(main())
