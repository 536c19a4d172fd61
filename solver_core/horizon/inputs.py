"""Everything that a plan is made from, and the open plant that it gives."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.domain.proof.audit import audit
from solver_core.horizon.active_plan import fits, fold_first
from solver_core.horizon.booking import Opening
from solver_core.horizon.factory import transit
from solver_core.horizon.factory.overhang import is_multiple
from solver_core.tables import edits, fields
from solver_core.tables.build import check_tables
from solver_core.tables.editable import Tables, problem_at
from solver_core.tables.holding import with_year_of

PINS = "Pinned lots"


@dataclass(frozen=True)
class Inputs:
    tables: Tables
    skipped: int = 0  # the tables' leading periods, which are closed
    opening: Opening = field(default_factory=Opening)
    firm: Mapping[str, float] = field(default_factory=dict)  # the first open period's orders
    pins: tuple[Lot, ...] = ()
    forbidden: tuple[Slot, ...] = ()

    @cached_property
    def open_tables(self) -> Tables:
        """The tables without the closed periods' columns."""
        if not self.skipped:
            return self.tables
        return with_year_of(edits.delete_periods(self.tables, range(self.skipped)), self.tables)

    def plans_like(self, other: "Inputs") -> bool:
        """Whether both give the same plant. The closed periods' columns do not count."""
        mine = self.opening, self.firm, self.pins, self.forbidden
        theirs = other.opening, other.firm, other.pins, other.forbidden
        return mine == theirs and self.open_tables == other.open_tables

    @cached_property
    def _stated(self) -> tuple[Plant | None, list[Problem]]:
        if self.skipped and not self.open_tables.periods:
            return None, []
        plant, problems = check_tables(self.open_tables, self.opening.applied_to)
        problems += self._transit_problems(plant) if plant else ()
        problems = [_in_place(problem, self.skipped) for problem in problems]
        return plant and self.opening.applied_to(plant), problems

    def _transit_problems(self, typed: Plant) -> Iterator[Problem]:
        """Where an open order may be a lot in transit again, and what has no product to go to."""
        coming, sheet = transit.due(self.opening.in_transit, typed), fields.RECEIPTS
        rows = {row[0]: index for index, row in enumerate(self.tables.rows(sheet))}
        for product, period in np.argwhere((coming > 0) & (typed.receipts > 0)).tolist():
            name = typed.products[product]
            message = (
                f"{coming[product, period]:,.10g} of '{name}' from closed periods arrive in "
                f"{typed.periods[period]} on top of this. If the cell includes them, take them off."
            )
            yield problem_at(sheet, rows[name], 1 + period, message, warning=True)
        for name in dict.fromkeys(one.product for one in self.opening.in_transit):
            if name not in typed.product_index:
                message = f"Some '{name}' is still on its way, but it is not in Products."
                yield Problem(message, fields.PRODUCTS.name, fields.PRODUCTS.name, warning=True)

    @cached_property
    def checked(self) -> tuple[Plant | None, list[Problem]]:
        """The open plant, unless a problem is more than a warning; and all problems."""
        plant, problems = self._stated
        if plant is None:
            return plant, problems
        lost = [lot for lot in self.pins if not fits(lot, plant)]
        problems = [*problems, *_lost_pins(lost)]
        pinned = fold_first((lot for lot in self.pins if lot not in lost), plant, self.firm)
        closed = [slot for slot in self.forbidden if fits(Lot(*slot, 0.0), plant)]
        plant = _with_orders(plant, self.firm).forbidding(closed)
        faults = _faults_alone(pinned, plant) if pinned else ()
        problems += [Problem(f"{fault} Change the pin, or remove it.", PINS) for fault in faults]
        return (None if faults else replace(plant, pinned=pinned)), problems

    @property
    def stated_plant(self) -> Plant:
        """The open plant without firm orders or pins."""
        return required(*self._stated)

    @property
    def plant(self) -> Plant:
        return required(*self.checked)


def required(plant: Plant | None, problems: list[Problem]) -> Plant:
    """The plant of a check, or its errors."""
    if plant is None:
        errors = errors_in(problems)
        raise InputError(errors or "Every period is closed. Add periods to Demand to go on.")
    return plant


def _faults_alone(pins: tuple[Lot, ...], plant: Plant) -> tuple[str, ...]:
    """What is wrong whatever else is planned. Other lots may shorten a pin's changeover."""
    if plant.is_sequenced:
        plant = replace(plant, setup_time=plant.least_setup_time, changeovers=(), carry_over=False)
    return audit(plant, Plan(pins)).faults


def odd_pins(pins: Iterable[Lot], plant: Plant) -> Iterator[Problem]:
    """The planner's fixed lots that a Lot multiple would change."""
    for lot in pins:
        if not lot.is_rule and fits(lot, plant) and not is_multiple(lot, plant):
            message = (
                f"The lot of {lot.product} on {lot.machine} in {lot.period} is pinned at "
                f"{lot.constant:,.10g}, but its Lot multiple is "
                f"{plant.lot_multiple[plant.product_index[lot.product]]:,.10g}. "
                "Change the pin, or remove it."
            )
            yield Problem(message, PINS)


def _lost_pins(lots: list[Lot]) -> Iterator[Problem]:
    for lot in lots:
        message = (
            f"The data no longer has a place for the pinned lot of {lot.product} on {lot.machine} "
            f"in {lot.period}, so the pin has no effect. Remove it."
        )
        yield Problem(message, PINS, warning=True)


def _with_orders(plant: Plant, orders: Mapping[str, float]) -> Plant:
    if not orders:
        return plant
    firm = plant.with_known_demand(np.array([[orders.get(name, 0.0)] for name in plant.products]))
    ordered = np.array([[name in orders] for name in plant.products])
    return replace(
        plant,
        forecast=np.where(ordered, firm.forecast, plant.forecast),
        low=np.where(ordered, firm.low, plant.low),
        high=np.where(ordered, firm.high, plant.high),
        stated_low=np.where(ordered, firm.stated_low, plant.stated_low),
        stated_high=np.where(ordered, firm.stated_high, plant.stated_high),
    )


def _in_place(problem: Problem, skipped: int) -> Problem:
    """A problem in the open tables, at its cell in the whole ones."""
    sheet = fields.SHEET_BY_NAME.get(problem.sheet or "")
    if not sheet or problem.row is None or (problem.column or 0) < len(sheet.fields):
        return problem
    column = (problem.column or 0) + skipped
    return problem_at(sheet, problem.row, column, problem.message, problem.warning)
