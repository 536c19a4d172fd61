"""The tables that come on their own: actuals, demand scenarios, history, and revised data."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.listing import name_list
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.files.aliased import aliased, any_name
from solver_core.files.formats.grid import Page
from solver_core.files.formats.sources import Source, open_pages
from solver_core.files.layout.columns import (
    Known,
    Layout,
    find_layout,
    names_of,
    with_years,
)
from solver_core.files.layout.history_list import oldest_first, with_history_in_order
from solver_core.files.layout.periods.one_period import for_period
from solver_core.files.layout.table import Table, read_table
from solver_core.files.layout.table_checks import checked, duplicates, respelled
from solver_core.files.layout.table_discovery import choose_pages, no_headings, read_as
from solver_core.files.product_units import other_units, units_by_name
from solver_core.files.read import Imported, read_pages, unit_problems
from solver_core.horizon import actuals
from solver_core.horizon.history.sheet import with_imported
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.aliases import NO_ALIASES, Aliases
from solver_core.tables.calendar.joining import with_labels
from solver_core.tables.calendar.matching import match_periods
from solver_core.tables.editable import Cell, Row, Tables, is_blank
from solver_core.tables.fields import BOTH, PERIOD, Field, Sheet

_SOLD = ("actuals", "actual demand", "sales", "sold", "ist", "istbedarf", "absatz")
# fmt: off
_DEMAND = replace(
    actuals.DEMAND, required=BOTH,
    synonyms=("actual", *_SOLD, "orders", "quantity", "qty", "bedarf", "nachfrage", "menge"))
_CLOSING_STOCK = replace(
    actuals.CLOSING_STOCK, minimum=-fields.LARGEST_NUMBER,
    synonyms=("stock", "inventory", "on hand", "ending stock", "closing inventory",
              "ending inventory", "counted stock", "bestand", "endbestand", "lagerbestand"))
_NEXT_DEMAND = replace(
    actuals.NEXT_DEMAND,
    synonyms=("firm orders", "next orders", "next period demand", "nächster bedarf"))
_RECEIVED = replace(actuals.RECEIVED, synonyms=("really received", "wareneingang"))
ACTUALS = Sheet(
    "Actuals", "",
    (fields.PRODUCT, _DEMAND, _CLOSING_STOCK, _NEXT_DEMAND, _RECEIVED, actuals.STILL_DUE),
    synonyms=("actual", *_SOLD))

_SCENARIO = Field("Scenario", "", "name", required=BOTH, synonyms=("case", "szenario", "fall"))
SCENARIOS = Sheet(
    "Scenarios", "", (_SCENARIO, fields.PRODUCT),
    replace(_DEMAND, synonyms=("forecast", *_DEMAND.synonyms)),
    synonyms=("scenario", "szenarien"))

# A file that is given as history may use looser headings than a workbook's sheet.
_FORECAST = replace(
    fields.PAST_FORECAST, synonyms=(*fields.PAST_FORECAST.synonyms, "plan", "planned", "soll"))
_ACTUAL = fields.PAST_ACTUAL
_HISTORY = replace(
    fields.HISTORY,
    fields=(fields.PRODUCT, PERIOD, replace(_FORECAST, required=()),
            replace(_ACTUAL, required=()), fields.PAST_STOCK))
_PAST = tuple(
    Sheet(one.label, "", (fields.PRODUCT,), one, synonyms=(*one.synonyms, f"{one.label}s"))
    for one in (_FORECAST, _ACTUAL))
# fmt: on


class NoTable(InputError):
    """The file is in another layout: no sheet has the table, or several may."""


@dataclass(frozen=True)
class ActualsTable:
    """Filled cells only, by product."""

    demand: dict[str, float]
    closing_stock: dict[str, float]
    next_demand: dict[str, float]
    received: dict[str, float]
    still_due: dict[str, float]
    warnings: tuple[Problem, ...]

    def for_plant(self, plant: Plant) -> "ActualsTable":
        """Without receipts if the plant has none: such a column must then mean something else."""
        if plant.receipts.any() or plant.lead_time.any() or not (self.received or self.still_due):
            return self
        message = "Received and Still due are not read: the data has no Receipts and no Lead time."
        warnings = (*self.warnings, Problem(message, warning=True))
        return replace(self, received={}, still_due={}, warnings=warnings)


@dataclass(frozen=True)
class ScenarioTable:
    names: tuple[str, ...]
    demand: Floats  # scenario, product, period
    warnings: tuple[Problem, ...]


def read_actuals(
    source: Source,
    products: Sequence[str],
    aliases: Aliases = NO_ALIASES,
    period: str | None = None,
    periods: Sequence[str] = (),
    unsold: Collection[str] = (),
    units: Mapping[str, str] | None = None,
) -> ActualsTable:
    """Given the `period`, one of `periods`, a table that says it is for another is refused.

    The Demand of `unsold` products may be blank. `units` are what the products are counted in.
    """
    known = {fields.PRODUCT.label: set(products)}
    names = any_name(known, aliases)
    layout = only_layout(open_pages(source), ACTUALS, names)
    table = read_table(for_period(layout, period, periods) if period else layout, names)
    table.problems.extend(other_units([table], units or {}))
    table = aliased(table, known, aliases, 1)
    rows = [(row[0], row[1] or 0.0, *row[2:]) if row[0] in unsold else row for row in table.rows]
    return actuals_of(checked(replace(table, rows=rows), known, 1))


def actuals_of(table: Table) -> ActualsTable:
    """Raises InputError if the table has more than warnings."""
    table.problems.extend(unit_problems([table], ()))
    warnings = warnings_of([table])
    demand, closing_stock, next_demand, received, still_due = (
        {str(row[0]): value for row in table.rows if isinstance(value := row[column], float)}
        for column in range(1, len(ACTUALS.fields))
    )
    return ActualsTable(demand, closing_stock, next_demand, received, still_due, warnings)


def read_scenarios(
    source: Source, products: Sequence[str], periods: Sequence[str], unsold: Collection[str] = ()
) -> ScenarioTable:
    """Every scenario must give every product's demand in every period, but the `unsold` ones'."""
    known = {fields.PRODUCT.label: set(products)}
    layout = only_layout(open_pages(source), SCENARIOS, known)
    table = read_as(SCENARIOS, layout, known)[SCENARIOS.name].aligned(periods, "the plan")
    headed = [bool(table.period_place(index)) for index in range(len(periods))]
    table = checked(table, known, 2)
    problems = [problem for problem in table.problems if problem.place]
    if absent := [period for period, found in zip(periods, headed, strict=True) if not found]:
        problems.append(Problem(f"There is no demand for {name_list(absent)}. Add it.", table.name))
    rows = {row[:2]: row[2:] for row in table.rows}
    names = tuple(dict.fromkeys(str(row[0]) for row in table.rows if row[0]))
    rows = {(name, product): (0.0,) * len(periods) for name in names for product in unsold} | rows
    for name in names:
        if absent := [product for product in products if (name, product) not in rows]:
            message = f"Scenario '{name}' has no row for {name_list(absent)}. Add one for each."
            problems.append(Problem(message, table.name))
    warnings = warnings_of([replace(table, problems=problems)])
    demand = [[rows[name, product] for product in products] for name in names]
    return ScenarioTable(names, np.array(demand, dtype=float), warnings)


def import_history(project: Project, source: Source) -> tuple[Project, tuple[Problem, ...]]:
    """The project with a file's rows in its History sheet, and the reader's warnings.

    The file has a list like that sheet; or the sheets Forecast and Actual, with periods across.
    """
    own, pages = names_of(project.tables), open_pages(source)
    known = any_name(own, project.aliases)
    chosen, _ = choose_pages(pages, _PAST)
    rows, read = _two_grids(chosen, known) if len(chosen) == len(_PAST) else _one_list(pages, known)
    warnings = warnings_of(read)
    listed = Table(fields.HISTORY, read[0].name, rows, (), lambda *_: "", [], {})
    rows = aliased(listed, own, project.aliases, fields.HISTORY.key_width).rows
    labels = list(dict.fromkeys(row[1] for row in rows if isinstance(row[1], str)))
    there = {row[1]: None for row in project.tables.rows(fields.HISTORY)}
    matches = match_periods(labels, [label for label in there if isinstance(label, str)])
    spelt: dict[Cell, Cell] = dict(zip(labels, matches, strict=True))
    rows = [(row[0], spelt.get(row[1]) or row[1], *row[2:]) for row in rows]
    if closed := [one for one in project.closed_periods if any(row[1] == one for row in rows)]:
        message = f"Left out, as closed periods keep what was booked: {name_list(closed)}."
        warnings += (Problem(message, read[0].name, warning=True),)
    tables = with_imported(project.tables, rows, project.closed_periods)
    return project.with_tables(with_history_in_order(tables)), warnings


def _one_list(pages: Sequence[Page], known: Known) -> tuple[list[Row], list[Table]]:
    layout = only_layout(pages, _HISTORY, known)
    if absent := [sheet.name for sheet in _PAST if sheet.name not in layout.columns]:
        message = f"There is no column {name_list(absent)}. History needs forecasts and actuals."
        raise InputError([Problem(message, layout.grid.name)])
    table = oldest_first(read_table(with_years(layout), known))
    return table.rows, [table]


def _two_grids(pages: Mapping[str, Page], known: Known) -> tuple[list[Row], list[Table]]:
    forecast, actual = (
        read_as(sheet, only_layout([pages[sheet.name]], sheet, known), known)[sheet.name]
        for sheet in _PAST
    )
    forecast = forecast.in_time_order()
    read = [forecast, actual.aligned(forecast.periods, forecast.name)]
    planned, sold = ({row[0]: row[1:] for row in table.rows} for table in read)
    blank = (None,) * len(forecast.periods)
    rows: list[Row] = [
        (product, period, planned.get(product, blank)[at], sold.get(product, blank)[at], None)
        for at, period in enumerate(forecast.periods)
        for product in planned | sold
    ]
    read = [replace(one, problems=[*one.problems, *duplicates(one, 1)]) for one in read]
    return [row for row in rows if not is_blank(row[2:])], read


def read_partial(source: Source, current: Tables, aliases: Aliases = NO_ALIASES) -> Imported:
    """Whichever tables the file has, in the names and period labels of `current`.

    A file in which no sheet but History has a table's name holds Demand.
    """
    pages, own = open_pages(source), names_of(current)
    known = any_name(own, aliases)
    past = choose_pages(pages, [fields.HISTORY])[0].values()
    others = [page for page in pages if page not in past]
    found, problems = read_pages(others, known, base=current)
    history, warnings = read_pages(list(past), known)
    only_history = history and not any(
        find_layout(fields.DEMAND, page.load(None), known) for page in others
    )
    if others and not (found or problems or only_history):
        found = read_as(fields.DEMAND, only_layout(others, fields.DEMAND, known), known)
    if not (found or problems or history):
        raise InputError([replace(one, warning=False) for one in warnings] or "The file is empty.")
    found, problems = found | history, problems + warnings
    found = {name: aliased(one, own, aliases, one.sheet.key_width) for name, one in found.items()}
    given = names_of(Tables((), {name: tuple(table.rows) for name, table in found.items()}))
    known = {label: {*own[label], *given[label]} for label in known}
    horizon: list[str] = list(current.periods)
    for sheet in fields.SHEETS:
        if table := found.get(sheet.name):
            if sheet.period_field:
                table = respelled(table, horizon)
                horizon = with_labels(horizon, table.periods)
            if sheet is not fields.HISTORY:  # its flaws are left out when it is used
                table = checked(table, known, sheet.key_width)
            found[sheet.name] = table
            problems += found[sheet.name].problems
    problems += unit_problems(found.values(), horizon)
    if fields.PRODUCTS.name not in found:
        problems += other_units(found.values(), units_by_name(current, aliases))
    used = {period for table in found.values() for period in table.periods}
    periods = tuple(period for period in horizon if period in used)
    sheets = {
        name: tuple((table.aligned(periods, "") if table.sheet.period_field else table).rows)
        for name, table in found.items()
    }
    return Imported(Tables(periods, sheets), tuple(dict.fromkeys(problems)))


def only_layout(pages: Sequence[Page], sheet: Sheet, known: Known) -> Layout:
    """The table on the page of its name, or else on the only visible page that has one."""
    named = choose_pages(pages, [sheet])[0].get(sheet.name)
    candidates = [named] if named else [page for page in pages if not page.hidden]
    layouts = [one for page in candidates if (one := find_layout(sheet, page.load(None), known))]
    if not layouts:
        raise NoTable([no_headings(sheet, candidates[0].name if candidates else "")])
    if len(layouts) > 1:
        names = name_list([f"'{layout.grid.name}'" for layout in layouts])
        raise NoTable(f"The sheets {names} could all be meant. Name the right one {sheet.name}.")
    return layouts[0]


def warnings_of(tables: Iterable[Table]) -> tuple[Problem, ...]:
    """Raises InputError if there is more than warnings."""
    problems: list[Problem] = []
    for table in tables:
        problems += table.problems
        if not table.rows:
            problems.append(
                Problem("The table has no rows. Add them under the headings.", table.name)
            )
    if errors_in(problems):
        raise InputError(dict.fromkeys(problems))
    return tuple(dict.fromkeys(problems))
