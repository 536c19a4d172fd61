"""Asks for the current period's firm orders. The Close period dialog builds on the same grid."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit

from planner_gui.common import formats
from planner_gui.dialogs.frame import FramedDialog
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.entry import EntryColumn, EntryTable
from planner_gui.widgets.controls import button
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Pasted, Source
from solver_core.files.layout.cells import split_pasted
from solver_core.files.mapping.saved import actuals_in, current_figures
from solver_core.files.parsing.headings import field_vocabulary
from solver_core.files.side_tables import ActualsTable, NoTable
from solver_core.horizon.actuals import FIRM_ORDERS
from solver_core.reporting.history import band_remark
from solver_core.tables import fields
from solver_core.tables.editable import Cell

LEADING = (
    EntryColumn("Product", is_text=True),
    EntryColumn("Forecast"),
    EntryColumn("Band", tip="The demand that the plan is made for."),
)
ENTRY = len(LEADING)
REMARK = EntryColumn("Remark", is_text=True)


def leading_cells(plant: Plant, product: int) -> list[Cell]:
    ends = dict.fromkeys(formats.number(end[product, 0]) for end in (plant.low, plant.high))
    return [plant.products[product], float(plant.forecast[product, 0]), " to ".join(ends)]


class DemandDialog(FramedDialog):
    """A grid with a row for each product, filled by typing, pasting or from a file."""

    def __init__(
        self, workspace: Workspace, words: tuple[str, str, str], columns: Sequence[EntryColumn]
    ) -> None:
        super().__init__(workspace, *words)
        self.plant = self.project.inputs.stated_plant
        self.table = EntryTable("Demand", [*LEADING, *columns, REMARK])
        self.table.entries.filter_columns = 1
        self.table.paste_requested.connect(self.paste)
        self.table.entries.edited.connect(self.note_edit)
        self._edited = False
        self._file: Path | None = None
        self.assist = button("Open the import a&ssistant", self._open_assistant)
        self.banner.add_button(self.assist)
        self.filter = QLineEdit(placeholderText="Find a product", clearButtonEnabled=True)
        self.filter.setMaximumWidth(260)
        self.filter.textChanged.connect(self.table.entries.set_filter)
        self.tools.addWidget(self.filter)
        self.tools.addStretch()
        self.add_undo(self.table.entries.undo_stack)
        self.add_tool("&Paste", self.paste)
        self.add_tool("&Import…", lambda: self.choose_file("Import demand", self.load))

    def take(self, table: ActualsTable) -> None:
        """Puts a table that has been read into the grid."""
        raise NotImplementedError

    def load(self, source: Source) -> None:
        """A file in another layout goes to the assistant. For one with a fault, that is offered."""
        project = self.project
        self._file = None if isinstance(source, Pasted) else Path(source)

        def work(_: Job) -> ActualsTable | InputError:
            try:
                return current_figures(project, source)
            except InputError as error:
                return error

        def loaded(table: ActualsTable | InputError) -> None:
            if isinstance(table, ActualsTable):
                self._take_read(table)
                return
            if self._file and isinstance(table, NoTable):
                self.tell(
                    [f"{self._file.name} has a layout of its own, and is not read yet."], "info"
                )
                QTimer.singleShot(0, self, self._open_assistant)
            else:
                self.tell(table.problems, "danger")
            self.assist.setVisible(self._file is not None)

        self.in_background("Reading", work, loaded)

    def _take_read(self, table: ActualsTable) -> None:
        self.take(table)
        if table.warnings and not self.table.entries.marks:
            self.tell(table.warnings, "warning")

    def _open_assistant(self) -> None:
        """Its mappings and aliases are saved with what this dialog books."""
        from planner_gui.dialogs.importing.assistant import ImportAssistant

        assert self._file
        period = self.plant.periods[0]
        dialog = ImportAssistant(self.workspace, self.project, self._file, period=period)
        dialog.setParent(self, dialog.windowFlags())
        if self.workspace.run_dialog(dialog):
            stage = dialog.outcome.stage
            self.project = replace(self.project, mappings=dialog.mappings, aliases=stage.aliases)
            self._take_read(actuals_in(stage, ()))

    def tell(self, lines: Sequence[object], kind: str) -> None:
        self.assist.hide()
        super().tell(lines, kind)

    def paste(self) -> None:
        """Cells that come with their headings are read like a file."""
        first = next(iter(split_pasted(self.clipboard().text)), [])
        if any(map(field_vocabulary((fields.PRODUCT,)).find, first)):
            self.load(self.clipboard())
        else:
            self.paste_cells(self.table)

    def note_edit(self) -> None:
        self._edited = True

    def reject(self) -> None:
        question = "Discard what you have entered?"
        choices = "Discard", "Go on entering"
        if (
            not self._edited
            or self.workspace.ask(self.windowTitle(), question, *choices) == "Discard"
        ):
            super().reject()


class OrdersDialog(DemandDialog):
    """Takes each product's firm orders. `orders` gives those that were filled in."""

    def __init__(self, workspace: Workspace) -> None:
        period = workspace.document.project.current_period
        words = (
            f"Firm orders for {period}",
            "Give a product's whole demand in this period, and its lots become plain quantities. "
            "A product left blank keeps its band.",
            "&Replan",
        )
        super().__init__(workspace, words, [EntryColumn("Firm orders", FIRM_ORDERS)])
        self.resize(680, 560)
        self.body.addWidget(self.table)
        firm, plant = self.project.inputs.firm, self.plant
        self.table.entries.hints = {(row, ENTRY): "not known" for row in range(len(plant.products))}
        self.table.set_rows(
            [
                [*leading_cells(plant, at), firm.get(one), ""]
                for at, one in enumerate(plant.products)
            ]
        )
        self.table.entries.edited.connect(self._review)
        self._review()
        self.table.setFocus()

    def orders(self) -> dict[str, float]:
        return self.table.entries.numbers(ENTRY)

    def take(self, table: ActualsTable) -> None:
        cells = map(table.demand.get, self.plant.products)
        self.table.entries.write({(row, ENTRY): cell for row, cell in enumerate(cells)})

    def _review(self) -> None:
        for product, row in enumerate(self.table.entries.rows):
            demand, band = row[ENTRY], (self.plant.low[product, 0], self.plant.high[product, 0])
            row[-1] = band_remark(demand, *band) if isinstance(demand, float) else ""
        self.tell(self.faults(self.table), "danger")
        products = formats.counted(len(self.plant.products), "product")
        self.status.setText(f"Firm orders for {len(self.orders())} of {products}.")

    def accept(self) -> None:
        self.table.cell_editor.finish()
        if marks := self.table.entries.marks:
            self.filter.clear()
            self.table.show_cell(*min(marks))
        elif not self.working:
            super().accept()
