"""What the benchmarks share: the example plants, and figures for a Markdown page."""

from collections.abc import Iterable, Sequence

from solver_core.domain.plant import Plant
from solver_core.files.examples import example_tables
from solver_core.tables.build import build_plant


def example(name: str) -> Plant:
    return build_plant(example_tables(name))


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, ["---"] * len(headers), *rows))


def percent(fraction: float | None) -> str:
    return "–" if fraction is None else f"{round(100 * fraction, 2) + 0.0:.2f}%"


def money(cost: float | None) -> str:
    return "–" if cost is None else f"{cost:,.0f}"
