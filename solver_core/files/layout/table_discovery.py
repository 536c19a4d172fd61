"""Finds which page of a file holds which table, and reads it."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import get_close_matches

from solver_core.domain.problems import Problem
from solver_core.files.formats import limits
from solver_core.files.formats.grid import Grid, Page, shown
from solver_core.files.layout.columns import (
    HEADING_ROWS,
    Known,
    Layout,
    find_layout,
    key_fields,
)
from solver_core.files.layout.long_list import pivoted
from solver_core.files.layout.periods.order_lines import order_lines
from solver_core.files.layout.table import Table, read_table
from solver_core.files.parsing.headings import EXACT, fold, is_total, sheet_vocabulary
from solver_core.files.parsing.periods import STAMP
from solver_core.tables import fields
from solver_core.tables.calendar.reading import interpretations
from solver_core.tables.fields import PERIOD, Sheet

_MOST_ROWS = {fields.PRODUCTS.name: limits.PRODUCTS, fields.MACHINES.name: limits.MACHINES}


def choose_pages(
    pages: Sequence[Page], sheets: Sequence[Sheet]
) -> tuple[dict[str, Page], list[Problem]]:
    """The page of each sheet. A visible page wins over a hidden one, then the closer name."""
    vocabulary = sheet_vocabulary(sheets)
    candidates: dict[str, list[tuple[tuple[bool, int, bool], Page]]] = defaultdict(list)
    strangers = []
    for page in pages:
        # '1 Products' and 'Demand 2025' count, but for less.
        found = vocabulary.find(page.name) or vocabulary.find(re.sub(r"\d+", " ", page.name))
        if found is None:
            strangers.append(page)
        elif not page.hidden or fold(page.name) == fold(found[0]):
            rank = (page.hidden, found[1], found[1] == EXACT and fold(page.name) != fold(found[0]))
            candidates[found[0]].append((rank, page))
    chosen, problems = {}, []
    for name, ranked in candidates.items():
        (best, page), *others = sorted(ranked, key=lambda pair: pair[0])
        chosen[name] = page
        for rank, other in others:
            if rank == best:
                message = f"This sheet and '{page.name}' could both be {name}. Rename one of them."
                problems.append(Problem(message, other.name))
            elif not other.hidden or fold(page.name) != fold(name):
                message = f"The sheet is ignored: {name} is read from '{page.name}'."
                problems.append(Problem(message, other.name, warning=True))
    missing = {fold(sheet.name): sheet.name for sheet in sheets if sheet.name not in chosen}
    for page in strangers:
        for near in get_close_matches(fold(page.name), missing, n=1, cutoff=0.85):
            message = f"The sheet is ignored. If it is meant as {missing[near]}, rename it."
            problems.append(Problem(message, page.name, warning=True))
    return chosen, problems


def load_page(page: Page, sheet: Sheet, products: Collection[str]) -> Grid:
    """Looks at the top of the page first, so that one past the limits is refused at once."""
    most = _MOST_ROWS.get(sheet.name, 0)
    wanted = most + HEADING_ROWS if most else 20
    grid = page.load(wanted)
    if most and (layout := find_layout(sheet, grid, {})):
        names = len(names_used(layout, sheet.fields[0].label, {}))
        limits.check_limit(names, most, sheet.name.lower(), page.name)
    if len(grid.rows) < wanted:
        return grid
    if sheet.period_field and (layout := find_layout(sheet, grid, {"Product": products})):
        rows = len(products) if sheet is fields.DEMAND else 0
        limits.check_periods(rows, _count_periods(page, layout, products), page.name)
    return page.load(None)


def _count_periods(page: Page, layout: Layout, products: Collection[str]) -> int:
    """At least so many: notes, subtotals and other spellings of a period do not count."""
    if PERIOD.label in layout.columns:
        labels = page.skim(layout.columns[PERIOD.label][0])
    elif layout.grid.flipped:
        labels = page.skim(layout.heading_row)
    else:
        labels = [shown(raw) for raw in layout.headings.values()]
    periods = set(interpretations([label for label in labels if label not in products])[0])
    return max(Counter((one.kind, one.prefix) for one in periods if one).values(), default=0)


def names_used(layout: Layout, label: str, known: Known) -> set[str]:
    """The names in a key column. 'Total' and 'Updated:' need a known name beside, or an export."""
    keys = {one.label: layout.columns[one.label][0] for one in key_fields(layout.sheet)}
    found, exported = set(), layout.grid.stamp.startswith(STAMP)
    for cells in layout.grid.below(layout.heading_row).values():
        names = {key: shown(cells.get(column)) for key, column in keys.items()}
        vouched = exported or any(name in known.get(key, ()) for key, name in names.items())
        caption = len(cells) == 2 and shown(cells[min(cells)]).endswith(":")
        if all(names.values()) and (vouched or not (caption or is_total(names[label]))):
            found.add(names[label])
    return found


def no_headings(sheet: Sheet, page: str) -> Problem:
    labels = " and ".join(f"'{one.label}'" for one in key_fields(sheet))
    labels += ", then the periods" if sheet.period_field else ""
    message = f"No row has the headings of {sheet.name}. Add one with {labels}, "
    if sheet.name not in (*fields.SHEET_BY_NAME, "Actuals", "Forecast", "Actual"):
        return Problem(message.removesuffix(", ") + ".", page)  # the assistant has no such table
    where = "Import in Close period, whose assistant reads other layouts"
    how = where if sheet.name == "Actuals" else "the import assistant"
    return Problem(f"{message}or use {how}.", page)


def read_as(sheet: Sheet, layout: Layout, known: Known) -> dict[str, Table]:
    """The table, by sheet name. A long list of demand may hold the band's ends as well."""
    if layout.sheet.period_field and not layout.is_verbatim and (orders := order_lines(layout)):
        refusal = replace(orders, sheet=sheet.name)
        return {sheet.name: Table(sheet, layout.grid.name, [], (), lambda *_: "", [refusal], {})}
    table = read_table(layout, known)
    if layout.sheet is sheet or sheet.period_field is None:
        return {sheet.name: table}
    tables = {sheet.name: pivoted(table, sheet, sheet.period_field.label)}
    for end in (fields.DEMAND_LOW, fields.DEMAND_HIGH):
        if sheet is fields.DEMAND and end.name in layout.columns:
            tables[end.name] = pivoted(table, end, end.name)
    return tables
