"""`lotwise simulate`: plays methods against demand scenarios and against hindsight."""

import argparse
from pathlib import Path
from typing import Any

from solver_core.cli.command import Commands, Report, add_command, given
from solver_core.cli.loading import add_file_argument, load
from solver_core.cli.solving import options_from, watching
from solver_core.cli.streams import print_problems
from solver_core.cli.studying import add_study_options, by_product, summary_data, table_text
from solver_core.domain.arrays import Floats
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError
from solver_core.files.side_tables import read_scenarios
from solver_core.horizon.actuals import unsold_components
from solver_core.horizon.project import Project
from solver_core.reporting.studies.study_tables import Table, scenario_table, summary_table
from solver_core.reporting.studies.study_verdicts import NOT_REPLANNED, favours_rules
from solver_core.reporting.wording import PLAYER_NAMES
from solver_core.studies.simulation.outcomes import Scenario, Simulation
from solver_core.studies.simulation.past_misses import draw_past_scenarios, with_history_facts
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate, with_safety_stock

MOST_SCENARIOS_LISTED = 20
LISTED_COLUMNS = 10  # the cost parts are in the JSON


def register(commands: Commands) -> None:
    summary = "play methods against demand scenarios and against hindsight"
    parser = add_command(commands, "simulate", summary, run)
    add_file_argument(parser)
    add_study_options(parser, scenarios=20)
    parser.add_argument(
        "--fair", action="store_true", help="add safety stock, and replan every method"
    )
    parser.add_argument(
        "--demand", type=Path, metavar="TABLE", help="your scenarios: Scenario, Product, periods"
    )
    parser.add_argument(
        "--from-history", action="store_true", help="draw from the past misses in History"
    )
    parser.add_argument(
        "--stress", type=float, metavar="S", help="draw from a band S times as wide as planned for"
    )


def run(args: argparse.Namespace) -> Report:
    project = load(args)
    plant, options = project.plant(), options_from(args, project.options)
    scenarios = _scenarios(args, project)
    with watching() as watch:
        simulation = simulate(
            plant,
            scenarios,
            methods=with_safety_stock(plant, args.methods) if args.fair else args.methods,
            options=options,
            replan=args.replan or args.fair,
            processes=True,
            stop=watch.stop,
            on_progress=lambda progress: watch.show(progress.text),
        )
    if not simulation.scenarios:
        raise NoPlanError("Stopped before any scenario was finished.")
    if args.from_history:
        simulation = with_history_facts(simulation, project)
    data = {
        "scenarios": [_scenario_data(simulation, one) for one in simulation.scenarios],
        "summary": {method: summary_data(one) for method, one in simulation.summary.items()},
        "periods": plant.periods,
        "replanned": simulation.replanned,
        "stopped": simulation.stopped,
        "notes": simulation.notes,
    }
    return Report(data, _text(simulation))


def _scenarios(args: argparse.Namespace, project: Project) -> dict[str, Floats]:
    plant = project.plant()
    drawing = given(count=args.scenarios, seed=args.seed, stress=args.stress)
    if args.from_history:
        if args.demand is not None or args.stress is not None:
            raise InputError("--from-history gives the scenarios. Leave out --demand and --stress.")
        return draw_past_scenarios(project, **drawing)
    if args.demand is None:
        return draw_scenarios(plant, **drawing)
    if args.scenarios is not None or args.stress is not None:
        raise InputError("--demand gives the scenarios. Leave out --scenarios and --stress.")
    table = read_scenarios(
        args.demand, plant.products, plant.periods, unsold_components(plant, None)
    )
    print_problems(table.warnings)
    return dict(zip(table.names, table.demand, strict=True))


def _scenario_data(simulation: Simulation, scenario: Scenario) -> dict[str, Any]:
    products = simulation.plant.products

    def method_data(method: str) -> dict[str, Any]:
        run = scenario.runs.get(method)
        if run is None:
            return {"status": "no plan", "cost": None, "violations": None, "gap": None}
        return {
            "status": "breaks limits" if run.violations else "holds",
            **{name: value for name, value in vars(run).items() if name != "violated"},
            "gap": scenario.gap(method),
            "stock": by_product(products, run.stock),
            "made": by_product(products, run.made),
            "lost": by_product(products, run.lost),
        }

    return {
        "name": scenario.name,
        "hindsight": scenario.hindsight,
        "hindsight_bound": scenario.hindsight_bound,
        "demand": by_product(products, scenario.demand),
        "methods": {method: method_data(method) for method in simulation.methods},
    }


def _text(simulation: Simulation) -> str:
    headers, rows = scenario_table(simulation)
    count, most = len(simulation.scenarios), MOST_SCENARIOS_LISTED
    rows = [row[:LISTED_COLUMNS] for row in rows[: most * len(simulation.methods)]]
    listed = table_text(Table(headers[:LISTED_COLUMNS], rows))
    if count > most:
        listed += f"\n… and {count - most} more scenarios. --json lists them all."
    how = "replanned in every period" if simulation.replanned else "without replanning"
    verdicts = [f"{PLAYER_NAMES[name]}: {one.verdict}" for name, one in simulation.summary.items()]
    unfair = [f"{NOT_REPLANNED} Add --fair to replan all, beside safety stock."]
    parts = (
        listed,
        f"Scenarios played: {count}, {how}. Hindsight is the best plan with demand known.",
        table_text(summary_table(simulation)),
        "\n".join([*verdicts, *simulation.notes, *unfair * favours_rules(simulation)]),
    )
    return "\n\n".join(parts)
