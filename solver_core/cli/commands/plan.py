"""`lotwise plan`: makes a plan, and exports or saves it."""

import argparse
from pathlib import Path

from solver_core.cli.command import Commands, Report, add_command
from solver_core.cli.loading import (
    add_file_argument,
    caution_problems,
    is_project,
    open_file,
    usable,
)
from solver_core.cli.plan_report import plan_report, remedies_in_time
from solver_core.cli.saving import add_force_argument, stamp_for_save, written
from solver_core.cli.solving import add_solve_options, lasting, options_from, watching
from solver_core.cli.streams import print_problems
from solver_core.domain.problems import InputError
from solver_core.files.atomic import check_writable
from solver_core.files.export.workbooks import check_workbook_name, write_plan_workbook
from solver_core.files.project.project_file import SUFFIX, save_project


def register(commands: Commands) -> None:
    parser = add_command(
        commands, "plan", "make a plan that holds within the band and the budget", run
    )
    add_file_argument(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PLAN.xlsx", help="export the plan as a workbook"
    )
    parser.add_argument(
        "--no-formulas", action="store_true", help="leave the live formulas out of the export"
    )
    parser.add_argument(
        "--save", type=Path, metavar="PROJECT", help=f"save data and plan as a {SUFFIX} project"
    )
    add_force_argument(parser)
    add_solve_options(parser)


def run(args: argparse.Namespace) -> Report:
    opened = open_file(args.file, args.imports)
    project = usable(opened, args)
    project = project.with_options(options_from(args, project.options))
    _check_targets(args)
    stamp = stamp_for_save(args, opened) if args.save else None
    print_problems(caution_problems(project))
    with watching() as watch:
        result = project.solve(watch.stop, watch.on_progress)
        project = project.accept(result)
        report = plan_report(result, remedies_in_time(project, result, watch))
        if args.save:
            kept = project.with_options(lasting(project.options, opened.project.options))
            report = written(report, args.save, lambda path: save_project(path, kept, stamp))
        if args.output:
            watch.show("Writing the workbook")
            formulas = not args.no_formulas
            report = written(
                report,
                args.output,
                lambda path: write_plan_workbook(path, result, project.tables, formulas=formulas),
            )
    return report


def _check_targets(args: argparse.Namespace) -> None:
    if args.output:
        check_workbook_name(args.output)
        check_writable(args.output)
        if _is_input(args, args.output):
            raise InputError(f"'{args.output}' is the input, and would be lost. Use another name.")
    if args.save:
        if not is_project(args.save):
            raise InputError(f"'{args.save}' will be a project. Give a name that ends in {SUFFIX}.")
        check_writable(args.save)


def _is_input(args: argparse.Namespace, path: Path) -> bool:
    return path.exists() and any(map(path.samefile, (args.file, *args.imports)))
