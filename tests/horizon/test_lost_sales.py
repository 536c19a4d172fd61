"""Lost sales from the plan to the books, the files and the studies."""

import json
from contextlib import closing
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from solver_core import InputError, export_plan, load_project, read_tables, save_project, simulate
from solver_core.cli.main import main
from solver_core.domain.proof import worst_cost
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.reporting.bookings import booking_sentences
from solver_core.reporting.history import booking_remark, period_row
from solver_core.reporting.overview import cost_rows
from solver_core.reporting.studies.study_tables import scenario_table
from solver_core.reporting.wording import Wording
from solver_core.studies.competitive.one_product import single_out
from solver_core.studies.replay.replay import replay
from solver_core.tables.build import build_plant
from tests.histories import with_series
from tests.plants import losing_tables, make_tables
from tests.projects import FAST, closed, planned

STATIC = replace(FAST, method="static")


def test_a_plan_says_how_much_it_can_lose_and_why():
    result = planned(losing_tables(), STATIC).result
    # A last lot of 11.6 costs as much at a demand of 8 as at one of 12.
    worst = 2 * 51.6 + 9 * 20.4
    assert (result.status, result.guaranteed_cost) == ("optimal", pytest.approx(worst))
    assert result.notes == (
        "Lost sales of A, from T1 on: 10 at the forecast and up to 20.4 at high demand. "
        "M is full up to T2: 16 hours are missing.",
    )
    assert ("Lost sales", *map(pytest.approx, (0, 90, 183.6))) in cost_rows(result)


def test_a_close_books_the_loss_and_opens_with_no_debt(tmp_path):
    before = planned(losing_tables(), STATIC)
    project = close_period(before, Actuals({"A": 50}))
    booking = project.closed[0].booking
    entry = booking.entries["A"]
    assert (entry.lost, entry.closing_stock, entry.calculated_stock, entry.breach) == (30, 0, 0, 0)
    assert (entry.lost_sale_cost, booking.cost) == (270, 310)
    assert project.plant().initial_stock.tolist() == [0]
    assert period_row(project.closed[0])[3] == pytest.approx(0.4)
    assert booking_remark(entry, Wording()) == "Above the band. 30 lost"
    assert "Sales were lost for A." in booking_sentences(booking, Wording())

    save_project(tmp_path / "shop.lotwise", project.replanned())
    stored, _ = load_project(tmp_path / "shop.lotwise")
    assert stored.closed[0].booking == booking
    assert stored.result.lost_sales == project.replanned().result.lost_sales != ()
    reopened = reopen_period(stored)
    assert (reopened.cost_so_far, reopened.tables) == (0, before.tables)
    assert close_period(reopened, reopened.draft).closed[0].booking == booking


def test_a_count_corrects_the_stock_and_cannot_be_negative():
    project = planned(losing_tables(), STATIC)
    entry = close_period(project, Actuals({"A": 50}, {"A": 2})).closed[0].booking.entries["A"]
    assert (entry.lost, entry.closing_stock) == (30, 2)
    with pytest.raises(InputError, match="nothing stays owed"):
        close_period(project, Actuals({"A": 50}, {"A": -30}))


def test_a_debt_from_before_the_cost_was_given_is_served_or_lost():
    project = close_period(planned(losing_tables(None), STATIC), Actuals({"A": 27}))
    assert project.plant().initial_stock.tolist() == [-7]
    project = closed(project.edited(losing_tables()).replanned(), {"A": 10})
    assert project.closed[1].booking.entries["A"][4:7] == (-7, 20, 3)


@pytest.mark.parametrize("corners", [0, worst_cost.MOST_CORNERS], ids=["bounded", "enumerated"])
@pytest.mark.parametrize("method", ["adaptive", "static"])
@pytest.mark.parametrize("seed", range(4))
def test_the_guarantee_never_rises_and_covers_what_is_booked(seed, method, corners, monkeypatch):
    monkeypatch.setattr(worst_cost, "MOST_CORNERS", corners)
    rng = np.random.default_rng(seed)
    tables = make_tables(
        {"A": rng.integers(10, 40, 6)},
        {"A": {"Lost sale cost": 6, "Holding cost": 0.5, "Max stock": 25}},
        {"M": {"Capacity": 30}},
        {("A", "M"): {"Unit cost": 2, "Setup cost": 30}},
        {"Uncertainty": 0.4, "Demand known": ("start", "end")[seed % 2], "Frozen periods": seed},
    )
    project, promises = planned(tables, replace(FAST, method=method)), []
    while not project.finished:
        promises.append(project.result.guaranteed_cost)
        plant = project.plant()
        project = closed(project, {"A": rng.choice([plant.low[0, 0], plant.high[0, 0]])})
    assert (np.diff([*promises, project.cost_so_far]) < 1e-6).all()
    assert sum(one.booking.entries["A"].lost for one in project.closed) > 0


@pytest.mark.parametrize("replan", [False, True])
def test_a_simulation_and_its_hindsight_lose_what_stock_cannot_meet(replan):
    demand = {"rush": np.array([[30.0, 30, 10]])}
    study = simulate(
        build_plant(losing_tables()), demand, methods=["static"], options=STATIC, replan=replan
    )
    (scenario,) = study.scenarios
    run = scenario.runs["static"]
    assert run.lost.tolist() == [[10, 10, 0]]
    assert (run.lost_sale_cost, run.violations, run.shortage) == (180, 0, 0)
    assert run.fill_rate == study.summary["static"].fill_rate == pytest.approx(50 / 70)
    assert scenario.hindsight == pytest.approx(180 + 2 * 50)
    table = scenario_table(study)
    assert (table.headers[-1], table.rows[0][-1]) == ("Lost sales", 180)


def test_a_replay_counts_lost_sales_as_unfilled():
    tables = losing_tables(settings={"Demand known": "end", "Lookahead": 2})
    tables = with_series(tables, {"A": [10] * 4}, {"A": [14, 6, 10, 10]})
    (point,) = replay(tables, methods=["forecast"], options=FAST, seconds=20).points
    assert (point.lost.tolist(), point.stock.tolist()) == ([[4, 0, 0, 0]], [[0, 4, 0, 0]])
    assert (point.fill_rate, point.cost) == (0.9, 4 * 9 + 4 + 2 * 36)


def test_the_export_and_the_json_show_the_losses(tmp_path, capsys):
    path = tmp_path / "plan.xlsx"
    export_plan(path, planned(losing_tables(), STATIC))
    assert read_tables(path).tables == losing_tables()
    with closing(openpyxl.load_workbook(path, data_only=True)) as book:
        stock = {row[1]: row[4:] for row in book["Stock"].values}
    assert (stock["Lowest"], stock["Lost so far, at most"]) == ((0, 0, 0), (4, 20, 20.4))
    assert main(["plan", str(path), "--method", "static", "--json"]) == 0
    (loss,) = json.loads(capsys.readouterr().out)["lost_sales"]
    assert (loss["product"], loss["forecast"], loss["high"]) == ("A", 10, pytest.approx(20.4))


def test_the_competitive_analysis_refuses_the_cost_by_name():
    with pytest.raises(InputError, match="does not read a Lost sale cost"):
        single_out(build_plant(losing_tables()), None)
