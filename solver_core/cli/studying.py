"""What the study commands share: their options, and their tables as text."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from solver_core.cli.command import text_table
from solver_core.cli.solving import add_solve_options
from solver_core.domain.arrays import Floats
from solver_core.reporting.studies.study_tables import Table, written
from solver_core.reporting.wording import Wording
from solver_core.studies.simulation.outcomes import Summary


def add_study_options(parser: argparse.ArgumentParser, scenarios: int) -> None:
    """An option that is not given is None, so that the study's own default stands."""
    parser.add_argument(
        "--methods",
        "--method",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        metavar="A,B",
        help="any of adaptive, static and forecast",
    )
    parser.add_argument(
        "--scenarios",
        type=int,
        metavar="N",
        help=f"low, forecast, high, then random ones (default: {scenarios})",
    )
    parser.add_argument("--seed", type=int, metavar="S", help="of the random ones (default: 0)")
    parser.add_argument("--replan", action="store_true", help="plan again in every period")
    add_solve_options(parser, method=False)


def table_text(table: Table) -> str:
    return text_table(table.headers, written(table, Wording()))


def by_product(products: Sequence[str], values: Floats) -> dict[str, list[float]]:
    """Products × periods for the JSON, without rounding noise."""
    return dict(zip(products, (values.round(9) + 0.0).tolist(), strict=True))


def summary_data(summary: Summary) -> dict[str, Any]:
    """A method's summary for the JSON, with its facts as sentences."""
    data = asdict(summary) | {"verdict": summary.verdict, "caveat": summary.caveat}
    del data["findings"], data["caveats"]
    return data
