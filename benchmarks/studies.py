"""Times the two factory simulations, and checks what they find. Exits 1 if a goal is missed.

python -m benchmarks.studies [--threads]
"""

import argparse
import time

from benchmarks.common import Goals, example, percent
from solver_core.studies.simulation.outcomes import mean
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate

# Example, method, scenarios, replanned; then the goals: seconds, mean cost above hindsight.
RUNS = (
    ("factory-clsp", "adaptive", 100, False, 60, 0.011),
    ("factory-dlsp", "static", 20, True, 20, 0.005),
)
HINDSIGHT_GAP = 0.005


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", action="store_true", help="threads in place of processes")
    processes, goals = not parser.parse_args().threads, Goals()
    for name, method, count, replan, seconds, price in RUNS:
        plant, started = example(name), time.perf_counter()
        demand = draw_scenarios(plant, count)
        played = simulate(plant, demand, methods=[method], replan=replan, processes=processes)
        elapsed, summary = time.perf_counter() - started, played.summary[method]
        proven = max(one.hindsight / one.hindsight_bound - 1 for one in played.scenarios)
        ceiling = mean(
            [one.runs[method].cost / one.hindsight_bound - 1 for one in played.scenarios]
        )
        print(f"{name}, {method}, {count} scenarios{', replanned' if replan else ''}")
        goals.report(f"  {elapsed:.1f} s", elapsed <= seconds, f"{seconds} s")
        tight = proven <= HINDSIGHT_GAP + 1e-9
        goals.report(f"  hindsight proven to {percent(proven)}", tight, percent(HINDSIGHT_GAP))
        above = f"  {percent(summary.mean_gap)} above hindsight, {percent(ceiling)} above its bound"
        goals.report(above, summary.mean_gap <= price, percent(price))
        goals.report(f"  {summary.violations} violations", summary.status == "holds", "none")
    return goals.exit_code


if __name__ == "__main__":
    raise SystemExit(main())
