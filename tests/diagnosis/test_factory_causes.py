"""Shortages that components, lead times, batches, cover and changeovers cause."""

import pytest

from solver_core.diagnosis.findings import diagnosed
from solver_core.domain.plan import Lot
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.project import Project
from tests.domain.test_overview import result_of
from tests.plants import make_tables
from tests.projects import FAST


def chain(demand=(0, 30), products=None, last=100):
    """A takes one B, which takes two C. Each has a machine of its own."""
    nothing = [0] * len(demand)
    return make_tables(
        {"A": demand, "B": nothing, "C": nothing},
        products,
        {"MA": {"Capacity": 100}, "MB": {"Capacity": 100}, "MC": {"Capacity": last}},
        {(name, f"M{name}"): {} for name in "ABC"},
        components=[("A", "B"), ("B", "C", 2)],
    )


def one(demand, capacity=100, settings=None, **product):
    columns = {name.replace("_", " "): value for name, value in product.items()}
    return make_tables(
        {"A": demand}, {"A": columns}, {"M": {"Capacity": capacity}}, settings=settings
    )


def two_on_a_line(demand):
    return make_tables(
        {"A": [demand], "B": [2]},
        machines={"M": {"Capacity": 10, "Initial product": "A"}},
        costs={("A", "M"): {}, ("B", "M"): {"Setup time": 8}},
        settings={"Setup carry-over": "yes"},
        changeovers=[(None, "A", "B", 6, 0), (None, "B", "A", 6, 0)],
    )


@pytest.mark.parametrize(
    ("tables", "reason", "remedy"),
    [
        (
            chain(last=25),
            "Making more in T2 would take more of the component B, and so of C. "
            "MC, which makes C, is full up to T2: 10 hours are missing.",
            "of overtime on MC",
        ),
        (
            chain((0, 30, 0), {"C": {"Lead time": 2}}),
            "and so of C. C cannot arrive before T3: its Lead time is 2 periods.",
            "add it to Receipts: 60 of C in T2.",
        ),
        (
            chain((0, 30, 0), {"B": {"Lead time": 1}, "C": {"Lead time": 1}}),
            "C cannot arrive before T2",
            "Shorten the Lead time of",
        ),
        (one([5, 5], Lead_time=3), "A cannot arrive by T2", "Lead time of A to 0 periods"),
        (
            one([65], 70, Lot_multiple=40),
            "30 hours free at best, and one more batch of A, its Lot multiple of 40, takes 40",
            "Lower the Lot multiple of A to 10.",
        ),
        (
            one([0, 0, 25], 10, Max_cover=0.5),
            "Max cover of 0.5 periods",
            "Raise the Max cover of A to",
        ),
        (
            one([10, 10], 15, Min_cover=1),
            "The lower limit of A is its Min cover of 1 period.",
            "Lower the Min cover of A to 0.5 periods.",
        ),
        (
            one([10, 10], Min_stock=15, Max_cover=1),
            "at least 15, but at most 10. The upper limit of A is its Max cover of 1 period.",
            "Raise the Max cover of A to 1.5 periods.",
        ),
        (
            one([0, 20, 20], 100, {"Uncertainty": 0.5}, Lead_time=1, Max_stock=15),
            "With a Lead time of 1 period, demand for A can vary by 20",
            "Shorten the Lead time of A to 0 periods.",
        ),
        (two_on_a_line(3), "hangeovers", "Shorten every Time in Changeovers by 20%."),
    ],
)
def test_the_root_cause_is_named_and_has_its_remedy(tables, reason, remedy):
    project = Project(tables, FAST).replanned()
    assert reason in project.result.shortfalls[0].reason
    remedies = list(map(str, find_remedies(project, seconds=20)))
    assert [text for text in remedies if remedy in text], remedies
    if "cover" in reason and "at least" not in reason:
        assert not [text for text in remedies if "Max stock" in text or "Min stock" in text]


def test_a_changeover_that_does_not_fit_is_named():
    result = diagnosed(result_of(two_on_a_line(5), ("A", "M", "normal", "T1", 5, {}, (), 1)))
    assert result.shortfalls[0].reason == (
        "Up to T1, M has 5 hours free at best, and fitting B into its running order takes "
        "6 hours of changeovers."
    )


def test_a_machine_that_makes_both_levels_is_full_with_scraps_of_room():
    batches = {name: {"Lot multiple": 5} for name in "AB"}
    tables = make_tables(
        {"A": [30], "B": [0]}, batches, {"M": {"Capacity": 27}}, components=[("A", "B")]
    )
    assert "is full up to T1" in Project(tables, FAST).replanned().result.shortfalls[0].reason


def test_room_on_every_level_is_not_blamed_on_a_component():
    assert "has room" in diagnosed(result_of(chain())).shortfalls[0].reason


@pytest.mark.parametrize("late", [{}, {"Backlog cost": 1}])
def test_a_pin_whose_component_can_be_missing_is_named(late):
    project = Project(chain((0, 30), {"B": {"Lead time": 1} | late}), FAST)
    project = project.pinning(Lot("A", "MA", "normal", "T1", 30)).replanned()
    (shortfall,) = [one for one in project.result.shortfalls if one.period == "T1"]
    assert (shortfall.product, shortfall.limit, shortfall.quantity) == ("B", "component", 30)
    assert shortfall.reason.startswith(
        "The pinned lot of A on MA uses it. B cannot arrive before T2"
    )
    assert "Remove the pinned and forbidden lots." in map(str, find_remedies(project, seconds=20))


def test_receipts_that_overflow_are_named():
    tables = make_tables({"A": [5]}, {"A": {"Max stock": 10}}, receipts={"A": [40]})
    assert "Receipts of 40 up to T1" in diagnosed(result_of(tables)).shortfalls[0].reason
