"""`lotwise replan`: closes the current period, plans the rest and saves the project."""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver_core.cli.command import Commands, Report, add_command, text_table
from solver_core.cli.loading import (
    Opened,
    add_import_argument,
    is_project,
    open_file,
    raise_or_warn,
    usable,
    with_imports,
)
from solver_core.cli.plan_report import MOST_ROWS, WORDING, left_out, plan_report, remedies_in_time
from solver_core.cli.saving import was_saved, written
from solver_core.cli.solving import add_solve_options, lasting, options_from, watching
from solver_core.cli.streams import print_problems
from solver_core.domain.problems import InputError, Problem
from solver_core.files.atomic import check_writable
from solver_core.files.export.workbooks import check_workbook_name, write_plan_workbook
from solver_core.files.lots_table import LotsTable, read_lots
from solver_core.files.mapping.saved import current_figures
from solver_core.files.project.project_file import SUFFIX, save_project
from solver_core.files.side_tables import ActualsTable, read_partial
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import COST_PARTS, Booking
from solver_core.horizon.changes import Change
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.horizon.operations.merging import merge_tables
from solver_core.horizon.project import Project
from solver_core.reporting.bookings import booking_sentences, changes_sentence, promise_sentence
from solver_core.tables import fields
from solver_core.tables.calendar.matching import find_period

ALL_CLOSED = "Every period is closed."


def register(commands: Commands) -> None:
    parser = add_command(commands, "replan", "close the current period and plan the rest", run)
    parser.add_argument("file", type=Path, metavar="PROJECT", help=f"a {SUFFIX} project")
    steps = parser.add_argument_group("steps, taken in this order (give one or more)")
    steps.add_argument("--reopen", action="store_true", help="take back the last closed period")
    steps.add_argument(
        "--actuals",
        type=Path,
        metavar="TABLE",
        help="close the period: Product, Demand, and optionally Closing stock, Next demand, "
        "Received and Still due",
    )
    steps.add_argument(
        "--lots",
        type=Path,
        metavar="TABLE",
        help="with --actuals, lots that differed: Product, Machine, Shift, Made and Position",
    )
    steps.add_argument(
        "--set-up",
        action="append",
        default=[],
        metavar="MACHINE=PRODUCT",
        help="with --actuals, what a machine was left set up for; MACHINE= for nothing",
    )
    steps.add_argument(
        "--merge", type=Path, metavar="FILE", help="merge in new periods and revised forecasts"
    )
    add_import_argument(steps)
    steps.add_argument(
        "--orders",
        type=Path,
        metavar="TABLE",
        help="the open period's firm orders: Product, Demand",
    )
    parser.add_argument(
        "--period", metavar="LABEL", help="refuse unless --actuals would close this period"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PLAN.xlsx", help="export the plan as a workbook"
    )
    add_solve_options(parser)


def run(args: argparse.Namespace) -> Report:
    """After a failure the file is as it was, and the command can be rerun; or it says otherwise."""
    started = time.monotonic()
    _check_arguments(args)
    opened = open_file(args.file)
    check_writable(args.file)
    project, booking, told = _take_steps(opened.project, args)
    if project.finished:
        report = _finished(project, time.monotonic() - started)
        if args.output:
            print_problems([Problem("No period is open, so nothing is exported.", warning=True)])
    else:
        project, report = _plan(usable(Opened(project, tuple(project.check()[1])), args), args)
    changes = project.planned.changes if project.planned else ()
    data = {
        "closed": booking and _booking_data(booking, project),
        "changes": [change._asdict() for change in changes],
    }
    if booking and project.result:
        promised = project.closed[-1].guaranteed_cost
        told.append(
            promise_sentence(promised, project.result.guaranteed_cost, WORDING, project.currency)
        )
    sections = [*told, _changes(changes) if project.planned else "", report.text]
    text = "\n\n".join([*filter(None, sections), f"Saved {args.file}."])
    done = (f"{was_saved(args.file)} Do not run this command again.",)
    report = replace(report, data=report.data | data, text=text, done=done)
    result = project.result if args.output and not project.finished else None
    if result:
        check_writable(args.output)  # it may have been opened during the solve
    save_project(args.file, project, opened.stamp)
    if result:
        return written(
            report, args.output, lambda path: write_plan_workbook(path, result, project.tables)
        )
    return report


def _check_arguments(args: argparse.Namespace) -> None:
    if not is_project(args.file):
        raise InputError(
            f"'{args.file}' is not a project. Make one first: "
            f"lotwise plan FILE --save PROJECT{SUFFIX}"
        )
    if (args.lots or args.set_up) and not args.actuals:
        raise InputError("--lots and --set-up correct the period that --actuals closes. Add it.")
    if not (args.actuals or args.merge or args.imports or args.orders or args.reopen):
        raise InputError("Give the period's actual demand with --actuals TABLE. See --help.")
    if args.output:
        check_workbook_name(args.output)
        check_writable(args.output)
        inputs = (args.actuals, args.lots, args.merge, args.orders, *args.imports)
        given = (path.resolve() for path in inputs if path)
        if args.output.resolve() in given:
            raise InputError(f"'{args.output}' is an input, and would be lost. Use another name.")


