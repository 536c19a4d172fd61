"""Holding costs from a yearly percentage of what a unit costs."""

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.factory.components import Bill
from solver_core.tables import fields
from solver_core.tables.calendar.reading import years_long
from solver_core.tables.editable import Tables, problem_at
from solver_core.tables.values import Values


def shares_of_a_year(tables: Tables) -> list[float] | None:
    """How long each period is, in years. None if neither the setting nor the labels say."""
    if isinstance(count := tables.setting(fields.PERIODS_PER_YEAR), int | float) and count > 0:
        return [1 / count] * len(tables.periods)
    return years_long(tables.periods)


def with_year_of(tables: Tables, source: Tables) -> Tables:
    """For tables whose periods were cut or relabelled, and may no longer tell their length."""
    if not tables.setting(fields.HOLDING_RATE) or shares_of_a_year(tables):
        return tables
    shares = shares_of_a_year(source)
    return (
        tables.with_setting(fields.PERIODS_PER_YEAR, len(shares) / sum(shares))
        if shares
        else tables
    )


def holding_costs(values: Values, bill: Bill) -> Floats:
    """Products × periods. A Holding cost that is typed, even 0, overrules the Holding rate."""
    tables, usual = values.tables, None
    if rate := tables.setting(fields.HOLDING_RATE):
        if shares := shares_of_a_year(tables):
            usual = float(rate) * bill.rolled_up(_cheapest(values)) * shares
        else:
            message = (
                "The periods' labels do not say how long a period is, which the Holding rate "
                "needs. Set Periods per year: 52 for weeks, 12 for months."
            )
            row = values.row_of(fields.SETTINGS, fields.HOLDING_RATE.label)
            values.problems.append(problem_at(fields.SETTINGS, row, 1, message))
    return values.by_period(fields.PRODUCTS, fields.HOLDING_COST, usual)


def _cheapest(values: Values) -> Floats:
    """Products × periods: the lowest Unit cost of any machine, or 0 if none makes it."""
    cheapest = np.full((len(values.products), len(values.tables.periods)), np.inf)
    products, _ = values.keys[fields.COSTS.name]
    said = len(values.problems)
    np.minimum.at(cheapest, products, values.by_period(fields.COSTS, fields.UNIT_COST))
    del values.problems[said:]  # the routes read the same cells, and report them
    return np.where(np.isinf(cheapest), 0.0, cheapest)
