"""What valid data leaves unsaid, so that its plan would mislead. None of it stops planning."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver_core.domain.listing import name_list
from solver_core.domain.plant import Plant
from solver_core.domain.problems import Problem
from solver_core.tables import fields
from solver_core.tables.editable import Tables, filled_rows
from solver_core.tables.fields import Field, Sheet


class Caution(NamedTuple):
    """What the plan will do for want of `field`, and how to give it."""

    field: Field
    sheet: Sheet
    effect: str
    remedy: str

    @property
    def problem(self) -> Problem:
        name = self.sheet.name
        return Problem(f"{self.effect} {self.remedy}", name, name, warning=True)


def cautions(tables: Tables, plant: Plant) -> list[Caution]:
    checks = (_no_band, _free_stock, _free_setups, _free_overtime, _demand_known)
    return [caution for check in checks for caution in check(tables, plant)]


def _no_band(tables: Tables, plant: Plant) -> Iterator[Caution]:
    effect = "so a guarantee holds only if demand is exactly the forecast."
    if (plant.low == plant.high).all():
        remedy = "Set the Uncertainty, such as 10%."
        yield Caution(fields.UNCERTAINTY, fields.SETTINGS, f"No band is set, {effect}", remedy)
    elif plant.budget == 0:
        remedy = "Raise it, or clear it for the whole band."
        yield Caution(fields.BUDGET, fields.SETTINGS, f"The Budget is 0, {effect}", remedy)


def _free_stock(tables: Tables, plant: Plant) -> Iterator[Caution]:
    if len(plant.periods) < 2:
        return
    unlimited = np.isinf(plant.max_stock).all(axis=1) & np.isinf(plant.max_cover)
    needed = plant.bill.exploded(plant.high).any(axis=1)
    made = np.isin(np.arange(len(plant.products)), plant.route_product)
    free = ~plant.holding_cost.any(axis=1) & unlimited & needed & made
    if plant.holding_cost.any():  # among real costs, a typed 0 is meant
        column = fields.PRODUCTS.column(fields.HOLDING_COST)
        free &= [row[column] is None for _, row in filled_rows(tables, fields.PRODUCTS)]
    if not free.any():
        return
    names = name_list([f"'{plant.products[product]}'" for product in np.flatnonzero(free)])
    effect = (
        f"Stock{f' of {names}' if plant.holding_cost.any() else ''} costs nothing to hold, so the "
        f"plan may make the demand of all {len(plant.periods)} periods at once."
    )
    column = fields.PRODUCTS.column(fields.HOLDING_COST)
    zeros = [row[column] == 0 for _, row in filled_rows(tables, fields.PRODUCTS)]
    if (free & zeros).any():
        remedy = "Replace each Holding cost of 0, or clear it and set a Holding rate."
    elif tables.setting(fields.HOLDING_RATE):
        remedy = "The Holding rate needs a Unit cost: give that, or a Holding cost."
    else:
        remedy = "Give a Holding cost, or set a Holding rate, such as 20% a year of the Unit cost."
        yield Caution(fields.HOLDING_RATE, fields.SETTINGS, effect, remedy)
        return
    yield Caution(fields.HOLDING_COST, fields.PRODUCTS, effect, remedy)


def _free_setups(tables: Tables, plant: Plant) -> Iterator[Caution]:
    column = fields.COSTS.column(fields.SETUP_COST)
    typed = any(row[column] is not None for row in tables.rows(fields.COSTS))
    reasons = plant.setup_cost, plant.setup_time, plant.min_lot, plant.lot_multiple
    if not (typed or plant.changeovers or any(map(np.any, reasons))) and len(plant.periods) > 1:
        effect = "Setups cost nothing, so the plan may make every product in every period."
        remedy = "Give a Setup cost, or type 0 if they are free."
        yield Caution(fields.SETUP_COST, fields.COSTS, effect, remedy)


def _free_overtime(tables: Tables, plant: Plant) -> Iterator[Caution]:
    dearer = fields.OVERTIME_UNIT_COST, fields.OVERTIME_SETUP_COST
    columns, labels = list(map(fields.COSTS.column, dearer)), {one.label for one in dearer}
    typed = any(row[at] is not None for row in tables.rows(fields.COSTS) for at in columns)
    typed |= any(row[0] in labels for row in tables.rows(fields.BY_PERIOD))
    if not typed and plant.lot_limit[plant.route_shift == 1].any():
        effect = "Overtime costs no more than the normal shift, so the plan may use it freely."
        remedy = (
            "Give an Overtime unit cost: the Unit cost, plus an hour's surcharge over the Rate."
        )
        yield Caution(fields.OVERTIME_UNIT_COST, fields.COSTS, effect, remedy)


def _demand_known(tables: Tables, plant: Plant) -> Iterator[Caution]:
    given = {name for name, value in tables.rows(fields.SETTINGS) if value is not None}
    if fields.DEMAND_KNOWN.label not in given and (plant.low < plant.high).any():
        effect = (
            "The plan assumes that you know a period's demand before you make its lots. "
            "If you do not, it keeps too little stock."
        )
        remedy = "Set Demand known to start or end."
        yield Caution(fields.DEMAND_KNOWN, fields.SETTINGS, effect, remedy)
