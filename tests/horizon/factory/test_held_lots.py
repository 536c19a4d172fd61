"""Rules, pins and frozen lots from one period to the next, with multiples and components."""

from dataclasses import replace

import pytest

from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.audit import audit
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.horizon.freezing import freeze
from solver_core.search.heuristics.warm_start import resume
from solver_core.search.solve import _new_state
from solver_core.tables.build import build_plant
from tests.factory_oracle import lot_sizes
from tests.plants import make_tables
from tests.projects import FAST, bike_tables, following, paint_tables

BATCHES = make_tables({"A": [20] * 4}, {"A": {"Lot multiple": 15}}, settings={"Uncertainty": 0.5})
RULES = [Lot("A", "M", "normal", f"T{at}", 0, {f"T{at}": 1}) for at in (1, 2, 3, 4)]


@pytest.mark.parametrize("pinned", [[], RULES[1:2], RULES], ids=["free", "one pin", "all pinned"])
@pytest.mark.parametrize("demand", [(16, 14, 29, 11), (30, 10, 10, 10), (10.5, 22.25, 12.25, 30)])
def test_closing_changes_no_later_lot(demand, pinned):
    project = replace(following(BATCHES), pins=tuple(pinned))
    first = project = replace(
        project, planned=replace(project.planned, plan=Plan(tuple(RULES)), inputs=project.inputs)
    )
    sizes = lot_sizes(project.plant(), Plan(tuple(RULES)), [demand])
    for lot, sold in zip(RULES, demand, strict=True):
        assert not audit(project.plant(), project.result.plan).faults
        project = close_period(project, Actuals({"A": sold}))
        assert project.closed[-1].booking.entries["A"].made == sizes[lot.slot]
    for _ in demand:
        project = reopen_period(project)
    assert project.pins == first.pins


def test_what_was_really_made_is_not_rounded():
    later = close_period(following(BATCHES, *RULES), Actuals({"A": 16}, made={RULES[0].slot: 28}))
    assert later.closed[0].booking.lots[0][3:5] == (30, 28)
    assert later.inputs.opening.stock == {"A": 12}


def test_a_pin_that_is_no_multiple_is_refused_by_name():
    assert following(BATCHES).pinning(Lot(*RULES[1].slot, 45)).check()[0]
    plant, problems = following(BATCHES).pinning(Lot(*RULES[1].slot, 40)).check()
    assert plant is None
    assert "A on M in T2 is pinned at 40, but its Lot multiple is 15" in problems[-1].message


def frozen(now, earlier, *lots):
    plant, facts = freeze(replace(now, frozen_periods=2), Plan(lots), earlier)
    return plant, " ".join(map(str, facts))


def test_a_frozen_lot_is_thawed_if_its_component_is_late():
    earlier = build_plant(bike_tables())
    lots = [Lot("Bike", "M", "normal", at, 12) for at in ("T1", "T2")]
    lots.append(Lot("Wheel", "S", "normal", "T1", 40))
    plant, told = frozen(earlier, earlier, *lots)
    assert (plant.pinned, told) == (tuple(lots), "")
    late = build_plant(bike_tables(receipts={"Wheel": [20, None, 20, None]}))
    plant, told = frozen(late, earlier, *lots)
    assert plant.pinned == (lots[0], lots[2])
    assert plant.max_lot[plant.locate(lots[1].slot)] > 0
    assert told == (
        "The frozen lot of Bike on M in T2 was planned afresh. "
        "Its component Wheel may no longer be there in time."
    )


def test_thawing_goes_up_through_the_levels_and_spares_what_it_can():
    tables = make_tables(
        {name: [0, 0] for name in ("Top", "Middle", "Other", "Raw")},
        {"Raw": {"Initial stock": 12}},
        components=[("Top", "Middle"), ("Middle", "Raw"), ("Other", "Raw")],
    )
    earlier = build_plant(tables)
    sizes = {"Top": 10, "Middle": 10, "Other": 2}
    lots = [Lot(name, "M", "normal", "T1", size) for name, size in sizes.items()]
    plant, _ = frozen(replace(earlier, initial_stock=earlier.initial_stock / 2), earlier, *lots)
    assert plant.pinned == (lots[2],)


def test_a_new_multiple_thaws_the_lots_that_it_would_change():
    now = build_plant(BATCHES)
    lots = Lot(*RULES[0].slot, 30), Lot(*RULES[1].slot, 20)
    plant, told = frozen(now, replace(now, lot_multiple=0 * now.lot_multiple), *lots)
    assert plant.pinned == lots[:1]
    assert "A on M in T2 was planned afresh" in told


def test_frozen_lots_keep_their_order_unless_another_setup_leaves_no_time():
    earlier = build_plant(paint_tables())
    lots = (
        Lot("Red", "M", "normal", "T1", 49, position=2),
        Lot("White", "M", "normal", "T1", 50, position=1),
    )
    assert frozen(earlier, earlier, *lots)[0].pinned == lots
    black = [names[0] == "Black" for names in earlier.route_names]
    plant, told = frozen(replace(earlier, running=black), earlier, *lots)
    assert (plant.pinned, "M in T1 no longer fit" in told) == ((), True)


@pytest.mark.parametrize("frozen_periods", [0, 2])
def test_a_replan_keeps_no_lot_whose_components_will_not_come(frozen_periods):
    bikes = [Lot("Bike", "M", "normal", f"T{at}", 12) for at in (1, 2, 3, 4)]
    tables = bike_tables({"Frozen periods": frozen_periods})
    project = following(tables, *bikes, Lot("Wheel", "S", "normal", "T1", 46))
    short = Actuals({"Bike": 10}, received={"Wheel": 14}, still_due={"Wheel": 0})
    result = close_period(project, short).replanned().result
    assert not result.audit.missing.any()


@pytest.mark.parametrize(("size", "offered"), [(5, True), (6, False)])
def test_a_start_is_offered_only_if_its_components_are_there(size, offered):
    state = _new_state(build_plant(bike_tables(receipts={})), FAST)
    resume(state, Plan((Lot("Bike", "M", "normal", "T1", size),)), None)
    assert (state.incumbent is not None) == offered
