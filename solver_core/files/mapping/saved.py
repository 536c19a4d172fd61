"""Applies the mappings that a project has kept to a later file."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError, Problem
from solver_core.files.formats.grid import Page
from solver_core.files.formats.sources import Pasted, Source, open_pages
from solver_core.files.layout.columns import HEADING_ROWS
from solver_core.files.layout.table import Table
from solver_core.files.mapping.applying.apply import Stage, apply_read
from solver_core.files.mapping.applying.reading import misfit, read_mapped
from solver_core.files.mapping.applying.sequence import rank
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.proposing.survey import survey
from solver_core.files.product_units import units_by_name
from solver_core.files.read import Imported, unit_problems
from solver_core.files.side_tables import ACTUALS, ActualsTable, NoTable, actuals_of, read_actuals
from solver_core.horizon.actuals import unsold_components
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.aliases import NO_ALIASES, Aliases
from solver_core.tables.editable import Tables

Fitted = list[tuple[ImportMapping, Page]]


def apply_saved(
    tables: Tables,
    saved: Iterable[Mapping[str, Any]],
    path: str | PathLike[str],
    closed: Collection[str] = (),
    aliases: Aliases = NO_ALIASES,
) -> Imported:
    """Applies each saved mapping that fits the file. The problems are the file's own."""
    found = fitting(saved, open_pages(path), Path(path).name)
    stage, problems = _applied(Stage(tables, closed, aliases), found)
    return Imported(stage.tables, tuple(problems))


def _applied(stage: Stage, found: Fitted) -> tuple[Stage, list[Problem]]:
    problems, tables = list[Problem](), []
    for mapping, page in sorted(found, key=lambda pair: rank(pair[0])):
        read = read_mapped(stage.tables, mapping, page.load(None), stage.aliases, stage.period)
        applied = apply_read(stage, read)
        stage, problems = applied.stage, [*problems, *applied.problems]
        tables.append(read.table)
    return stage, [*problems, *unit_problems(tables, stage.tables.periods)]


def fitting(
    saved: Iterable[Mapping[str, Any]], pages: Sequence[Page], file: str, actuals: bool = False
) -> Fitted:
    """The mappings made for a file of this name, digits aside; or else for these headings."""
    every = [ImportMapping.from_json(stored) for stored in saved]
    mappings = [one for one in every if (one.target is ACTUALS) == actuals]
    if not mappings:
        raise InputError("The project has no saved import. Set one up with the import assistant.")
    same_kind = [one for one in mappings if one.file_kind == replace(one, file=file).file_kind]
    found = []
    for mapping in same_kind or mappings:
        named = [page for page in pages if page.name == mapping.sheet]
        # Grids have the same headings, so only their names tell 'Sales 2027' from 'Stock 2027'.
        named = named or [page for page in pages if _kind(page.name) == _kind(mapping.sheet)]
        rows = None if mapping.transposed else 2 * HEADING_ROWS
        taken = {one.sheet for one in every if one.file_kind == mapping.file_kind}
        others = [page for page in pages if not page.hidden and page.name not in taken]
        fits = [page for page in named or others if mapping.locate(page.load(rows))]
        if len(fits) == 1:
            found.append((mapping, fits[0]))
        elif same_kind:
            raise InputError([misfit(mapping, file)])
    if not found:
        raise InputError(misfit(mapping, file) for mapping in mappings)
    if len({mapping.file_kind for mapping, _ in found}) > 1:
        files = name_list(sorted({mapping.file for mapping, _ in found}))
        message = (
            f"The imports of {files} would all fit. Name the file like the one that it follows."
        )
        raise InputError([Problem(message, file)])
    # Only the sheets of one kind of file can be left by now, and all of them must be there.
    sheet_of: dict[str, str] = {}
    for mapping, page in found:
        if sheet_of.setdefault(page.name, mapping.sheet) != mapping.sheet:
            raise InputError([misfit(mapping, file)])
    for mapping in mappings:
        if mapping.file_kind == found[0][0].file_kind and mapping not in [one for one, _ in found]:
            raise InputError([misfit(mapping, file)])
    return found


def _kind(name: str) -> str:
    return ImportMapping("", "", file=name + ".x").file_kind


def current_figures(project: Project, source: Source, unattended: bool = False) -> ActualsTable:
    """The current period's actuals or orders: as a saved mapping reads them, or a plain table.

    If it is `unattended`, so that no assistant can be opened, a grid of sales is read as well.
    """
    plant, periods = project.plant(), project.tables.periods
    period = plant.periods[0]
    stage = Stage(project.tables, project.closed_periods, project.aliases, period)
    file = "" if isinstance(source, Pasted) else Path(source).name
    own = [one for one in project.mappings if one.get("table") == ACTUALS.name]
    kinds = {ImportMapping.from_json(one).file_kind for one in own}
    if file and ImportMapping("", "", file).file_kind in kinds:
        return actuals_in(*_applied(stage, fitting(own, open_pages(source), file, actuals=True)))
    try:
        unsold = unsold_components(plant)
        units = units_by_name(project.tables, project.aliases)
        return read_actuals(source, plant.products, project.aliases, period, periods, unsold, units)
    except NoTable:
        sales = _sales_grid(project, stage, open_pages(source)) if unattended or not file else []
        if not sales:
            raise
    return actuals_in(*_applied(stage, sales))


def _sales_grid(project: Project, stage: Stage, pages: Sequence[Page]) -> Fitted:
    found = survey(pages, stage, [ImportMapping.from_json(one) for one in project.mappings])
    return [
        (mapping, pages[page])
        for page, mapping in found
        if mapping.form == "grid" and mapping.value == fields.DEMAND.name
    ]


def actuals_in(stage: Stage, problems: Iterable[Problem]) -> ActualsTable:
    """Raises InputError if there is more than warnings."""
    rows = list(stage.actuals)
    problems = list(problems)
    if not rows and any(not one.warning for one in problems):
        raise InputError(problems)
    return actuals_of(Table(ACTUALS, ACTUALS.name, rows, (), lambda *_: "", problems, {}))
