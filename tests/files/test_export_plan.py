"""A script's export never shows input that is not what was planned."""

from contextlib import closing
from dataclasses import replace

import openpyxl
import pytest

from solver_core import (
    Actuals,
    InputError,
    Project,
    Slot,
    close_period,
    export_plan,
    read_tables,
    solve,
)
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from tests.projects import FAST, closed, planned, shop_tables

TABLES = shop_tables()
NOTE = "About the input"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


def sheets(path):
    with closing(openpyxl.load_workbook(path, data_only=True)) as book:
        return {sheet.title: list(sheet.values) for sheet in book}


@pytest.mark.parametrize("settings", [{}, {"Lookahead": 2, "Frozen periods": 1}])
def test_the_tables_that_were_planned_are_included(path, settings):
    tables = shop_tables(settings)
    project = planned(tables)
    for arguments in ([solve(build_plant(tables), FAST), tables], [project]):
        export_plan(path, *arguments)
        assert read_tables(path).tables == tables
        assert NOTE not in sheets(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda plant: replace(plant, capacity=0.9 * plant.capacity),
        lambda plant: replace(plant, min_lot=plant.min_lot + 1),
        lambda plant: replace(plant, demand_known="end"),
        lambda plant: plant.with_uncertainty(0.1),
    ],
)
def test_a_changed_plant_is_exported_without_the_old_input(path, change):
    result = solve(change(build_plant(TABLES)), FAST)
    with pytest.raises(InputError, match="not what was planned"):
        export_plan(path, result, TABLES)
    assert not path.exists()
    export_plan(path, result)
    written = sheets(path)
    assert set(written).isdisjoint(fields.SHEET_BY_NAME)
    assert "gave no tables" in written[NOTE][-1][0]
    assert ("Guaranteed cost", result.guaranteed_cost) in [row[:2] for row in written["Summary"]]


@pytest.mark.parametrize(
    "step",
    [
        closed,
        lambda project: project.with_orders({"A": 23}).replanned(),
        lambda project: project.forbidding(Slot("A", "M", "normal", "T2")).replanned(),
    ],
)
def test_an_export_says_if_the_tables_are_not_the_whole_input(path, step):
    project = step(planned(TABLES))
    export_plan(path, project)
    assert "firm orders" in sheets(path)[NOTE][-1][0]
    assert read_tables(path).tables == project.tables


def test_a_project_needs_a_plan_for_its_own_data(path):
    project = planned(TABLES)
    for unplanned in (Project(TABLES), project.with_tables(shop_tables(capacity=90))):
        with pytest.raises(InputError, match="no plan for its present data"):
            export_plan(path, unplanned)
    with pytest.raises(InputError, match="its own tables"):
        export_plan(path, project, shop_tables(capacity=90))


def test_an_export_without_its_closed_periods_says_so_when_it_is_opened(path):
    project = Project(TABLES, FAST).replanned()
    export_plan(path, project)
    assert not any(one.place == NOTE for one in read_tables(path).problems)
    demand = dict(zip(project.plant().products, project.plant().forecast[:, 0], strict=True))
    export_plan(path, close_period(project, Actuals(demand)).replanned())
    (warning,) = (one for one in read_tables(path).problems if one.place == NOTE)
    assert warning.warning and "starts again from its first period" in warning.message
