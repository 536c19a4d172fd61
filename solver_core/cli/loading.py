"""The FILE argument: a workbook, a folder of CSV files or a project."""

import argparse
from pathlib import Path
from typing import NamedTuple

from solver_core.cli.streams import print_problems
from solver_core.domain import fields
from solver_core.domain.problems import InputError, Problem
from solver_core.files.project_file import SUFFIX, load_project
from solver_core.files.read import read_tables
from solver_core.horizon.project import Project


class Opened(NamedTuple):
    project: Project
    problems: tuple[Problem, ...]
    stamp: str | None = None  # a project file's, to save over it safely


def add_file_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help=f"a workbook, a folder of CSV files named after the sheets, or a {SUFFIX} project",
    )


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def open_file(path: Path) -> Opened:
    """Raises only if the file cannot be read at all."""
    if is_project(path):
        project, stamp = load_project(path)
        return Opened(project, tuple(project.check()[1]), stamp)
    imported = read_tables(path)
    return Opened(Project(imported.tables), tuple(imported.problems))


def load(args: argparse.Namespace) -> Project:
    return usable(open_file(args.file), args)


def usable(opened: Opened, args: argparse.Namespace) -> Project:
    """The project, with --uncertainty applied. Errors are raised, and warnings printed."""
    if not all(problem.warning for problem in opened.problems):
        raise InputError(opened.problems)
    print_problems(opened.problems)
    project, uncertainty = opened.project, vars(args).get("uncertainty")
    if uncertainty is None:
        return project
    return project.with_tables(project.tables.with_setting(fields.UNCERTAINTY, uncertainty))
