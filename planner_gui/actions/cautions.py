"""Asks for what the data leaves unsaid, where a plan would mislead without it."""

from collections.abc import Callable
from functools import partial

from planner_gui.dialogs.holding_rate import HoldingRateDialog
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.controls import button
from planner_gui.widgets.panels import Banner
from solver_core.tables import fields
from solver_core.tables.cautions import Caution, cautions
from solver_core.tables.edits import with_every_setting

BEFORE, AFTERWARDS = "Before I make its lots", "Only afterwards"
QUESTION = (
    "When do you know a period's demand?\n\n"
    "Before: you make to order, or the orders are in when the period starts. Lots can follow them."
    "\n\nOnly afterwards: you sell from stock. The plan then keeps stock for the period's surprise."
)


def open_cautions(workspace: Workspace) -> list[Caution]:
    """Those that the planner has not waved aside since the project was opened."""
    document = workspace.document
    if document.plant is None:
        return []
    found = cautions(document.project.tables, document.project.inputs.stated_plant)
    return [caution for caution in found if caution.field not in document.waived]


def remedy(workspace: Workspace, caution: Caution) -> tuple[str, Callable[[], None]]:
    """A button's caption, and what it does."""
    if caution.field is fields.DEMAND_KNOWN:
        return "Say when demand is known…", partial(_ask_when_demand_is_known, workspace)
    if caution.field is fields.HOLDING_RATE:
        return "Set a holding rate…", partial(_ask_for_holding_rate, workspace)
    return f"Set the {caution.field.label.lower()}", partial(_show_cell, workspace, caution)


def _ask_when_demand_is_known(workspace: Workspace) -> None:
    answer = workspace.ask("Demand known", QUESTION, AFTERWARDS, BEFORE, "Cancel")
    if when := {BEFORE: "start", AFTERWARDS: "end"}.get(answer):
        tables = workspace.document.project.tables.with_setting(fields.DEMAND_KNOWN, when)
        workspace.document.edit_tables("Say when demand is known", tables)


def _ask_for_holding_rate(workspace: Workspace) -> None:
    dialog = HoldingRateDialog(workspace.window, workspace.document.project.tables)
    if workspace.run_dialog(dialog):
        workspace.document.edit_tables("Set the holding rate", dialog.tables())


def _show_cell(workspace: Workspace, caution: Caution) -> None:
    sheet, field = caution.sheet, caution.field
    if sheet is fields.SETTINGS:
        rows = with_every_setting(workspace.document.project.tables).rows(sheet)
        workspace.show_cell(sheet.name, [row[0] for row in rows].index(field.label), 1)
    else:
        workspace.show_cell(sheet.name, 0, sheet.column(field))


class CautionBanner(Banner):
    """The first open caution, over the plan that it concerns."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._shown: Caution | None = None
        self.mend, self.waive = button("", self._mend), button("Ignore", self._waive)
        self.add_button(self.mend)
        self.add_button(self.waive)
        workspace.document.checked.connect(self.refresh)

    def refresh(self) -> None:
        workspace = self._workspace
        wanted = workspace.document.project.planned and workspace.navigator.page_title == "Plan"
        found = open_cautions(workspace) if wanted else []
        self._shown = next(iter(found), None)
        if self._shown:
            self.mend.setText(remedy(workspace, self._shown)[0])
            count = f" (1 of {len(found)} warnings)" * (len(found) > 1)
            self.show_message(self._shown.effect + count, "warning")
        else:
            self.hide()

    def _mend(self) -> None:
        if self._shown:
            remedy(self._workspace, self._shown)[1]()

    def _waive(self) -> None:
        if self._shown:
            self._workspace.document.waived.add(self._shown.field)
            self.refresh()
