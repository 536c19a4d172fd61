"""Pins a quantity, and finds what the planner's pinned and forbidden lots cost."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event

from solver_core.domain.arrays import in_steps, round_down
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import Progress, Result
from solver_core.horizon.project import Project


@dataclass(frozen=True)
class Price:
    """The plans found with a choice and without it."""

    chosen: Result
    other: Result

    @property
    def at_forecast(self) -> float:
        return self.chosen.forecast_cost - self.other.forecast_cost

    @property
    def guaranteed(self) -> float | None:
        chosen, other = self.chosen.guaranteed_cost, self.other.guaranteed_cost
        return None if chosen is None or other is None else chosen - other


def slots_of(plant: Plant, product: str, period: str) -> list[Slot]:
    routes = plant.routes_of(plant.product_index[product])
    return [Slot(*plant.route_names[route], period) for route in routes]


def in_whole_steps(plant: Plant, product: str, quantity: float) -> float:
    """To the nearest whole multiple or unit, where the product has one. Only 0 becomes 0."""
    step = plant.lot_step.item(plant.product_index[product])
    return max(round(quantity / step), 1) * step if step and quantity else quantity


def making(project: Project, product: str, period: str, quantity: float) -> Project:
    """A project in which the product's lots of that period come to just this, `in_whole_steps`.

    It goes to the machines that the plan uses, normal shifts first, and then to the cheapest.
    The product's other slots in the period are forbidden.
    """
    slots, result = slots_of(project.inputs.stated_plant, product, period), project.result
    free = project.releasing(*slots)
    plant = free.inputs.plant
    pinned_hours = audit(plant, Plan(plant.pinned)).highest_load
    plant = replace(plant, capacity=(plant.capacity - pinned_hours).clip(0))
    planned = {lot.machine for lot in result.plan.lots if lot.slot in slots} if result else set()
    usable = sorted(
        (slot for slot in slots if plant.lot_limit[plant.locate(slot)]),
        key=lambda slot: (
            slot.machine not in planned,
            slot.shift != "normal",
            plant.unit_cost[plant.locate(slot)],
        ),
    )
    lots = _shared_out(plant, usable, in_whole_steps(plant, product, quantity))
    if lots is None:
        raise InputError(f"{product} in {period}: {_why_not(plant, usable, quantity)}")
    taken = {lot.slot for lot in lots}
    closed = (slot for slot in slots if slot not in taken)
    return replace(free, pins=(*free.pins, *lots), forbidden=(*free.forbidden, *closed))


def _limits(plant: Plant, slot: Slot) -> tuple[float, float]:
    route, period = plant.locate(slot)
    most = in_steps(
        plant.lot_limit[route, [period]], plant.lot_step[plant.route_product[[route]]], round_down
    )
    return plant.smallest_lot.item(route), most.item()


def _shared_out(plant: Plant, slots: list[Slot], quantity: float) -> list[Lot] | None:
    """Each slot gets its least, and then they fill in turn. None if no run of them can."""
    if not quantity:
        return []
    noise = 1e-9 * quantity
    for first in range(len(slots)):
        chosen: dict[Slot, tuple[float, float]] = {}
        rest, room = quantity, 0.0
        for slot in slots[first:]:
            least, most = _limits(plant, slot)
            if least <= rest + noise and rest > room + noise:
                chosen[slot], rest, room = (least, most), rest - least, room + most - least
        if chosen and rest <= room + noise:
            lots = []
            for slot, (least, most) in chosen.items():
                more = max(min(rest, most - least), 0.0)
                lots.append(Lot(*slot, least + more))
                rest -= more
            return lots
    return None


def _why_not(plant: Plant, slots: list[Slot], quantity: float) -> str:
    if not slots:
        return "no machine has room for a lot."
    least, most = zip(*(_limits(plant, slot) for slot in slots), strict=True)
    if quantity > sum(most):
        return (
            f"at most {sum(most):.10g} can be made, with every machine and shift that pins leave."
        )
    if quantity < min(least):
        return f"the smallest lot is {min(least):.10g}. Type that or more, or 0."
    return f"no lots that fit the machines come to {quantity:.10g}. Use Pin or forbid for each."


def without_pins(project: Project) -> Project:
    inputs = project.inputs
    return project.releasing(*(lot.slot for lot in inputs.pins), *inputs.forbidden)


def price_choice(
    chosen: Project,
    other: Project,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> tuple[Project, Price]:
    """`chosen` with a plan, and its price against `other`. A plan that is up to date is used."""

    def up_to_date(project: Project) -> tuple[Project, Result]:
        if project.result is not None and not project.stale:
            return project, project.result
        result = project.solve(stop, on_progress)
        return project.accept(result), result

    chosen, result = up_to_date(chosen)
    return chosen, Price(result, up_to_date(other)[1])
