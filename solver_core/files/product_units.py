"""Compares the units that a file states with the Unit that Products gives each product."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from solver_core.domain.problems import Problem
from solver_core.files.layout.stated_units import measure_named
from solver_core.files.layout.table import Table
from solver_core.files.parsing.unit_words import amount_named, parse_unit
from solver_core.files.parsing.units import UnitProblem, is_cost
from solver_core.tables import fields
from solver_core.tables.aliases import NO_ALIASES, Aliases
from solver_core.tables.editable import Tables, product_labels

_CONTAINERS = ("cases", "packs", "pallets")  # these may well be counted in 'pcs'


def units_by_name(tables: Tables, aliases: Aliases = NO_ALIASES) -> dict[str, str]:
    """The Unit of each product that has one, under each of its names."""
    units = product_labels(tables, fields.UNIT)
    others = aliases.get(fields.PRODUCT.label, {}).items()
    return {alias: units[name] for alias, name in others if name in units} | units


def other_units(tables: Collection[Table], units: Mapping[str, str]) -> Iterator[Problem]:
    """For a later file: its headings, and its column of units."""
    yield from other_headed_units(tables, units)
    for table in tables:
        for product, (text, place) in table.measures.items():
            own = units.get(product, text)
            if measure_named(own) != measure_named(text):
                message = f"'{product}' is counted in {text} here, but in {own} in Products. "
                yield UnitProblem(message + "Give one product in one unit.", place)


def other_headed_units(tables: Iterable[Table], units: Mapping[str, str]) -> Iterator[Problem]:
    """'Demand (t)' or 'Rate (kg/h)' over a product that is counted in something else."""
    for table in tables:
        if not units or table.sheet.fields[0] is not fields.PRODUCT:
            continue
        labels = [one.label for one in table.sheet.fields]
        for field, unit, place in table.stated:
            said = parse_unit(unit)
            amount = said.per_amount if is_cost(field) else said.amount
            if amount in (None, "units") or field is fields.QUANTITY or field.unit == "hours":
                continue
            at = labels.index(field.label) if field.label in labels else None
            for row in table.rows:
                own = amount_named(units.get(str(row[0]), ""))
                fits = own in (None, amount) or (amount == "pieces" and own in _CONTAINERS)
                if not fits and any(row[1:] if at is None else [row[at]]):
                    message = f"{field.label} counts in {amount}, but '{row[0]}' in {own}. "
                    yield UnitProblem(message + "Give one product in one unit.", place)
                    break
