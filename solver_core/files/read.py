"""Reads a workbook or a folder of CSV files into tables, with every problem at its own cell."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from os import PathLike

from solver_core.domain import fields
from solver_core.domain.build import check_tables
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem
from solver_core.domain.tables import Tables
from solver_core.files import limits
from solver_core.files.finding import choose_pages, load_page, names_used, no_headings, read_as
from solver_core.files.grid import Page
from solver_core.files.headings import fold
from solver_core.files.layout import HOMES, Known, Layout, find_layout
from solver_core.files.sources import open_pages
from solver_core.files.table import HEADING, Table

_HOMES = {sheet.name: label for label, sheet in HOMES.items()}
_TIME_UNITS = {
    "seconds": r"s|secs?|seconds?|sek|sekunden?",
    "minutes": r"mins?|minutes?|minuten",
    "hours": r"h|hrs?|hours?|std|stunden?",
}


@dataclass(frozen=True)
class Imported:
    """`plant` is None if any problem is more than a warning."""

    tables: Tables
    problems: tuple[Problem, ...]
    plant: Plant | None = None


def read_tables(path: str | PathLike[str]) -> Imported:
    """Raises InputError only if the file cannot be opened, or is past the limits."""
    pages = open_pages(path)
    found, problems = read_pages(pages, {})
    troubled = {problem.sheet for problem in problems}
    for sheet in fields.SHEETS:
        if sheet.required and sheet.name not in found and sheet.name not in troubled:
            names = ", ".join(f"'{page.name}'" for page in pages[:12])
            message = f"There is no sheet of this name, only {names}. Add or rename one, "
            problems.append(
                Problem(message + "or use the import assistant.", sheet.name, sheet.name)
            )
    periods: tuple[str, ...] = ()
    if demand := found.get(fields.DEMAND.name):
        found[fields.DEMAND.name] = demand = demand.in_time_order()
        periods = demand.periods
    for name, table in found.items():
        if table.sheet.period_field and table is not demand:
            aligned = table.aligned(periods, fields.DEMAND.name)
            found[name] = (
                aligned if periods and table.rows else replace(aligned, problems=table.problems)
            )
    tables = Tables(periods, {name: tuple(table.rows) for name, table in found.items()})
    check_tables_size(tables)
    plant, checked = check_tables(tables)
    everything = placed([*problems, *_mixed_time_units(found)], found, checked)
    sound = all(problem.warning for problem in everything)
    return Imported(tables, everything, plant if sound else None)


def read_plant(path: str | PathLike[str]) -> Plant:
    """Raises InputError with every problem, if there is one."""
    imported = read_tables(path)
    if imported.plant is None:
        raise InputError(problem for problem in imported.problems if not problem.warning)
    return imported.plant


def check_tables_size(tables: Tables) -> None:
    periods = len(tables.periods)
    limits.check_size(len(tables.rows(fields.PRODUCTS)), periods, fields.DEMAND.name)
    routes = len(tables.rows(fields.COSTS)) * periods
    limits.check_limit(routes, limits.ROUTE_PERIODS, "rows × periods", fields.COSTS.name)
    machines = len(tables.rows(fields.MACHINES))
    limits.check_limit(machines, limits.MACHINES, "machines", fields.MACHINES.name)


def read_pages(pages: list[Page], names: Known) -> tuple[dict[str, Table], list[Problem]]:
    """The tables that the pages hold, by sheet name. `names` are known from elsewhere."""
    chosen, problems = choose_pages(pages, fields.SHEETS)
    known = {label: set(own) for label, own in names.items()}
    layouts: dict[str, Layout] = {}
    # Products and Machines first: they are checked against the limits, and name the rest.
    for sheet in sorted(fields.SHEETS, key=lambda sheet: sheet.name not in _HOMES):
        if page := chosen.get(sheet.name):
            grid = load_page(page, sheet, known.get("Product", ()))
            if layout := find_layout(sheet, grid, known):
                layouts[sheet.name] = layout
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
    return found, problems


def placed(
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


def _mixed_time_units(found: Mapping[str, Table]) -> Iterator[Problem]:
    """Setup times in minutes beside a capacity in hours would give a wrong plan."""
    first = None
    for sheet, field in (
        (fields.MACHINES, fields.CAPACITY),
        (fields.MACHINES, fields.OVERTIME_CAPACITY),
        (fields.COSTS, fields.RATE),
        (fields.COSTS, fields.SETUP_TIME),
    ):
        table = found.get(sheet.name)
        text = table.units.get(field.label, "") if table else ""
        for unit, pattern in _TIME_UNITS.items():
            if table and re.search(rf"\b(?:{pattern})\b", text):
                first = first or (field.label, unit)
                place = table.place(HEADING, sheet.column(field))
                if unit != first[1]:
                    message = f"{field.label} counts in {unit}, but {first[0]} in {first[1]}. "
                    yield Problem(message + "Convert one of them, and change its heading.", place)
                elif field is fields.RATE and re.search(rf"\b(?:{pattern}) ?(?:/|per|pro)", text):
                    message = f"Rate is units per time, not {unit} per unit. Use 1 ÷ these values."
                    yield Problem(message, place)
