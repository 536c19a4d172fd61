"""Turns editable tables into a plant, or into every reason why they are not one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.factory.changeovers import Changeover
from solver_core.domain.factory.components import Bill, Component
from solver_core.domain.factory.cover import covering
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.domain.uncertainty import band, band_in_units
from solver_core.tables import fields
from solver_core.tables.checks import check_cells
from solver_core.tables.editable import Cell, Tables, problem_at, product_labels
from solver_core.tables.fields import Field
from solver_core.tables.holding import holding_costs
from solver_core.tables.lists.bill_rows import bill_lines
from solver_core.tables.plant_checks import check_combined
from solver_core.tables.values import Values


def check_tables(
    tables: Tables, opened: Callable[[Plant], Plant] | None = None
) -> tuple[Plant | None, list[Problem]]:
    """The plant, unless a problem is more than a warning; and all problems.

    `opened` gives it the stock and the receipts that closed periods have left, for the warnings.
    """
    problems = check_cells(tables)
    errors = errors_in(problems)
    if errors:
        return None, problems + _problems_of_the_rest(tables, errors)
    plant, more = _combine(tables, opened)
    return (None if errors_in(more) else plant), problems + more


def _combine(
    tables: Tables, opened: Callable[[Plant], Plant] | None = None
) -> tuple[Plant, list[Problem]]:
    values = Values(tables)
    plant = _plant(values)
    now = opened(plant) if opened and plant.lead_time.any() else plant
    return plant, [*values.problems, *check_combined(values, plant, now)]


def _problems_of_the_rest(tables: Tables, errors: list[Problem]) -> list[Problem]:
    """What combining the values would show, for names that no wrong row mentions."""
    rows = {name: list(sheet_rows) for name, sheet_rows in tables.sheets.items()}
    doubtful: set[Cell] = set()
    for error in errors:
        if not error.sheet or error.row is None or error.sheet == fields.SETTINGS.name:
            return []
        sheet, row = fields.SHEET_BY_NAME[error.sheet], rows[error.sheet][error.row]
        doubtful.update(name for name in row[: len(sheet.fields)] if isinstance(name, str))
        mended: list[Cell] = [None] * len(row)
        if sheet in (fields.PRODUCTS, fields.MACHINES) and error.column:
            mended[:2] = row[0], 1.0  # other rows refer to this name, so it must stay
        rows[error.sheet][error.row] = tuple(mended)
    rest = Tables(tables.periods, {name: tuple(kept) for name, kept in rows.items()})
    if errors_in(check_cells(rest)):
        return []
    return [
        problem
        for problem in _combine(rest)[1]
        if problem.sheet and doubtful.isdisjoint(rows[problem.sheet][problem.row or 0][:3])
    ]


def build_plant(tables: Tables) -> Plant:
    plant, problems = check_tables(tables)
    if plant is None:
        raise InputError(errors_in(problems))
    return plant


def _plant(values: Values) -> Plant:
    setting: Any = values.tables.setting
    lookahead = setting(fields.LOOKAHEAD)
    components, demand = _components(values), _demand(values)
    bill = Bill({name: index for index, name in enumerate(values.products)}, components)
    lead_time = values.column(fields.PRODUCTS, fields.LEAD_TIME).astype(int)
    lost_sale_cost = values.column(fields.PRODUCTS, fields.LOST_SALE_COST)
    return Plant(
        products=values.products,
        machines=values.machines,
        periods=values.tables.periods,
        initial_stock=values.column(fields.PRODUCTS, fields.INITIAL_STOCK),
        holding_cost=holding_costs(values, bill),
        lost_sale_cost=np.nan_to_num(lost_sale_cost, nan=np.inf),
        capacity=_capacity(values),
        model=values.model,
        uncertainty=setting(fields.UNCERTAINTY),
        budget=setting(fields.BUDGET),
        demand_known=setting(fields.DEMAND_KNOWN),
        whole_units=setting(fields.WHOLE_UNITS) == "yes",
        lookahead=None if lookahead is None else int(lookahead),
        frozen_periods=int(setting(fields.FROZEN_PERIODS)),
        weights=tuple(map(setting, fields.WEIGHTS)),
        components=components,
        lead_time=lead_time,
        receipts=np.nan_to_num(values.grid(fields.RECEIPTS)),
        lot_multiple=values.column(fields.PRODUCTS, fields.LOT_MULTIPLE),
        carry_over=values.setup_rule.keeps_when_idle,
        changeovers=_changeovers(values),
        families=product_labels(values.tables, fields.FAMILY),
        units=product_labels(values.tables, fields.UNIT),
        currency=setting(fields.CURRENCY) or "",
        **demand,
        **_stock_limits(values, bill, demand["forecast"], lead_time),
        **_routes(values),
    )


def _capacity(values: Values) -> Floats:
    def machines(field: Field) -> Floats:
        return values.by_period(fields.MACHINES, field)

    if values.setup_rule.whole_periods:
        given = machines(fields.CAPACITY)
        supplier = np.isinf(values.column(fields.MACHINES, fields.CAPACITY))[:, None]
        normal = np.where(supplier & (given != 0), np.inf, given != 0)
        return np.stack([normal, np.zeros_like(normal)], axis=1)
    usable = machines(fields.PRODUCTIVITY)
    normal = np.where(usable > 0, machines(fields.CAPACITY), 0.0) * usable
    overtime = machines(fields.OVERTIME_CAPACITY) * machines(fields.OVERTIME_PRODUCTIVITY)
    return np.stack([normal, overtime], axis=1)


def _demand(values: Values) -> dict[str, Any]:
    setting: Any = values.tables.setting
    demand = np.nan_to_num(values.grid(fields.DEMAND))
    own = values.column(fields.PRODUCTS, fields.PRODUCT_UNCERTAINTY)[:, None]
    spread = np.where(np.isnan(own), setting(fields.UNCERTAINTY), own)
    error = values.column(fields.PRODUCTS, fields.FORECAST_ERROR)[:, None]
    relative = demand * (1 - spread), demand * (1 + spread)
    low, high = np.where(np.isnan(error), relative, band_in_units(demand, error))
    typed_low, typed_high = values.grid(fields.DEMAND_LOW), values.grid(fields.DEMAND_HIGH)
    low = np.where(np.isnan(typed_low), low, typed_low)
    high = np.where(np.isnan(typed_high), high, typed_high)

    crossed = low > high + 1e-9
    for product, period in np.argwhere(crossed | (demand < low) | (demand > high)):
        cell = product, period
        sheet = fields.DEMAND_HIGH if typed_high[cell] < demand[cell] else fields.DEMAND_LOW
        if crossed[cell]:
            sheet = fields.DEMAND_HIGH if np.isnan(typed_low[cell]) else fields.DEMAND_LOW
            message = f"The band's low end {low[cell]:g} is above its high end {high[cell]:g}. "
            message += "Correct one, or fill in both ends."
        else:
            message = f"The forecast {demand[cell]:g} is outside the band {low[cell]:g} to "
            message += f"{high[cell]:g}, so the nearer end is used as the forecast."
        row = values.row_of(sheet, values.products[product])
        values.problems.append(problem_at(sheet, row, int(period) + 1, message, not crossed[cell]))

    forecast = np.clip(demand, low, high)
    stated = ~np.isnan(own) | ~np.isnan(error) | (forecast != demand)
    stated_low = np.where(stated, low, typed_low)
    stated_high = np.where(stated, high, typed_high)
    whole = setting(fields.WHOLE_UNITS) == "yes"
    low, high = band(forecast, stated_low, stated_high, setting(fields.UNCERTAINTY), whole)
    return {
        "forecast": forecast,
        "low": low,
        "high": high,
        "stated_low": stated_low,
        "stated_high": stated_high,
    }


def _routes(values: Values) -> dict[str, Any]:
    product, machine = values.keys[fields.COSTS.name]
    shifts = values.setup_rule.shifts
    pair = np.repeat(np.lexsort((machine, product)), shifts)
    shift = np.arange(len(pair)) % shifts

    def by_shift(normal: Field, overtime: Field) -> Floats:
        first, second = (values.by_period(fields.COSTS, one)[pair] for one in (normal, overtime))
        return np.where((shift[:, None] == 0) | np.isnan(second), first, second)

    column = fields.MACHINES.column(fields.INITIAL_PRODUCT)
    initial = [row[column] for _, row in values.rows[fields.MACHINES.name]]
    running = [values.products[product[i]] == initial[machine[i]] for i in pair]
    return {
        "route_product": product[pair],
        "route_machine": machine[pair],
        "route_shift": shift,
        "running": np.array(running) & values.setup_rule.carries_over,
        "rate": values.column(fields.COSTS, fields.RATE)[pair],
        "setup_time": values.column(fields.COSTS, fields.SETUP_TIME)[pair],
        "min_lot": values.column(fields.COSTS, fields.MIN_LOT)[pair],
        "max_lot": by_shift(fields.MAX_LOT, fields.OVERTIME_MAX_LOT),
        "unit_cost": by_shift(fields.UNIT_COST, fields.OVERTIME_UNIT_COST),
        "setup_cost": by_shift(fields.SETUP_COST, fields.OVERTIME_SETUP_COST),
    }


def _stock_limits(values: Values, bill: Bill, forecast: Floats, lead_time: Ints) -> dict[str, Any]:
    """The Min cover goes into the min stock here. The Max cover follows the band: see `Plant`."""
    sheet = fields.PRODUCTS
    backlog_cost = values.by_period(sheet, fields.BACKLOG_COST)
    typed, most = (values.by_period(sheet, one) for one in (fields.MIN_STOCK, fields.MAX_STOCK))
    covered = covering(bill.exploded(forecast, lead_time), values.column(sheet, fields.MIN_COVER))
    least = np.where(np.isnan(backlog_cost), np.maximum(typed, covered), -np.inf)
    for product in np.flatnonzero((least > most).any(axis=1)).tolist():
        cell = product, int((least > most)[product].argmax())
        field = fields.MIN_STOCK if typed[cell] > most[cell] else fields.MIN_COVER
        message = (
            f"In {values.tables.periods[cell[1]]}, {field.label} asks for {least[cell]:,g} of "
            f"'{values.products[product]}', and Max stock allows {most[cell]:,g}. Change one"
        )
        varies = (typed[product] != typed[cell]).any() or (most[product] != most[cell]).any()
        message += ", here or in By period." if varies else "."
        row = values.rows[sheet.name][product][0]
        values.problems.append(problem_at(sheet, row, sheet.column(field), message))
    return {
        "min_stock": np.minimum(least, most),
        "max_stock": most,
        "max_cover": values.column(sheet, fields.MAX_COVER),
        "backlog_cost": np.nan_to_num(backlog_cost),
    }


def _components(values: Values) -> tuple[Component, ...]:
    return tuple(map(Component._make, bill_lines(values.tables)))


def _changeovers(values: Values) -> tuple[Changeover, ...]:
    sheet = fields.CHANGEOVERS
    names: list[Any] = [row[:3] for _, row in values.rows[sheet.name]]
    times, costs = (values.column(sheet, field).tolist() for field in sheet.fields[3:])
    return tuple(
        Changeover._make((*one, *rest)) for one, *rest in zip(names, times, costs, strict=True)
    )
