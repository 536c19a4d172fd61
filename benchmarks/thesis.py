"""Writes docs/developer/thesis.md: the thesis's tables beside ours, in about 4 minutes.

python -m benchmarks.thesis [--quick] [--output PAGE]
"""

import argparse
import platform
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import example, money, percent, table
from benchmarks.thesis_small import bounds, small_examples, worst_patterns
from solver_core.domain.options import OBJECTIVES, Options
from solver_core.planning import solve
from solver_core.reporting.studies.study_tables import limit_sentence
from solver_core.reporting.wording import Wording
from solver_core.studies.runner import cores
from solver_core.studies.simulation.outcomes import Summary, mean
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate
from solver_core.studies.simulation.sweep import sweep

PAGE = Path(__file__).parents[1] / "docs" / "developer" / "thesis.md"
# Seconds, solver gap, mean and largest cost above hindsight: Tables 6.8 to 6.12.
ADAPTIVE = {
    ("real", "worst-case"): ("1,838", "1.8%", "1.67% / 2.90%"),
    ("real", "scenarios"): ("1,398", "2.9%", "1.51% / 2.43%"),
    ("whole", "worst-case"): ("1,949", "1.87%", "1.73% / 3.05%"),
    ("whole", "scenarios"): ("1,698", "2.9%", "1.24% / 2.10%"),
    ("whole, whole demand", "worst-case"): ("–", "1.9%", "1.70% / 3.21%"),
    ("whole, whole demand", "scenarios"): ("–", "3.7%", "1.90% / 3.20%"),
}
# Mean hindsight, AARC and RC: Tables 6.13 and 6.14, then 6.18 and 6.19.
CLSP_LEVELS = {
    0.05: ("142,912", "0.85% / 1.59%", "10.28% / 21.39%"),
    0.1: ("142,884", "1.73% / 3.05%", "20.56% / 44.50%"),
    0.2: ("142,868", "1.02% / 3.72%", "41.27% / 98.27%"),
    0.3: ("143,089", "1.46% / 6.83%", "impossible"),
    0.5: ("142,852", "3.28% / 11.21%", "impossible"),
}
DLSP_LEVELS = {
    0.05: ("139,030", "12.6% / 21.7%", "10.3% / 21.7%"),
    0.1: ("137,608", "10.7% / 21.9%", "16.1% / 35.5%"),
    0.2: ("138,786", "9.9% / 21.7%", "27.4% / 72.9%"),
}


class Size(NamedTuple):
    """Scenarios per experiment, and the seconds that one solve may take."""

    clsp: int = 100
    clsp_other: int = 20
    dlsp: int = 20
    relaxed: int = 4
    seconds: float = 10
    gap: float = 0.005

    @property
    def options(self) -> Options:
        return Options(time_limit=self.seconds, gap=self.gap)


QUICK = Size(3, 2, 2, 1, 4, 0.05)


def gaps(summary: Summary) -> str:
    if summary.status != "holds":
        return summary.status
    return " / ".join(map(percent, summary.fair_gaps))


def adaptive_rules(size: Size) -> Iterator[str]:
    yield "## Adaptive rules on the factory CLSP (Tables 6.8 to 6.12)"
    plant = example("factory-clsp")
    whole = replace(plant, whole_units=True).with_uncertainty(plant.uncertainty)
    real_demand = draw_scenarios(plant, size.clsp)
    plans = {
        (one, objective): solve(one, replace(size.options, objective=objective))
        for one in (plant, whole)
        for objective in OBJECTIVES
    }
    yardstick = simulate(
        plant,
        real_demand,
        options=size.options,
        plans={"adaptive": plans[plant, "scenarios"]},
        processes=True,
    )
    earlier, rows = list(yardstick.scenarios), []
    for (rules, objective), published in ADAPTIVE.items():
        planned = plant if rules == "real" else whole
        plan = plans[planned, objective]
        played = simulate(
            # On real demand the thesis's whole coefficients give fractional lots, unrounded.
            replace(planned, whole_units="demand" in rules),
            draw_scenarios(whole, size.clsp_other) if "demand" in rules else real_demand,
            methods=["adaptive"],
            options=size.options,
            plans={"adaptive": plan},
            earlier=earlier,
        )
        earlier += played.scenarios
        ours = f"{plan.seconds:.1f}", percent(plan.gap), gaps(played.summary["adaptive"])
        pairs = chain(*zip(published, ours, strict=True))
        rows.append((rules, objective, *pairs, money(plan.guaranteed_cost)))
    measures = ("Seconds", "ours", "Solver gap", "ours", "Above hindsight", "ours")
    yield table(("Coefficients", "Objective", *measures, "Our guarantee"), rows)
    best = mean([one.hindsight for one in yardstick.scenarios])
    bound = mean([one.hindsight_bound or 0.0 for one in yardstick.scenarios])
    forecast = yardstick.summary["forecast"]
    yield (
        f"{size.clsp} scenarios; {size.clsp_other} with whole demand. Hindsight averages "
        f"{money(best)} (thesis: 142,884), and its bound {money(bound)}. The thesis solves the "
        "full affine model with CPLEX; we solve the [compact rules](mathematics.md), so our solver "
        "gap is against the best compact rule. Whole units round the band outward, which for the "
        "smallest product makes it ±50%. Among plans with the same worst case we take the cheapest "
        "at the forecast; the thesis takes any."
    )
    yield (
        f"The `forecast` plan breaks {forecast.violations / size.clsp:.0f} of the 300 stock limits "
        "in the average scenario (thesis: 66). The count depends on the plan: stock touches its "
        "minimum before each lot, and any excess demand until then breaks it."
    )


