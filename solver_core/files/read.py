"""Reads a workbook or a folder of CSV files into tables, with every problem at its own cell."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from os import PathLike

from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.files.factory.context import context_of
from solver_core.files.factory.product_columns import screened_columns
from solver_core.files.factory.sheets import left_out, read_factory_sheets
from solver_core.files.formats import limits
from solver_core.files.formats.grid import Page
from solver_core.files.formats.sources import open_pages
from solver_core.files.layout.columns import Known, Layout, find_layout
from solver_core.files.layout.error_column import screened
from solver_core.files.layout.history_list import find_history
from solver_core.files.layout.periods.order_lines import ORDER_LINES
from solver_core.files.layout.stated_units import two_units
from solver_core.files.layout.table import HEADING, Table
from solver_core.files.layout.table_discovery import (
    choose_pages,
    load_page,
    names_used,
    no_headings,
    read_as,
)
from solver_core.files.parsing.headings import fold
from solver_core.files.parsing.periods import INPUT_NOTE
from solver_core.files.parsing.units import mixed_units
from solver_core.files.product_units import other_headed_units, units_by_name
from solver_core.horizon.history.following import with_learnt_bands
from solver_core.tables import fields
from solver_core.tables.build import check_tables
from solver_core.tables.calendar.joining import join
from solver_core.tables.calendar.matching import grain
from solver_core.tables.editable import Tables, setup_rule_of
from solver_core.tables.fields import HOMES
from solver_core.tables.lists.history_rows import history_problems

log = logging.getLogger(__name__)
_HOMES = {sheet.name: label for label, sheet in HOMES.items()}
_USUAL = [sheet for sheet in fields.PLANT_SHEETS if not sheet.advanced]


@dataclass(frozen=True)
class Imported:
    """`plant` is None if any problem is more than a warning."""

    tables: Tables
    problems: tuple[Problem, ...]
    plant: Plant | None = None

    def required_plant(self) -> Plant:
        if self.plant is None:
            raise InputError(errors_in(self.problems))
        return self.plant


def read_tables(path: str | PathLike[str]) -> Imported:
    """Reads a workbook's tables, for a `Project`. A wrong cell is kept, and reported.

    Args:
        path: A workbook, or a folder of CSV files named after the sheets.

    Returns:
        An object with the `tables`, every error and warning as `problems`, and the `plant`, which
        is None if there is an error.

    Raises:
        InputError: The file cannot be opened, or is past the size limits.
    """
    return import_pages(open_pages(path))


def import_pages(pages: list[Page], in_memory: bool = False) -> Imported:
    found, problems = read_pages(pages, {}, in_memory)
    troubled = {problem.sheet for problem in problems}
    for sheet in fields.SHEETS:
        if sheet.required and sheet.name not in found and sheet.name not in troubled:
            names = ", ".join(f"'{page.name}'" for page in pages[:12])
            message = f"There is no sheet of this name, only {names}. Add or rename one, "
            problems.append(
                Problem(message + "or use the import assistant.", sheet.name, sheet.name)
            )
    if found and any(page.name == INPUT_NOTE for page in pages):
        message = (
            "This export lacks its project's closed periods, firm orders or pins, so a plan starts "
            "again from its first period. To go on from today, open the .lotwise file."
        )
        problems.append(Problem(message, INPUT_NOTE, warning=True))
    imported = _assembled(found, problems, in_memory)
    return _without_foreign_sheets(imported, found, problems) or imported


def _without_foreign_sheets(
    imported: Imported, found: Mapping[str, Table], problems: Sequence[Problem]
) -> Imported | None:
    """The workbook without as few doubtful sheets as rids it of errors, if that does."""
    errors = errors_in(imported.problems)
    doubtful = [name for name, table in found.items() if table.doubtful and errors]
    for count in range(1, len(doubtful) + 1):
        for names in combinations(doubtful, count):
            rest = {name: table for name, table in found.items() if name not in names}
            warnings = [
                left_out(found[name], [one for one in errors if one.sheet == name] or errors)
                for name in names
            ]
            if (tried := _assembled(rest, [*problems, *warnings], False)).plant:
                return tried
    return None


def _assembled(read: Mapping[str, Table], said: Sequence[Problem], in_memory: bool) -> Imported:
    found, problems = dict(read), list(said)
    periods: tuple[str, ...] = ()
    if demand := found.get(fields.DEMAND.name):
        found[fields.DEMAND.name] = demand = demand.in_time_order(silently=in_memory)
        periods = demand.periods
        if any(problem.message == ORDER_LINES for problem in demand.problems):
            # The other sheets keep their figures until the assistant has added up the orders.
            found[fields.DEMAND.name] = demand = replace(demand, rows=[], periods=())
            periods = ()
            for table in found.values():
                periods = tuple(join(periods, table.periods).horizon)
    for name, table in found.items():
        if table.sheet.period_field and table is not demand:
            aligned = table.aligned(periods, fields.DEMAND.name)
            found[name] = (
                aligned if periods and table.rows else replace(aligned, problems=table.problems)
            )
    tables = Tables(periods, {name: tuple(table.rows) for name, table in found.items()})
    check_tables_size(tables)
    plant, checked = check_tables(with_learnt_bands(tables))
    problems += [*unit_problems(found.values(), periods), *_idle_machines(found)]
    problems += other_headed_units(found.values(), units_by_name(tables))
    everything = _placed(problems, found, [*checked, *history_problems(tables)])
    for name, table in found.items():
        log.info("%s: %d rows, from '%s'", name, len(table.rows), table.name)
    return Imported(tables, everything, None if errors_in(everything) else plant)


def read_plant(path: str | PathLike[str]) -> Plant:
    """Reads a plant, ready for `solve`. `read_tables` gives the warnings as well.

    Args:
        path: A workbook, or a folder of CSV files named after the sheets.

    Returns:
        The plant.

    Raises:
        InputError: With every error, each at its sheet and cell.
    """
    return read_tables(path).required_plant()


def check_tables_size(tables: Tables) -> None:
    periods = len(tables.periods)
    limits.check_size(len(tables.rows(fields.PRODUCTS)), periods, fields.DEMAND.name)
    routes = len(tables.rows(fields.COSTS)) * periods
    limits.check_limit(routes, limits.ROUTE_PERIODS, "rows × periods", fields.COSTS.name)
    machines = len(tables.rows(fields.MACHINES))
    limits.check_limit(machines, limits.MACHINES, "machines", fields.MACHINES.name)


def read_pages(
    pages: list[Page], names: Known, in_memory: bool = False, base: Tables | None = None
) -> tuple[dict[str, Table], list[Problem]]:
    """The tables that the pages hold, by sheet name. `names` are known from elsewhere.

    Pages `in_memory` were written for Lotwise, so their headings mean what they do here.
    `base` holds the project's tables, if the pages add to them.
    """
    chosen, problems = choose_pages(pages, _USUAL)
    known = {label: set(own) for label, own in names.items()}
    layouts: dict[str, Layout] = {}
    # Products and Machines first: they are checked against the limits, and name the rest.
    for sheet in sorted(_USUAL, key=lambda sheet: sheet.name not in _HOMES):
        if page := chosen.get(sheet.name):
            grid = load_page(page, sheet, known.get("Product", ()))
            if layout := find_layout(sheet, grid, known):
                layouts[sheet.name] = layout if in_memory else screened(layout)
                if label := _HOMES.get(sheet.name):
                    known.setdefault(label, set()).update(names_used(layout, label, {}))
            elif sheet.required or sum(map(len, grid.rows.values())) > 1:
                # A sheet called 'Options' need not be ours.
                foreign = not sheet.required and fold(page.name) != fold(sheet.name)
                problem = no_headings(sheet, page.name)
                problems.append(replace(problem, sheet=sheet.name, warning=foreign))

    # A row of Products is no note or total if Costs uses its name; then Products decides.
    listed, known = known, {label: set(own) for label, own in names.items()}
    found: dict[str, Table] = {}
    costs = layouts.get(fields.COSTS.name)
    for name, label in _HOMES.items():
        if name in layouts:
            used = (
                {label: names_used(costs, label, listed) | known.get(label, set())} if costs else {}
            )
            found[name] = read_as(layouts[name].sheet, layouts[name], known | used)[name]
            known.setdefault(label, set()).update(str(row[0]) for row in found[name].rows if row[0])
    for name, layout in layouts.items():
        if name not in _HOMES:
            for other, table in read_as(fields.SHEET_BY_NAME[name], layout, known).items():
                if other == name or other not in layouts:
                    found[other] = table
                else:
                    message = f"{other} is a column here and also a sheet. Keep one of them."
                    problems.append(Problem(message, table.name))
    problems += two_units(layouts.values(), across=True)
    more, remarks = _read_advanced(pages, found, layouts, known, base or Tables(), in_memory)
    found, problems = found | more, problems + remarks
    history, warnings = find_history(pages, known)
    if history:
        found[fields.HISTORY.name] = history
    return found, problems + warnings


def _read_advanced(
    pages: list[Page],
    found: Mapping[str, Table],
    layouts: Mapping[str, Layout],
    known: Known,
    base: Tables,
    in_memory: bool,
) -> tuple[dict[str, Table], list[Problem]]:
    """The advanced sheets; and Products anew, if one of its advanced columns is in doubt."""
    name, demand = fields.PRODUCTS.name, found.get(fields.DEMAND.name)
    rows = {own: tuple(table.rows) for own, table in found.items()}
    tables, layout = Tables(demand.periods if demand else (), rows), layouts.get(name)
    context, products = context_of(tables, base, known, layout, in_memory), {}
    if layout and (kept := screened_columns(layout, found[name], context)) is not layout:
        products = read_as(fields.PRODUCTS, kept, known)
        tables = tables.with_rows(fields.PRODUCTS, products[name].rows)
        context = context_of(tables, base, known, layout, in_memory)
    sheets, problems = read_factory_sheets(pages, context)
    return products | sheets, problems


def _placed(
    problems: Iterable[Problem], found: Mapping[str, Table], checked: Iterable[Problem]
) -> tuple[Problem, ...]:
    """The reader's problems and the tables' own, at the file's cells, and each fault once."""
    own = [*problems, *(problem for table in found.values() for problem in table.problems)]
    own = list(dict.fromkeys(own))
    errors = {problem.place: index for index, problem in enumerate(own) if not problem.warning}
    absent = {problem.sheet for problem in own if problem.sheet}
    others: dict[tuple[str, str], Problem] = {}
    for problem in checked:
        table = found.get(problem.sheet or "")
        if problem.sheet in absent:
            continue
        if table is not None:
            problem = _moved(problem, table)
        if problem.row is not None and problem.place in errors:
            # The reader knows why the cell stayed text; the check knows where it is in the table.
            index = errors[problem.place]
            own[index] = replace(problem, message=own[index].message, warning=False)
        elif not (table and "label of its own" in problem.message):
            others.setdefault((problem.place, problem.message), problem)
    return (*own, *others.values())


