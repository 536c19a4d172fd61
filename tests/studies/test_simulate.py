import subprocess
import sys
from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.project import Project
from solver_core.planning import solve
from solver_core.reporting.studies.study_tables import scenario_table, summary_table
from solver_core.reporting.studies.study_verdicts import simulation_verdict
from solver_core.reporting.wording import Wording
from solver_core.studies.simulation import players
from solver_core.studies.simulation import simulate as module
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate
from tests.plants import make_plant, random_plant, random_tables

EXACT = Options(gap=0, patience=0, work_limit=20)


def small_plant(settings=None, **product):
    return make_plant(
        {"A": [20, 30, 10, 40]},
        {"A": {"Initial stock": 10, "Holding cost": 1} | product},
        costs={("A", "M"): {"Unit cost": 2, "Setup cost": 15}},
        settings={"Uncertainty": 0.2} | (settings or {}),
    )


def played(plant, count=3, **how):
    return simulate(plant, draw_scenarios(plant, count), options=EXACT, **how)


def test_scenarios_are_seeded_and_inside_the_band():
    plant = small_plant()
    drawn = draw_scenarios(plant, 50, seed=3)
    assert list(drawn)[:4] == ["low", "forecast", "high", "random 1"]
    assert all(((plant.low <= one) & (one <= plant.high)).all() for one in drawn.values())
    assert (draw_scenarios(plant, 5, seed=3)["random 2"] == drawn["random 2"]).all()
    assert (draw_scenarios(plant, 5, seed=4)["random 2"] != drawn["random 2"]).all()
    assert draw_scenarios(plant, 3, stress=2)["high"] == pytest.approx(plant.forecast * 1.4)
    assert not draw_scenarios(plant, 1, stress=10)["low"].any()


def test_whole_units_draw_every_whole_demand_of_the_band():
    drawn = draw_scenarios(small_plant({"Whole units": "yes"}), 100)
    assert {one[0, 2] for one in list(drawn.values())[3:]} == {8, 9, 10, 11, 12}


@pytest.mark.parametrize("demand", [[[1, 2, 3]], [[1, 2, 3, -1]], [[1, 2, 3, np.nan]]])
def test_a_wrong_scenario_is_named(demand):
    with pytest.raises(InputError, match="'mine'"):
        simulate(small_plant(), {"mine": np.array(demand)})


@pytest.mark.parametrize("replan", [False, True])
@pytest.mark.parametrize(("seed", "model"), [(0, "CLSP"), (1, "CLSP"), (2, "CLSP"), (3, "DLSP")])
def test_hindsight_is_the_optimum_and_guarantees_hold(seed, model, replan):
    plant = random_plant(seed, model=model, periods=3)
    simulation = played(plant, 4, replan=replan)
    for scenario in simulation.scenarios:
        optimum = solve(plant.with_known_demand(scenario.demand), EXACT).guaranteed_cost
        assert scenario.hindsight == pytest.approx(optimum)
        for method, run in scenario.runs.items():
            parts = run.production_cost + run.setup_cost + run.holding_cost + run.backlog_cost
            assert run.cost == pytest.approx(parts)
            moved = np.cumsum(run.made - scenario.demand, axis=1)
            assert run.stock == pytest.approx(plant.initial_stock[:, None] + moved)
            if not run.violations:
                assert scenario.hindsight_bound <= scenario.hindsight <= run.cost
            if (guarantee := simulation.summary[method].guaranteed_cost) is not None:
                assert run.cost <= guarantee + 1e-6 and not run.violations


def test_hindsight_is_not_above_a_played_plan_even_if_its_search_finds_nothing(monkeypatch):
    monkeypatch.setattr(module, "hindsight", lambda *_: (None, None))
    low, *_ = played(small_plant()).scenarios
    assert low.hindsight == min(run.cost for run in low.runs.values())


def test_hindsight_is_free_of_lookahead_and_pins():
    plant = small_plant()
    tied = replace(plant, lookahead=1, pinned=(Lot("A", "M", "normal", "T1", 90),))
    free, held = (played(one, 1, methods=["static"]).scenarios[0] for one in (plant, tied))
    assert held.hindsight == pytest.approx(free.hindsight)
    assert held.runs["static"].made[0, 0] == 90


