"""Leads a newcomer from a blank project to a first plan."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from planner_gui.actions.cautions import open_cautions, remedy
from planner_gui.state.workspace import Workspace
from planner_gui.tables.sheet_view import SheetView
from planner_gui.widgets.controls import button
from planner_gui.widgets.panels import Banner
from solver_core.tables import edits, fields
from solver_core.tables.editable import Tables, setup_rule_of
from solver_core.tables.fields import Sheet


class Step(NamedTuple):
    """What the guide asks for next: a sentence, and a button that does `act`."""

    text: str
    button: str
    act: Callable[[], object]
    kind: str = "info"
    caution: fields.Field | None = None  # the field that it warns of, which may be ignored


class Sheets(Protocol):
    """What the guide needs of the Data page that it stands on."""

    def show_sheet(self, name: str) -> SheetView: ...

    def show_next_problem(self) -> None: ...


class Guide(Banner):
    """Names the next step until there is a plan."""

    def __init__(self, workspace: Workspace, sheets: Sheets) -> None:
        super().__init__()
        self._sheets = sheets
        self._workspace, self._document = workspace, workspace.document
        self._step: Step | None = None
        self.filling_in = False  # a required table is still empty
        self.button = button("", lambda: self._step and self._step.act())
        self.waive = button("Ignore", self._waive)
        self.add_button(self.button)
        self.add_button(self.waive)
        workspace.actions["plan"].enabledChanged.connect(self.button.setEnabled)

    def refresh(self) -> None:
        project = self._document.project
        fresh = project.planned is None and not project.closed
        missing = self._missing_table(project.tables) if fresh else None
        self.filling_in = missing is not None
        if self._document.checking and not missing:
            return
        self._step = missing or (self._last_step(project.tables) if fresh else None)
        if self._step:
            self.button.setText(self._step.button)
            self.waive.setVisible(self._step.caution is not None)
            self.show_message(self._step.text, self._step.kind)
        else:
            self.hide()

    def _missing_table(self, tables: Tables) -> Step | None:
        if not edits.names_in(tables, fields.PRODUCTS):
            text = "Step 1 of 5. Name your products. Type them, or paste them from Excel."
            return self._go(text, "Type a product", fields.PRODUCTS)
        if not edits.names_in(tables, fields.MACHINES):
            text = "Step 2 of 5. When your products are in, name your machines"
            hours = not setup_rule_of(tables).whole_periods
            text += " and their hours per period." if hours else "."
            return self._go(text, "Type a machine", fields.MACHINES)
        if not edits.names_in(tables, fields.COSTS):
            text = (
                "Step 3 of 5. Say which machine can make which product, how fast and at what cost."
            )
            return Step(text, "List every product on every machine", self._list_pairs)
        if not tables.periods:
            text = (
                "Step 4 of 5. When rates and costs are in, add the days, weeks or months to plan."
            )
            return Step(text, "Add periods…", self._workspace.actions["add_periods"].trigger)
        if all(cell is None for row in tables.rows(fields.DEMAND) for cell in row[1:]):
            text = "Step 4 of 5. Type or paste each product's forecast for each period."
            return self._go(text, "Type the forecast", fields.DEMAND, column=1)
        return None

    def _last_step(self, tables: Tables) -> Step:
        if self._document.plant is None:
            return self._repair(tables)
        if caution := next(iter(open_cautions(self._workspace)), None):
            text, kind = f"{caution.effect} {caution.remedy}", "warning"
            if caution.field is fields.UNCERTAINTY:
                text = f"Step 5 of 5. {text}"
            elif caution.field is fields.DEMAND_KNOWN:
                text, kind = "Do you know a period's demand before you make its lots?", "info"
            return Step(text, *remedy(self._workspace, caution), kind, caution.field)
        return Step(
            "The data is ready to plan.",
            "Plan now",
            self._workspace.actions["plan"].trigger,
            "good",
        )

    def _repair(self, tables: Tables) -> Step:
        """There is always a step: a banner that came and went would move the table under typing."""
        made = set(edits.names_in(tables, fields.COSTS))
        if made.issuperset(edits.names_in(tables, fields.PRODUCTS)):
            text = "Correct the problems listed under the table, and then plan."
            return Step(text, "Next problem", self._sheets.show_next_problem, "warning")
        return Step("Some products have no machine yet.", "List them in Costs", self._list_pairs)

    def _go(self, text: str, caption: str, sheet: Sheet, column: int = 0) -> Step:
        def start_typing() -> None:
            self._workspace.show_cell(sheet.name, 0, column)
            self._sheets.show_sheet(sheet.name).start_typing()

        return Step(text, caption, start_typing)

    def _list_pairs(self) -> None:
        tables = self._document.project.tables
        self._document.edit_tables("Add rows to Costs", edits.with_cost_rows(tables))
        first_new = len(tables.rows(fields.COSTS))
        self._workspace.show_cell(fields.COSTS.name, first_new, fields.COSTS.column(fields.RATE))
        self._workspace.notify("Delete the row of any machine that cannot make its product.")

    def _waive(self) -> None:
        if self._step and self._step.caution:
            self._document.waived.add(self._step.caution)
            self.refresh()
