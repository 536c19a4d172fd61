"""The one-product plant that the competitive analysis studies, and what an analysis reports."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solver_core.domain.listing import name_list
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, did_you_mean
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from solver_core.tables.checks import cell_fault
from solver_core.tables.editable import Cell, Row, Tables
from solver_core.tables.fields import Field, Sheet

MOST_PERIODS = 120
PerPeriod = float | Sequence[float]
# The thesis's examples: section 6.1.4 with Assumption 9 met, and section 6.2.3.
ROLLING_EXAMPLE: dict[str, Any] = {
    "periods": 24,
    "capacity": 600,
    "overtime_capacity": 600,
    "unit_cost": 100,
    "overtime_cost": 150,
    "holding_cost": 2,
}
BACKLOG_EXAMPLE: dict[str, Any] = {
    "periods": 12,
    "capacity": 120,
    "unit_cost": (5, 10),
    "setup_cost": 1,
    "holding_cost": 1,
    "backlog_cost": 100_000,
}


@dataclass(frozen=True)
class Assumption:
    text: str
    met: bool
    otherwise: str  # what follows for the results when it is not met


@dataclass(frozen=True)
class Check:
    """A claim of the thesis, tried against enumeration."""

    claim: str
    formula: float | None
    enumerated: float | None
    verdict: str  # "holds", "fails" or "not established"
    explanation: str
    demand: tuple[float, ...] = field(default=(), repr=False)  # gives the enumerated value


@dataclass(frozen=True)
class Analysis:
    title: str
    assumptions: tuple[Assumption, ...]
    checks: tuple[Check, ...]


def verdict(smaller: float, larger: float) -> str:
    return "holds" if smaller <= larger + 1e-9 * max(1.0, abs(larger)) else "fails"


def one_product_plant(
    *,
    periods: int,
    capacity: float,
    unit_cost: PerPeriod,
    holding_cost: PerPeriod,
    overtime_capacity: float = 0.0,
    overtime_cost: PerPeriod | None = None,
    setup_cost: PerPeriod = 0.0,
    backlog_cost: PerPeriod | None = None,
    uncertainty: float | None = None,
) -> Plant:
    """A plant of one product and one machine. A list of costs repeats over the periods.

    Args:
        periods: How many periods.
        capacity: The units that the normal shift can make in a period. It is also the forecast.
        unit_cost: The cost of making one unit in the normal shift.
        holding_cost: The cost of one unit in stock for a period.
        overtime_capacity: The units that overtime can make in a period.
        overtime_cost: The cost of making one unit in overtime. By default, the normal one.
        setup_cost: Paid for each lot.
        backlog_cost: The cost of one unit that is a period late. By default, none may be.
        uncertainty: The band around the forecast. Without it, demand runs from nothing to all that
            both shifts can make.
    """
    if not 1 <= periods <= MOST_PERIODS:
        raise InputError(f"Use 1 to {MOST_PERIODS} periods, not {periods}.")
    given: dict[Field, PerPeriod | None] = {
        fields.CAPACITY: capacity,
        fields.OVERTIME_CAPACITY: overtime_capacity,
        fields.UNIT_COST: unit_cost,
        fields.OVERTIME_UNIT_COST: overtime_cost,
        fields.HOLDING_COST: holding_cost,
        fields.SETUP_COST: setup_cost,
        fields.BACKLOG_COST: backlog_cost,
        fields.UNCERTAINTY: uncertainty,
    }
    values = {
        column: np.resize(np.asarray(value, dtype=float), periods).tolist()
        for column, value in given.items()
        if value is not None
    }
    for column, cells in values.items():
        for cell in cells:
            if fault := cell_fault(column, cell):
                raise InputError(fault)

    def row(sheet: Sheet, *names: str) -> tuple[Row]:
        rest = sheet.fields[len(names) :]
        return ((*names, *(values[one][0] if one in values else None for one in rest)),)

    def level(demand: Cell) -> tuple[Row]:
        return (("Product", *[demand] * periods),)

    widest = uncertainty is None
    sheets: dict[Sheet, tuple[Row, ...]] = {
        fields.SETTINGS: tuple(
            (one.label, values[one][0]) for one in fields.SETTING_FIELDS if one in values
        ),
        fields.PRODUCTS: row(fields.PRODUCTS, "Product"),
        fields.MACHINES: row(fields.MACHINES, "Machine"),
        fields.COSTS: row(fields.COSTS, "Product", "Machine"),
        fields.DEMAND: level(float(capacity)),
        fields.DEMAND_LOW: level(0.0 if widest else None),
        fields.DEMAND_HIGH: level(float(capacity + overtime_capacity) if widest else None),
        fields.BY_PERIOD: tuple(
            (one.label, None, None, *cells) for one, cells in values.items() if one.by_period
        ),
    }
    labels = tuple(str(period + 1) for period in range(periods))
    return build_plant(Tables(labels, {sheet.name: rows for sheet, rows in sheets.items()}))


def _factory_rules(plant: Plant, alone: Plant) -> list[str]:
    """What the product has beyond the thesis's model, by its name in the workbook."""
    machines = alone.route_machine
    found = {
        fields.COMPONENTS.name: any(alone.products[0] in one[:2] for one in plant.components),
        fields.LEAD_TIME.label: alone.lead_time.any(),
        fields.RECEIPTS.name: alone.receipts.any(),
        fields.LOT_MULTIPLE.label: alone.lot_multiple.any(),
        fields.CARRY_OVER.label: plant.carry_over,
        fields.CHANGEOVERS.name: plant.sequencing.has_changeovers[machines].any(),
        "unlimited Capacity": plant.is_supplier[machines].any(),
    }
    return [label for label, has in found.items() if has]


def single_out(plant: Plant, product: str | None) -> tuple[Plant, list[Assumption]]:
    """One product with its machines to itself, and the assumptions that all analyses share."""
    if product is None and len(plant.products) > 1:
        raise InputError(
            "The competitive analysis studies one product at a time. "
            f"Choose one, such as '{plant.products[0]}'."
        )
    name = plant.products[0] if product is None else product
    if name not in plant.product_index:
        raise InputError(f"'{name}' is not in Products.{did_you_mean(name, plant.products)}")
    if len(plant.periods) > MOST_PERIODS:
        raise InputError(f"The competitive analysis takes at most {MOST_PERIODS} periods.")
    alone = plant.select([plant.product_index[name]])
    if alone.loses_sales.any():
        raise InputError(
            f"The competitive analysis does not read a Lost sale cost, which '{name}' has. "
            "Clear it. The perishable study prices a lost sale at the Backlog cost."
        )
    if unread := _factory_rules(plant, alone):
        raise InputError(
            f"The competitive analysis is for one stage of production. It does not read "
            f"{name_list(unread)}, which '{name}' has. Choose another product, or simulate instead."
        )
    if not alone.lot_limit.any():
        raise InputError(f"No machine has capacity for '{name}'. Give it some.")
    limited = (alone.min_stock > 0).any() or np.isfinite(alone.max_stock).any()
    return alone, [
        Assumption(
            "There is one product.",
            len(plant.products) == 1,
            f"{name} is studied alone, with its machines to itself.",
        ),
        Assumption(
            "A lot may have any size up to the capacity.",
            not (plant.setup_rule.whole_periods or alone.min_lot.any() or plant.whole_units),
            "Minimum lots, whole units and whole-period runs are left out.",
        ),
        Assumption("Stock has no minimum or maximum.", not limited, "The limits are left out."),
    ]
