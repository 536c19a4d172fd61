from threading import Event

import pytest

from solver_core.domain.options import Options
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError
from solver_core.reporting.studies.study_tables import limit_sentence, sweep_table
from solver_core.reporting.wording import Wording
from solver_core.studies.simulation import sweep as module
from solver_core.studies.simulation.sweep import Limit, sweep
from tests.plants import make_plant

EXACT = Options(gap=0, patience=0, work_limit=20)


def tight_plant(**bands):
    """Fixed lots leave up to 2 × 200 × u in stock; any lot must fit 50 × (1 + u) into 80."""
    product = {"A": {"Max stock": 50, "Holding cost": 1}}
    machine, costs = {"M": {"Capacity": 80}}, {("A", "M"): {"Unit cost": 1}}
    return make_plant({"A": [50] * 4}, product, machine, costs, **bands)


def test_guarantees_and_widest_bands_are_the_ones_worked_out_on_paper():
    swept = sweep(tight_plant(), [0.3, 0.1], options=EXACT, scenarios=3)
    found = {(point.uncertainty, point.method): point for point in swept.points}
    assert found[0.1, "adaptive"].guaranteed_cost == pytest.approx(220)
    assert found[0.1, "adaptive"].summary.max_gap == pytest.approx(0, abs=1e-9)
    assert found[0.1, "static"].guaranteed_cost == pytest.approx(220 + 10 + 20 + 30 + 40)
    assert found[0.1, "static"].summary.max_gap == pytest.approx(320 / 180 - 1)
    assert found[0.3, "static"].status == "impossible" and found[0.3, "static"].summary is None
    assert swept.limits == {"adaptive": Limit(0.6, 0.605), "static": Limit(0.125, 0.13)}


def test_no_plan_in_time_is_not_called_impossible(monkeypatch):
    def out_of_time(*_, **__):
        raise NoPlanError

    monkeypatch.setattr(module, "solve", out_of_time)
    monkeypatch.setattr(
        module, "can_guarantee", lambda plant, *_: plant.uncertainty <= 0.05 or None
    )
    swept = sweep(tight_plant(), [0.1], methods=["static"], options=EXACT)
    assert "No plan in time" in sweep_table(swept).rows[0]
    assert swept.limits["static"] == Limit(0.05, None)
    assert "More time" in limit_sentence("static", swept.limits["static"], Wording())


def test_bands_stated_everywhere_are_swept_but_firm_orders_stay():
    plant = tight_plant(low={"A": [50, 49, 49, 49]}, high={"A": [50, 51, 51, 51]})
    how = {"methods": ["adaptive"], "scenarios": 1, "find_limits": False}
    swept = sweep(plant, [0.2], options=EXACT, **how)
    assert swept.points[0].guaranteed_cost == pytest.approx(50 + 3 * 60)
    assert "replaces the bands" in swept.notes[0]


def test_a_stop_keeps_the_finished_levels():
    stop = Event()

    def stop_after_one(progress):
        if progress.done:
            stop.set()

    how = {"options": EXACT, "scenarios": 1, "stop": stop, "on_progress": stop_after_one}
    swept = sweep(tight_plant(), [0.05, 0.1], **how)
    assert swept.stopped and {point.uncertainty for point in swept.points} == {0.05}
    assert swept.limits["static"] == Limit(0.05, None)


@pytest.mark.parametrize("levels", [[], [1.5], [float("nan")]])
def test_wrong_levels_are_refused(levels):
    with pytest.raises(InputError, match="from 0 to 1"):
        sweep(tight_plant(), levels)


def test_a_lookaheads_guarantee_is_not_shown_as_the_horizons():
    plant = tight_plant(settings={"Lookahead": 2})
    swept = sweep(plant, [0.1], options=EXACT, scenarios=1, find_limits=False)
    assert {(one.status, one.guaranteed_cost) for one in swept.points} == {("guaranteed", None)}
    assert "first 2 periods" in swept.notes[0]
