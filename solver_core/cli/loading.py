"""The FILE argument: a workbook, a folder of CSV files or a project."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from solver_core.cli.streams import print_problems
from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.files.mapping.saved import apply_saved
from solver_core.files.project.project_file import SUFFIX, load_project
from solver_core.files.read import read_tables
from solver_core.horizon.history.following import typed_errors
from solver_core.horizon.operations.open_orders import without_transit
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.cautions import cautions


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
    add_import_argument(parser)


def add_import_argument(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--import",
        dest="imports",
        type=Path,
        action="append",
        default=[],
        metavar="SOURCE",
        help="first read this file by the project's saved import; may be repeated",
    )


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def open_file(path: Path, imports: Sequence[Path] = ()) -> Opened:
    """Raises only if the file cannot be read at all, or an import has errors."""
    if is_project(path):
        project, stamp = load_project(path)
        project = with_imports(project, imports)
        return Opened(project, tuple(project.check()[1]), stamp)
    if imports:
        raise InputError(
            f"--import needs a {SUFFIX} project, and '{path}' is none. Set the import up once "
            "with the window's import assistant, and save the project."
        )
    imported = read_tables(path)
    return Opened(Project(imported.tables), tuple(imported.problems))


def with_imports(project: Project, imports: Sequence[Path]) -> Project:
    for path in imports:
        imported = apply_saved(
            project.tables, project.mappings, path, project.closed_periods, project.aliases
        )
        raise_or_warn(imported.problems)
        tables, notes = without_transit(project, imported.tables)
        print_problems(Problem(note, warning=True) for note in notes)
        project = project.with_tables(tables)
    return project


def load(args: argparse.Namespace) -> Project:
    return usable(open_file(args.file, vars(args).get("imports", ())), args)


def usable(opened: Opened, args: argparse.Namespace) -> Project:
    """The project, with --uncertainty and --budget. Errors are raised, and warnings printed."""
    raise_or_warn(opened.problems)
    project = opened.project
    if (uncertainty := vars(args).get("uncertainty")) is not None:
        project = project.with_tables(project.tables.with_setting(fields.UNCERTAINTY, uncertainty))
        if overruled := list(typed_errors(project.inputs.tables)):
            message = f"Forecast error overrules it for {name_list(overruled)}."
            print_problems([Problem(message, "--uncertainty", warning=True)])
    if "budget" in args:
        project = project.with_tables(project.tables.with_setting(fields.BUDGET, args.budget))
    return project


def caution_problems(project: Project) -> tuple[Problem, ...]:
    """Warnings of what would make this project's plan mislead."""
    if project.check()[0] is None:
        return ()
    return tuple(one.problem for one in cautions(project.tables, project.inputs.stated_plant))


def raise_or_warn(problems: Sequence[Problem]) -> None:
    if errors_in(problems):
        raise InputError(problems)
    print_problems(problems)
