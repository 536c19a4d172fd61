"""What shows only once the tables are combined: limits that no plan can keep, and unused cells."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from solver_core.domain.factory.changeovers import Changeover
from solver_core.domain.factory.netting import net_requirements
from solver_core.domain.plant import Plant
from solver_core.domain.problems import Problem
from solver_core.tables import fields
from solver_core.tables.editable import filled_rows, problem_at
from solver_core.tables.fields import Field, Sheet
from solver_core.tables.values import Values


def check_combined(values: Values, plant: Plant, now: Plant) -> Iterator[Problem]:
    """`now` is the plant with what closed periods have left in stock and in transit."""
    checks = (
        *(_unmakeable, _initial_products, _dlsp_problems, _lost_sale_warnings),
        *(_large_multiples, _short_covers, _dear_components, _changeovers),
    )
    yield from (problem for check in checks for problem in check(values, plant))
    yield from _lead_times(values, now)
    yield from _short_lookahead(values, plant)


def _at_product(values: Values, product: int, field: Field, message: str) -> Problem:
    row = values.rows[fields.PRODUCTS.name][product][0]
    return problem_at(fields.PRODUCTS, row, fields.PRODUCTS.column(field), message, warning=True)


def _unmakeable(values: Values, plant: Plant) -> Iterator[Problem]:
    unmade = np.setdiff1d(np.arange(len(plant.products)), plant.route_product).tolist()
    if not unmade:
        return
    high, least = plant.uncertainty_set.equivalent_band()[1], np.maximum(plant.min_stock, 0.0)
    needed = net_requirements(plant, high, least, ~plant.may_lose).any(axis=1) & ~plant.may_lose
    for product in unmade:
        message = f"No machine can make '{plant.products[product]}'. Add a row for it in Costs."
        if plant.bill.is_component[product]:
            message += " If it is bought, name its supplier: a machine of unlimited Capacity."
        problem = _at_product(values, product, fields.PRODUCT, message)
        yield replace(problem, warning=not needed[product])


def _lost_sale_warnings(values: Values, plant: Plant) -> Iterator[Problem]:
    for product in np.flatnonzero(plant.loses_sales).tolist():
        name, cost = plant.products[product], plant.lost_sale_cost[product]
        unit_costs, messages = plant.unit_cost[plant.routes_of(product)], {}
        if plant.bill.is_component[product]:
            messages[fields.LOST_SALE_COST] = (
                f"'{name}' is a component, so it loses sales only beyond the band. "
                "To let the plan lose them, sell it as a product of its own that uses this one."
            )
        elif not plant.may_lose[product]:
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
            yield _at_product(values, product, field, message)


def _initial_products(values: Values, plant: Plant) -> Iterator[Problem]:
    column = fields.MACHINES.column(fields.INITIAL_PRODUCT)
    for index, (product, machine) in _cells(values, fields.MACHINES, fields.INITIAL_PRODUCT):
        if product is None:
            continue
        if not plant.setup_rule.carries_over:
            if plant.changeovers:
                message = "An Initial product counts only with the setting Setup carry-over."
                yield problem_at(fields.MACHINES, index, column, message, warning=True)
        elif (product, machine, "normal") not in plant.route_index:
            message = f"'{machine}' cannot make '{product}'. Add a row in Costs, or clear the cell."
            yield problem_at(fields.MACHINES, index, column, message)


def _dlsp_problems(values: Values, plant: Plant) -> Iterator[Problem]:
    if not plant.setup_rule.whole_periods:
        return
    for index, (capacity, machine) in _cells(values, fields.MACHINES, fields.CAPACITY):
        if capacity == 0 and plant.capacity[plant.machines.index(machine)].any():
            message = (
                f"A DLSP ignores this Capacity, so '{machine}' can still run. "
                "To stop it, give it a Capacity of 0 in By period."
            )
            column = fields.MACHINES.column(fields.CAPACITY)
            yield problem_at(fields.MACHINES, index, column, message, warning=True)
    sheet = fields.COSTS
    for index, row in filled_rows(values.tables, sheet):
        rate: Any = row[sheet.column(fields.RATE)]
        if plant.is_supplier[plant.machines.index(str(row[1]))]:
            for field in (fields.MIN_LOT, fields.MAX_LOT):
                if row[sheet.column(field)]:
                    message = f"A DLSP ignores {field.label}, so an order can have any size."
                    yield problem_at(sheet, index, sheet.column(field), message, warning=True)
        elif plant.whole_units and rate != int(rate):
            message = f"A Rate of {rate:g} cannot give whole units. Use a whole number."
            yield problem_at(sheet, index, sheet.column(fields.RATE), message)


def _lead_times(values: Values, plant: Plant) -> Iterator[Problem]:
    if not plant.lead_time.any():
        return
    high, seen = plant.uncertainty_set.equivalent_band()[1], len(plant.visible().periods)
    need = net_requirements(plant, high, plant.min_net_stock)
    for product in np.flatnonzero(plant.lead_time).tolist():
        name, lead = plant.products[product], int(plant.lead_time[product])
        start = f"With a Lead time of {lead}, no new lot of '{name}' arrives"
        if (early := need[product, :lead]).any():
            when = f"before {plant.periods[lead]}" if lead < len(plant.periods) else "in time"
            message = (
                f"{start} {when}. Up to {early.sum():,.6g} more can be needed by then, from "
                f"{plant.periods[early.nonzero()[0][0]]} on. Enter its open orders in Receipts."
            )
            yield _at_product(values, product, fields.LEAD_TIME, message)
        elif lead >= seen:
            more = "Add periods" if seen == len(plant.periods) else "Raise the Lookahead"
            message = (
                f"{start} within the periods planned, so none is made. It counts periods. {more}."
            )
            yield _at_product(values, product, fields.LEAD_TIME, message)


def _short_lookahead(values: Values, plant: Plant) -> Iterator[Problem]:
    """Each lead time alone may be in sight, while a component's is over before its need is."""
    through, seen = plant.bill.longest(plant.lead_time), len(plant.visible().periods)
    if plant.lead_time.max(initial=0) < seen <= through.max(initial=0) and seen < len(
        plant.periods
    ):
        product = int(through.argmax())
        message = (
            f"With its components, '{plant.products[product]}' takes {through[product]} periods, "
            f"so a Lookahead of {seen} orders them too late. Raise it to {through[product] + 1}."
        )
        yield _at_product(values, product, fields.LEAD_TIME, message)


