"""A planner who follows the words to the letter makes the plan's lots."""

import math
import re

import numpy as np
import pytest

from solver_core.domain.plan import SHIFTS, Term
from solver_core.domain.proof.rules import Rules
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.project import Project
from solver_core.models.shares import Sizes, first_in_first_out
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.wording import Wording
from solver_core.tables.build import build_plant
from tests.domain.test_overview import result_of
from tests.plants import factory_tables, make_tables
from tests.projects import FAST

WORDING = Wording(lambda value, decimals: f"{value:.{decimals}f}")
PART = re.compile(
    r"(?:([\d.]+)(% of| ×) )?"
    r"(the demand of|the demand for (\w+) in|what (?:is|was|would be) used in)"
    r" (.+?)( without rounding)?"
)


def listed(result):
    return WORDING.items(LotGrid(result), range(len(result.plan.lots)))


def periods_in(text, plant):
    runs = [
        [plant.period_index[one] for one in run.split(" to ")] for run in re.split(", | and ", text)
    ]
    return [period for run in runs for period in range(run[0], run[-1] + 1)]


def followed(result, demand, planned):
    """Each lot from its sentence. Words are exact to 0.01, so a near tie goes as `planned`."""
    plant, items = result.plant, listed(result)
    index = plant.product_index
    used, round_up = np.zeros((2, *demand.shape)), dict.fromkeys(plant.products, 0.0)
    made = np.zeros(len(items))

    def turn(item):
        lot = item.lot
        place = SHIFTS.index(lot.shift), plant.machines.index(lot.machine)
        return plant.period_index[lot.period], plant.bill.level[index[lot.product]], place

    for item in sorted(items, key=turn):
        product, text = item.lot.product, item.rule.replace("Set up only: make nothing", "Make 0")
        text, _, batch = text.split(" ", 1)[1].removesuffix(".").partition(", in batches of ")
        pieces, rule, carried = ["plus", *re.split(r", (plus|less) ", text)], 0.0, 0.0
        for sign, words in zip(pieces[::2], pieces[1::2], strict=True):
            if words == "the last round-up":
                carried = round_up[product]
                continue
            if match := PART.fullmatch(words):
                share, form, what, other, periods, unrounded = match.groups()
                figures = used[int(bool(unrounded))] if "used" in what else demand
                value = figures[index[other or product], periods_in(periods, plant)].sum()
                value *= float(share or 1) / (100 if form == "% of" else 1)
            else:
                value = float(words)
            rule += value if sign == "plus" else -value
        size = rule - carried
        if batch:
            sizes = [
                math.ceil((size + slack) / float(batch)) * float(batch) for slack in (-0.1, 0.1)
            ]
            size = min(sizes, key=lambda one: abs(one - planned[item.number]))
            if "round-up" in text or not round_up[product]:
                round_up[product] = size - rule + carried
        made[item.number] = size
        for parent, component, quantity in plant.components:
            if parent == product:
                cell = index[component], plant.period_index[item.lot.period]
                used[(slice(None), *cell)] += quantity * np.array([size, rule])
    return made


def fields_of(lot):
    return *lot.slot, lot.constant, lot.coefficients, lot.terms


def assert_true(result):
    plant, rng = result.plant, np.random.default_rng(0)
    for demand in rng.uniform(plant.low, plant.high, (5, *plant.low.shape)):
        planned = Rules(plant, result.plan).quantities(demand[None])[0]
        assert followed(result, demand, planned) == pytest.approx(planned, abs=0.1)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("batches", [False, True])
def test_the_words_give_the_lots(seed, batches):
    using = ["components", "lead times", "suppliers", "receipts"] + ["multiples"] * batches
    tables, rng = factory_tables(seed, using, products=6, periods=6), np.random.default_rng(seed)
    plant = build_plant(tables)
    route, period = np.nonzero(rng.random(plant.max_lot.shape) < 0.3)
    sizes = Sizes(route, period, *rng.uniform(0, [[40], [15]], (2, len(route))))
    result = result_of(tables, *map(fields_of, first_in_first_out(plant, sizes)))
    assert_true(result)
    if not batches:
        assert not [item.rule for item in listed(result) if "demand for" in item.rule]


