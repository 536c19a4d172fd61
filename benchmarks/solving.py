"""Solves plants with Lotwise and with the plain model on SCIP and HiGHS. Prints a Markdown table.

python -m benchmarks.solving [WORKBOOK ...] [--generated] [--seed 1] [--no-baselines]

With no workbook, it runs the bundled factories. A workbook named like a known case gets that
case's time limit and goal. Exits 1 if a goal is missed or a baseline is ahead.
"""

import argparse
import math
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import baselines
from benchmarks.cases import CASES, FACTORIES, GENERATED, Row
from benchmarks.common import Goals, example
from solver_core import Options, Plant, read_plant, solve
from solver_core.domain.result import avoidable_gap
from solver_core.tables.build import build_plant

MOST_BYTES = 10 * 2**30  # for each process


class Ours(NamedTuple):
    objective: float
    bound: float
    seconds: float
    unavoidable: float
    first_plan: float
    gigabytes: float
    at_forecast: float


class Apart:
    """A call in a process of its own, so that its memory is its own and it can be cut off."""

    def __init__(self, work: Callable[..., Any], *arguments: Any) -> None:
        context = multiprocessing.get_context("spawn")
        self._answer, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=_answer, args=(sender, work, arguments))
        self._process.start()
        sender.close()
        self._started = time.monotonic()

    def result(self, seconds: float) -> Any:
        """None if it failed, or was not done `seconds` after its start."""
        try:
            left = max(self._started + seconds - time.monotonic(), 0)
            return self._answer.recv() if self._answer.poll(left) else None
        except EOFError:
            return None
        finally:
            self._process.kill()
            self._process.join()


def _answer(sender: Any, work: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    sender.send(work(*arguments) or True)


def _lotwise(plant: Plant, options: Options) -> Ours:
    result = solve(plant, options)
    # Not getrusage, whose peak a new process inherits from the one that started it.
    status = Path("/proc/self/status").read_text()
    gigabytes = int(status.partition("VmHWM:")[2].split()[0]) / 2**20
    objective = result.objective if result.audit.holds else math.inf
    found = objective, result.lower_bound or 0, result.seconds, result.unavoidable_cost
    return Ours(*found, result.first_plan_seconds, gigabytes, result.forecast_cost)


def _baselines(plant: Plant, options: Options) -> list[tuple[float, float, float] | None]:
    """Side by side. Building and reading are not counted; None if there was no answer in time."""
    seconds, spare = options.time_limit, 10 + plant.max_lot.size / 1e5
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.mps"
        if not Apart(baselines.write_plain_model, plant, options, path).result(120):
            return [None, None]
        runs = [Apart(solver, path, seconds) for solver in (baselines.on_scip, baselines.on_highs)]
        return [run.result(seconds + min(spare, 40)) for run in runs]


def _cell(found: tuple[float, ...] | None, unavoidable: float) -> str:
    if found is None:
        return "no answer"
    plan, bound = (value - unavoidable for value in found[:2])
    plan_text = f"{plan:,.0f}" if plan < math.inf else "no plan"
    return f"{plan_text} / {bound:,.0f}" if bound > 0 else f"{plan_text} / –"


def _report(name: str, plant: Plant, row: Row, with_baselines: bool, goals: Goals) -> None:
    options = Options(time_limit=row.seconds, avoidable_gap=None if row.stops_early else 0)
    options = options.with_method(row.method or options.method_for(plant))
    ours = Apart(_lotwise, plant, options).result(row.seconds + 60) or Ours(*[math.inf] * 7)
    gap = avoidable_gap(ours.objective, ours.bound, ours.unavoidable)
    others = _baselines(plant, options) if with_baselines else []
    figures = {
        "gap": gap,
        "cost": ours.objective - ours.unavoidable,
        "at_forecast": ours.at_forecast,
        "first_plan": ours.first_plan,
        "gigabytes": ours.gigabytes,
        "seconds": ours.seconds,
    }
    missed = [
        f"{key} ≤ {getattr(row, key):g}" for key in figures if not figures[key] <= getattr(row, key)
    ]
    tie = 1e-7 * ours.objective
    # Rules with multiples, or under a budget, are only estimated by the plain model.
    exact = "budget" not in plant.features and not (plant.lot_multiple.any() and plant.uncertainty)
    ahead = (one[0] < ours.objective - tie or one[1] > ours.bound + tie for one in others if one)
    if exact and any(ahead):
        missed.append("to be ahead of both baselines")
    cells = [
        name,
        f"{row.seconds:g} s",
        _cell(ours, ours.unavoidable),
        f"{gap:.2%} in {ours.seconds:.1f} s",
        f"{ours.at_forecast:,.0f}",
        f"{ours.first_plan:.2f} s",
        f"{ours.gigabytes:.2f} GB",
        *(_cell(one, ours.unavoidable) for one in others),
    ]
    goals.report("| " + " | ".join(cells) + " |", not missed, ", and ".join(missed))


def _rows(arguments: argparse.Namespace) -> Iterator[tuple[str, Plant, Row]]:
    plants = [(path.stem, partial(read_plant, path)) for path in arguments.workbooks]
    if not (plants or arguments.generated is not None):
        plants = [(name, partial(example, name)) for name in ("factory-clsp", "factory-dlsp")]
    for name, read in plants:
        for row in CASES.get(name, [Row(30)]):
            yield name + row.suffix, row.change(read()), row
    for name, (make, row) in GENERATED.items() if arguments.generated is not None else ():
        if name.startswith(tuple(arguments.generated or [""])):
            yield name, build_plant(make(seed=arguments.seed)), row
    for name, (make, row) in FACTORIES.items() if arguments.generated is not None else ():
        if name.startswith(tuple(arguments.generated or [""])):
            yield name, make(seed=arguments.seed), row


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="*", type=Path)
    parser.add_argument(
        "--generated",
        nargs="*",
        metavar="NAME",
        help="all generated plants, or those that begin so",
    )
    parser.add_argument("--seed", type=int, default=1, help="of the generated plants")
    parser.add_argument("--no-baselines", dest="baselines", action="store_false")
    arguments, goals = parser.parse_args(), Goals()
    headers = ["plant", "limit", "Lotwise", "avoidable gap", "at forecast", "first plan", "memory"]
    headers += ["SCIP", "HiGHS"] * arguments.baselines
    print("| " + " | ".join(headers) + " |\n" + "|---" * len(headers) + "|")
    for name, plant, row in _rows(arguments):
        _report(name, plant, row, arguments.baselines, goals)
    return goals.exit_code


if __name__ == "__main__":
    raise SystemExit(main())
