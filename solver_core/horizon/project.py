"""A project: the data, the plan in force and what has happened. Every change makes a new one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import InitVar, dataclass, field, replace
from functools import cached_property
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_core.domain.options import Options, usual_method
from solver_core.domain.plan import Lot, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.domain.result import OnPlan, Progress, Result
from solver_core.domain.uncertainty import as_read
from solver_core.horizon.active_plan import ActivePlan, Seen, fold
from solver_core.horizon.actuals import FIRM_ORDERS, Actuals, quantity_problems
from solver_core.horizon.booking import Booking, Opening
from solver_core.horizon.changes import Change, changes
from solver_core.horizon.history import sheet
from solver_core.horizon.history.following import learnt_facts, with_learnt_bands
from solver_core.horizon.history.sheet import Observation
from solver_core.horizon.inputs import Inputs, odd_pins, required
from solver_core.horizon.planned import Planned
from solver_core.horizon.replanning import replan
from solver_core.horizon.zeros import Zeros
from solver_core.tables import edits, fields
from solver_core.tables.aliases import Aliases
from solver_core.tables.editable import Row, Tables, filled_rows, problem_at
from solver_core.tables.lists.history_rows import history_problems

COUNTED_STOCK = replace(fields.INITIAL_STOCK, label="Stock")


class _SheetHistory(tuple[Observation, ...]):
    """`Project.history` as it is read, which `dataclasses.replace` hands to the next project."""

    rows: tuple[Row, ...] = ()  # the whole sheet, with the periods in `closed`
    closed: tuple[str, ...] = ()


class _HistoryView:
    """Makes `Project.history` an argument and an attribute, though the sheet is its one home."""

    def __get__(self, project: "Project | None", owner: type) -> Any:
        return None if project is None else project._sheet_history


@dataclass(frozen=True)
class ClosedPeriod:
    """A booking, and the plan that was in force during it."""

    booking: Booking
    planned_cost: float  # of this period, at the forecast
    guaranteed_cost: float | None  # for the whole horizon, as is the next
    forecast_cost: float
    planned_until: str  # the last period that those two totals include
    setups_moved: int = 0  # against the plan of the period before, as are the next two
    lots_resized: int = 0
    changes: tuple[Change, ...] = ()  # the nearest of them
    planned: Planned | None = None  # kept for the latest periods only
    pins: tuple[Lot, ...] = ()  # those that took up an overhang at the close, as they were before

    @property
    def period(self) -> str:
        return self.booking.period


@dataclass(frozen=True)
class Variant:
    """A what-if: other tables or options, under the project's history and pins."""

    tables: Tables
    options: Options
    planned: Planned | None = None


