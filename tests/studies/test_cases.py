"""The thesis's simulations, on the bundled examples."""

from dataclasses import replace

import pytest

from benchmarks.thesis_small import backlog_scenarios, rolling_scenarios
from solver_core.domain.options import Options
from solver_core.files.examples import example_tables
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate
from solver_core.tables.build import build_plant

EXACT = Options(gap=0, patience=0, work_limit=20)
THESIS = replace(EXACT, counterpart=True)


def replanned(example, scenarios, methods):
    plant = build_plant(example_tables(example))
    return simulate(plant, scenarios(plant), methods=methods, options=THESIS, replan=True)


def test_backlog():
    played = replanned("backlog", backlog_scenarios, ["forecast", "static"]).scenarios
    assert [one.hindsight for one in played] == pytest.approx([52_636, 73_829, 60_989, 62_632])
    costs = [one.runs["forecast"].cost for one in played]
    assert costs == pytest.approx([52_731, 75_000, 61_019, 63_491])
    gaps = [100 * one.gap("static") for one in played]
    assert gaps == pytest.approx([0.69, 0, 0.40, 0.20], abs=0.01)


def test_rolling():
    played = replanned("rolling", rolling_scenarios, ["forecast"]).scenarios
    assert [one.hindsight for one in played] == pytest.approx([32_320, 52_320, 40_480, 40_640])
    assert played[0].runs["forecast"].cost == pytest.approx(36_460)


def test_factory_dlsp():
    simulation = replanned("factory-dlsp", lambda plant: draw_scenarios(plant, 3), ["static"])
    optima = [one.hindsight for one in simulation.scenarios]
    assert optima == pytest.approx([125_631.6, 129_471.6, 148_214.1])
    summary = simulation.summary["static"]
    assert summary.status == "holds" and summary.mean_gap <= 0.005
    assert summary.guaranteed_cost == pytest.approx(169_886.1)
