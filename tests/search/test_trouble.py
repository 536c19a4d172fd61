"""What the search does when a solver fails, or time runs out."""

import logging
import math
from dataclasses import replace

import pytest
from pyscipopt import Model

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot
from solver_core.models.goal import Goal
from solver_core.models.solvers import scip
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.planning import solve
from solver_core.search import parts
from solver_core.search.bounds import lower_bounds
from solver_core.search.candidate import Candidate
from solver_core.search.exact import relaxed_dlsp
from solver_core.search.solve import can_guarantee, find_plan
from solver_core.search.tidying.pruning import without_needless_lots
from tests.plants import make_plant, random_plant

SHORT = Options(work_limit=0.3)


def two_lots_in_one():
    """One lot of 20 is best: a setup of 50, and 10 held for a period."""
    return make_plant(
        {"A": [10, 10]}, {"A": {"Holding cost": 1}}, costs={("A", "M"): {"Setup cost": 50}}
    )


def let_scip_raise(monkeypatch, error):
    class Failing(Model):
        def optimizeNogil(self):
            raise error

    monkeypatch.setattr(scip, "Model", Failing)


def test_an_error_in_scip_is_logged_and_the_search_goes_on(monkeypatch, caplog):
    let_scip_raise(monkeypatch, Exception("SCIP: error in LP solver!"))
    result = find_plan(two_lots_in_one(), replace(SHORT, work_limit=2))
    assert result.guaranteed_cost == pytest.approx(60)
    assert caplog.records[0].levelno == logging.WARNING
    assert "SCIP: error in LP solver!" in caplog.text


def test_running_out_of_memory_reaches_the_caller(monkeypatch, caplog):
    let_scip_raise(monkeypatch, MemoryError("SCIP: insufficient memory error!"))
    with pytest.raises(MemoryError):
        find_plan(two_lots_in_one(), SHORT)
    assert "SCIP ran out of memory" in caplog.text


def test_a_bound_above_an_audited_cost_is_dropped_and_logged(monkeypatch, caplog):
    monkeypatch.setattr(lower_bounds, "hindsight_bound", lambda *_: 1000.0)
    result = find_plan(two_lots_in_one(), SHORT)
    assert (result.status, result.lower_bound) == ("feasible", None)
    (record,) = caplog.records
    assert record.levelno == logging.ERROR
    assert "The bound 1000.0 is above an audited cost" in record.getMessage()
    caplog.clear()  # or the guard against such errors would fail this test


@pytest.mark.parametrize(("deadline", "lots"), [(math.inf, 1), (0, 2)])
def test_needless_lots_are_dropped_only_while_there_is_time(deadline, lots):
    plant, goal = two_lots_in_one(), Goal(adaptive=False, worst_case=True)
    both = [Lot("A", "M", "normal", period, 20.0) for period in plant.periods]
    left = without_needless_lots(Candidate.of(plant, goal, both), goal, math.inf, Timer(deadline))
    assert left.plan().lots == tuple(both[:lots])


def test_an_adaptive_dlsp_too_large_for_its_model_starts_the_best_fixed_schedule(monkeypatch):
    monkeypatch.setattr(relaxed_dlsp, "MOST_SLOPES", 0)
    monkeypatch.setattr(relaxed_dlsp, "RelaxedDlspModel", None)
    plant, exact = random_plant(1, model="DLSP"), Options(gap=0, patience=0, work_limit=9)
    fixed, result = (find_plan(plant, exact.with_method(one)) for one in ("static", "adaptive"))
    assert result.plan.lots == tuple(lot for lot in fixed.plan.lots if lot.period == "T1")
    assert result.forecast_cost == pytest.approx(fixed.forecast_cost)


def test_no_model_is_built_once_the_time_is_over(monkeypatch):
    monkeypatch.setattr(parts, "model_of", None)
    assert parts.optimise(two_lots_in_one(), None, None, Timer(0), nodes=1) is None
    assert parts.least_breaches(two_lots_in_one(), None, None, Timer(0), 1, None) is None


@pytest.mark.parametrize(
    ("demand", "status", "can"), [(10, "feasible", True), (30, "best-effort", None)]
)
def test_an_adaptive_dlsp_has_a_schedule_before_its_model_is_solved(
    demand, status, can, monkeypatch
):
    def too_slow(*_):
        raise Expired

    monkeypatch.setattr(relaxed_dlsp, "solve_model", too_slow)
    costs = {("A", "M"): {"Rate": 10, "Setup cost": 7}}
    plant = make_plant({"A": [demand] * 3}, None, {"M": {}}, costs, {"Model": "DLSP"})
    options = replace(SHORT, method="adaptive")
    result = solve(plant, options)
    assert result.plan.lots == (Lot("A", "M", "normal", "T1", 10.0),)
    assert (result.status, result.impossible, result.guaranteed_cost) == (status, False, None)
    assert result.objective == pytest.approx(7)
    assert can_guarantee(plant, options) is can
