"""`lotwise sweep`: what a wider band costs each method, and the widest that each can cover."""

import argparse
from dataclasses import asdict

from solver_core.cli.command import Commands, Report, add_command, given
from solver_core.cli.loading import add_file_argument, load
from solver_core.cli.solving import fraction, options_from, watching
from solver_core.cli.studying import add_study_options, summary_data, table_text
from solver_core.domain.result import NoPlanError
from solver_core.reporting.studies.study_tables import limit_sentence, sweep_table
from solver_core.reporting.wording import Wording
from solver_core.studies.simulation.sweep import LEVELS, sweep

LEGEND = (
    "Hindsight is the best plan with demand known. The cost above it, over the scenarios played,\n"
    "is the price of robustness."
)


def register(commands: Commands) -> None:
    summary = "compare the methods over levels of uncertainty"
    parser = add_command(commands, "sweep", summary, run)
    add_file_argument(parser)
    parser.add_argument(
        "--levels",
        type=lambda text: [fraction(level.strip()) for level in text.split(",")],
        default=LEVELS,
        metavar="U,V",
        help=f"as 0.2 or 20%% (default: {','.join(map(str, LEVELS))})",
    )
    parser.add_argument(
        "--no-limits", action="store_true", help="do not search for the widest band covered"
    )
    add_study_options(parser, scenarios=10)


def run(args: argparse.Namespace) -> Report:
    project = load(args)
    extra = [] if args.uncertainty is None else [args.uncertainty]
    with watching() as watch:
        swept = sweep(
            project.plant(),
            [*args.levels, *extra],
            methods=args.methods,
            options=options_from(args, project.options),
            replan=args.replan,
            find_limits=not args.no_limits,
            processes=True,
            stop=watch.stop,
            on_progress=lambda progress: watch.show(progress.text),
            **given(scenarios=args.scenarios, seed=args.seed),
        )
    if not swept.points:
        raise NoPlanError("Stopped before any level was finished.")
    limits = [limit_sentence(method, limit, Wording()) for method, limit in swept.limits.items()]
    text = "\n".join([table_text(sweep_table(swept)), "", LEGEND, *limits, *swept.notes])
    data = {
        "methods": swept.methods,
        "points": [
            vars(one) | {"summary": one.summary and summary_data(one.summary)}
            for one in swept.points
        ],
        "limits": {method: asdict(limit) for method, limit in swept.limits.items()},
        "notes": swept.notes,
        "stopped": swept.stopped,
    }
    return Report(data, text)