def clsp_levels(size: Size) -> Iterator[str]:
    yield "## Wider bands on the factory CLSP (Tables 6.13 and 6.14)"
    swept = sweep(
        example("factory-clsp"),
        list(CLSP_LEVELS),
        options=replace(size.options, objective="worst-case"),
        scenarios=size.clsp_other,
        find_limits=size != QUICK,
    )
    rows = []
    for adaptive, static in zip(swept.points[::2], swept.points[1::2], strict=True):
        ours = [gaps(one.summary) if one.summary else one.status for one in (adaptive, static)]
        published = CLSP_LEVELS[adaptive.uncertainty]
        pairs = chain(*zip(published, [money(adaptive.mean_hindsight), *ours], strict=True))
        guarantees = money(adaptive.guaranteed_cost), money(static.guaranteed_cost)
        rows.append((f"±{adaptive.uncertainty:.0%}", *pairs, " / ".join(guarantees)))
    headers = "Hindsight", "ours", "AARC", "`adaptive`", "RC", "`static`", "Our two guarantees"
    yield table(("Band", *headers), rows)
    limits = (limit_sentence(method, one, Wording()) for method, one in swept.limits.items())
    yield (
        f"{size.clsp_other} scenarios a level (thesis: 100), the worst-case objective and real "
        "coefficients (thesis: whole ones). As printed, the thesis's (6.80) lets overtime lots go "
        "negative, so its AARC column is no exact target. The thesis finds the RC impossible from "
        f"±21%. {' '.join(limits)}"
    ).strip()


def dlsp(size: Size) -> Iterator[str]:
    yield "## The factory DLSP (Tables 6.15 to 6.19)"
    plant, rows = example("factory-dlsp"), []
    how = {"methods": ["static"], "options": size.options, "processes": True}
    for level, (best, adaptive, static) in DLSP_LEVELS.items():
        banded = plant.with_uncertainty(level)
        demand = draw_scenarios(banded, size.dlsp)
        once = simulate(banded, demand, **how)
        each = simulate(banded, demand, replan=True, earlier=once.scenarios, **how)
        ours = money(mean([one.hindsight for one in once.scenarios]))
        kept, replanned = gaps(once.summary["static"]), gaps(each.summary["static"])
        rows.append((f"±{level:.0%}", best, ours, static, kept, adaptive, replanned))
    headers = "Hindsight", "ours", "RC", "`static`", "AARC, replanned", "`static`, replanned"
    yield table(("Band", *headers), rows)
    yield (
        f"{size.dlsp} scenarios a level. The thesis never replans its RC. Replanned, it needs no "
        "relaxation: each plan is a whole schedule, made for the stock that is really there."
    )
    relaxed = solve(plant, Options(method="adaptive"))
    how |= {"methods": ["adaptive"], "options": size.options}
    played = simulate(plant, draw_scenarios(plant, size.relaxed), replan=True, **how)
    yield (
        f"The thesis's relaxed AARC takes 258 s (Table 6.15); our `adaptive` takes "
        f"{relaxed.seconds:.1f} s. Its objective, {money(relaxed.objective)}, is the cost of "
        "machines that run fractions of a period. That is how Table 6.16 comes out 11.5% below "
        "hindsight, and why we never play it without replanning. Replanned at ±10%, over "
        f"{size.relaxed} scenarios: {gaps(played.summary['adaptive'])} (thesis: 10.7% / 21.9%). "
        "We could not trace the difference from the thesis's text."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a trial run, printed and not saved")
    parser.add_argument("--output", type=Path, help=f"default: docs/developer/{PAGE.name}")
    args = parser.parse_args()
    size, started, parts = QUICK if args.quick else Size(), time.monotonic(), []
    sections = worst_patterns(), bounds(), small_examples()
    for part in chain(*sections, adaptive_rules(size), clsp_levels(size), dlsp(size)):
        print(part, end="\n\n", flush=True)
        parts.append(part)
    head = (
        "# The thesis's results beside ours\n\n"
        f"`python -m benchmarks.thesis` wrote this page in {time.monotonic() - started:.0f} s on "
        f"{cores()} cores ({platform.system()}, {platform.machine()}). Factory solves stop at a "
        f"gap of {size.gap:.1%} or after {size.seconds:g} s. A pair such as 1% / 2% is the mean "
        "and the largest cost above hindsight. Our scenarios are all-low, forecast, all-high "
        "and then uniform draws with seed 0; the thesis's draws are not published, so means "
        "differ by chance too, and the two extremes weigh more in a mean over few scenarios. "
        "[Studies](../planner/studies.md) explains the methods."
    )
    if page := args.output or (None if args.quick else PAGE):
        page.write_text("\n\n".join([head, *parts]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
