import math
from dataclasses import replace

from solver_core.diagnosis.lots.targets import Target, stock_targets
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.solve import _new_state
from solver_core.search.tidying.order_up_to import Timer, with_stock_levels
from tests.plants import make_plant

HALF = Lot("A", "M", "normal", "T1", 70, {"T1": 0.5})


def tidied(capacity=200, pinned=()):
    plant = make_plant(
        {"A": [100]},
        machines={"M": {"Capacity": capacity}},
        costs={("A", "M"): {"Rate": 1}},
        settings={"Uncertainty": 0.2, "Demand known": "start"},
    )
    plant = replace(plant, pinned=pinned)
    goal = _new_state(plant, Options()).goal
    before = Candidate.of(plant, goal, [HALF])
    return before, with_stock_levels(before, goal, Timer(math.inf, lambda: False))


def test_a_share_of_demand_becomes_a_stock_level_at_no_cost():
    before, after = tidied()
    assert stock_targets(after.plant, 0, after.lots[0]) == {0: Target(20, closing=True)}
    assert after.total(Measure.WORST) <= before.total(Measure.WORST)


def test_a_pin_or_a_full_machine_keeps_the_rule():
    assert tidied(capacity=130)[1].lots == ((HALF,),)
    assert tidied(pinned=(HALF,))[1].lots == ((HALF,),)
