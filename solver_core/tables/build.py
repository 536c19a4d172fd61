"""Turns editable tables into a plant, or into every reason why they are not one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.domain.uncertainty import band, band_in_units
from solver_core.tables import fields
from solver_core.tables.checks import check_cells, filled_rows, problem_at
from solver_core.tables.editable import Cell, Tables
from solver_core.tables.fields import Field, Sheet
from solver_core.tables.values import Values


def check_tables(tables: Tables) -> tuple[Plant | None, list[Problem]]:
    """The plant, unless a problem is more than a warning; and all problems."""
    problems = check_cells(tables)
    errors = errors_in(problems)
    if errors:
        return None, problems + _problems_of_the_rest(tables, errors)
    plant, more = _combine(tables)
    return (None if errors_in(more) else plant), problems + more


def _combine(tables: Tables) -> tuple[Plant, list[Problem]]:
    values = Values(tables)
    plant = _plant(values)
    problems = [*values.problems, *_unmakeable(values, plant), *_dlsp_problems(values, plant)]
    return plant, [*problems, *_lost_sale_warnings(values, plant)]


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
    backlog_cost = values.by_period(fields.PRODUCTS, fields.BACKLOG_COST)
    min_stock = values.by_period(fields.PRODUCTS, fields.MIN_STOCK)
    lost_sale_cost = values.column(fields.PRODUCTS, fields.LOST_SALE_COST)
    return Plant(
        products=values.products,
        machines=values.machines,
        periods=values.tables.periods,
        initial_stock=values.column(fields.PRODUCTS, fields.INITIAL_STOCK),
        min_stock=np.where(np.isnan(backlog_cost), min_stock, -np.inf),
        max_stock=values.by_period(fields.PRODUCTS, fields.MAX_STOCK),
        holding_cost=values.by_period(fields.PRODUCTS, fields.HOLDING_COST),
        backlog_cost=np.nan_to_num(backlog_cost),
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
        **_demand(values),
        **_routes(values),
    )


def _capacity(values: Values) -> Floats:
    def machines(field: Field) -> Floats:
        return values.by_period(fields.MACHINES, field)

    if values.setup_rule.whole_periods:
        normal = (machines(fields.CAPACITY) != 0).astype(float)
        return np.stack([normal, np.zeros_like(normal)], axis=1)
    normal = machines(fields.CAPACITY) * machines(fields.PRODUCTIVITY)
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


def _unmakeable(values: Values, plant: Plant) -> Iterator[Problem]:
    most = plant.uncertainty_set.equivalent_band()[1].sum(axis=1)
    needed = most + np.maximum(plant.min_stock[:, -1], 0) > plant.initial_stock
    needed &= ~plant.may_lose
    for product in np.setdiff1d(np.arange(len(plant.products)), plant.route_product):
        name = plant.products[product]
        message = f"No machine can make '{name}'. Add a row for it in Costs."
        row = values.row_of(fields.PRODUCTS, name)
        yield problem_at(fields.PRODUCTS, row, 0, message, warning=not needed[product])


def _lost_sale_warnings(values: Values, plant: Plant) -> Iterator[Problem]:
    for product in np.flatnonzero(plant.loses_sales).tolist():
        name, cost = plant.products[product], plant.lost_sale_cost[product]
        unit_costs, messages = plant.unit_cost[plant.routes_of(product)], {}
        if not plant.may_lose[product]:
            messages[fields.MIN_STOCK] = (
                f"'{name}' keeps its Min stock, so it loses sales only beyond the band. "
                "To let the plan lose sales where that is cheaper, clear the cell."
            )
        elif unit_costs.size and cost <= unit_costs.min():
            messages[fields.LOST_SALE_COST] = (
                f"A Lost sale cost of {cost:g} is not above the Unit cost of {unit_costs.min():g}, "
                f"so '{name}' is never made. Give the selling price, not the margin."
            )
        if plant.initial_stock[product] < 0:
            messages[fields.INITIAL_STOCK] = (
                f"'{name}' opens with demand still owed, but has a Lost sale cost. "
                f"What {plant.periods[0]} does not deliver of it is lost."
            )
        for field, message in messages.items():
            cell = values.row_of(fields.PRODUCTS, name), fields.PRODUCTS.column(field)
            yield problem_at(fields.PRODUCTS, *cell, message, warning=True)


def _dlsp_problems(values: Values, plant: Plant) -> Iterator[Problem]:
    if not plant.setup_rule.whole_periods:
        return
    for index, (product, machine) in _cells(values, fields.MACHINES, fields.INITIAL_PRODUCT):
        if product is not None and (product, machine, "normal") not in plant.route_index:
            message = f"'{machine}' cannot make '{product}'. Add a row in Costs, or clear the cell."
            column = fields.MACHINES.column(fields.INITIAL_PRODUCT)
            yield problem_at(fields.MACHINES, index, column, message)
    for index, (capacity, machine) in _cells(values, fields.MACHINES, fields.CAPACITY):
        if capacity == 0 and plant.capacity[plant.machines.index(machine)].any():
            message = (
                f"A DLSP ignores this Capacity, so '{machine}' can still run. "
                "To stop it, give it a Capacity of 0 in By period."
            )
            column = fields.MACHINES.column(fields.CAPACITY)
            yield problem_at(fields.MACHINES, index, column, message, warning=True)
    for index, (rate, _) in _cells(values, fields.COSTS, fields.RATE):
        if plant.whole_units and rate != int(rate):
            message = f"A Rate of {rate:g} cannot give whole units. Use a whole number."
            yield problem_at(fields.COSTS, index, fields.COSTS.column(fields.RATE), message)


def _cells(values: Values, sheet: Sheet, field: Field) -> Iterator[tuple[int, tuple[Any, Any]]]:
    """Each row's index, with its cell of the field and its name."""
    column = sheet.column(field)
    return ((index, (row[column], row[0])) for index, row in filled_rows(values.tables, sheet))
