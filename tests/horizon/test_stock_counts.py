"""Stock that is corrected without closing a period."""

import pytest

from solver_core.domain.problems import InputError
from solver_core.files.project.project_file import load_project, save_project
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.horizon.operations.renaming import renamed
from solver_core.horizon.project import Project
from tests.projects import FAST, shop_tables

SOLD = Actuals({"A": 20, "B": 10})


@pytest.fixture(scope="module")
def under_way():
    return close_period(Project(shop_tables(), FAST).replanned(), SOLD).replanned()


def test_before_any_close_it_is_the_initial_stock():
    project = Project(shop_tables()).with_stock({"B": 9})
    assert [row[1] for row in project.tables.sheets["Products"]] == [5, 9] and not project.counts


def test_a_count_is_planned_from_booked_once_and_back_after_reopening(under_way):
    counted = under_way.with_stock({"A": 500})
    assert counted.stale and counted.closed == under_way.closed
    planned = counted.replanned()
    assert not planned.stale and all(lot.product == "B" for lot in planned.result.plan.lots)
    closed = close_period(planned, SOLD)
    assert closed.plant().initial_stock[0] == 480
    reopened = reopen_period(closed)
    assert reopened.counts == {"A": 500} and not reopened.stale
    assert reopen_period(reopened).plant().initial_stock[0] == 5


def test_a_count_is_saved_and_follows_a_new_name(under_way, tmp_path):
    project = renamed(under_way.with_stock({"A": 500}), "product", {"A": "Z"})
    save_project(tmp_path / "p.lotwise", project)
    assert load_project(tmp_path / "p.lotwise")[0].plant().initial_stock[0] == 500


def test_an_unknown_product_is_refused(under_way):
    with pytest.raises(InputError, match="not in Products"):
        under_way.with_stock({"C": 1})
