"""The Data page's tabs. Sheets and columns that a simple plant does without wait under More."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QMenu, QPushButton, QTabBar

from planner_gui.common.escaping import tooltip
from planner_gui.pages.data.problems import problem_icon
from planner_gui.state.workspace import Workspace
from solver_core.domain.problems import Problem
from solver_core.tables import fields
from solver_core.tables.editable import Tables

SHEET_NAMES = [sheet.name for sheet in fields.SHEETS]
_SHEETS = {
    "Components (bill of materials)": fields.COMPONENTS,
    "Receipts (open orders)": fields.RECEIPTS,
    "Changeovers": fields.CHANGEOVERS,
}
_COLUMNS = {
    "Lead time": (fields.PRODUCTS, fields.LEAD_TIME),
    "Lot multiple (batches)": (fields.PRODUCTS, fields.LOT_MULTIPLE),
    "Min cover": (fields.PRODUCTS, fields.MIN_COVER),
    "Max cover (shelf life)": (fields.PRODUCTS, fields.MAX_COVER),
    "Family": (fields.PRODUCTS, fields.FAMILY),
    "Unit": (fields.PRODUCTS, fields.UNIT),
    "Suppliers": (fields.MACHINES, fields.CAPACITY),
    "Initial product": (fields.MACHINES, fields.INITIAL_PRODUCT),
}


class SheetTabs(QTabBar):
    """A tab that has been shown stays until another project is opened."""

    def __init__(self) -> None:
        super().__init__(expanding=False)
        for sheet in fields.SHEETS:
            self.setTabToolTip(self.addTab(sheet.name), tooltip(sheet.help))

    def start_over(self) -> None:
        self.blockSignals(True)
        self.turn_to(fields.PRODUCTS.name)
        for position, sheet in enumerate(fields.SHEETS):
            self.setTabVisible(position, not sheet.advanced)
        self.blockSignals(False)

    def turn_to(self, name: str) -> None:
        self._reveal(SHEET_NAMES.index(name))
        self.setCurrentIndex(SHEET_NAMES.index(name))

    def neighbour(self, step: int) -> str:
        shown = list(filter(self.isTabVisible, range(self.count())))
        return SHEET_NAMES[shown[(shown.index(self.currentIndex()) + step) % len(shown)]]

    def follow(self, tables: Tables, problems: Sequence[Problem]) -> None:
        only_warnings = {problem.sheet: problem.warning for problem in reversed(problems)}
        for position, name in enumerate(SHEET_NAMES):
            if tables.sheets[name] or name in only_warnings:
                self._reveal(position)
            mark = problem_icon(only_warnings[name]) if name in only_warnings else QIcon()
            self.setTabIcon(position, mark)

    def _reveal(self, position: int) -> None:
        if not self.isTabVisible(position):
            self.setTabVisible(position, True)


class MoreButton(QPushButton):
    """Leads to each advanced sheet and column, which shows it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("More")
        self.setToolTip(tooltip("Components, lead times, batches, suppliers and changeovers"))
        menu = QMenu(self, toolTipsVisible=True)
        for text, sheet in _SHEETS.items():
            action = menu.addAction(text, partial(workspace.show_cell, sheet.name))
            action.setToolTip(tooltip(sheet.help))
        menu.addSeparator()
        for text, (sheet, field) in _COLUMNS.items():
            show = partial(workspace.show_cell, sheet.name, 0, sheet.column(field))
            menu.addAction(text, show).setToolTip(tooltip(field.help))
        self.setMenu(menu)
