"""The products × periods grid, and beside it the rules of the chosen cell's lots."""

from functools import cache

import numpy as np
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QVBoxLayout,
)

from planner_gui.common.formats import number, wording
from planner_gui.dialogs.pin import edit_pin
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import button, label
from planner_gui.widgets.panels import Card
from planner_gui.widgets.theme import colours
from solver_core.domain.plan import Slot
from solver_core.reporting.plan_details import (
    bill_sentences,
    closing_stock_sentence,
    limit_breaks,
    lot_description,
)

SETUP, OVERTIME, PINNED, FORBIDDEN, BREAKS = "•", "▲", "◆", "×", "!"
KEY = {
    SETUP: "Setup",
    OVERTIME: "Overtime",
    PINNED: "Pinned",
    FORBIDDEN: "Forbidden",
    BREAKS: "A limit can break",
}
WHOLE_FROM = 100  # larger lots are shown without decimals


class GridTab(PlanTab):
    """The units to make of each product in each period, marked for setups, overtime and pins."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = ReportTable()
        self.table.setAccessibleName("Units to make, by product and period")
        self.table.ordered.filter_columns = 1
        self.table.measures_cells = False
        self.table.cell_chosen.connect(self._describe)
        self.table.cell_opened.connect(self._pin)
        self.table.menu_requested.connect(self._extend_menu)
        self.filter = QLineEdit(placeholderText="Find a product", clearButtonEnabled=True)
        self.filter.setMaximumWidth(180)
        self.filter.textChanged.connect(self.table.set_filter)
        self._key = {mark: label(f"{mark} {name}") for mark, name in KEY.items()}
        self._chosen = ("", "")
        self._choices: dict[tuple[str, str], list[tuple[str, Slot]]] = {}
        workspace.document.loaded.connect(self._start_afresh)

        row = QHBoxLayout()
        row.addWidget(self.filter)
        row.addWidget(label("Units at the forecast", "muted"), 1)
        for entry in self._key.values():
            row.addWidget(entry)
        left = QVBoxLayout()
        left.addLayout(row)
        left.addWidget(self.table)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(left, 1)
        layout.addWidget(self._build_details())

    def _build_details(self) -> Card:
        self.heading = label(role="heading", wrap=True)
        self.rules = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.rules.setAccessibleName("Rules of the chosen lots")
        self.rules.setFrameShape(QFrame.Shape.NoFrame)
        self.rules.document().setDocumentMargin(0)
        self.pin = button("Pin or forbid…", self._pin)
        self.stock = button("Show stock", self._show_stock)
        buttons = QHBoxLayout()
        buttons.addWidget(self.pin)
        buttons.addWidget(self.stock)
        card = Card()
        card.setFixedWidth(card.fontMetrics().averageCharWidth() * 44)
        card.body.addWidget(self.heading)
        card.body.addWidget(self.rules, 1)
        card.body.addLayout(buttons)
        return card

    def _start_afresh(self) -> None:
        self._chosen = ("", "")
        self.filter.clear()

    def draw(self, plan: PlanCache) -> None:
        plant, grid, inputs = plan.result.plant, plan.grid, self.workspace.document.project.inputs
        self._choices = {}
        pins = [lot.slot for lot in inputs.pins]
        for mark, slots in ((PINNED, pins), (FORBIDDEN, list(inputs.forbidden))):
            for slot in slots:
                self._choices.setdefault((slot.product, slot.period), []).append((mark, slot))
        self._breaks = limit_breaks(plan.result)
        made = np.where(grid.lots > 0, grid.made.astype(object), np.array(None)).tolist()
        rows = [[name, *cells] for name, cells in zip(plant.products, made, strict=True)]
        scrolled = {
            bar: bar.value()
            for bar in (self.table.horizontalScrollBar(), self.table.verticalScrollBar())
        }
        self.table.set_rows(["Product", *plant.periods], rows, style=cache(self._style))
        marks = self._marks_in_use(plan)
        self._even_out_columns(plan, marks)
        self._show_key(marks)
        product, period = self._chosen
        if product in plant.product_index and period in plant.period_index:
            self.table.select(plant.product_index[product], plant.period_index[period] + 1)
            for bar, value in scrolled.items():
                bar.setValue(value)
        else:
            first_period, first_product = divmod(int((grid.lots.T > 0).argmax()), len(rows))
            self.table.select(first_product, first_period + 1)
        if self.table.current_cell() is None:
            self._describe(0, 1)

    def _marks_in_use(self, plan: PlanCache) -> str:
        chosen = {mark for choices in self._choices.values() for mark, _ in choices}
        overtime, breaks = bool(plan.grid.overtime_lots.any()), bool(self._breaks.any())
        return SETUP + OVERTIME * overtime + BREAKS * breaks + "".join(chosen)

    def _even_out_columns(self, plan: PlanCache, marks: str) -> None:
        """Room for the widest cell that there can be: no quantity may be cut short."""
        largest = float(plan.grid.made.max())
        texts = (f"{marks} {_units(value)}" for value in (largest, min(largest, 88.8), 0.88))
        width = max(map(self.table.fontMetrics().horizontalAdvance, texts)) + 14
        for column in range(1, self.table.model().columnCount()):
            self.table.setColumnWidth(column, max(width, self.table.columnWidth(column)))

    def _show_key(self, marks: str) -> None:
        for mark, entry in self._key.items():
            _tint(entry, _background(mark))
            entry.setVisible(mark in marks)

    def _style(self, row: int, column: int) -> CellStyle | None:
        if column == 0 or self.shown is None:
            return None
        plant, grid, cell = self.shown.result.plant, self.shown.grid, (row, column - 1)
        choices = self._choices.get((plant.products[row], plant.periods[column - 1]), ())
        if not (grid.lots[cell] or choices or self._breaks[cell]):
            return None
        marks = BREAKS * bool(self._breaks[cell]) + "".join({mark: 0 for mark, _ in choices})
        marks += OVERTIME * bool(grid.overtime_lots[cell]) + SETUP * bool(grid.setups[cell])
        units = _units(grid.made[cell]) if grid.lots[cell] else ""
        return CellStyle(f"{marks} {units}".strip(), _background(marks))

    def _describe(self, row: int, column: int) -> None:
        assert self.shown
        result, grid = self.shown.result, self.shown.grid
        plant, period = result.plant, max(column - 1, 0)
        self._chosen = plant.products[row], plant.periods[period]
        choices = self._choices.get(self._chosen, [])
        paragraphs = [lot_description(grid, lot, wording) for lot in grid.lots_in(period, row)]
        paragraphs = paragraphs or ["Nothing is made."]
        paragraphs += [
            f"{mark} {KEY[mark]} on {slot.machine}, {slot.shift} shift." for mark, slot in choices
        ]
        paragraphs.append(closing_stock_sentence(result, row, period, wording))
        paragraphs += bill_sentences(plant, row, wording)
        self.heading.setText(" in ".join(self._chosen))
        self.rules.setPlainText("\n\n".join(paragraphs))

    def _extend_menu(self, _row: int, _column: int, menu: QMenu) -> None:
        menu.addAction("&Pin or forbid…", self._pin)
        menu.addAction(self.workspace.actions["pins"])
        menu.addAction("Show &stock", self._show_stock)

    def _pin(self, *_: object) -> None:
        edit_pin(self.workspace, *self._chosen)

    def _show_stock(self) -> None:
        self.workspace.navigator.show_stock(self._chosen[0])


def _units(quantity: float) -> str:
    if quantity < 1:
        return wording.quantity(quantity)
    return number(round(quantity, 0 if quantity >= WHOLE_FROM else 1))


def _background(marks: str) -> str | None:
    scheme = colours()
    tints = {BREAKS: scheme.danger_soft, OVERTIME: scheme.warning_soft, SETUP: scheme.good_soft}
    return next((tint for mark, tint in tints.items() if mark in marks), None)


def _tint(entry: QLabel, background: str | None) -> None:
    entry.setStyleSheet(f"background: {background or colours().surface}; padding: 3px 8px;")
