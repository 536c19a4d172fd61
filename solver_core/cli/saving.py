"""Writing a command's files, so that no history is lost and the user knows what was written."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from solver_core.cli.command import BAD_INPUT, Report, problem_data
from solver_core.cli.loading import Opened
from solver_core.domain.problems import InputError, Problem
from solver_core.files.project.project_file import WouldLoseHistory, stamp_to_replace


def add_force_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force",
        action="store_true",
        help="with --save: replace another project even if its closed periods are lost",
    )


def stamp_for_save(args: argparse.Namespace, opened: Opened) -> str | None:
    """What the project that --save names must still be when it is written."""
    if args.save.exists() and args.save.samefile(args.file):
        return opened.stamp
    try:
        return None if args.force else stamp_to_replace(args.save, opened.project)
    except WouldLoseHistory as error:
        raise InputError(
            f"{error} Save under another name, bring new data into it with 'lotwise replan "
            "--merge', or add --force to replace it."
        ) from None


def was_saved(path: Path) -> str:
    return f"'{path}' was saved all the same."


def written(report: Report, path: Path, write: Callable[[Path], object]) -> Report:
    """A file that cannot be written after all does not cost the plan: it is still printed."""
    try:
        write(path)
    except InputError as error:
        problems = (*report.problems, *error.problems, *map(Problem, report.done))
        data = {**report.data, "problems": problem_data(problems)}
        return Report(data, report.text, BAD_INPUT, problems)
    except BaseException as error:
        for sentence in report.done:
            error.add_note(sentence)
        raise
    done = (*report.done, was_saved(path))
    return replace(report, text=f"{report.text}\n\nWrote {path}.", done=done)
