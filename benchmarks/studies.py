"""Times the two factory simulations, and checks what they find. Exits 1 if a goal is missed.

python -m benchmarks.studies [--threads]
"""

import argparse
import time

from benchmarks.common import example, percent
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
    processes, missed = not parser.parse_args().threads, False
    for name, method, count, replan, seconds, price in RUNS:
        plant, started = example(name), time.perf_counter()
        demand = draw_scenarios(plant, count)
        played = simulate(plant, demand, methods=[method], replan=replan, processes=processes)
        elapsed, summary = time.perf_counter() - started, played.summary[method]
        proven = max(one.hindsight / one.hindsight_bound - 1 for one in played.scenarios)
        ceiling = mean(
            [one.runs[method].cost / one.hindsight_bound - 1 for one in played.scenarios]
        )
        goals = {
            f"{elapsed:.1f} s (goal {seconds})": elapsed <= seconds,
            f"hindsight proven to {percent(proven)}": proven <= HINDSIGHT_GAP + 1e-9,
            f"{percent(summary.mean_gap)} above hindsight (goal {percent(price)}), "
            f"{percent(ceiling)} above its bound": summary.mean_gap <= price,
            f"{summary.violations} violations": summary.status == "holds",
        }
        print(f"{name}, {method}, {count} scenarios{', replanned' if replan else ''}")
        for text, met in goals.items():
            print(f"  {'met   ' if met else 'MISSED'} {text}", flush=True)
        missed |= not all(goals.values())
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