@pytest.mark.parametrize("replan", [False, True])
@pytest.mark.parametrize("lookahead", [None, 2])
@pytest.mark.parametrize(("known", "same_lots"), [("start", 2), ("end", 3)])
def test_lots_never_depend_on_demand_still_to_come(known, same_lots, lookahead, replan):
    plant = small_plant({"Demand known": known, "Lookahead": lookahead})
    futures = {"falls": np.array([[22, 25, 8, 32]]), "rises": np.array([[22, 25, 12, 48]])}
    # Played apart, so that no solve is shared.
    falls, rises = (
        simulate(plant, {name: demand}, options=EXACT, replan=replan).scenarios[0].runs
        for name, demand in futures.items()
    )
    for method in falls:
        assert falls[method].made[0, :same_lots] == pytest.approx(rises[method].made[0, :same_lots])
    assert (falls["adaptive"].made != rises["adaptive"].made).any()


@pytest.mark.parametrize(("known", "solves"), [("start", 4 + 2 + 1 + 4), ("end", 3 + 1 + 0 + 3)])
def test_scenarios_share_the_solves_of_a_shared_beginning(known, solves, monkeypatch):
    calls, real = [], players.replan
    monkeypatch.setattr(players, "replan", lambda *a, **k: calls.append(1) or real(*a, **k))
    rows = [[22, 25, 8, 32], [17, 25, 8, 32], [22, 25, 12, 48], [22, 25, 8, 40], [22, 25, 8, 32]]
    scenarios = {str(index): np.array([row]) for index, row in enumerate(rows)}
    plant = small_plant({"Demand known": known})
    simulation = simulate(plant, scenarios, methods=["static"], options=EXACT, replan=True)
    assert len(calls) == solves
    first, *_, last = simulation.scenarios
    assert (first.runs["static"].made == last.runs["static"].made).all()


def test_a_replanned_planner_knows_the_current_demand_only_if_it_is_known_at_the_start():
    def violations(known):
        plant = small_plant({"Demand known": known})
        return played(plant, methods=["forecast"], replan=True).summary["forecast"].violations

    assert violations("start") == 0 < violations("end")


def test_breaking_limits_never_looks_cheap():
    simulation = played(small_plant())
    high, summary = simulation.scenarios[2], simulation.summary["forecast"]
    assert high.runs["forecast"].cost < high.hindsight
    assert high.runs["forecast"].shortage > 0
    assert summary.status == "breaks limits" and "not a fair comparison" in summary.verdict
    for headers, rows in (summary_table(simulation), scenario_table(simulation)):
        failing = [dict(zip(headers, row, strict=True)) for row in rows if "Breaks limits" in row]
        gaps = [row[key] for row in failing for key in row if "above" in key.lower()]
        assert gaps and set(gaps) == {None}


def test_a_method_that_cannot_cover_the_band_says_so():
    summary = played(small_plant(**{"Max stock": 15}), methods=["static"]).summary["static"]
    assert summary.guaranteed_cost is None and summary.status == "breaks limits"
    assert "best effort" in summary.verdict


def test_a_method_without_a_plan_has_no_cost(monkeypatch):
    def solve_but_static(plant, options, **how):
        if options.method == "static":
            raise NoPlanError
        return solve(plant, options, **how)

    monkeypatch.setattr(module, "solve", solve_but_static)
    simulation = played(small_plant())
    assert simulation.summary["static"].status == "no plan"
    assert simulation.summary["static"].mean_cost is None
    assert simulation.summary["adaptive"].status == "holds"


def test_the_relaxed_dlsp_is_played_only_when_replanned():
    plant = random_plant(3, model="DLSP", periods=3)
    once, each = (played(plant, 2, methods=["adaptive"], replan=one) for one in (False, True))
    assert once.summary["adaptive"].status == "no plan"
    assert "Replan" in once.summary["adaptive"].verdict
    assert each.summary["adaptive"].mean_cost and each.summary["adaptive"].guaranteed_cost is None


