"""Lists the pinned and forbidden lots with their price, and releases them."""

from planner_gui.common import formats
from planner_gui.common.formats import wording
from planner_gui.dialogs.frame import FramedDialog
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import ReportTable
from solver_core.domain.plan import Slot
from solver_core.horizon.active_plan import fits
from solver_core.horizon.operations.pins import Price, price_choice, without_pins
from solver_core.horizon.project import Project
from solver_core.reporting.bookings import price_sentence


class PinListDialog(FramedDialog):
    """A row for each pinned or forbidden lot. `selected` gives those to release."""

    def __init__(self, workspace: Workspace) -> None:
        explanation = (
            "Every plan keeps to these. To add one, right-click a cell of the plan's grid."
        )
        super().__init__(workspace, "Pinned and forbidden lots", explanation, "&Release selected")
        self.resize(760, 460)
        project, inputs = self.project, self.project.inputs
        plant = workspace.document.plant
        choices = dict.fromkeys(inputs.forbidden, "Forbidden")
        for lot in inputs.pins:
            readable = plant and fits(lot, plant)
            fixed = "Pinned rule" if lot.is_rule else f"Make {wording.quantity(lot.constant)}."
            choices[lot.slot] = wording.rule(lot, plant) if plant and readable else fixed
        self._slots = list(choices)
        self.table = ReportTable(frozen=0)
        self.table.setAccessibleName("Pinned and forbidden lots")
        self.table.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
        self.table.horizontalHeader().setStretchLastSection(True)
        rows = [(*slot, choice) for slot, choice in choices.items()]
        self.table.set_rows(["Product", "Machine", "Shift", "Period", "Choice"], rows)
        self.table.selectionModel().selectionChanged.connect(self._count)
        self.body.addWidget(self.table)
        self._count()
        if plant is not None and choices:
            self.in_background(
                "Working out their price",
                lambda job: price_choice(project, without_pins(project), job.stop),
                self._show_price,
            )

    def selected(self) -> list[Slot]:
        return [
            self._slots[self.table.ordered.order[row]] for row in self.table.selected_block()[0]
        ]

    def _count(self) -> None:
        self.go.setEnabled(bool(self.selected()))
        self.status.setText(
            f"{len(self.selected())} of {formats.counted(len(self._slots), 'lot')} selected."
        )

    def _show_price(self, outcome: tuple[Project, Price]) -> None:
        self.tell(
            ["Their price, against a plan without them:", price_sentence(outcome[1], wording)],
            "info",
        )
