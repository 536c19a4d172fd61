"""What the benchmarks share: the example plants, goals, and figures for a Markdown page."""

import sys
from collections.abc import Iterable, Sequence

from solver_core.domain.plant import Plant
from solver_core.files.examples import example_tables
from solver_core.tables.build import build_plant


class Goals:
    """Figures go to standard output, for the docs. A missed goal goes to standard error."""

    def __init__(self) -> None:
        self.exit_code = 0

    def report(self, figure: str, met: bool, goal: str) -> None:
        print(figure, flush=True)
        if not met:
            print(f"  The goal is {goal}.", file=sys.stderr)
            self.exit_code = 1


def example(name: str) -> Plant:
    return build_plant(example_tables(name))


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, ["---"] * len(headers), *rows))


def percent(fraction: float | None) -> str:
    return "–" if fraction is None else f"{round(100 * fraction, 2) + 0.0:.2f}%"


def money(cost: float | None) -> str:
    return "–" if cost is None else f"{cost:,.0f}"
