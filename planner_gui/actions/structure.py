"""Adds, renames and deletes the rows and periods of a sheet."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from planner_gui.common import formats
from planner_gui.dialogs.periods import PeriodsDialog
from planner_gui.tables.sheet_view import SheetView
from solver_core.domain.problems import InputError
from solver_core.horizon.operations.renaming import renamed
from solver_core.tables import edits, fields

ROW_NOUNS = {fields.PRODUCTS.name: "product", fields.MACHINES.name: "machine"}


def add_row(view: SheetView) -> None:
    view.go_to(view.sheet_model.rowCount() - 1, 0)
    view.start_typing()


def insert_rows(view: SheetView) -> None:
    model = view.sheet_model
    if model.filter_text or model.sort_column >= 0:
        model.workspace.notify("A sorted or filtered table takes new rows at its end.")
        add_row(view)
    elif rows := view.selected_rows():
        tables = edits.insert_rows(model.tables, model.sheet, rows[0], len(rows))
        model.document.edit_tables("Insert rows", tables)
    else:
        add_row(view)


def delete_rows(view: SheetView) -> None:
    model = view.sheet_model
    if not (rows := view.selected_rows()):
        return
    before = model.tables
    after = edits.delete_rows(before, model.sheet, rows)
    what = formats.counted(len(rows), ROW_NOUNS.get(model.sheet.name, "row"))
    followed = [
        sheet.name
        for sheet in fields.SHEETS
        if sheet is not model.sheet and len(after.rows(sheet)) < len(before.rows(sheet))
    ]
    model.document.edit_tables(f"Delete {what}", after)
    also = f", and the matching rows of {', '.join(followed)}" if followed else ""
    model.workspace.notify(f"Deleted {what}{also}. Undo brings everything back.")


def selected_periods(view: SheetView) -> list[int]:
    sheet = view.sheet_model.sheet
    first = len(sheet.fields)
    return [at - first for at in view.selected_block()[1] if sheet.period_field and at >= first]


def add_periods(view: SheetView, position: int | None = None) -> None:
    model = view.sheet_model
    periods, closed = model.tables.periods, model.document.project.closed_periods
    position = len(periods) if position is None else position
    if set(periods[position:]) & set(closed):
        model.workspace.refuse("Add periods", "New periods must come after the closed ones.")
        return
    dialog = PeriodsDialog(view, periods[:position], [*closed, *periods])
    if model.workspace.run_dialog(dialog):
        labels = dialog.labels()
        tables = edits.insert_periods(model.tables, position, labels)
        model.document.edit_tables(f"Add {formats.counted(len(labels), 'period')}", tables)
        sheet = model.sheet if model.sheet.period_field else fields.DEMAND
        model.workspace.show_cell(sheet.name, 0, len(sheet.fields) + position)


def insert_periods(view: SheetView) -> None:
    add_periods(view, next(iter(selected_periods(view)), None))


def rename_period(view: SheetView) -> None:
    model = view.sheet_model
    if not (selected := selected_periods(view)):
        return
    old = model.tables.periods[selected[0]]
    text, accepted = QInputDialog.getText(view, "Rename period", "New label", text=old)
    if not accepted or text.strip() == old:
        return
    try:
        project = renamed(model.document.project, "period", {old: text.strip()})
    except InputError as error:
        model.workspace.refuse("Rename period", error)
    else:
        model.document.apply("Rename period", project)


def delete_periods(view: SheetView) -> None:
    model = view.sheet_model
    if selected := selected_periods(view):
        what = formats.counted(len(selected), "period")
        model.document.edit_tables(f"Delete {what}", edits.delete_periods(model.tables, selected))
        model.workspace.notify(f"Deleted {what} from every table. Undo brings everything back.")


def sort(view: SheetView, order: Qt.SortOrder | None) -> None:
    """Only the view is sorted. None returns to the sheet's own order."""
    column = -1 if order is None else view.currentIndex().column()
    view.sheet_model.sort(column, order or Qt.SortOrder.AscendingOrder)
    view.go_to(0, view.currentIndex().column())
