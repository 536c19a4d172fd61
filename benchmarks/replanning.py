"""Takes factory-clsp through its horizon: how long a replan takes, and what robustness costs.

python -m benchmarks.replanning [--scenarios 2] [--seed 0]
"""

import argparse
import math
import time
from itertools import pairwise

import numpy as np

from benchmarks.common import Goals
from solver_core.domain.arrays import Floats
from solver_core.domain.options import Options
from solver_core.domain.result import Progress
from solver_core.files.examples import example_tables
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.project import Project
from solver_core.planning import solve

GOAL_SECONDS, GOAL_GAP, GOAL_PRICE = 2.0, 0.005, 0.006
HINDSIGHT = Options(method="forecast", gap=0.0005, time_limit=15)


def close_and_replan(project: Project, actuals: Actuals) -> tuple[Project, float, float]:
    """The next project, the seconds until the gap was proven, and those until it was returned."""
    started, proven = time.perf_counter(), []

    def watch(progress: Progress) -> None:
        if progress.gap is not None and progress.gap <= GOAL_GAP:
            proven.append(time.perf_counter() - started)

    after = close_period(project, actuals).replanned(on_progress=watch)
    seconds = time.perf_counter() - started
    if after.result.guaranteed_cost > project.result.guaranteed_cost + 1e-6:
        raise SystemExit(f"The guarantee rose in {after.current_period}.")
    reached = min([*proven, seconds]) if after.result.status == "optimal" else math.inf
    return after, reached, seconds


def play(project: Project, demand: Floats) -> tuple[Project, list[list[float]]]:
    """The finished project, and each replan's timings. Orders are known at a period's start."""
    products, timings = project.plant().products, []
    by_period = [dict(zip(products, column, strict=True)) for column in demand.T.tolist()]
    project = project.with_orders(by_period[0]).replanned()
    for actual, orders in pairwise(by_period):
        project, *seconds = close_and_replan(project, Actuals(actual, next_demand=orders))
        timings.append(seconds)
    return close_period(project, Actuals(by_period[-1])), timings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=2, help="about a minute each")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    first = Project(example_tables("factory-clsp"), Options(gap=GOAL_GAP)).replanned()
    plant, rng = first.plant(), np.random.default_rng(args.seed)
    timings, prices, ceilings = [], [], []
    for scenario in range(args.scenarios):
        demand = rng.uniform(plant.low, plant.high)
        project, taken = play(first, demand)
        best = solve(plant.with_known_demand(demand), HINDSIGHT)
        timings += taken
        prices.append(project.cost_so_far / best.objective - 1)
        ceilings.append(project.cost_so_far / best.lower_bound - 1)
        violations = sum(np.count_nonzero(one.booking.column("breach")) for one in project.closed)
        print(
            f"Scenario {scenario + 1}: booked {project.cost_so_far:,.0f}, hindsight "
            f"{best.objective:,.0f} (at least {best.lower_bound:,.0f}), {violations} violations, "
            f"{sum(one.setups_moved for one in project.closed)} setups moved",
            flush=True,
        )
    reached, returned = np.transpose(timings)
    goals = Goals()
    goals.report(
        f"Close and replan to a {GOAL_GAP:.1%} gap, {len(reached)} times: median "
        f"{np.median(reached):.2f} s, slowest {reached.max():.2f} s. The plan was returned after "
        f"a median {np.median(returned):.2f} s, at most {returned.max():.2f} s",
        reached.max() <= GOAL_SECONDS,
        f"{GOAL_SECONDS:g} s",
    )
    goals.report(
        f"Price of robustness: {np.mean(prices):.2%} over hindsight's plan, and at most "
        f"{np.mean(ceilings):.2%} over its bound",
        np.mean(prices) <= GOAL_PRICE,
        f"{GOAL_PRICE:.1%}",
    )


if __name__ == "__main__":
    main()