def test_demand_beyond_any_plan_has_no_hindsight():
    simulation = simulate(small_plant(), {"rush": np.array([[500, 0, 0, 0]])}, options=EXACT)
    assert simulation.scenarios[0].hindsight is None
    assert all(one.mean_gap is None and one.violations for one in simulation.summary.values())
    assert "outside the band" in simulation.notes[0]


def test_earlier_scenarios_give_their_hindsight(monkeypatch):
    first = played(small_plant())
    monkeypatch.delattr(module, "hindsight")
    second = played(small_plant(), earlier=first.scenarios)
    assert second.summary == first.summary


@pytest.mark.parametrize("processes", [False, True])
def test_a_stop_keeps_the_finished_scenarios(processes):
    stop, plant = Event(), small_plant()

    def stop_after_two(progress):
        if progress.text.startswith("2 of"):
            stop.set()

    how = {"methods": ["static"], "processes": processes}
    simulation = played(plant, 200, stop=stop, on_progress=stop_after_two, **how)
    assert simulation.stopped and 2 <= len(simulation.scenarios) < 200
    assert "Stopped after" in simulation.notes[0]
    for scenario in simulation.scenarios[:2]:
        optimum = solve(plant.with_known_demand(scenario.demand), EXACT).objective
        assert scenario.hindsight == pytest.approx(optimum)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from solver_core.studies.simulation.simulate import draw_scenarios, simulate\n"
        "from solver_core.studies.competitive.one_product import one_product_plant\n"
        "plant = one_product_plant(periods=2, capacity=5, unit_cost=1, holding_cost=1)\n"
        "print(len(simulate(plant, draw_scenarios(plant, 45), methods=['static']).scenarios))\n"
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (ran.stdout.split(), ran.stderr) == (["45"], "")


def test_demand_that_stays_owed_is_short_once():
    plant = make_plant({"A": [10, 0, 0]}, settings={"Uncertainty": 0.5})
    plant = replace(plant, holding_cost=np.ones((1, 3)))
    run = played(plant, methods=["forecast"]).scenarios[2].runs["forecast"]
    assert (run.violations, run.shortage) == (3, pytest.approx(5))


def test_a_replanned_run_costs_what_a_project_books():
    tables = random_tables(1, settings={"Demand known": "end", "Frozen periods": 1})
    project = Project(tables, EXACT).replanned()
    plant = project.plant()
    demand = draw_scenarios(plant, 4)["random 1"]
    how = {"methods": ["adaptive"], "options": EXACT, "replan": True}
    whole = simulate(plant, {"it": demand}, **how).scenarios[0].runs["adaptive"]
    for period, column in enumerate(demand.T.tolist()):
        project = project.replanned() if period else project
        if period == 2:
            (rest,) = simulate(project.plant(), {"it": demand[:, 2:]}, **how).scenarios
            assert project.cost_so_far < rest.hindsight <= rest.runs["adaptive"].cost
        project = close_period(project, Actuals(dict(zip(plant.products, column, strict=True))))
    assert project.cost_so_far == pytest.approx(whole.cost)


@pytest.mark.parametrize(
    ("whole_units", "extra", "warned"), [("yes", 0.4, True), ("yes", 0, False), ("no", 0.4, False)]
)
def test_fractional_demand_in_whole_units_is_named_as_outside_the_guarantee(
    whole_units, extra, warned
):
    plant = small_plant({"Whole units": whole_units})
    played = simulate(plant, {"one": plant.forecast.round() + extra}, methods=["adaptive"])
    assert any("not in whole units" in note for note in played.notes) == warned


def test_no_method_is_recommended_if_a_stop_came_before_high_demand():
    whole = played(small_plant(), 3)
    assert "the cheapest method" in simulation_verdict(whole, Wording()).text
    stopped = replace(whole, scenarios=whole.scenarios[:2], stopped=True)
    assert "no method can be recommended" in simulation_verdict(stopped, Wording()).text
