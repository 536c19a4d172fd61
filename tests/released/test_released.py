"""What each released commit offered still works: its API, commands, JSON keys and files."""

import json
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from threading import Event

import pytest

import solver_core
from solver_core import (
    Actuals,
    InputError,
    Options,
    Project,
    audit,
    close_period,
    load_project,
    read_plant,
    read_tables,
    save_project,
    solve,
)
from solver_core.reporting.history import history_figures, period_row
from solver_core.reporting.wording import Wording
from tests.released import surface

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/surface.json"))
PROJECTS = sorted(str(path.relative_to(HERE)) for path in HERE.glob("*/*.lotwise"))
EXPORT = HERE / "4b2995e" / "export.xlsx"


def pinned(release):
    return json.loads((HERE / release / "surface.json").read_text())


@pytest.fixture(params=RELEASES)
def release(request):
    return pinned(request.param)


def test_every_name_takes_the_arguments_that_it_took(release):
    assert set(release["names"]) <= set(solver_core.__all__)
    for name, before in release["parameters"].items():
        now = surface.parameters(name)
        by_position = [[one[0] for one in listed if one[1]] for listed in (before, now)]
        assert by_position[1][: len(by_position[0])] == by_position[0], name
        assert {one[0] for one in before} <= {one[0] for one in now}, name
        assert {one[0] for one in now if one[2]} <= {one[0] for one in before if one[2]}, name


def test_every_command_takes_the_flags_that_it_took(release):
    for command, before in release["flags"].items():
        assert set(before) <= set(surface.flags(command)), command


def test_every_command_ends_as_it_did_and_prints_the_same_keys(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    now = surface.run_script()
    for line, before in release["script"].items():
        assert now[line]["exit"] == before["exit"], line
        assert set(before["keys"]) <= set(now[line]["keys"]), line
    assert set(release["export sheets"]) <= set(surface.sheet_names("plan.xlsx"))


@pytest.mark.parametrize("name", RELEASES)
def test_an_export_still_reads_as_its_plant(name):
    assert surface.plant_values(read_plant(HERE / name / "export.xlsx")) == pinned(name)["export"]


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_opens_whole_and_is_saved_whole(name, tmp_path):
    path = HERE / name
    project, _ = load_project(path)
    assert surface.contents(project) == pinned(path.parent.name)["projects"][path.name]
    save_project(tmp_path / "again.lotwise", project)
    assert load_project(tmp_path / "again.lotwise")[0] == project


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_goes_on_to_its_next_period(name):
    project, _ = load_project(HERE / name)
    plant = project.result.plant
    demand = dict(zip(plant.products, plant.forecast[:, 0], strict=True))
    later = close_period(project, Actuals(demand)).replanned()
    assert later.result.plant.periods[0] == plant.periods[1]
    assert later.cost_so_far > project.cost_so_far


@pytest.mark.parametrize(("name", "shown"), json.loads((HERE / "history.json").read_text()).items())
def test_a_project_s_history_reads_as_it_did(name, shown):
    project, _ = load_project(HERE / name)
    figures = history_figures(project, Wording())
    assert [[one.title, one.value, one.sentence] for one in figures] == shown["figures"]
    assert [list(period_row(one)) for one in project.closed] == shown["periods"]
    stocks = [one.booking.column("calculated_stock").tolist() for one in project.closed]
    assert stocks == shown["calculated"]


def test_results_keep_their_documented_attributes():
    plant, seen = read_plant(EXPORT), []
    options = Options(method="adaptive", objective="worst-case", rules="compact", gap=0.0)
    options = replace(options, time_limit=20.0, patience=0.0, threads=1, calm=False)
    result = solve(plant, options, stop=Event(), on_progress=seen.append)
    assert (result.status, result.stopped_by, result.impossible) == ("optimal", "finished", False)
    assert f"{result.status} {result.options.method}" == "optimal adaptive"
    assert result.objective == pytest.approx(result.guaranteed_cost)
    assert result.objective == pytest.approx(result.lower_bound)
    assert (result.gap, result.cost_so_far) == pytest.approx((0, 0), abs=1e-6)
    assert (result.shortfalls, result.notes) == ((), ())
    assert result.forecast_cost < result.guaranteed_cost
    assert 0 < seen[-1].seconds <= result.seconds
    assert attrgetter("objective", "lower_bound", "gap")(seen[-1]) == pytest.approx(
        (result.objective, result.lower_bound, result.gap), abs=1e-6
    )
    lot = result.plan.lots[-1]
    assert lot.slot == (lot.product, lot.machine, lot.shift, lot.period)
    assert set(lot.coefficients) <= set(result.plant.periods)
    proof = audit(plant, result.plan)
    assert (proof.holds, proof.faults, proof.safe_periods) == (True, (), len(plant.periods))
    assert proof.worst_cost == result.audit.worst_cost == result.guaranteed_cost
    assert (proof.lowest_stock <= proof.highest_stock).all()
    again = solve(plant, options, start=result.plan, guarantee_cap=result.guaranteed_cost)
    assert again.guaranteed_cost <= result.guaranteed_cost + 1e-6


def test_a_plant_keeps_its_documented_arrays_and_takes_what_ifs():
    plant = read_plant(EXPORT)
    products, periods = len(plant.products), len(plant.periods)
    for name in ("forecast", "low", "high", "min_stock", "max_stock", "holding_cost"):
        assert getattr(plant, name).shape == plant.backlog_cost.shape == (products, periods)
    assert plant.initial_stock.shape == (products,)
    assert plant.capacity.shape == (len(plant.machines), 2, periods)
    assert (plant.with_uncertainty(0.5).high == 1.5 * plant.forecast).all()
    result = solve(replace(plant, capacity=0.1 * plant.capacity), Options(time_limit=5))
    first = result.shortfalls[0]
    assert (result.status, result.guaranteed_cost, first.limit) == ("best-effort", None, "demand")
    assert first.product in plant.products
    assert first.period in plant.periods
    assert first.quantity > 0
    assert first.reason.endswith(".")


def test_bad_input_keeps_its_documented_form(tmp_path):
    with pytest.raises(InputError) as error:
        read_plant(tmp_path / "missing.xlsx")
    problem = error.value.problems[0]
    assert "missing.xlsx" in problem.place + problem.message
    read = read_tables(EXPORT)
    assert not read.problems
    assert Project(read.tables, Options()).current_period == "T1"


def test_the_old_default_gap_opens_as_the_new_default_and_a_chosen_one_stays():
    usual, _ = load_project(HERE / "4b2995e" / "clsp.lotwise")
    assert usual.options == usual.variant("Wider").options == Options()
    assert load_project(HERE / "4b2995e" / "every-part.lotwise")[0].options.gap == 0
