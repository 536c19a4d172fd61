"""Finds Components, Receipts and Changeovers, and leaves out a workbook's own sheets so named."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.files.factory.bill import read_bill
from solver_core.files.factory.changeovers import combined, may_hold_changeovers, read_changeovers
from solver_core.files.factory.context import Context
from solver_core.files.factory.receipts import read_receipts
from solver_core.files.formats.grid import Grid, Page
from solver_core.files.layout.columns import Layout
from solver_core.files.layout.table import Table
from solver_core.files.layout.table_checks import checked
from solver_core.files.layout.table_discovery import choose_pages
from solver_core.files.parsing.headings import fold
from solver_core.tables import fields
from solver_core.tables.calendar.matching import match_periods
from solver_core.tables.editable import Cell
from solver_core.tables.fields import CHANGEOVERS, COMPONENTS, RECEIPTS, Sheet

Part = tuple[Layout | None, Table]  # a matrix has no layout
_READERS: dict[str, Callable[[Grid, Context], Part | None]] = {
    RECEIPTS.name: read_receipts,
    COMPONENTS.name: read_bill,
    CHANGEOVERS.name: read_changeovers,
}
_NEEDS = {
    RECEIPTS.name: "a column Product and then the periods, or Product, Due date and Quantity",
    COMPONENTS.name: "the columns Product, Component and Quantity",
    CHANGEOVERS.name: "the columns From, To, and Time or Cost, or a matrix of products or families",
}
_TWO_WAYS = ("openorders", "onorder")  # may also be what customers have ordered


def read_factory_sheets(
    pages: Sequence[Page], context: Context
) -> tuple[dict[str, Table], list[Problem]]:
    """The tables by sheet name. One that may be a workbook's own is `doubtful`."""
    found: dict[str, Table] = {}
    problems: list[Problem] = []
    if len(pages) == 1 and fold(pages[0].name) in _TWO_WAYS:
        return found, problems  # by itself, such a file is demand
    for sheet in (RECEIPTS, COMPONENTS, CHANGEOVERS):
        parts: list[Part] = []
        for page, named in _pages(sheet, pages, problems):
            if part := _read_page(sheet, page, named, context, problems):
                parts.append(part)
        if not parts:
            continue
        table = combined(parts, context) if sheet is CHANGEOVERS else parts[0][1]
        sure = context.current or context.in_memory or all(_is_ours(*one, context) for one in parts)
        if not sure and (errors := _errors(table, context)):
            problems.append(left_out(table, errors))
            continue
        found[sheet.name] = replace(table, doubtful=not sure)
        if fold(table.name) in _TWO_WAYS:
            message = "The sheet is read as Receipts: units that arrive. To confirm that, name it "
            message += "Receipts. If it holds customers' orders, give it another name."
            problems.append(Problem(message, table.name, warning=True))
    return found, problems


def left_out(table: Table, errors: Sequence[Problem]) -> Problem:
    more = f" There are {len(errors) - 1} more such problems." * (len(errors) > 2)
    message = f"The sheet is ignored, so the plan has no {table.sheet.name}. {errors[0]}{more}"
    return Problem(message, table.name, warning=True)


def _pages(sheet: Sheet, pages: Sequence[Page], problems: list[Problem]) -> list[tuple[Page, bool]]:
    """The pages to try, each with whether its name says that it is this sheet."""
    if sheet is CHANGEOVERS:
        named = [page for page in pages if choose_pages([page], [sheet])[0]]
        own = [(one, one in named) for one in pages if one in named or may_hold_changeovers(one)]
        if own:
            return own
    chosen, remarks = choose_pages(pages, [sheet])
    for one in remarks:
        message = f"{sheet.name} is ignored. " * (not one.warning) + one.message
        problems.append(Problem(message, one.place, warning=True))
    return [] if errors_in(remarks) else [(page, True) for page in chosen.values()]


def _read_page(
    sheet: Sheet, page: Page, named: bool, context: Context, problems: list[Problem]
) -> Part | None:
    meant = context.in_memory or (context.current and fold(page.name) == fold(sheet.name))
    try:
        grid = page.load(None)
        part = _READERS[sheet.name](grid, context)
    except InputError as error:
        if meant:
            raise
        problems += [Problem(f"The sheet is ignored. {error}", page.name, warning=True)] * named
        return None
    if part is None and (named or meant) and sum(map(len, grid.rows.values())) > 1:
        message = "The sheet is ignored. " * (not meant)
        message += f"To be read as {sheet.name}, it needs {_NEEDS[sheet.name]}."
        problems.append(Problem(message, page.name, warning=not meant))
    return part


def _is_ours(layout: Layout | None, table: Table, context: Context) -> bool:
    """It has exactly our name and our headings, and is about this plant."""
    if layout is None or fold(table.name) != fold(table.sheet.name):
        return False
    wide = layout.sheet.period_field is not None
    headings = [raw for at, raw in layout.headings.items() if at in layout.used or not wide]
    if {str(raw).title() for raw in headings} - {one.label for one in layout.sheet.fields}:
        return False
    if table.periods and not any(match_periods(table.periods, context.periods)):
        return False
    for label, names in _names(table, context):
        unknown = names - set(context.known[label])
        if len(unknown) > max(1, len(names) / 2):
            return False
    return True


def _names(table: Table, context: Context) -> Iterator[tuple[str, set[Cell]]]:
    for column, field in enumerate(table.sheet.fields):
        if field.label in context.known:
            yield field.label, {row[column] for row in table.rows} - {None}


def _errors(table: Table, context: Context) -> list[Problem]:
    if table.sheet.period_field:
        table = table.aligned(context.periods, fields.DEMAND.name)
    width = 0 if table.sheet is CHANGEOVERS else table.sheet.key_width
    return errors_in(checked(table, context.known, width).problems)
