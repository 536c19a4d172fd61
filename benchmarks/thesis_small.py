"""The thesis page's sections on the competitive analysis and the two small examples."""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.common import example, money, percent, table
from solver_core.domain.arrays import Floats
from solver_core.domain.options import Options
from solver_core.domain.plant import Plant
from solver_core.reporting.studies.study_tables import check_table, written
from solver_core.reporting.wording import Wording
from solver_core.studies.competitive.durable import STRATEGIES, analyse_durable
from solver_core.studies.competitive.lookahead import analyse_lookahead
from solver_core.studies.competitive.one_product import (
    BACKLOG_EXAMPLE,
    ROLLING_EXAMPLE,
    one_product_plant,
)
from solver_core.studies.competitive.patterns import theorem_pattern
from solver_core.studies.competitive.perishable import analyse_perishable
from solver_core.studies.simulation.simulate import simulate


def _four_scenarios(plant: Plant, last: Floats) -> dict[str, Floats]:
    alternating = np.where(np.arange(len(plant.periods)) % 2, plant.high, plant.low)
    return {"1": plant.low, "2": plant.high, "3": alternating, "4": last}


def rolling_scenarios(plant: Plant) -> dict[str, Floats]:
    """Table 6.4."""
    levels = np.vstack([plant.low, plant.forecast, plant.high])
    return _four_scenarios(plant, theorem_pattern(levels, 4)[None])


def backlog_scenarios(plant: Plant) -> dict[str, Floats]:
    """Table 6.6."""
    parts = plant.low[:, :3], plant.forecast[:, 3:4], plant.high[:, 4:]
    return _four_scenarios(plant, np.hstack(parts))


def worst_patterns() -> Iterator[str]:
    yield "## Bad demand for a rolling horizon (Theorem 6.1, Table 6.1)"
    plant = one_product_plant(**ROLLING_EXAMPLE | {"overtime_capacity": 840}, uncertainty=0.9)
    patterns = {
        "1: low and high in turn": ("1", [60, 1140] * 12),
        "2: 12 low, 12 high": ("1.0885", [60] * 12 + [1140] * 12),
        "3: blocks of 6": ("1.0436", ([60] * 6 + [1140] * 6) * 2),
        "4: the theorem's": ("1.1898", [60] * 8 + [600] * 8 + [1140] * 8),
    }
    rows = []
    for name, (published, demand) in patterns.items():
        analysis = analyse_lookahead(plant, lookahead=8, pattern=demand)
        rows.append((name, published, f"{analysis.given.ratio:.4f}"))
    rows.append(("worst found", "–", f"{analysis.worst.ratio:.4f}"))
    yield table(("Scenario", "Thesis's ratio", "Ours"), rows)
    met = analyse_lookahead(one_product_plant(**ROLLING_EXAMPLE), lookahead=8)
    yield (
        "The thesis gives this demand only as figures. We read it as the ends of the ±90% band, so "
        "the ratios need not agree. With every assumption met (capacity 600 + 600, demand from 0 "
        f"to 1,200), the theorem's pattern gives {met.theorem.ratio:.4f} and the search finds "
        f"{met.worst.ratio:.4f}: the proof counts the units moved out of overtime, but not for "
        "how long hindsight holds them."
    )


def bounds() -> Iterator[str]:
    yield "## Bounds without a forecast (Theorems 6.2 to 6.4, section 6.2.3)"
    plant = one_product_plant(**BACKLOG_EXAMPLE)
    yield (
        "The thesis finds that neither strategy meets the condition of Theorem 6.4, and concludes "
        "that no bound exists. The condition is only sufficient, so we enumerate as well. The "
        "thesis has no example of perishable goods: ours makes 60 units a period, first on the "
        "same data, then with a setup cost of 30 and a shortage cost of 20."
    )
    milder = one_product_plant(**BACKLOG_EXAMPLE | {"setup_cost": 30, "backlog_cost": 20})
    analyses = [(analyse_durable(plant, strategy=strategy), "") for strategy in STRATEGIES]
    analyses += [(analyse_perishable(plant), ""), (analyse_perishable(milder), ", second data")]
    for analysis, suffix in analyses:
        checks = check_table(analysis)
        yield f"{analysis.title}{suffix}:"
        yield table(checks.headers, written(checks, Wording()))


def _replanned(name: str, scenarios, static: Sequence[float], forecast: Sequence[float]) -> str:
    plant, methods = example(name), ["static", "forecast"]
    options = Options(gap=0, counterpart=True)
    played = simulate(plant, scenarios(plant), methods=methods, options=options, replan=True)
    rows = [
        (
            one.name,
            money(one.hindsight),
            f"{theirs[0]:.2f}%",
            percent(one.gap("static")),
            f"{theirs[1]:.2f}%",
            percent(one.gap("forecast")),
        )
        for one, *theirs in zip(played.scenarios, static, forecast, strict=True)
    ]
    headers = "Scenario", "Our hindsight", "RC", "`static`", "Probabilistic", "`forecast`"
    return table(headers, rows)


def small_examples() -> Iterator[str]:
    yield "## Rolling horizon (Table 6.5)"
    yield "Cost above hindsight, replanned each period. RC and Probabilistic are the thesis's."
    yield _replanned("rolling", rolling_scenarios, (1.24, 0, 0.889, 0.886), (12.81, 0, 1.78, 12.21))
    yield (
        "The data as printed does not give the thesis's table. Under low demand `static` builds "
        "stock for high demand in the cheap odd periods, and what is left at the end costs 300 a "
        "unit. We have not tuned the example to the published values."
    )
    yield "## Backlog (Table 6.7)"
    yield _replanned("backlog", backlog_scenarios, (0.72, 0, 0.41, 0.2), (0.19, 1.58, 0.05, 1.36))
    yield "Every solve here is exact. The thesis does not state its solver's tolerance."
