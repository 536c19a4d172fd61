"""Lotwise against the textbook model on SCIP and on HiGHS. Prints a Markdown table.

python -m benchmarks.solving [WORKBOOK ...] [--generated] [--time-limit 30] [--no-baselines]

With no workbook, it runs the bundled factories. A workbook named like a known case gets that
case's time limit and target. Exits 1 if a target is missed or a baseline is ahead.
"""

import argparse
import math
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.generator import generate
from solver_core import Options, Plant, read_plant, solve
from solver_core.files.examples import example_tables
from solver_core.tables.build import build_plant

MOST_BYTES = 8 * 2**30  # for each baseline


@dataclass(frozen=True)
class Target:
    options: Options
    objective: float = math.inf
    gap: float = math.inf
    first_plan: float = math.inf
    gigabytes: float = math.inf

    def __str__(self) -> str:
        parts = {
            f"≤ {self.objective:,.0f}": self.objective,
            f"gap ≤ {self.gap * 100:g}%" if self.gap > 1e-6 else "optimal": self.gap,
            f"first plan {self.first_plan:g} s": self.first_plan,
            f"{self.gigabytes:g} GB": self.gigabytes,
        }
        return ", ".join(text for text, value in parts.items() if value < math.inf) or "none"


def _near(optimum: float) -> list[Target]:
    return [Target(Options(time_limit=10, gap=0), objective=1.001 * optimum)]


TARGETS = {
    "factory-clsp": [
        Target(Options(time_limit=5, objective="worst-case"), 155_500, 0.005, first_plan=1),
        Target(Options(time_limit=5, gap=0), 144_200),
    ],
    "factory-dlsp": [Target(Options(time_limit=0.5, gap=0), gap=1e-7)],
    "plant-30": [Target(Options(time_limit=10), gap=0.01)],
    "plant-100": [Target(Options(time_limit=30), gap=0.005, first_plan=5)],
    "plant-100-tight": [Target(Options(time_limit=60), gap=0.02)],
    "plant-1000": [Target(Options(time_limit=300, gap=0.01), gap=0.02, gigabytes=2)],
    "schedule-unlike": [Target(Options(time_limit=30), gap=0.05)],
    # Optima published by Belvaux and Wolsey (2000).
    "trigeiro-G53": _near(74_634),
    "trigeiro-G57": _near(136_509),
    "trigeiro-G62": _near(61_746),
    "trigeiro-G69": _near(130_596),
    "trigeiro-G72": _near(287_929),
}
GENERATED: dict[str, dict[str, Any]] = {
    "generated 30 × 3 × 26": {"products": 30, "machines": 3, "periods": 26},
    "generated 100 × 5 × 52, tight": {"load": 1.05, "seed": 2},
    "generated DLSP 15 × 8 × 40": {
        "model": "DLSP",
        "products": 15,
        "machines": 8,
        "periods": 40,
        "load": 0.6,
    },
}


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


def _lotwise(plant: Plant, target: Target) -> tuple[float, float, float, float, float]:
    result = solve(plant, target.options)
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    objective = result.objective if result.audit.holds else math.inf
    return objective, result.lower_bound or 0, result.seconds, result.first_plan_seconds, gigabytes


def _baselines(plant: Plant, options: Options) -> list[tuple[float, float, float] | str]:
    """Building and reading are not counted, unless they take a time limit and more themselves."""
    from benchmarks import baselines  # needs highspy

    spare = min(options.time_limit, 60) + 10
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.mps"
        if not Apart(baselines.write_textbook, plant, options, path).result(spare):
            return [f"not built in {spare:.0f} s"] * 2
        runs = [Apart(solver, path, options) for solver in (baselines.on_scip, baselines.on_highs)]
        return [run.result(options.time_limit + spare) or "no answer" for run in runs]


def _cell(objective: float, bound: float, seconds: float) -> str:
    if objective == math.inf:
        return "no plan"
    gap = f"{max(objective / bound - 1, 0):.2%}" if bound > 0 else "no bound"
    return f"{objective:,.0f} ({gap}, {seconds:.1f} s)"


def _row(name: str, plant: Plant, target: Target, baselines: bool) -> tuple[str, bool]:
    options = target.options
    ours = Apart(_lotwise, plant, target).result(options.time_limit + 60)
    objective, bound, seconds, first_plan, gigabytes = ours or [math.inf] * 5
    met = (
        objective <= min(target.objective, (1 + target.gap) * (bound or 1e-9))
        and first_plan <= target.first_plan
        and gigabytes <= target.gigabytes
        and seconds <= options.time_limit
    )
    others = _baselines(plant, options) if baselines else ["not run"] * 2
    behind = any(one[0] < objective * (1 - 1e-7) for one in others if not isinstance(one, str))
    if behind or not met:
        cause = "a baseline is ahead" if behind else f"short of {target}"
        print(f"{name}: {cause}", file=sys.stderr)
    cells = [
        name + (", worst case" if options.objective == "worst-case" else ""),
        f"{options.time_limit:g} s, {options.gap * 100:g}%",
        _cell(objective, bound, seconds),
        f"{first_plan:.1f} s",
        f"{gigabytes:.2f} GB",
        *(one if isinstance(one, str) else _cell(*one) for one in others),
    ]
    return "| " + " | ".join(cells) + " |", met and not behind


def _plants(arguments: argparse.Namespace) -> Iterator[tuple[str, Plant]]:
    for path in arguments.workbooks:
        yield path.stem, read_plant(path)
    for name, shape in GENERATED.items() if arguments.generated else ():
        yield name, build_plant(generate(**shape))
    if not (arguments.workbooks or arguments.generated):
        for name in ("factory-clsp", "factory-dlsp"):
            yield name, build_plant(example_tables(name))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="*", type=Path)
    parser.add_argument("--generated", action="store_true", help="add three generated plants")
    parser.add_argument("--time-limit", type=float, default=30, help="for plants with no target")
    parser.add_argument("--no-baselines", dest="baselines", action="store_false")
    arguments = parser.parse_args()
    usual = [Target(replace(Options(), time_limit=arguments.time_limit))]
    print("| plant | limit, gap asked | Lotwise | first plan | memory | SCIP | HiGHS |")
    print("|---" * 7 + "|")
    all_met = True
    for name, plant in _plants(arguments):
        for target in TARGETS.get(name, usual):
            row, met = _row(name, plant, target, arguments.baselines)
            print(row, flush=True)
            all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
