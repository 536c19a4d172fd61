"""`lotwise replay`: what each way of planning would have done on the plant's own past."""

import argparse
import textwrap
from collections.abc import Callable
from typing import Any

from solver_core.cli.command import Commands, Report, add_command
from solver_core.cli.loading import add_file_argument, load
from solver_core.cli.plan_report import LINE_WIDTH
from solver_core.cli.solving import budget, fraction, options_from, watching
from solver_core.cli.studying import by_product, table_text
from solver_core.domain.result import NoPlanError
from solver_core.reporting.studies.replay_tables import point_table, replay_verdict
from solver_core.reporting.wording import Wording
from solver_core.studies.replay.outcomes import Proposal, Replay, ReplayPoint, check_target
from solver_core.studies.replay.replay import replay

POINT_KEYS = (
    *("label", "method", "coverage", "budget", "fill_rate", "mean_stock", "cost", "net_cost"),
    *("setups", "setups_moved", "best_efforts", "component_stock"),
)


def register(commands: Commands) -> None:
    summary = "play ways of planning through the History sheet, and compare fill rate and stock"
    parser = add_command(commands, "replay", summary, run)
    add_file_argument(parser)
    add = parser.add_argument
    add("--target", type=fraction, metavar="F", help="propose settings for this fill rate: 98%%")
    add("--methods", type=_listed(str), metavar="A,B", help="any of adaptive, static and forecast")
    add("--coverages", type=_listed(fraction), metavar="C,D", help="of the bands: 80%%,95%%")
    add("--budgets", type=_listed(budget), metavar="N,M", help="full misses, or all: 1,2,all")
    add("--time-limit", type=float, metavar="SECONDS", help="for each replan (default: by size)")
    add("--gap", type=fraction, metavar="G", help="end a replan when proven this close to the best")


def _listed(read: Callable[[str], object]) -> Callable[[str], list[object]]:
    return lambda text: [read(part.strip()) for part in text.split(",") if part.strip()]


def run(args: argparse.Namespace) -> Report:
    project = load(args)
    if args.target is not None:
        check_target(args.target)
    with watching() as watch:
        played = replay(
            project.tables,
            methods=args.methods,
            coverages=args.coverages,
            budgets=args.budgets,
            options=options_from(args, project.options),
            seconds=args.time_limit,
            processes=True,
            stop=watch.stop,
            on_progress=lambda progress: watch.show(progress.text),
        )
    if not played.points:
        raise NoPlanError("Stopped before any way of planning was played to the end.")
    proposal = None if args.target is None else played.propose(args.target)
    data = {
        "periods": played.periods,
        "actual": {"mean_stock": played.actual_mean_stock},
        "points": [_point_data(played, point) for point in played.points],
        "proposal": proposal and _proposal_data(proposal),
        "stopped": played.stopped,
        "notes": played.notes,
    }
    return Report(data, _text(played, proposal))


def _point_data(played: Replay, point: ReplayPoint) -> dict[str, Any]:
    return {key: getattr(point, key) for key in POINT_KEYS} | {
        "made": by_product(played.products, point.made),
        "stock": by_product(played.products, point.stock),
        "lost": by_product(played.products, point.lost),
    }


def _proposal_data(proposal: Proposal) -> dict[str, Any]:
    return {
        "target": proposal.target,
        "label": proposal.point and proposal.point.label,
        "too_short": proposal.too_short,
        "notes": proposal.notes,
    }


def _text(played: Replay, proposal: Proposal | None) -> str:
    wording, periods = Wording(), played.periods
    lead = (
        f"Replayed {periods[0]} to {periods[-1]}, replanning in each of the {len(periods)} "
        "periods. A percentage in the settings is the coverage of the bands."
    )
    verdict = replay_verdict(played, proposal, wording).text
    if proposal is None:
        verdict += " Add --target 98% for the cheapest settings that met that fill rate."
    lead, verdict = (textwrap.fill(text.strip(), LINE_WIDTH) for text in (lead, verdict))
    return "\n\n".join([lead, table_text(point_table(played, wording)), verdict])
