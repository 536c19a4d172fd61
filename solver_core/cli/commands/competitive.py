"""`lotwise competitive`: how much worse than hindsight a planner who sees little can do."""

import argparse
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path

import numpy as np

from solver_core.cli.command import Commands, Report, add_command, given
from solver_core.cli.loading import load
from solver_core.cli.solving import fraction, watching
from solver_core.cli.studying import table_text
from solver_core.domain.listing import name_list
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.reporting.studies.study_tables import (
    Table,
    check_table,
    lookahead_sentence,
    lookahead_table,
)
from solver_core.reporting.wording import Wording
from solver_core.studies.competitive.durable import STRATEGIES, analyse_durable
from solver_core.studies.competitive.lookahead import LookaheadAnalysis, analyse_lookahead
from solver_core.studies.competitive.one_product import (
    BACKLOG_EXAMPLE,
    MOST_PERIODS,
    ROLLING_EXAMPLE,
    Analysis,
    one_product_plant,
)
from solver_core.studies.competitive.perishable import analyse_perishable
from solver_core.tables.editable import Row

CAPACITIES = ("capacity", "overtime_capacity")
COSTS = ("unit_cost", "overtime_cost", "setup_cost", "holding_cost", "backlog_cost")
LEGEND = (
    "A ratio is the planner's cost over that of hindsight, the best plan with demand known: "
    "1.05 is 5% more. The claims are the thesis's, each tried on enumerated demand."
)
READ_BY = {
    "lookahead": ("rolling",),
    "pattern": ("rolling",),
    "any_total": ("rolling",),
    "uncertainty": ("rolling",),
    "lot": ("perishable", "durable"),
    "strategy": ("durable",),
}


def register(commands: Commands) -> None:
    summary = "bound the cost of not knowing demand, for one product"
    parser = add_command(commands, "competitive", summary, run)
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a plant; without it, the numbers below")
    add("--product", help="the product to study, if FILE has several")
    add(
        "--study",
        choices=("rolling", "perishable", "durable"),
        default="rolling",
        help="a rolling horizon (default), lost sales, or backlog",
    )
    add = parser.add_argument_group("rolling").add_argument
    add("--lookahead", type=int, metavar="N", help="default: FILE's, or a third of the periods")
    add("--pattern", type=_numbers, metavar="D,D", help="a demand to try, such as 8x0,16x900")
    add("--any-total", action="store_true", default=None, help="search every total of demand")
    add("--uncertainty", type=fraction, metavar="U", help="the band around the forecast")
    add = parser.add_argument_group("perishable and durable").add_argument
    add("--lot", type=float, help="made in each period (default: half the capacity)")
    add("--strategy", choices=tuple(STRATEGIES), help="for durable goods (default: both)")
    note = "Without FILE. The defaults are the thesis's examples. A list of costs repeats."
    add = parser.add_argument_group("numbers", note).add_argument
    add("--periods", type=int, metavar="N")
    for name in CAPACITIES:
        add(_flag(name), type=float, metavar="UNITS")
    for name in COSTS:
        add(_flag(name), type=_numbers, metavar="C[,C]")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _numbers(text: str) -> list[float]:
    numbers: list[float] = []
    for part in text.replace("×", "x").split(","):
        count, _, value = part.rpartition("x")
        try:
            if not 1 <= int(count or 1) <= MOST_PERIODS:
                raise ValueError
            numbers += [float(value)] * int(count or 1)
        except ValueError:
            message = f"'{part}' is not a number, or a repeat such as 8x600"
            raise argparse.ArgumentTypeError(message) from None
    return numbers


def run(args: argparse.Namespace) -> Report:
    for name, studies in READ_BY.items():
        if vars(args)[name] is not None and args.study not in studies:
            raise InputError(f"{_flag(name)} is for --study {' or '.join(studies)}.")
    plant, source = _plant(args)
    analyses = _analyse(plant, args)
    parts = (part for analysis in analyses for part in _text(analysis))
    text = "\n\n".join([textwrap.fill(f"Data: {source}. {LEGEND}", 96), *parts])
    return Report({"analyses": [asdict(analysis) for analysis in analyses]}, text)


def _plant(args: argparse.Namespace) -> tuple[Plant, str]:
    """The plant, and in words where it comes from."""
    numbers = given(**{name: vars(args)[name] for name in ("periods", *CAPACITIES, *COSTS)})
    if args.file is not None:
        if numbers:
            raise InputError(f"FILE gives the numbers. Leave out {_flag(next(iter(numbers)))}.")
        plant = load(args).plant()
        if args.product is None and len(plant.products) > 1:
            raise InputError(f"Choose one product with --product: {name_list(plant.products)}.")
        return plant, f"{args.product or plant.products[0]} in {args.file}"
    if args.product is not None:
        raise InputError("--product chooses from a FILE. Give one, or leave out --product.")
    example = ROLLING_EXAMPLE if args.study == "rolling" else BACKLOG_EXAMPLE
    periods = given(periods=args.pattern and len(args.pattern))
    numbers = example | periods | numbers
    plant = one_product_plant(**numbers, uncertainty=args.uncertainty)
    return plant, ", ".join(
        f"{name.replace('_', ' ')} {' then '.join(map(Wording().quantity, np.ravel(value)))}"
        for name, value in numbers.items()
    )


def _analyse(plant: Plant, args: argparse.Namespace) -> list[Analysis]:
    if args.study == "perishable":
        return [analyse_perishable(plant, args.product, lot=args.lot)]
    if args.study == "durable":
        chosen = [args.strategy] if args.strategy else STRATEGIES
        return [analyse_durable(plant, args.product, strategy=one, lot=args.lot) for one in chosen]
    with watching() as watch:
        analysis = analyse_lookahead(
            plant,
            args.product,
            lookahead=args.lookahead,
            pattern=args.pattern,
            any_total=bool(args.any_total),
            stop=watch.stop,
            on_progress=lambda progress: watch.show(progress.text),
        )
    return [analysis]


def _text(analysis: Analysis) -> Iterator[str]:
    yield f"{analysis.title}\n{'-' * len(analysis.title)}"
    if isinstance(analysis, LookaheadAnalysis):
        yield lookahead_sentence(analysis, Wording())
        named = {"Theorem 6.1": analysis.theorem, "Worst found": analysis.worst}
        rows: list[Row] = [
            (name, one.online, one.hindsight, one.ratio, _runs(one.demand))
            for name, one in (named | given(Yours=analysis.given)).items()
        ]
        yield table_text(Table(("Pattern", "Rolling cost", "Hindsight", "Ratio", "Demand"), rows))
        yield f"What a longer forecast is worth\n{table_text(lookahead_table(analysis))}"
        if analysis.stopped:
            yield "The search was stopped before its end."
    if analysis.checks:
        headers, rows = check_table(analysis)
        head, *lines = table_text(Table(headers[:-1], [row[:-1] for row in rows])).splitlines()
        whys = (textwrap.wrap(one.explanation, 92) for one in analysis.checks)
        explained = ("\n    ".join([line, *why]) for line, why in zip(lines, whys, strict=True))
        yield "\n".join([head, *explained])
    assumptions = (
        f"  met      {one.text}" if one.met else f"  NOT MET  {one.text} {one.otherwise}"
        for one in analysis.assumptions
    )
    yield "\n".join(["Assumptions", *assumptions])


def _runs(demand: Sequence[float]) -> str:
    runs = groupby(map(Wording().quantity, demand))
    return ", ".join(f"{len(list(run))} × {value}" for value, run in runs)
