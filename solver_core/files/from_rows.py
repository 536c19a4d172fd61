"""Builds tables and plants from data in memory, with the reader and the checks of a workbook."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, did_you_mean
from solver_core.files.formats.memory import memory_page
from solver_core.files.layout.columns import as_list
from solver_core.files.parsing.headings import field_vocabulary
from solver_core.files.read import Imported, import_pages
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from solver_core.tables.fields import PERIOD, Sheet
from solver_core.tables.lists.changeover_rows import AMOUNTS

SHEET_BY_ARGUMENT = {sheet.name.lower().replace(" ", "_"): sheet for sheet in fields.SHEETS}
# The name of each says what its matrix holds.
MATRICES = {"changeover_times": "Changeover times", "changeover_costs": "Changeover costs"}


def plant_from_rows(
    *, products: Any, machines: Any, costs: Any, demand: Any, **sheets: Any
) -> Plant:
    """Builds a plant without a file. Each argument stands for one sheet of the workbook.

    A sheet is a pandas or Polars data frame, a list of dicts or named tuples, a dict of columns,
    or a list of rows whose first holds the headings. None, NaN and NaT are blanks. What a workbook
    would be warned of, such as a column that is ignored, is issued as a `UserWarning`.

    Args:
        products: One row per product.
        machines: One row per machine.
        costs: One row per product on a machine that can make it.
        demand: The forecast: a row per product and a column per period, the other way round, or
            a long list of product, period and demand.
        **sheets: The optional sheets, in lower case with underscores, such as `demand_low` and
            `history`. `settings` may also be a dict of each setting's value. `changeover_times`
            and `changeover_costs` take a from-to matrix, in place of the list `changeovers`.

    Returns:
        The plant, ready for `solve`.

    Raises:
        InputError: With every problem. A place such as Demand!C2 counts the headings as row 1,
            and a frame's index, if it is read, as column A.
    """
    given = {"products": products, "machines": machines, "costs": costs, "demand": demand}
    return _checked(given | sheets).required_plant()


def tables_from_rows(
    *, products: Any, machines: Any, costs: Any, demand: Any, **sheets: Any
) -> Tables:
    """Builds the tables for a `Project`, with the forms and checks of `plant_from_rows`.

    Args:
        products: One row per product.
        machines: One row per machine.
        costs: One row per product on a machine that can make it.
        demand: The forecast, wide or long.
        **sheets: The optional sheets, such as `settings`.

    Returns:
        Tables that give a plant.

    Raises:
        InputError: With every problem, each at its place.
    """
    given = {"products": products, "machines": machines, "costs": costs, "demand": demand}
    return _checked(given | sheets).tables


def _checked(given: Mapping[str, Any]) -> Imported:
    pages = []
    for argument, data in given.items():
        sheet = fields.CHANGEOVERS if argument in MATRICES else SHEET_BY_ARGUMENT.get(argument)
        if sheet is None:
            known = [*SHEET_BY_ARGUMENT, *MATRICES]
            message = f"There is no sheet '{argument}'.{did_you_mean(argument, known)}"
            raise InputError(f"{message} Use one of: {', '.join(known)}.")
        if sheet is fields.SETTINGS:
            data = _settings_rows(data)
        if data is not None or sheet.required:
            name = MATRICES.get(argument, sheet.name)
            pages.append(memory_page(name, data, partial(_index_heading, sheet)))
    imported = import_pages(pages, in_memory=True)
    doubts = [str(problem) for problem in imported.problems if problem.warning]
    try:
        imported.required_plant()
    except InputError as error:
        for doubt in doubts:  # a column that is ignored may be the cause
            error.add_note(f"Warning: {doubt}")
        raise
    for doubt in doubts:
        warnings.warn(doubt, UserWarning, stacklevel=3)
    return imported


def _settings_rows(data: Any) -> Any:
    """A dict of each setting's value as rows. Any other form stays as it is."""
    headings = [one.label for one in fields.SETTINGS.fields]
    if isinstance(data, Mapping) and not any(map(field_vocabulary((fields.SETTING,)).find, data)):
        return [headings, *data.items()]
    return data


def _index_heading(sheet: Sheet, columns: list[Any]) -> str | None:
    """An index without a name holds the sheet's names, unless a column or the headings do."""
    key = sheet.fields[0].label
    vocabulary = field_vocabulary((as_list(sheet) if sheet.period_field else sheet).fields)
    named = {found[0] for column in columns if (found := vocabulary.find(column))}
    if sheet is fields.CHANGEOVERS:
        return None if {one.label for one in AMOUNTS} & named else fields.FROM.label
    names_across = named == {PERIOD.label}
    return None if key in named or names_across else key
