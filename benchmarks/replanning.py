"""Takes factory-clsp through its horizon: how long a replan takes, and what robustness costs.

python -m benchmarks.replanning [--scenarios 2] [--seed 0]
"""

import argparse
import statistics
import time
from itertools import pairwise

import numpy as np

from solver_core.domain.options import Options
from solver_core.domain.plant import Floats
from solver_core.files.examples import example_tables
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.project import Project
from solver_core.search.solve import solve

GOAL_SECONDS, GOAL_GAP, GOAL_PRICE = 2.0, 0.005, 0.006
HINDSIGHT = Options(method="forecast", gap=0.0005, time_limit=15)


def play(project: Project, demand: Floats) -> tuple[Project, list[float], list[float]]:
    """The finished project, and each replan's seconds and gap. Orders are known at the start."""
    products, seconds, gaps = project.plant().products, [], []
    by_period = [dict(zip(products, column, strict=True)) for column in demand.T.tolist()]
    project = project.with_orders(by_period[0]).replanned()
    for actual, orders in pairwise(by_period):
        started = time.perf_counter()
        promised = project.result.guaranteed_cost
        project = close_period(project, Actuals(actual, next_demand=orders)).replanned()
        seconds.append(time.perf_counter() - started)
        gaps.append(project.result.gap)
        if project.result.guaranteed_cost > promised + 1e-6:
            raise SystemExit(f"The guarantee rose in {project.current_period}.")
    return close_period(project, Actuals(by_period[-1])), seconds, gaps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=2, help="about a minute each")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    first = Project(example_tables("factory-clsp"), Options(gap=GOAL_GAP)).replanned()
    plant, rng = first.plant(), np.random.default_rng(args.seed)
    seconds, gaps, prices, ceilings = [], [], [], []
    for scenario in range(args.scenarios):
        demand = rng.uniform(plant.low, plant.high)
        project, taken, reached = play(first, demand)
        best = solve(plant.with_known_demand(demand), HINDSIGHT)
        seconds += taken
        gaps += reached
        prices.append(project.cost_so_far / best.objective - 1)
        ceilings.append(project.cost_so_far / best.lower_bound - 1)
        violations = sum(np.count_nonzero(one.booking.column("breach")) for one in project.closed)
        print(
            f"Scenario {scenario + 1}: booked {project.cost_so_far:,.0f}, hindsight "
            f"{best.objective:,.0f} (at least {best.lower_bound:,.0f}), {violations} violations, "
            f"{sum(one.setups_moved for one in project.closed)} setups moved",
            flush=True,
        )
    met = sum(
        taken <= GOAL_SECONDS and gap is not None and gap <= GOAL_GAP + 1e-9
        for taken, gap in zip(seconds, gaps, strict=True)
    )
    print(
        f"Close and replan: median {statistics.median(seconds):.2f} s, slowest "
        f"{max(seconds):.2f} s, widest gap {max(filter(None, gaps), default=0):.2%}; {met} of "
        f"{len(seconds)} reached {GOAL_GAP:.1%} within the goal of {GOAL_SECONDS:g} s"
    )
    print(
        f"Price of robustness: {statistics.mean(prices):.2%} over hindsight's plan, and at most "
        f"{statistics.mean(ceilings):.2%} over its bound (goal: {GOAL_PRICE:.1%})"
    )


if __name__ == "__main__":
    main()