def test_the_words_stay_true_once_a_period_is_closed():
    tables = factory_tables(5, ["components", "lead times"], products=5, periods=5)
    project = Project(tables, FAST).replanned()
    plant = project.plant()
    demand = dict(zip(plant.products, plant.high[:, 0].tolist(), strict=True))
    result = close_period(project, Actuals(demand)).result
    rules = [item.rule for item in listed(result) if item.lot.terms]
    assert rules
    assert all("used in" in rule for rule in rules)
    assert_true(result)


def two_stages(parent=None, **component):
    return make_tables(
        {"A": [10] * 8, "C": [0] * 8},
        {"A": {"Lot multiple": parent}, "C": component},
        {"M": {"Capacity": 999}},
        settings={"Uncertainty": 0.5},
        components=[("A", "C", 2)],
    )


def lot(product, period, constant, own=None, of_a=None):
    terms = tuple(Term("A", *one) for one in (of_a or {}).items())
    return product, "M", "normal", period, constant, own or {}, terms


PARENTS = lot("A", "T4", 5, {"T3": 1, "T4": 0.5}), lot("A", "T5", 0, {"T4": 0.5, "T5": 1})
BOTH = {"T3": 2, "T4": 2, "T5": 2}


@pytest.mark.parametrize(
    ("tables", "reads", "sentence"),
    [
        (
            two_stages(**{"Lot multiple": 50}),
            BOTH,
            "Make 300, plus what was used in T4 and T5, in batches of 50.",
        ),
        (two_stages(), {"T3": 1, "T4": 0.5}, "Make 305, plus 50% of what was used in T4."),
        # No share of any period's use, and use that is rounded.
        (two_stages(), {"T3": 2}, "Make 310, plus 2 × the demand for A in T3."),
        (two_stages(parent=7), BOTH, "Make 310, plus 2 × the demand for A in T3 to T5."),
    ],
)
def test_a_rule_speaks_of_use_only_where_that_is_true(tables, reads, sentence):
    result = result_of(tables, *PARENTS, lot("C", "T6", 310, of_a=reads))
    assert listed(result)[-1].rule == sentence
    assert_true(result)


def test_many_parts_of_rounded_use_are_told_as_unrounded():
    shares = {f"T{period}": period / 10 for period in range(1, 7)}
    doubled = {period: 2 * share for period, share in shares.items()}
    lots = lot("A", "T6", 1, shares), lot("C", "T6", 3, of_a=doubled)
    result = result_of(two_stages(parent=7), *lots)
    assert listed(result)[1].rule == "Make 1, plus what would be used in T6 without rounding."
    assert_true(result)


def test_batches_pass_their_round_up_on():
    lots = lot("A", "T1", 10), lot("A", "T2", 5, {"T1": 1}), lot("A", "T3", 14), lot("A", "T4", 3)
    result = result_of(two_stages(parent=7), *lots, lot("C", "T1", 0))
    assert [item.rule for item in listed(result)] == [
        "Make 14, in batches of 7.",
        "Make 1, plus the demand of T1, in batches of 7.",
        "Make 14, in batches of 7.",
        "Make 3, less the last round-up, in batches of 7.",
        "Set up only: make nothing.",
    ]
    assert_true(result)


def test_a_rule_of_too_many_parts_says_where_to_find_its_size():
    tables = make_tables({"A": [10] * 20, "C": [0] * 20}, components=[("A", "C")])
    reads = {period: 1 / (at + 2) for at, period in enumerate(tables.periods)}
    result = result_of(tables, lot("C", "T20", 0, of_a=reads))
    assert listed(result)[0].rule.startswith("It follows the demand for A in too many parts")
