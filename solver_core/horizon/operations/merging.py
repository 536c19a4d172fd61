"""Merges new periods and revised data into a project, by name and period label."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from solver_core.domain.listing import name_list, plural
from solver_core.horizon.history.sheet import with_imported
from solver_core.horizon.operations.open_orders import without_transit
from solver_core.horizon.project import Project
from solver_core.tables import edits, fields
from solver_core.tables.calendar.joining import with_labels
from solver_core.tables.editable import Cell, Row, Tables, filled_rows
from solver_core.tables.fields import Sheet

_OPENING_STATE = (fields.INITIAL_STOCK, fields.INITIAL_PRODUCT)


class Revision(NamedTuple):
    """One cell that the merge sets."""

    sheet: str
    row: str
    column: str
    before: Cell
    after: Cell


@dataclass(frozen=True)
class Merge:
    project: Project
    new_periods: tuple[str, ...]
    revisions: tuple[Revision, ...]
    notes: tuple[str, ...]  # what was left out, or wants a look

    @property
    def summary(self) -> str:
        new, added = self.new_periods, "No new periods"
        if new:
            added = (
                f"New period {new[0]}" if len(new) == 1 else f"New periods {new[0]} to {new[-1]}"
            )
        revised = sum(revision.column not in new for revision in self.revisions)
        return f"{added}; {revised or 'no'} {plural('value', revised)} revised."


def merge_tables(project: Project, incoming: Tables) -> Merge:
    """A filled cell replaces the project's, and a blank one keeps it.

    Closed periods, the opening state that they have replaced, and Settings are never changed.
    """
    closed = set(project.closed_periods)
    past = max((at + 1 for at, one in enumerate(incoming.periods) if one in closed), default=0)
    horizon = with_labels(project.tables.periods, incoming.periods)
    over = max((at for at, one in enumerate(horizon) if one in closed), default=0)
    earlier = {*incoming.periods[:past], *horizon[:over]}
    ignored = earlier.intersection(incoming.periods) - set(project.open_periods)
    wanted = [period for period in incoming.periods if period not in ignored]
    new = tuple(period for period in wanted if period not in project.tables.periods)
    tables = _with_periods(project.tables, wanted)
    revisions: list[Revision] = []
    listed = _merge_sheet(tables, incoming, fields.RECEIPTS, ignored, [], [])
    receipts, taken_off = without_transit(project, listed)
    tables = _merge_sheet(tables, receipts, fields.RECEIPTS, set(), [], revisions)
    for sheet in fields.PLANT_SHEETS:
        if sheet not in (fields.SETTINGS, fields.RECEIPTS):
            kept = [one.label for one in _OPENING_STATE if project.closed]
            tables = _merge_sheet(tables, incoming, sheet, ignored, kept, revisions)
    before = set(tables.rows(fields.HISTORY))
    tables = with_imported(tables, incoming.rows(fields.HISTORY), closed)
    revisions += (
        Revision(fields.HISTORY.name, f"{row[0]}, {row[1]}", "(row)", None, "set")
        for row in tables.rows(fields.HISTORY)
        if row not in before
    )
    notes = (*_notes(tables, incoming, new, ignored), *taken_off)
    return Merge(project.with_tables(tables), new, tuple(revisions), notes)


def _with_periods(tables: Tables, labels: list[str]) -> Tables:
    """New labels go where they belong in time.

    If they do not say where that is: before the next known one that follows them, or at the end.
    """
    if (horizon := with_labels(tables.periods, labels))[: len(tables.periods)] != list(
        tables.periods
    ):
        return edits.with_periods(tables, horizon)
    pending: list[str] = []
    for label in labels:
        if label not in tables.periods:
            pending.append(label)
        elif pending:
            tables, pending = edits.insert_periods(tables, tables.periods.index(label), pending), []
    return edits.insert_periods(tables, len(tables.periods), pending)


def _merge_sheet(
    tables: Tables,
    incoming: Tables,
    sheet: Sheet,
    ignored: set[str],
    kept: list[str],
    revisions: list[Revision],
) -> Tables:
    """`kept` names the columns that only a new row may set."""
    width, first = sheet.key_width, len(sheet.fields)
    headers = tables.headers(sheet)
    places = {column: column for column in range(width, first)}
    if sheet.period_field:
        places |= {
            first + column: first + tables.periods.index(period)
            for column, period in enumerate(incoming.periods)
            if period not in ignored
        }
    rows: list[Row] = list(tables.rows(sheet))
    known = {row[:width]: index for index, row in filled_rows(tables, sheet)}
    for _, given in filled_rows(incoming, sheet):
        key = given[:width]
        name = ", ".join(str(part) for part in key if part is not None)
        is_new = key not in known
        if is_new:
            known[key] = len(rows)
            rows.append(key + edits.blank_row(tables, sheet)[width:])
            revisions.append(Revision(sheet.name, name, "(row)", None, "added"))
        row = list(rows[known[key]])
        for source, target in places.items():
            cell, protected = given[source], target < first and headers[target] in kept
            if cell is not None and cell != row[target] and (is_new or not protected):
                revisions.append(Revision(sheet.name, name, headers[target], row[target], cell))
                row[target] = cell
        rows[known[key]] = tuple(row)
    return tables.with_rows(sheet, rows)


def _notes(
    tables: Tables, incoming: Tables, new: tuple[str, ...], ignored: set[str]
) -> Iterator[str]:
    if ignored:
        past = [period for period in incoming.periods if period in ignored]
        yield f"Left out, as closed or earlier: {name_list(past)}."
    settings = [
        one.label
        for one in fields.SETTING_FIELDS
        if any(row[0] == one.label for row in incoming.rows(fields.SETTINGS))
        and incoming.setting(one) != tables.setting(one)
    ]
    if settings:
        yield f"The project keeps its own settings, though these differ: {name_list(settings)}."
    columns = [1 + tables.periods.index(period) for period in new]
    rows = (row for _, row in filled_rows(tables, fields.DEMAND))
    if blank := [str(row[0]) for row in rows if any(row[at] is None for at in columns)]:
        yield f"A new period has no forecast, which counts as 0, for {name_list(blank)}."