def _moved(problem: Problem, table: Table) -> Problem:
    if problem.row is None or problem.column is None:
        return replace(problem, place=table.name)
    if place := table.place(problem.row, problem.column):
        return replace(problem, place=place)
    label = table.sheet.fields[problem.column].label
    message = f"There is no column '{label}'. Add it, or rename the column that holds it."
    return replace(problem, place=table.place(HEADING, 0), message=message)


def unit_problems(tables: Iterable[Table], periods: Sequence[str]) -> Iterator[Problem]:
    """The units that do not fit each other, or the length of a period."""
    read = [table for table in tables if table.sheet is not fields.HISTORY]
    cells = Tables((), {table.sheet.name: tuple(table.rows) for table in read})
    column = fields.MACHINES.column(fields.CAPACITY)
    hours = [one for row in cells.rows(fields.MACHINES) if isinstance(one := row[column], float)]
    stated = [one for table in read for one in table.stated]
    whole_periods = setup_rule_of(cells).whole_periods
    return mixed_units(stated, grain(periods), max(hours, default=0.0), whole_periods)


def _idle_machines(found: Mapping[str, Table]) -> Iterator[Problem]:
    """A sum or a note with a figure, under any name, would pass for a machine."""
    machines, costs = found.get(fields.MACHINES.name), found.get(fields.COSTS.name)
    if machines and costs and costs.rows:
        used = {row[1] for row in costs.rows}
        for index, (name, *_) in enumerate(machines.rows):
            if name and name not in used:
                message = f"'{name}' is read as a machine, but no row of Costs uses it."
                yield Problem(message, machines.place(index, 0), warning=True)
