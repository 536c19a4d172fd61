"""The Edit menu's commands, which act on the sheet that the Data page shows."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from planner_gui.actions import structure
from planner_gui.state.workspace import Workspace
from planner_gui.tables.frozen import FrozenTable
from planner_gui.tables.sheet_view import SheetView


def _has_rows(view: SheetView) -> bool:
    return bool(view.sheet_model.spare_rows)


def _in_period(view: SheetView) -> bool:
    return bool(structure.selected_periods(view))


def _is_sorted(view: SheetView) -> bool:
    return view.sheet_model.sort_column >= 0


class Command(NamedTuple):
    """A menu item that does `act` to the sheet in sight, and is enabled while it `applies`."""

    key: str
    text: str
    act: Callable[[SheetView], object]
    shortcut: str = ""
    applies: Callable[[SheetView], object] = bool


_UP, _DOWN = Qt.SortOrder.AscendingOrder, Qt.SortOrder.DescendingOrder
CELLS = (
    Command("cut", "Cu&t", SheetView.cut, "Ctrl+X"),
    Command("paste", "&Paste", methodcaller("paste"), "Ctrl+V"),
    Command("clear", "C&lear cells", SheetView.clear_cells, "Del"),
    Command("fill_down", "Fill &down", SheetView.fill_down, "Ctrl+D"),
    Command("fill_right", "Fill ri&ght", SheetView.fill_right, "Ctrl+R"),
)
ROWS = (
    Command("add_row", "&Add a row", structure.add_row, "Ctrl+Shift+N", _has_rows),
    Command("insert_rows", "&Insert rows", structure.insert_rows, "Ctrl++", _has_rows),
    Command(
        "delete_rows",
        "D&elete rows",
        structure.delete_rows,
        "Ctrl+-",
        methodcaller("selected_rows"),
    ),
)
PERIODS = (
    Command("add_periods", "Add peri&ods…", structure.add_periods),
    Command("insert_periods", "I&nsert periods…", structure.insert_periods, "", _in_period),
    Command("rename_period", "Rena&me period…", structure.rename_period, "", _in_period),
    Command("delete_periods", "Delete period&s", structure.delete_periods, "", _in_period),
)
SORTING = (
    Command("sort_up", "Sort ascending", partial(structure.sort, order=_UP), "", _has_rows),
    Command("sort_down", "Sort descending", partial(structure.sort, order=_DOWN), "", _has_rows),
    Command("unsort", "Original order", partial(structure.sort, order=None), "", _is_sorted),
)
GROUPS = (CELLS, ROWS, PERIODS, SORTING)
# These keys mean something else in other widgets, so only a sheet listens for them.
SHEET_KEYS = ("copy", "clear")


def install(workspace: Workspace, shown_sheet: Callable[[], SheetView | None]) -> None:
    def run(command: Command) -> None:
        if view := shown_sheet():
            view.setFocus()
            command.act(view)
            workspace.update_actions()

    def applies(command: Command) -> object:
        view = shown_sheet()
        return view and command.applies(view)

    def copy() -> None:
        focused = QApplication.focusWidget()
        if table := focused if isinstance(focused, FrozenTable) else shown_sheet():
            table.copy()

    add = workspace.add_action
    add("copy", "Edit", "&Copy", copy, "Ctrl+C")
    for group in GROUPS:
        for one in group:
            add(one.key, "Edit", one.text, partial(run, one), one.shortcut, partial(applies, one))
        workspace.menus["Edit"].addSeparator()
    for key in SHEET_KEYS:
        workspace.actions[key].setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
