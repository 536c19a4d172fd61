"""One sheet of the document, as an editable table with a spare row at its end."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt

from planner_gui.common import formats
from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.state.merging_names import offer_to_merge
from planner_gui.state.workspace import Workspace
from planner_gui.tables import ordered
from planner_gui.tables.ordered import ROOT, Index, Look, OrderedModel
from planner_gui.tables.typed import doubt_about, parse_typed
from planner_gui.widgets import theme
from solver_core.domain.problems import InputError, Problem
from solver_core.horizon.history.following import followed_coverage
from solver_core.horizon.operations.renaming import Kind, renamed
from solver_core.tables import edits, fields
from solver_core.tables.editable import (
    Cell,
    Row,
    Tables,
    field_at,
    is_blank,
    is_unlimited,
    product_labels,
    setup_rule_of,
)
from solver_core.tables.fields import Field, Sheet

Cells = Mapping[tuple[int, int], Cell]
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_HEADER_ALIGNMENT = {
    False: Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop,
    True: Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop,
}


def explain(field: Field) -> str:
    """A field's help, and what leaving it blank means."""
    blank = field.blank or cell_text(field.default, field)
    return field.help + (f" Blank means {blank}." if blank and not field.required else "")


def cell_text(cell: Cell, field: Field, grouped: bool = False) -> str:
    """Every digit shows: a rounded figure would hide what the plan is made from."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    value, sign = (cell * 100, "%") if field.kind == "fraction" else (cell, "")
    if grouped and 1e-4 <= abs(value) < 1e15:
        decimals = len(f"{value:.6f}".rstrip("0").partition(".")[2])
        return formats.number(value, decimals) + sign
    return formats.exact(value) + sign


def marked(look: Look, problem: Problem | None) -> Look:
    if problem is None:
        return look
    colours, look = theme.colours(), look._replace(tip=problem.message)
    if problem.warning:
        return look._replace(background=colours.warning_soft, mark=colours.warning)
    return look._replace(background=colours.danger_soft, mark=colours.danger)


class SheetModel(OrderedModel):
    """Shows one sheet of the document, and turns each edit into an undo step.

    Rows and columns are the sheet's own, except in Qt's indexes, which follow `order`.
    """

    spare_rows = 1

    def __init__(self, workspace: Workspace, sheet: Sheet) -> None:
        super().__init__()
        self.workspace, self.document, self.sheet = workspace, workspace.document, sheet
        self.rows: tuple[Row, ...] = ()
        self.filter_columns = len(sheet.fields)
        self.marks: dict[tuple[int, int], Problem] = {}
        self.closed: set[int] = set()
        self.frozen_columns = sheet.key_width
        self.revealed: set[int] = set()  # columns that stay in sight, once wanted or filled
        self.setup_rule = setup_rule_of(self.tables)
        self.sync()

    @property
    def tables(self) -> Tables:
        return self.document.project.tables

    def sync(self) -> None:
        """Catches up with the document. While a sheet keeps its rows, they keep their places."""
        rows, headers = self._read()
        drawn = (self.rows, self.headers, self.closed, self.setup_rule, self.marks)
        closed = set(self.document.project.closed_periods)
        first = len(self.sheet.fields)
        self.closed = {at for at in range(first, len(headers)) if headers[at] in closed}
        self.setup_rule = setup_rule_of(self.tables)
        self.marks = {
            (problem.row, problem.column): problem
            for problem in reversed(self.document.problems)
            if problem.sheet == self.sheet.name
            and problem.row is not None
            and problem.column is not None
        }
        self._reveal(rows)
        if drawn == (rows, headers, self.closed, self.setup_rule, self.marks):
            return
        count = len(self.rows)
        if len(headers) != len(self.headers) or (rows[:count] != self.rows and len(rows) != count):
            self.beginResetModel()
            if len(headers) != len(self.headers):
                self.sort_column = -1
            self.rows, self.headers = rows, headers
            self.order = self.arranged()
            self.endResetModel()
            return
        if len(rows) > count:
            self.beginInsertRows(ROOT, len(self.order), len(self.order) + len(rows) - count - 1)
            self.rows = rows
            self.order += range(count + self.spare_rows, len(rows) + self.spare_rows)
            self.endInsertRows()
        self.rows, self.headers = rows, headers
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(headers) - 1)
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.order) - 1, len(headers) - 1))

    def _reveal(self, rows: tuple[Row, ...]) -> None:
        troubled = {column for _, column in self.marks}
        for column, field in enumerate(self.sheet.fields):
            if not self.is_used(column):
                cells = (row[column] for row in rows if self.is_on_request(column))
                filled = (
                    is_unlimited(one) if field.unlimited else one is not None for one in cells
                )
                if column in troubled or any(filled):
                    self.revealed.add(column)

    def _read(self) -> tuple[tuple[Row, ...], tuple[str, ...]]:
        return self.tables.rows(self.sheet), self.tables.headers(self.sheet)

    def arranged(self) -> list[int]:
        return [*super().arranged(), *range(len(self.rows), len(self.rows) + self.spare_rows)]

    def source_row(self, shown: int) -> int:
        """Rows below the last one on show are new ones."""
        return (
            self.order[shown]
            if shown < len(self.order)
            else self.order[-1] + shown + 1 - len(self.order)
        )

    def row(self, row: int) -> Row:
        return self.rows[row] if row < len(self.rows) else (None,) * len(self.headers)

    def field(self, row: int, column: int) -> Field:
        return field_at(self.sheet, self.row(row), column)

    def is_used(self, column: int) -> bool:
        """Whether the column is in sight: the chosen model reads it, and the plant needs it."""
        named = self.sheet.fields
        if column >= len(named) or column in self.revealed:
            return True
        return self.setup_rule.name in named[column].models and not self.is_on_request(column)

    def is_on_request(self, column: int) -> bool:
        """Whether the column is hidden only until it is wanted or filled."""
        if column >= len(self.sheet.fields):
            return False
        field, rule = self.sheet.fields[column], self.setup_rule
        if field is fields.INITIAL_PRODUCT:
            return not rule.carries_over
        return field.advanced or (field.unlimited and rule.name not in field.models)

    def is_locked(self, row: int, column: int) -> bool:
        return column in self.closed

    def choices(self, row: int, column: int) -> list[str]:
        field = self.field(row, column)
        if field in (fields.FAMILY, fields.UNIT):
            return sorted(set(product_labels(self.tables, field).values()))
        if (home := edits.home_of(field)) and home is not self.sheet:
            families = edits.families_in(self.tables) * (field in (fields.FROM, fields.TO))
            return list(dict.fromkeys([*families, *edits.names_in(self.tables, home)]))
        return list(field.choices)

    def advice(self, row: int, column: int) -> str:
        if problem := self.marks.get((row, column)):
            return problem.message
        if column in self.closed:
            return f"{self.headers[column]} is closed. Reopen it from the Plan menu to change it."
        return explain(self.field(row, column))

    def copied(self, row: int, column: int) -> str:
        source = self.order[row]
        return cell_text(self.row(source)[column], self.field(source, column))

    def write(self, text: str, cells: Cells, tables: Tables | None = None) -> None:
        """Sets cells, of `tables` if given, as one undo step. References follow a renamed name."""
        before = tables or self.tables
        open_cells = {place: cell for place, cell in cells.items() if not self.is_locked(*place)}
        if len(open_cells) < len(cells):
            self.workspace.notify(
                "Read-only cells, such as closed periods, were left as they were."
            )
        project = self.document.project.edited(before)
        after = edits.set_cells(before, self.sheet, open_cells)
        # A block that brings its own figures replaces rows; only names alone rename them.
        only_names = all(column == 0 for _, column in cells)
        if only_names and offer_to_merge(self.workspace, self.sheet, before, open_cells):
            self.sync()
            return
        if names := only_names and edits.renames_between(before, after, self.sheet):
            kind: Kind = "product" if self.sheet is fields.PRODUCTS else "machine"
            try:
                project = renamed(project, kind, names)
            except InputError as error:
                self.workspace.refuse(f"Rename {kind}", error)
                return
            after, text = edits.set_cells(project.tables, self.sheet, open_cells), f"Rename {kind}"
        if self.sheet is fields.PRODUCTS:
            known = set(edits.names_in(before, self.sheet))
            added = [name for name in edits.names_in(after, self.sheet) if name not in known]
            after = edits.with_product_rows(after, fields.DEMAND, added)
            after = edits.with_families_followed(before, after)
        if after != self.tables:
            self.document.apply(text, project.edited(after))
            self.sync()

    def parse(self, text: str, row: int, column: int) -> Cell:
        field = self.field(row, column)
        if doubt := doubt_about(text, field):
            self.workspace.notify(doubt)
        return parse_typed(text, field)

    @contained
    def setData(self, index: Index, value: Any, role: int = ordered.EDIT) -> bool:
        row, column = self.order[index.row()], index.column()
        if value != self.copied(index.row(), column):
            self.write(f"Edit {self.sheet.name}", {(row, column): self.parse(value, row, column)})
        return True

    def flags(self, index: Index) -> Qt.ItemFlag:
        locked = not index.isValid() or self.is_locked(self.order[index.row()], index.column())
        return _READ_ONLY if locked else _EDITABLE

    def look(self, row: int, column: int) -> Look:
        colours, problem = theme.colours(), self.marks.get((row, column))
        look = Look(
            self._shown(row, column),
            _is_number(self.field(row, column)),
            hint=self.row(row)[column] is None,
        )
        if column in self.closed and not problem:
            return look._replace(background=colours.window, foreground=colours.muted)
        return marked(look, problem)

    def _shown(self, row: int, column: int) -> str:
        """A blank shows what it means."""
        cells, field = self.row(row), self.field(row, column)
        if cells[column] is not None:
            return cell_text(cells[column], field, grouped=True)
        if row == len(self.rows):
            return "Type to add…" if column == 0 else ""
        in_period = column >= len(self.sheet.fields)
        if is_blank(cells) or self.setup_rule.name in field.required:
            return ""
        if in_period:
            return "0" if self.sheet is fields.DEMAND else ""
        follows = followed_coverage(self.tables) is not None
        if field is fields.FORECAST_ERROR and follows:
            return "from History"
        if field is fields.HOLDING_COST and self.tables.setting(fields.HOLDING_RATE):
            plant = self.document.plant
            if plant is None or (at := plant.product_index.get(str(cells[0]))) is None:
                return "from the rate"
            return cell_text(float(f"{plant.holding_cost[at, 0]:.3g}"), field, grouped=True)
        if field is fields.PRODUCT_UNCERTAINTY:
            if follows or cells[self.sheet.column(fields.FORECAST_ERROR)] is not None:
                return ""
            return cell_text(self.tables.setting(fields.UNCERTAINTY), field)
        return field.blank or cell_text(field.default, field)

    @contained
    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = ordered.DISPLAY
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role != ordered.DISPLAY or section >= len(self.order):
                return None
            return str(self.order[section] + 1) if self.order[section] < len(self.rows) else "+"
        if section >= len(self.headers):
            return None
        if role not in (ordered.DISPLAY, ordered.TIP, ordered.ALIGNMENT):
            return None
        field = self.field(len(self.rows), section)
        if role == ordered.ALIGNMENT:
            return _HEADER_ALIGNMENT[_is_number(field)]
        if role == ordered.TIP:
            return tooltip(explain(field))
        rate_unit = "units per period" if self.setup_rule.whole_periods else "units per hour"
        unit = rate_unit if field is fields.RATE else field.unit
        unit = "closed" if section in self.closed else unit
        arrow = (" ▾" if self.descending else " ▴") if section == self.sort_column else ""
        return self.headers[section] + arrow + (f"\n{unit}" if unit else "")


def _is_number(field: Field) -> bool:
    return field.kind not in ("name", "choice")
