"""The order of the lots in a shift, and what a machine is left set up for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from solver_core.domain.plan import Lot, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules


def has_order(plant: Plant, machine: str) -> bool:
    """Whether the lots in a shift of this machine have positions."""
    if plant.setup_rule.whole_periods or not plant.is_sequenced or machine not in plant.machines:
        return False
    return bool(plant.sequencing.remembers[plant.machines.index(machine)])


def keeps_setup(plant: Plant) -> list[str]:
    """The machines that can begin a period set up for a product."""
    if not plant.setup_rule.carries_over:
        return []
    pairs = zip(plant.machines, plant.sequencing.remembers, strict=True)
    return [machine for machine, remembers in pairs if remembers]


def _by_shift(slots: Iterable[Slot]) -> Iterable[list[Slot]]:
    shifts = defaultdict(list)
    for slot in slots:
        shifts[slot[1:]].append(slot)
    return shifts.values()


def as_run(
    plant: Plant, slots: Iterable[Slot], planned: Mapping[Slot, int], moved: Mapping[Slot, int]
) -> dict[Slot, int]:
    """The positions of lots that ran: `moved` ones where they are put, and the rest around them.

    Those keep their planned order, with the lots that were not in the plan after them.
    """
    positions: dict[Slot, int] = {}
    for shift in _by_shift(slots):
        if not has_order(plant, shift[0].machine):
            continue
        order = [slot for slot in shift if slot not in moved]
        order.sort(key=lambda slot: (slot not in planned, planned.get(slot, 0)))
        for slot in sorted(filter(moved.__contains__, shift), key=moved.__getitem__):
            order.insert(int(moved[slot]) - 1, slot)
        positions |= {slot: place for place, slot in enumerate(order, 1)}
    return positions


def left_set_up(rules: Rules) -> dict[str, str | None]:
    """By machine, its product after the lots of a plant of one period."""
    plant = rules.plant
    if not plant.setup_rule.carries_over:
        return {}
    idle = plant.running.nonzero()[0] if plant.setup_rule.keeps_when_idle else ()
    ran = rules.route[plant.sequencing.order(rules.route, rules.period, rules.position)]
    last = {plant.route_names[route][1]: plant.route_names[route][0] for route in (*idle, *ran)}
    return dict.fromkeys(plant.machines) | {one: last.get(one) for one in keeps_setup(plant)}


def with_pins(lots: Mapping[Slot, Lot], pins: Iterable[Lot]) -> dict[Slot, Lot]:
    """Each pin takes the position of the lot that it replaces, or goes last.

    Pins with positions of their own then swap places until they are in that order.
    """
    pinned = {pin.slot: pin for pin in pins}
    merged = dict(lots) | {
        slot: replace(pin, position=lots[slot].position if slot in lots else None)
        for slot, pin in pinned.items()
    }
    for shift in _by_shift(slot for slot, pin in pinned.items() if pin.position):
        last = max(lot.position or 0 for slot, lot in merged.items() if slot[1:] == shift[0][1:])
        places = sorted(merged[slot].position or last + at for at, slot in enumerate(shift, 1))
        shift.sort(key=lambda slot: pinned[slot].position or 0)
        for slot, place in zip(shift, places, strict=True):
            merged[slot] = replace(merged[slot], position=place)
    return merged
