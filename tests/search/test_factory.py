"""Plans for components, lead times, multiples and changeovers, against plain reference answers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.factories import staged
from solver_core import InputError, Lot, Options, Plan, audit
from solver_core.models.factory import pegging
from solver_core.models.goal import Goal
from solver_core.models.solvers.highs import solve_lp
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Expired, Timer, WorkClock
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.parts import model_of, solve_model
from solver_core.search.solve import find_plan
from solver_core.search.state import SearchState
from solver_core.search.tidying.staying import on_fewer_machines
from solver_core.search.tied import relaxation
from solver_core.search.tied.cascade import Cascade
from solver_core.search.tied.conceding import conceded
from solver_core.search.tied.neighbourhoods import Neighbourhoods
from solver_core.search.tied.resequencing import resequenced
from solver_core.search.tied.solution import Solution
from solver_core.search.tied.strategy import TiedSearch
from solver_core.search.tied.trimming import within_components
from tests.factory_oracle import assert_audit_covers, best_fixed_lots
from tests.plants import STAGES, factory_plant, make_plant

EXACT = Options(gap=0, work_limit=20, time_limit=120)
STATIC = replace(EXACT, method="static")
ON_TIME = ("components", "lead times", "receipts", "multiples", "suppliers")
EVERYTHING = (*STAGES, "changeovers", "carry-over")


def work(seconds=60):
    return Timer(seconds, clock=WorkClock())


def some_of(features, seed):
    chosen = np.random.default_rng([seed, 1]).random(len(features)) < 0.6
    return [feature for feature, used in zip(features, chosen, strict=True) if used]


def mixed_plant(seed):
    """Any features, with a method that gives a guarantee."""
    rng = np.random.default_rng([seed, 2])
    model = "DLSP" if rng.random() < 0.2 else "CLSP"
    settings = {
        "Budget": 1.5 if rng.random() < 0.2 else None,
        "Whole units": "yes" if rng.random() < 0.2 else "no",
    }
    options = Options(
        method="static" if model == "DLSP" or rng.random() < 0.3 else "adaptive",
        objective="worst-case" if rng.random() < 0.25 else "scenarios",
        work_limit=0.6,
        time_limit=120,
    )
    return factory_plant(seed, some_of(EVERYTHING, seed), model, settings=settings), options


@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
@pytest.mark.parametrize(
    "order", [(), ("changeovers",), ("carry-over",), ("changeovers", "carry-over")]
)
@pytest.mark.parametrize("seed", range(4))
def test_fixed_lots_are_the_best_of_all_orders(seed, order, model):
    plant = factory_plant(seed, [*some_of(ON_TIME, seed), *order], model, products=3, periods=3)
    result, best = find_plan(plant, STATIC), best_fixed_lots(plant)
    assert result.impossible == (best == math.inf)
    if best < math.inf:
        assert result.guaranteed_cost == pytest.approx(best, rel=1e-6)
        assert result.lower_bound == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_every_plan_does_what_its_audit_says(seed):
    plant, options = mixed_plant(seed)
    result = find_plan(plant, options)
    played = assert_audit_covers(plant, result.plan, result.audit, most=30)
    assert not any(one.broken & {"component", "capacity", "lot size"} for one in played)
    if plant.whole_units:
        sizes = np.array([list(one.sizes.values()) for one in played[:30]])
        assert plant.budget or sizes == pytest.approx(sizes.round())


def optimum(model):
    return solve_model(model, model.cost.sum(), work(), MipSettings()).value


@pytest.mark.parametrize("seed", range(20))
def test_no_cut_removes_the_optimum(seed):
    plant, options = mixed_plant(seed)
    plain, tight, pegged = (
        model_of(plant, Goal.of(plant, options), Subproblem.of(plant), relaxed=False)
        for _ in range(3)
    )
    tight.tighten()
    assert optimum(tight) == pytest.approx(best := optimum(plain), rel=1e-6)
    if pegging.supports(pegged):
        pegging.Pegging(pegged).add()
        assert optimum(pegged) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5])
def test_pegging_keeps_the_optimum_and_raises_the_bound(seed):
    plant = factory_plant(seed, ("components", "lead times", "receipts"), products=5, periods=6)
    plant = replace(plant, initial_stock=plant.initial_stock + 1.5 * plant.gross_high.max(axis=1))
    plain, pegged = (model_of(plant, Goal(True, False), Subproblem.of(plant)) for _ in range(2))
    pegging.Pegging(pegged).add()
    weak, strong = (solve_lp(one.program, one.cost.sum(), work())[0] for one in (plain, pegged))
    assert weak < strong
    assert optimum(pegged) == pytest.approx(optimum(plain), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_model_prices_rules_as_the_audit_does(seed):
    using = ("components", "lead times", "receipts", "changeovers", "carry-over")
    plant = factory_plant(seed, using)
    plant = replace(plant, initial_stock=plant.initial_stock + plant.gross_high.max(axis=1))
    result, fixed = find_plan(plant, EXACT), find_plan(plant, STATIC)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(result.lower_bound, rel=1e-6)
    assert result.forecast_cost <= fixed.forecast_cost + 1e-6


def chain(demand=(10, 10, 10), part=None, settings=None, capacity=100, **more):
    """A takes two of B."""
    return make_plant(
        {"A": demand, "B": [0] * len(demand)},
        {"A": {"Holding cost": 3}, "B": {"Holding cost": 1} | (part or {})},
        {"MA": {"Capacity": 100}, "MB": {"Capacity": capacity}},
        {("A", "MA"): {"Unit cost": 1}, ("B", "MB"): {"Unit cost": 1}},
        {"Uncertainty": 0.2} | (settings or {}),
        components=[("A", "B", 2)],
        **more,
    )


def test_a_component_makes_up_what_its_parent_used():
    result = find_plan(chain(), EXACT)
    assert result.guaranteed_cost == pytest.approx(3 * 36)
    for lot in result.plan.lots:
        share = 1 if lot.product == "A" else 2
        assert (lot.constant, list(lot.reads())) == (0, [("A", lot.period, share)])


def test_a_lead_time_orders_before_the_demand_is_seen():
    result = find_plan(chain(part={"Lead time": 1}, receipts={"B": [24, 0, 0]}), EXACT)
    lots = [lot for lot in result.plan.lots if lot.product == "B"]
    assert [lot.period for lot in lots] == ["T1", "T2"]
    assert result.audit.holds
    assert result.audit.lowest_stock[1] == pytest.approx(0)


@pytest.mark.parametrize("late", [{}, {"Backlog cost": 0.1}, {"Lost sale cost": 0.1}])
def test_a_best_effort_leaves_demand_unmet_rather_than_lack_a_component(late):
    result = find_plan(chain(part={"Lead time": 1, "Initial stock": 10} | late), EXACT)
    assert result.impossible
    assert not result.audit.missing.any()
    assert result.audit.unmet.tolist() == [pytest.approx([7, 0, 0]), [0, 0, 0]]


def test_late_is_not_never_where_components_are_dear():
    plant = chain()
    dear = plant.unit_cost * np.where(plant.route_product == 1, 500, 1)[:, None]
    plant = replace(plant, unit_cost=dear, backlog_cost=np.array([[1.0] * 3, [0] * 3]))
    assert find_plan(plant, EXACT).audit.lowest_stock[0, -1] == pytest.approx(0, abs=1e-6)


def test_a_pinned_lot_gets_its_components_or_is_shown_to_lack_them():
    pin = Lot("A", "MA", "normal", "T2", 40.0)
    assert find_plan(replace(chain(), pinned=(pin,)), EXACT).audit.holds
    short = find_plan(replace(chain(capacity=30), pinned=(pin,)), EXACT)
    assert short.audit.missing[1].tolist() == pytest.approx([0, 20, 0])


def test_a_dlsp_buys_any_quantity_from_a_supplier():
    plant = make_plant(
        {"A": [0, 30], "B": [0, 0], "C": [0, 0]},
        {name: {"Holding cost": 1} for name in "ABC"},
        {"M": {}, "S": {"Capacity": "unlimited"}},
        {("A", "M"): {"Rate": 30}, ("B", "S"): {"Setup cost": 1}, ("C", "S"): {"Setup cost": 1}},
        {"Model": "DLSP"},
        components=[("A", "B", 0.5), ("A", "C", 7)],
    )
    lots = {lot.slot[::3]: lot.constant for lot in find_plan(plant, EXACT).plan.lots}
    assert lots == {("A", "T2"): 30, ("B", "T2"): 15, ("C", "T2"): 210}


def test_the_full_rules_are_refused_by_name():
    with pytest.raises(InputError, match="cannot plan with Components"):
        find_plan(chain(), replace(EXACT, rules="full"))


def test_the_adaptive_dlsp_schedules_its_first_period():
    plant = factory_plant(1, ("components", "changeovers"), "DLSP")
    result = find_plan(plant, replace(EXACT, method="adaptive"))
    assert {lot.period for lot in result.plan.lots} <= {"T1"}
    assert not result.audit.faults


def line(demand, changeovers=(), capacity=100, initial=None, carry_over="yes"):
    return make_plant(
        demand,
        {name: {"Holding cost": 10} for name in demand},
        {"M": {"Capacity": capacity, "Initial product": initial}},
        {(name, "M"): {"Setup cost": 50, "Setup time": 4} for name in demand},
        {"Setup carry-over": carry_over},
        changeovers=changeovers,
    )


def order_of(result):
    lots = sorted(result.plan.lots, key=lambda lot: (lot.period, lot.position))
    return [(lot.period, lot.position, lot.product, lot.constant) for lot in lots]


def test_a_machine_stays_set_up_through_idle_periods():
    assert find_plan(line({"A": [10, 0, 10, 10]}), EXACT).guaranteed_cost == 50
    assert find_plan(line({"A": [10, 0, 10, 10]}, initial="A"), EXACT).objective == 0


def test_a_shorter_detour_is_taken_as_an_empty_lot():
    changeovers = [(None, "A", "C", 9, 90), (None, "A", "B", 1, 5), (None, "B", "C", 1, 5)]
    result = find_plan(line({"A": [0], "B": [0], "C": [10]}, changeovers, initial="A"), EXACT)
    assert order_of(result) == [("T1", 1, "B", 0), ("T1", 2, "C", 10)]
    assert (result.objective, result.lower_bound) == pytest.approx((10, 10))


def test_a_machine_is_set_up_early_where_the_next_period_has_no_time():
    result = find_plan(line({"A": [0, 10]}, capacity=10), EXACT)
    assert order_of(result) == [("T1", 1, "A", 0), ("T2", 1, "A", 10)]


def test_pinned_lots_keep_their_order():
    changeovers = [(None, "A", "B", 1, 1), (None, "B", "A", 1, 40)]
    plant = line({"A": [10], "B": [10]}, changeovers)
    pins = tuple(
        Lot(name, "M", "normal", "T1", 10.0, position=at) for at, name in enumerate("BA", 1)
    )
    assert find_plan(plant, EXACT).guaranteed_cost == 51
    assert find_plan(replace(plant, pinned=pins), EXACT).guaranteed_cost == 90
    with pytest.raises(InputError, match="do not fit their shifts with their changeovers"):
        find_plan(replace(plant, pinned=pins, capacity=plant.capacity * 0.22), EXACT)


def larger(seed, using, model="CLSP"):
    plant = factory_plant(seed, using, model, products=6, periods=10)
    roomy = plant.capacity * (1 if model == "DLSP" else 4)
    holding = plant.bill.rolled_up(plant.holding_cost)
    stock = 2 * plant.gross_high.max(axis=1)
    return replace(plant, capacity=roomy, initial_stock=stock, holding_cost=holding)


@pytest.mark.parametrize("seed", range(3))
def test_the_cascade_prices_plans_as_the_audit_does_and_comes_near_the_optimum(seed):
    plant, goal = larger(seed, ("components", "lead times", "receipts")), Goal(False, True)
    plant = replace(plant, min_lot=0 * plant.min_lot)
    cascade = Cascade(plant, goal, np.zeros(6, dtype=bool), np.random.default_rng(0))
    proof = audit(plant, cascade.plan(work(), 60))
    best = find_plan(plant, STATIC)
    assert proof.holds
    assert best.lower_bound - 1e-6 <= proof.worst_cost <= 1.05 * best.objective
    assert cascade.costs(cascade.lots).sum() == pytest.approx(proof.scenarios.cost[2].sum())


@pytest.mark.parametrize("seed", [4, 15, 19])
def test_the_cascade_leaves_no_shift_of_a_tight_plant_a_few_minutes_over(seed):
    plant, rng = staged(30, 3, 14, load=1.1, seed=seed), np.random.default_rng(seed)
    cascade = Cascade(plant, Goal(True, False), np.ones(30, dtype=bool), rng)
    assert audit(plant, cascade.plan(Timer(math.inf), 200)).holds


@pytest.mark.parametrize(
    ("using", "seed"),
    [(("components", "multiples"), 1), (("changeovers", "carry-over", "late"), 2)],
)
def test_neighbourhoods_improve_a_draft_and_keep_it_whole(using, seed):
    plant = larger(seed, using)
    state = SearchState(plant, Goal(True, False), EXACT)
    timer = Timer(60, clock=state.clock)
    TiedSearch(state, timer).make_first_plan(timer)
    draft = state.incumbent
    solution = Solution(state, model_of(plant, state.goal, state.subproblem))
    assert solution.adopt(draft.plan(), timer, resize=False)
    Neighbourhoods(solution).run(timer.within(1))
    solution.offer(now=True)
    assert state.holds
    assert state.incumbent.total(Measure.SCORE) < draft.total(Measure.SCORE)


@pytest.mark.parametrize("carry_over", ["yes", "no"])
@pytest.mark.parametrize("seed", range(3))
def test_the_beam_finds_the_best_order_of_a_machines_runs(seed, carry_over):
    rng, names = np.random.default_rng(seed), "ABC"
    due = dict(zip(range(3, 10), rng.choice(list(names), 7), strict=True))
    plant = make_plant(
        {name: [due.get(period) == name for period in range(10)] for name in names},
        {name: {"Holding cost": 3} for name in names},
        {"M": {}},
        {(name, "M"): {"Rate": 1, "Setup cost": 20} for name in names},
        {"Model": "DLSP", "Setup carry-over": carry_over},
        changeovers=[(None, a, b, 0, rng.integers(5, 40)) for a in names for b in names if a != b],
    )
    plan = Plan(tuple(Lot(str(name), "M", "normal", f"T{at + 1}", 1.0) for at, name in due.items()))
    proof = audit(plant, resequenced(plant, plan, 0, 500, work()))
    assert proof.holds
    assert proof.worst_cost == pytest.approx(best_fixed_lots(plant))


@pytest.mark.parametrize("carry_over", ["no", "yes"])
def test_a_product_stays_on_its_machine_at_equal_cost(carry_over):
    plant = make_plant(
        {"A": [10] * 4, "B": [10] * 4},
        machines={name: {"Capacity": 10} for name in ("M1", "M2")},
        settings={"Setup carry-over": carry_over},
    )
    position = 1 if plant.carry_over else None
    wandering = [
        Lot(name, f"M{1 + (at + turn) % 2}", "normal", period, 10.0, position=position)
        for at, name in enumerate("AB")
        for turn, period in enumerate(plant.periods)
    ]
    state = SearchState(plant, Goal(False, True), STATIC)
    moved = on_fewer_machines(state, Candidate.of(plant, state.goal, wandering))
    assert len({lot.slot[:2] for lot in moved.plan().lots}) == 2
    state.last_setups = Candidate.of(plant, state.goal, wandering).setups
    assert (
        len(
            {
                lot.slot[:2]
                for lot in on_fewer_machines(state, Candidate.of(plant, state.goal, wandering))
                .plan()
                .lots
            }
        )
        == 4
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_trimmed_draft_lacks_nothing_and_holds_once_its_breaches_are_conceded(seed):
    plant = larger(seed, ("components", "lead times", "multiples", "cover"))
    draft = find_plan(plant, replace(EXACT, work_limit=0.3)).plan
    scarce = replace(plant, initial_stock=0.2 * plant.initial_stock)
    trimmed = within_components(scarce, draft)
    proof = audit(scarce, trimmed)
    assert audit(scarce, draft).missing.any()
    assert not (proof.missing.any() or proof.faults or proof.holds)
    assert audit(conceded(scarce, trimmed), trimmed).holds


def test_the_last_plan_is_mended_with_an_early_lot_and_keeps_its_later_ones():
    demand = {"A": [10] * 8, "C": [0] * 8}
    costs = {(name, "M"): {"Setup cost": 100} for name in demand}
    plant = make_plant(
        demand, {name: {"Holding cost": 1} for name in demand}, costs=costs, components=[("A", "C")]
    )
    state = SearchState(plant, Goal.of(plant, Options(method="static")), Options(method="static"))
    state.last_plan = Plan(tuple(Lot(name, "M", "normal", "T4", 0.0) for name in demand))
    every = [Lot(name, "M", "normal", period, 10.0) for name in demand for period in plant.periods]
    state.offer(Candidate.of(plant, state.goal, every))
    timer = Timer(10, clock=WorkClock())
    assert TiedSearch(state, timer).mend_last_plan(timer)
    made = [(lot.period, lot.constant) for lot in state.incumbent.plan().lots if lot.product == "A"]
    assert made == [("T1", pytest.approx(30)), ("T4", pytest.approx(50))]


def test_with_carry_over_the_first_bound_counts_what_capacity_costs(monkeypatch):
    def too_slow(*_):
        raise Expired

    monkeypatch.setattr(relaxation, "_bound", too_slow)
    products, costs = {"A": {"Holding cost": 2}}, {("A", "M"): {"Setup cost": 7}}
    plant = make_plant({"A": [0, 130]}, products, costs=costs, settings={"Setup carry-over": "yes"})
    state = SearchState(plant, Goal.of(plant, Options(method="static")), Options(method="static"))
    with pytest.raises(Expired):
        relaxation.Relaxation(state).prove(Timer(10, clock=WorkClock()))
    assert state.bound == pytest.approx(30 * 2, rel=1e-3)