def _take_steps(
    project: Project, args: argparse.Namespace
) -> tuple[Project, Booking | None, list[str]]:
    """The project ready to plan, the booking if there is one, and what to tell of the steps."""
    booking, told = None, []
    next_demand: dict[str, float] = {}
    if args.reopen:
        project = reopen_period(project)
        told.append(f"Reopened {project.current_period}.")
    if args.actuals:
        current = project.plant().periods[0]
        if args.period is not None and find_period(args.period, project.tables.periods) != current:
            raise InputError(
                f"The period to close is {project.current_period}, not {args.period}. "
                "Nothing was booked."
            )
        table = current_figures(project, args.actuals, unattended=True)
        next_demand = dict(table.next_demand)
        project = close_period(project, _actuals(table, project, args))
        booking = project.closed[-1].booking
        told.append("\n".join(booking_sentences(booking, WORDING, project.currency)))
    if args.merge:
        incoming = read_partial(args.merge, project.tables, project.aliases)
        raise_or_warn(incoming.problems)
        merge = merge_tables(project, incoming.tables)
        print_problems(Problem(note, warning=True) for note in merge.notes)
        project = merge.project
        told.append(f"Merged {args.merge}. {merge.summary}")
    project = with_imports(project, args.imports)
    if args.orders:
        table = current_figures(project, args.orders)
        print_problems(table.warnings)
        next_demand |= table.demand
    if next_demand and project.finished:
        print_problems([Problem("There is no next period: Next demand is ignored.", warning=True)])
    elif next_demand:
        project = project.with_orders(next_demand)
    return project, booking, told


def _actuals(table: ActualsTable, project: Project, args: argparse.Namespace) -> Actuals:
    plant = project.plant()
    table = table.for_plant(plant)
    lots = read_lots(args.lots, plant, project.aliases) if args.lots else LotsTable({}, {}, ())
    print_problems((*table.warnings, *lots.warnings))
    set_up_for = {}
    for text in args.set_up:
        machine, equals, product = map(str.strip, text.partition("="))
        if not equals or machine in set_up_for:
            raise InputError(f"--set-up {text}: give each machine once, as MACHINE=PRODUCT.")
        set_up_for[machine] = product or None
    return Actuals(
        table.demand, table.closing_stock, table.next_demand, lots.made,
        table.received, table.still_due, lots.positions, set_up_for,
    )  # fmt: skip


def _plan(project: Project, args: argparse.Namespace) -> tuple[Project, Report]:
    usual = project.options
    project = project.with_options(options_from(args, usual))
    with watching() as watch:
        result = project.solve(watch.stop, watch.on_progress)
        project = project.accept(result)
        report = plan_report(result, remedies_in_time(project, result, watch))
    return project.with_options(lasting(project.options, usual)), report


def _finished(project: Project, seconds: float) -> Report:
    """With nothing left to plan, every total is the booked one."""
    total, last = project.cost_so_far, project.closed[-1].planned
    totals = ("objective", "lower_bound", "guaranteed_cost", "forecast_cost", "cost_so_far")
    data = {
        "status": "optimal",
        **dict.fromkeys(totals, total),
        "gap": 0.0,
        "unavoidable_cost": total,
        "avoidable_gap": 0.0,
        "seconds": seconds,
        "method": last.options.method if last else project.options.method,
        "stopped_by": "finished",
        "safe_periods": 0,
        "budget": project.tables.setting(fields.BUDGET),
        "covered_share": 1.0,
        "owed_at_end": [
            {"product": product, "forecast": -stock, "high": -stock, "reason": ALL_CLOSED}
            for product, stock in project.inputs.opening.stock.items()
            if stock < -1e-6
        ],
        "opening_stock": dict(project.inputs.opening.stock),
        **dict.fromkeys(("periods", "lots", "shortfalls", "lost_sales", "remedies", "notes"), ()),
    }
    text = f"Every period is closed, at {WORDING.money(total)} in all. Add more with --merge FILE."
    return Report(data, text)


def _booking_data(booking: Booking, project: Project) -> dict[str, Any]:
    names: tuple[str, ...] = ("demand", "made", "lost", "closing_stock", "breach", "in_band")
    names += ("used", "due", "received", "still_due")
    return {
        "period": booking.period,
        "cost": booking.cost,
        **{part: booking.column(part).sum() for part in COST_PARTS},
        "products": {
            product: {name: getattr(entry, name) for name in names}
            for product, entry in booking.entries.items()
        },
        "set_up_for": dict(booking.running),
        "in_transit": [
            {"product": one.product, "periods": one.wait + 1, "quantity": one.quantity}
            for one in project.inputs.opening.in_transit
        ],
    }


def _changes(changes: tuple[Change, ...]) -> str:
    def amount(quantity: float | None) -> str:
        return "-" if quantity is None else WORDING.quantity(quantity)

    moved = sum(change.moves_setup for change in changes)
    sentence = changes_sentence(moved, len(changes) - moved, changes)
    if not changes:
        return sentence
    rows = (
        [one.period, one.product, one.machine, one.shift, amount(one.before), amount(one.after)]
        for one in changes[:MOST_ROWS]
    )
    table = text_table(["Period", "Product", "Machine", "Shift", "Before", "Now"], rows)
    return f"{sentence}\n{table}{left_out(len(changes), 'changes')}"
