"""The planning grid's rows as a table model. A row is worked out when it comes into sight."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal

from planner_gui.common import formats
from planner_gui.common.errors import contained
from planner_gui.state.plan_cache import PlanCache
from planner_gui.tables import ordered
from planner_gui.tables.ordered import Index, Look, OrderedModel
from planner_gui.widgets.theme import colours
from solver_core.reporting.views.planning_grid import GridRow, Line, PlanningGrid, cell_text
from solver_core.tables.editable import Cell

SETUP, OVERTIME, PINNED, FORBIDDEN, CHANGED, BREAKS = "•", "▲", "◆", "×", "◤", "!"
KEY = {
    SETUP: "Setup",
    OVERTIME: "Overtime",
    PINNED: "Pinned",
    FORBIDDEN: "Forbidden",
    CHANGED: "Changed",
    BREAKS: "A limit can break",
}
Marks = Mapping[tuple[int, int], str]  # PINNED or FORBIDDEN, by product and period


class GridModel(OrderedModel):
    """A label, a column for each period, and the total. Only a product's lots can be typed over."""

    typed = Signal(int, int, str)  # product, period, text

    def __init__(self) -> None:
        super().__init__()
        self.places: Sequence[GridRow] = ()
        self.takes_typing = False
        self._choices: Marks = {}
        self._changed: Collection[tuple[int, int]] = ()
        self._cells: dict[int, list[Cell]] = {}
        self._limits: dict[int, tuple[list[bool], list[bool]]] = {}

    def show_rows(
        self,
        plan: PlanCache,
        grid: PlanningGrid,
        places: Sequence[GridRow],
        choices: Marks,
        changed: Collection[tuple[int, int]],
    ) -> None:
        self.beginResetModel()
        self._plan, self.grid, self.places = plan, grid, places
        self._choices, self._changed = choices, changed
        self.headers = ["Product", *grid.plant.periods, "Total"]
        self.order, self._cells, self._limits = list(range(len(places))), {}, {}
        self.endResetModel()

    def period_at(self, column: int) -> int | None:
        return column - 1 if 0 < column < len(self.headers) - 1 else None

    def cell(self, row: int, column: int) -> Cell:
        if row not in self._cells:
            block, line, title = self.places[row]
            blank = [None] * (len(self.headers) - 1)
            self._cells[row] = [title, *(self.grid.row(block, line) if line else blank)]
        return self._cells[row][column]

    def copied(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
        if cell is None or isinstance(cell, str):
            return cell or ""
        return formats.exact(round(cell, 9)) if np.isfinite(cell) else ""

    def look(self, row: int, column: int) -> Look:
        place, cell, scheme = self.places[row], self.cell(row, column), colours()
        block, line, title = place
        of_family = scheme.accent_soft if block.product is None else None
        if line is None:
            return Look(title * (column == 0), False, of_family or scheme.grid, bold=True)
        stands_out = block.product is None if place.is_alone else line is Line.MAKE
        tint = of_family if place.is_alone else None
        if isinstance(cell, str):
            return Look(
                "   " * (block.is_summed or not place.is_alone) + cell, False, tint, bold=stands_out
            )
        text, period = cell_text(line, cell, formats.wording), self.period_at(column)
        ink = scheme.muted if line in (Line.OPENING, Line.COVER) or not cell else None
        marks = "" if period is None else self._marks_at(row, period)
        if (line is Line.CLOSING and period is not None and self._limits_at(row)[0][period]) or (
            line is Line.OPENING and cell and cell < 0
        ):
            ink = scheme.danger
        if marks:
            text = f"{marks} {text}" if cell or line is not Line.MAKE else marks
        is_changed = line is Line.MAKE and (block.product, period) in self._changed
        corner, bold = scheme.accent if is_changed else None, stands_out and bool(cell)
        return Look(text, True, background(marks) or tint, ink, bold, mark=corner)

    def widest_lots(self) -> list[str]:
        """The texts of the Make cells that may take most room. 88.8 is wider than 888."""
        lots, made = self._plan.grid, self.grid.result.audit.scenarios.made[self.grid.case]
        cells = list(self._choices)
        for marked in (lots.setups > 0, lots.overtime_lots > 0):
            for size in (made, made * (made < 100), (made > 1e-6) * (1 - made)):
                cells.append(divmod(int(np.argmax(size * marked)), made.shape[1]))
        alone = bool(self.places and self.places[0].is_alone and self._plan.breaks.any())
        return [
            f"{BREAKS * alone}{self._lot_marks(cell)} {text}"
            for cell in cells
            for text in (
                cell_text(Line.MAKE, made[cell], formats.wording),
                "88.8" * int(10 <= made[cell] < 100),
            )
        ]

    def _limits_at(self, row: int) -> tuple[list[bool], list[bool]]:
        """By period, whether a limit breaks with this demand, and whether it can with any."""
        if row not in self._limits:
            block = self.places[row].block
            can_break = self._plan.breaks[list(block.members)].any(axis=0)
            self._limits[row] = self.grid.broken(block).tolist(), np.asarray(can_break).tolist()
        return self._limits[row]

    def _marks_at(self, row: int, period: int) -> str:
        block, line, _ = place = self.places[row]
        marks = ""
        if line is Line.CLOSING or place.is_alone:
            marks += BREAKS * self._limits_at(row)[1][period]
        if line is Line.MAKE and block.product is not None:
            marks += self._lot_marks((block.product, period))
        return marks

    def _lot_marks(self, cell: tuple[int, int]) -> str:
        lots = self._plan.grid
        own = OVERTIME * bool(lots.overtime_lots[cell]) + SETUP * bool(lots.setups[cell])
        return self._choices.get(cell, "") + own

    def lots_at(self, index: Index) -> tuple[int, int] | None:
        """The product and period, if this cell holds one product's lots."""
        if not index.isValid():
            return None
        (block, line, _), period = self.places[index.row()], self.period_at(index.column())
        if line is not Line.MAKE or block.product is None or period is None:
            return None
        return block.product, period

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        editable = self.takes_typing and self.lots_at(index)
        return usual | Qt.ItemFlag.ItemIsEditable if editable else usual

    @contained
    def setData(self, index: Index, value: Any, role: int = ordered.EDIT) -> bool:
        if cell := self.lots_at(index):
            self.typed.emit(*cell, str(value))
        return False  # the cell changes with the next plan

    @contained
    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = ordered.DISPLAY
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headers):
            return None
        if role == ordered.ALIGNMENT:
            return ordered.RIGHT if section else ordered.LEFT
        return self.headers[section] if role == ordered.DISPLAY else None


def background(marks: str) -> str | None:
    scheme = colours()
    tints = {BREAKS: scheme.danger_soft, OVERTIME: scheme.warning_soft, SETUP: scheme.good_soft}
    return next((tint for mark, tint in tints.items() if mark in marks), None)
