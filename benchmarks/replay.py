"""Replays histories, and gives the stock that fills 99%. Exits 1 if a goal is missed.

python -m benchmarks.replay CASES/many-lines-history.xlsx --most-stock 100000 --most-seconds 150
python -m benchmarks.replay CASES/weekly-history.xlsx --least-saving 0.15
python -m benchmarks.replay --seeds 3 [--frozen 3 --least-saving 0.15]
"""

import argparse
import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from benchmarks.common import Goals, money, percent, table
from benchmarks.histories import KINDS, with_history
from solver_core.files.read import read_tables
from solver_core.reporting.studies.replay_tables import point_table
from solver_core.reporting.studies.study_tables import written
from solver_core.reporting.wording import Wording
from solver_core.studies.replay.outcomes import Replay, ReplayPoint
from solver_core.studies.replay.replay import replay
from solver_core.tables.editable import Tables

TARGET = 0.99


def stock_needed(points: Iterable[ReplayPoint]) -> float | None:
    """The least mean stock at which a line reaches the target, read between its points."""
    lines: dict[str, list[ReplayPoint]] = {}
    for point in points:
        lines.setdefault(str(point.policy.line), []).append(point)
    stocks = []
    for line in lines.values():
        stocks += [point.mean_stock for point in line if point.fill_rate >= TARGET]
        for below, above in pairwise(line):
            if below.fill_rate < TARGET <= above.fill_rate:
                share = (TARGET - below.fill_rate) / (above.fill_rate - below.fill_rate)
                stocks.append(below.mean_stock + share * (above.mean_stock - below.mean_stock))
    return min(stocks, default=None)


def cases(args: argparse.Namespace) -> Iterator[tuple[str, Tables]]:
    for path in args.cases:
        yield path.stem, read_tables(path).tables
    for seed in range(1, args.seeds + 1):
        size = {"products": args.products, "past": args.past, "lookahead": 5 + args.frozen}
        tables = with_history(args.kind, **size, frozen=args.frozen, seed=seed)
        yield f"generated, {args.kind}, {args.frozen} frozen, seed {seed}", tables


def two_lines(tables: Tables) -> Replay:
    lines = ("static", 1, (0.5, 0.8, 0.99, 0.9999)), ("adaptive", None, (0.3, 0.5, 0.8, 0.95))
    safety, adaptive = (
        replay(tables, methods=[method], budgets=[budget], coverages=coverages, processes=True)
        for method, budget, coverages in lines
    )
    return replace(safety, points=safety.points + adaptive.points)


def judge(played: Replay, seconds: float, args: argparse.Namespace, goals: Goals) -> None:
    goals.report(f"  {seconds:.0f} s", seconds <= args.most_seconds, f"{args.most_seconds:g} s")
    meeting = [point for point in played.points if point.fill_rate >= TARGET]
    best = min(meeting, key=lambda point: point.mean_stock, default=None)
    figure = f"{money(best.mean_stock)} units ({best.label})" if best else "no point"
    met = best is not None and best.mean_stock <= args.most_stock
    goal = f"a point that fills {TARGET:.0%} from at most {money(args.most_stock)} units"
    goals.report(f"  {TARGET:.0%} filled from {figure}", met, goal)
    print(f"  really held: {money(played.actual_mean_stock)}")

    safety = stock_needed(point for point in played.points if point.policy.is_safety_stock)
    adaptive = stock_needed(point for point in played.points if point.method == "adaptive")
    saving = 1 - adaptive / safety if adaptive is not None and safety else None
    figure = (
        f"safety stock {money(safety)}, adaptive lots {money(adaptive)}: {percent(saving)} less"
    )
    met = args.least_saving is None or (saving is not None and saving >= args.least_saving)
    goals.report(f"  between points, {figure}", met, f"{percent(args.least_saving)} less")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("cases", nargs="*", type=Path, help="workbooks with a History sheet")
    add("--seeds", type=int, default=0, help="how many generated plants")
    add("--kind", choices=KINDS, default="plain", help="how their demand misses")
    add("--frozen", type=int, default=0, help="their frozen periods")
    add("--products", type=int, default=12, help="their products")
    add("--past", type=int, default=24, help="their periods of history")
    add("--most-stock", type=float, default=math.inf, help="goal: units that fill 99%%")
    add("--most-seconds", type=float, default=math.inf, help="goal: for one default replay")
    add("--least-saving", type=float, help="goal: adaptive lots' stock below safety stock's")
    add("--quick", action="store_true", help="only safety stock and adaptive lots, coarsely")
    add("--points", action="store_true", help="list every point")
    args, goals = parser.parse_args(), Goals()
    if not (args.cases or args.seeds):
        parser.error("give a workbook, or --seeds")
    for name, tables in cases(args):
        started = time.perf_counter()
        played = two_lines(tables) if args.quick else replay(tables, processes=True)
        print(name)
        judge(played, time.perf_counter() - started, args, goals)
        if args.points:
            points = point_table(played, Wording())
            print(table(points.headers, written(points, Wording())))
    return goals.exit_code


if __name__ == "__main__":
    raise SystemExit(main())
