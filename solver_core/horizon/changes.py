"""What changed from one plan to the next."""

from collections import defaultdict
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from solver_core.domain.plan import Slot
from solver_core.domain.proof.rules import Rules
from solver_core.horizon.active_plan import ActivePlan

# A lot that moves by less than this share of its size has not changed for the shop floor.
NOTICEABLE = 0.005


class Change(NamedTuple):
    """One lot, in units at the forecast. None means that the plan has no such lot."""

    product: str
    machine: str
    shift: str
    period: str
    before: float | None
    after: float | None
    reordered: bool = False  # it has moved past other lots of its shift

    @property
    def kind(self) -> str:
        if self.before is None:
            return "added"
        if self.after is None:
            return "dropped"
        if self.reordered:
            return "reordered"
        return "larger" if self.after > self.before else "smaller"

    @property
    def moves_setup(self) -> bool:
        return self.before is None or self.after is None or self.reordered


def changes(before: ActivePlan, after: ActivePlan) -> tuple[Change, ...]:
    """In the periods that both plans cover: the nearest period first, and in it the setups."""
    old, new = _quantities(before), _quantities(after)
    order, moved = after.plant.period_index, set(_reordered(before, after))
    found = [
        Change(*slot, old.get(slot), new.get(slot), slot in moved)
        for slot in old | new
        if slot.period in order
        and slot.period in before.plant.period_index
        and (slot in moved or _differ(old.get(slot), new.get(slot)))
    ]
    return tuple(sorted(found, key=lambda one: (order[one.period], not one.moves_setup, one[:3])))


def _reordered(before: ActivePlan, after: ActivePlan) -> Iterator[Slot]:
    """The lots that must move to turn one running order into the other."""
    old, new = (
        {lot.slot: lot.position for lot in one.plan.lots if lot.position} for one in (before, after)
    )
    shifts = defaultdict(list)
    for slot in sorted(old.keys() & new.keys(), key=old.__getitem__):
        shifts[slot[1:]].append(slot)
    for then in shifts.values():
        matcher = SequenceMatcher(None, then, sorted(then, key=new.__getitem__))
        for tag, start, stop, _, _ in matcher.get_opcodes():
            yield from then[start:stop] if tag != "equal" else ()


def _quantities(active_plan: ActivePlan) -> dict[Slot, float]:
    quantities = Rules(active_plan.plant, active_plan.plan).quantities(
        active_plan.plant.forecast[None]
    )[0]
    return dict(zip((lot.slot for lot in active_plan.plan.lots), quantities.tolist(), strict=True))


def _differ(before: float | None, after: float | None) -> bool:
    if before is None or after is None:
        return True
    return abs(after - before) > NOTICEABLE * max(before, after) + 1e-6