@dataclass(frozen=True)
class Project:
    """The data, the plan in force and what has happened. Every change gives a new project.

    The tables keep the closed periods' columns, but only bookings say what happened. A script gives
    `tables` and `options`; the methods and `close_period` fill in the rest.

    Args:
        tables: The data, from `read_tables` or `tables_from_rows`.
        options: How to plan.
        planned: The plan in force, with the inputs that it was made from. See `result`.
        closed: The closed periods, oldest first.
        orders: Firm orders, by period and product.
        pins, forbidden: The lots that every plan must hold, and the slots that none may use.
        draft: What had been entered for a period that was reopened.
        variants: What-ifs, by name.
        mappings: Saved imports.
        history: The History sheet's product, period, forecast and actual, without closed periods.
            If given, it is written into that sheet.
        aliases: Under "Product" and "Machine", the project's name for each name in other files.
        counts: Stock corrected since the last close, by product. See `with_stock`.
    """

    tables: Tables = field(default_factory=Tables)
    options: Options = field(default_factory=Options)
    planned: Planned | None = None
    closed: tuple[ClosedPeriod, ...] = ()
    orders: Seen = field(default_factory=dict)  # firm orders, by period and product
    pins: tuple[Lot, ...] = ()
    forbidden: tuple[Slot, ...] = ()
    draft: Actuals | None = None  # what had been entered for a period that was reopened
    variants: Mapping[str, Variant] = field(default_factory=dict)
    mappings: tuple[dict[str, Any], ...] = ()  # import mappings, as JSON objects
    if TYPE_CHECKING:
        history: tuple[Observation, ...] = ()
    else:
        history: InitVar[Iterable[Observation] | None] = _HistoryView()
    aliases: Aliases = field(default_factory=dict)
    counts: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self, history: Iterable[Observation] | None = None) -> None:  # noqa: RUF033
        tables = self.tables
        if isinstance(history, _SheetHistory):
            if history.rows and not tables.rows(fields.HISTORY):
                foreign = set(history.closed) - set(self.closed_periods)
                rows = (row for row in history.rows if row[1] not in foreign)
                tables = tables.with_rows(fields.HISTORY, rows)
        elif history is not None:
            tables = sheet.with_observations(tables, history, self.closed_periods)
        object.__setattr__(self, "tables", tables)

    @cached_property
    def _sheet_history(self) -> _SheetHistory:
        rows = self.tables.rows(fields.HISTORY)
        history = _SheetHistory(sheet.observations(rows, set(self.closed_periods)))
        history.rows, history.closed = rows, self.closed_periods
        return history

    @cached_property
    def closed_periods(self) -> tuple[str, ...]:
        return tuple(one.period for one in self.closed)

    @property
    def open_periods(self) -> tuple[str, ...]:
        return self.tables.periods[self._skipped :]

    @property
    def current_period(self) -> str | None:
        return next(iter(self.open_periods), None)

    @property
    def finished(self) -> bool:
        """Every period is closed: nothing can be planned until more are added."""
        return bool(self.closed) and not self.open_periods

    @property
    def cost_so_far(self) -> float:
        return self.closed[-1].booking.cost_so_far if self.closed else 0.0

    @property
    def currency(self) -> str:
        return str(self.tables.setting(fields.CURRENCY) or "")

    @cached_property
    def _skipped(self) -> int:
        closed = set(self.closed_periods)
        return max(
            (at + 1 for at, one in enumerate(self.tables.periods) if one in closed), default=0
        )

    @cached_property
    def inputs(self) -> Inputs:
        closed = set(self.closed_periods)
        opening = Opening().after(*(one.booking for one in self.closed))
        inputs = Inputs(
            tables=sheet.without_history(with_learnt_bands(self.tables, self._skipped)),
            skipped=self._skipped,
            opening=replace(opening, stock={**opening.stock, **self.counts}),
            firm=self.orders.get(self.current_period or "", {}),
            pins=self._with_closed_demand([lot for lot in self.pins if lot.period not in closed]),
            forbidden=tuple(slot for slot in self.forbidden if slot.period not in closed),
        )
        # The plan's own inputs have their plant built already.
        return self.planned.inputs if self.planned and self.planned.inputs == inputs else inputs

    def _with_closed_demand(self, lots: list[Lot]) -> tuple[Lot, ...]:
        read = {term.period for lot in lots for term in lot.reads()}
        whole_units = self.tables.setting(fields.WHOLE_UNITS) == "yes"
        seen = {}
        for booking in (one.booking for one in self.closed if one.period in read):
            orders = self.orders.get(booking.period, {})
            demand = np.array(list(map(orders.get, booking.entries, booking.column("demand"))))
            demand = as_read(demand, booking.column("low"), booking.column("high"), whole_units)
            seen[booking.period] = dict(zip(booking.entries, demand.tolist(), strict=True))
        return fold(lots, seen)

    def check(self) -> tuple[Plant | None, list[Problem]]:
        """The open plant and all problems. It is None after an error, or when `finished`."""
        plant, problems = self.inputs.checked
        problems = [*problems, *self._closing_problems(), *history_problems(self.tables)]
        problems += odd_pins(self.pins, plant) if plant else ()
        return (None if errors_in(problems) else plant), problems

    def plant(self) -> Plant:
        """The open periods, with opening stock, firm orders and pins."""
        return required(*self.check())

    def _closing_problems(self) -> Iterator[Problem]:
        closed, demand = set(self.closed_periods), fields.DEMAND.name
        passed = self.tables.periods[: self._skipped]
        if skipped := [period for period in passed if period not in closed]:
            yield Problem(
                f"{skipped[0]} is not closed, but stands before {passed[-1]}, which is. Move or "
                "delete it. If a label has come round again, add the year to it.",
                demand,
                demand,
            )
        products = set(edits.names_in(self.tables, fields.PRODUCTS))
        for product, stock in self.inputs.opening.stock.items():
            if product not in products and abs(stock) > 1e-6:
                message = (
                    f"'{product}' closed {self.closed[-1].period} with a stock of {stock:g}, but "
                    "is not in Products. If it has a new name, undo and type that over the old one."
                )
                yield Problem(message, fields.PRODUCTS.name, fields.PRODUCTS.name, warning=True)
        column = fields.PRODUCTS.column(fields.INITIAL_STOCK)
        first = self.closed[0].booking.entries if self.closed else {}
        for index, row in filled_rows(self.tables, fields.PRODUCTS):
            entry = first.get(str(row[0]))
            if entry and (row[column] or 0.0) != entry.opening_stock:
                message = (
                    f"Initial stock is for {self.closed[0].period}, which is closed, so it is no "
                    "longer read. Use Plan > Correct the stock, or give a Closing stock."
                )
                yield problem_at(fields.PRODUCTS, index, column, message, warning=True)

    @property
    def result(self) -> Result | None:
        """The last plan, on the data that it was made for: see `stale`."""
        return self.planned.result if self.planned else None

    @cached_property
    def stale(self) -> bool:
        """There is a plan, but not for the data, pins and method as they are now."""
        planned = self.planned
        if planned is None:
            return False
        return (
            planned.carried or self._asks_another_aim or not planned.inputs.plans_like(self.inputs)
        )

    @property
    def _asks_another_aim(self) -> bool:
        usual = usual_method(str(self.tables.setting(fields.MODEL)))

        def aim(options: Options) -> tuple[object, ...]:
            method = options.method or usual
            if method == "adaptive":
                return method, options.objective, options.rules
            return method, options.counterpart

        return self.planned is not None and aim(self.planned.options) != aim(self.options)

    def with_tables(self, tables: Tables) -> "Project":
        """Tables without a History keep the project's."""
        return replace(self, tables=tables)

    def edited(self, tables: Tables) -> "Project":
        """With exactly these tables, even if that empties History."""
        return replace(self, tables=tables, history=_SheetHistory())

    @property
    def planned_tables(self) -> Tables:
        """The tables that the last plan was made from, with today's History."""
        tables = self.planned.inputs.tables if self.planned and self.stale else self.tables
        return tables.with_rows(fields.HISTORY, self.tables.rows(fields.HISTORY))

    def with_options(self, options: Options) -> "Project":
        return replace(self, options=options)

    def with_orders(self, orders: Mapping[str, float]) -> "Project":
        """Replaces the current period's firm orders. Planning then gives plain quantities.

        Args:
            orders: The period's whole demand, for any of the products.
        """
        plant = self.plant()
        if problems := list(quantity_problems(FIRM_ORDERS, orders, plant)):
            raise InputError(problems)
        firm = {product: float(quantity) for product, quantity in orders.items()}
        every = {**self.orders, plant.periods[0]: firm}
        return replace(self, orders={period: given for period, given in every.items() if given})

    def with_stock(self, stock: Mapping[str, float]) -> "Project":
        """Corrects the stock at the start of the current period. Closed periods stay as booked.

        Args:
            stock: The real stock, for any of the products. Negative means demand still owed.
        """
        plant = self.inputs.stated_plant
        if problems := list(quantity_problems(COUNTED_STOCK, stock, plant)):
            raise InputError(problems)
        counts = {product: float(quantity) for product, quantity in stock.items()}
        if self.closed:
            booked = Opening().after(self.closed[-1].booking).stock
            every = {**self.counts, **counts}.items()
            return replace(self, counts={k: one for k, one in every if one != booked.get(k)})
        column = fields.PRODUCTS.column(fields.INITIAL_STOCK)
        rows = filled_rows(self.tables, fields.PRODUCTS)
        cells = {(at, column): counts[str(row[0])] for at, row in rows if row[0] in counts}
        return self.edited(edits.set_cells(self.tables, fields.PRODUCTS, cells))

    def pinning(self, lot: Lot) -> "Project":
        """A project in which every plan must hold a lot as it is.

        Args:
            lot: The lot. It replaces any pin or ban in its slot.
        """
        free = self.releasing(lot.slot)
        return replace(free, pins=(*free.pins, lot))

    def forbidding(self, slot: Slot) -> "Project":
        """A project in which no plan may use a slot.

        Args:
            slot: The slot. Any pin in it is removed.
        """

        free = self.releasing(slot)
        return replace(free, forbidden=(*free.forbidden, slot))

    def releasing(self, *slots: Slot) -> "Project":
        """A project without the pins and bans in some slots.

        Args:
            *slots: The slots to plan freely again.
        """

        pins = tuple(lot for lot in self.pins if lot.slot not in slots)
        forbidden = tuple(slot for slot in self.forbidden if slot not in slots)
        return replace(self, pins=pins, forbidden=forbidden)

    def variant(self, name: str) -> "Project":
        """The what-if as a project, to edit, plan or adopt. Until planned, its plan is stale."""
        variant = self.variants[name]
        planned = variant.planned or self.planned
        return replace(self, tables=variant.tables, options=variant.options, planned=planned)

    def with_variant(self, name: str, what_if: "Project") -> "Project":
        """Keeps the tables, options and plan of `what_if` under a name."""
        own = what_if.planned is not self.planned or not what_if.stale
        tables = sheet.without_history(what_if.tables)
        variant = Variant(tables, what_if.options, what_if.planned if own else None)
        return replace(self, variants={**self.variants, name: variant})

    def without_variant(self, name: str) -> "Project":
        return replace(self, variants={k: one for k, one in self.variants.items() if k != name})

    @property
    def baseline(self) -> Planned | None:
        """The plan that the next one starts from. Corrected firm orders undo the first ones."""
        planned = self.planned
        if planned and planned.inputs.firm != self.inputs.firm:
            return planned.before_orders or planned
        return planned

    def replanning(self) -> tuple[Plant, ActivePlan | None]:
        """The plant and the plan in force, as `replan` takes them."""
        plant, baseline = self.plant(), self.baseline
        previous = baseline.active_plan if baseline else None
        # Until a period is under way, nothing has gone to the shop floor or been promised.
        under_way = bool(self.closed or self.inputs.firm)
        if not under_way:
            plant = replace(plant, frozen_periods=0)
        new_aim = self._asks_another_aim and not (baseline and baseline.carried)
        if previous and (new_aim or not under_way):
            previous = replace(previous, guaranteed_cost=None)
        return plant, previous

    def solve(
        self,
        stop: Event | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        on_plan: OnPlan | None = None,
    ) -> Result:
        plant, previous = self.replanning()
        result = replan(
            plant, self.options, previous, stop=stop, on_progress=on_progress, on_plan=on_plan
        )
        result = replace(result, facts=result.facts + learnt_facts(self.tables))
        return Zeros(self.inputs).named_in(result)

    def accept(self, result: Result) -> "Project":
        """Makes a result of this project's `solve` the plan in force."""
        planned, old = Planned.of(result, self.inputs), self.planned
        if old is not None:
            planned = replace(planned, changes=changes(old.active_plan, ActivePlan.of(result)))
            if self.inputs.firm:
                planned = replace(
                    planned, before_orders=old.before_orders if old.inputs.firm else old
                )
        return replace(self, planned=planned)

    def replanned(
        self,
        stop: Event | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        on_plan: OnPlan | None = None,
    ) -> "Project":
        """Plans the open periods, and gives the project with that plan in force. This blocks.

        Args:
            stop, on_progress, on_plan: As for `solve`.
        """
        return self.accept(self.solve(stop, on_progress, on_plan))