def _large_multiples(values: Values, plant: Plant) -> Iterator[Problem]:
    if not plant.lot_multiple.any():
        return
    any_size = replace(plant, lot_multiple=0 * plant.lot_multiple).lot_limit
    for product in np.flatnonzero(plant.lot_multiple).tolist():
        routes = plant.routes_of(product)
        if any_size[routes].any() and not plant.lot_limit[routes].any():
            message = (
                f"The Lot multiple of {plant.lot_multiple[product]:,g} fits no shift, so "
                f"'{plant.products[product]}' is never made. Its smallest lot would be "
                f"{plant.smallest_lot[routes].min():,g}, and Capacity and Max lot allow "
                f"{any_size[routes].max():,g}."
            )
            yield _at_product(values, product, fields.LOT_MULTIPLE, message)


def _short_covers(values: Values, plant: Plant) -> Iterator[Problem]:
    crossed = plant.min_stock > plant.max_stock + plant.stock_tolerance
    for product in np.flatnonzero(crossed.any(axis=1)).tolist():
        cell = product, int(crossed[product].argmax())
        message = (
            f"In {plant.periods[cell[1]]}, Max cover allows {plant.max_stock[cell]:,g} of "
            f"'{plant.products[product]}', but at least {plant.min_stock[cell]:,g} must be kept. "
            "No plan can do both."
        )
        yield _at_product(values, product, fields.MAX_COVER, message)


def _dear_components(values: Values, plant: Plant) -> Iterator[Problem]:
    if not plant.components:
        return
    links, holding = plant.bill.links, plant.holding_cost.mean(axis=1)
    in_stock = (plant.initial_stock > 0) | plant.receipts.any(axis=1)
    parts = links.contained(holding * in_stock)
    for product in np.flatnonzero(parts > 1.001 * holding).tolist():
        message = (
            f"'{plant.products[product]}' costs {holding[product]:g} to hold, and the components "
            f"in it {parts[product]:g}. So the plan may make it early, or more than is needed, "
            "just to use them up. Include theirs in its Holding cost."
        )
        yield _at_product(values, product, fields.HOLDING_COST, message)


def _changeovers(values: Values, plant: Plant) -> Iterator[Problem]:
    if not plant.changeovers:
        return
    sheet, sequencing = fields.CHANGEOVERS, plant.sequencing
    rows = [index for index, _ in values.rows[sheet.name]]
    times, found = np.array([one.time for one in plant.changeovers] + [0.0]), {}
    for machine, name in enumerate(plant.machines):
        if name not in sequencing.matrices:
            continue
        (rule, rival), products = sequencing.matrices[name], sequencing.products[machine]
        longest = plant.capacity[machine].max()
        for pair in map(
            tuple, np.argwhere((rival >= 0) | ((times[rule] > longest) & (longest > 0)))
        ):
            source, target = (plant.products[products[place]] for place in pair)
            change = f"from '{source}' to '{target}' on '{name}'"
            if rival[pair] >= 0:
                ours, theirs = (plant.changeovers[one[pair]] for one in (rival, rule))
                message = f"Another row gives this changeover {_amounts(theirs)}. Keep one of them."
                if ours[:3] != theirs[:3]:
                    message = (
                        f"The row {_described(theirs)} is just as specific, and gives the "
                        f"changeover {change} {_amounts(theirs)}. Delete one, or add a row for "
                        "just that changeover."
                    )
                found[rival[pair]] = problem_at(sheet, rows[rival[pair]], 1, message)
            elif rule[pair] not in found:
                message = (
                    f"The changeover {change} takes {times[rule[pair]]:g}, and the longest shift "
                    f"has {longest:g}, so it is never made. Check its unit."
                )
                column = sheet.column(fields.CHANGEOVER_TIME)
                found[rule[pair]] = problem_at(sheet, rows[rule[pair]], column, message, True)
    yield from found.values()


def _described(one: Changeover) -> str:
    ends = (f"'{name}'" if name else "any product" for name in (one.source, one.target))
    return "from {} to {}".format(*ends) + (f" on '{one.machine}'" if one.machine else "")


def _amounts(one: Changeover) -> str:
    return f"a Time of {one.time:g} and " * bool(one.time) + f"a Cost of {one.cost:g}"


def _cells(values: Values, sheet: Sheet, field: Field) -> Iterator[tuple[int, tuple[Any, Any]]]:
    """Each row's index, with its cell of the field and its name."""
    column = sheet.column(field)
    return ((index, (row[column], row[0])) for index, row in filled_rows(values.tables, sheet))
