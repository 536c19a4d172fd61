"""The planning grid, with its filters, its alerts and the chosen cell in words."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QMenu, QVBoxLayout, QWidget

from planner_gui.actions.outputs import print_grid
from planner_gui.common.formats import wording
from planner_gui.dialogs.pin import edit_pin, pin_typed
from planner_gui.pages.plan.grid import model
from planner_gui.pages.plan.grid.chooser import ALL_PRODUCTS, GridChooser
from planner_gui.pages.plan.grid.panels import AttentionCard, CellCard
from planner_gui.pages.plan.grid.table import GridTable
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.controls import button, label
from planner_gui.widgets.theme import colours
from solver_core.domain.listing import name_list
from solver_core.reporting.plan_details import (
    bill_sentences,
    closing_stock_sentence,
    lot_description,
)
from solver_core.reporting.views.attention import Alert, Topic
from solver_core.reporting.views.planning_grid import Block, Line

HINT = "Type a quantity into a Make cell to pin it, and see its price."


class GridTab(PlanTab):
    """Per product and period, the stock and all that moves it. Typing over a lot pins it."""

    shows_previews = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chooser, self.table = GridChooser(), GridTable()
        self.attention, self.details = AttentionCard(), CellCard()
        self.print = button("Print to PDF…", self._print)
        self.pin = button("Pin or forbid…", self._pin)
        self.stock = button("Show stock", self._show_stock)
        self.hint = label(role="muted")
        self._model = self.table.grid_model
        self._key = {mark: label(f"{mark} {name}") for mark, name in model.KEY.items()}
        self._chosen: tuple[Block, Line | None, str] | None = None  # with its period
        self._choices: dict[tuple[int, int], dict[str, list[str]]] = {}  # each mark's places
        self._changed: set[tuple[int, int]] = set()
        self._lay_out()

        self.chooser.changed.connect(self._fill)
        self.table.selectionModel().currentChanged.connect(self._describe)
        self.table.opened.connect(self._pin)
        self.table.menu_requested.connect(self._extend_menu)
        self.table.typed_elsewhere.connect(lambda: workspace.notify(self.hint.text()))
        # Once the editor has closed.
        self._model.typed.connect(self._pin_typed, Qt.ConnectionType.QueuedConnection)
        self.attention.alert_chosen.connect(self._go_to_alert)
        self.attention.topic_chosen.connect(self._filter_by)
        workspace.document.loaded.connect(self._start_afresh)
        workspace.runner.changed.connect(self._enable)

    def _lay_out(self) -> None:
        self.chooser.row.addWidget(self.print)
        key = QHBoxLayout()
        self.hint.setMinimumWidth(1)  # it gives way to the key
        key.addWidget(self.hint, 1)
        for entry in self._key.values():
            key.addWidget(entry)
        left = QVBoxLayout()
        left.addWidget(self.chooser)
        left.addWidget(self.table, 1)
        left.addLayout(key)
        for one in (self.pin, self.stock):
            self.details.buttons.addWidget(one)
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 46)
        self._side = QVBoxLayout(side)
        self._side.setContentsMargins(0, 0, 0, 0)
        self._side.addWidget(self.attention)
        self._side.addWidget(self.details, 3)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(left, 1)
        layout.addWidget(side)

    def drop_typing(self) -> None:
        """A pin needs its price confirmed, which cannot come in the middle of another command."""
        if self.table.cell_editor.editor:
            self.table.cell_editor.cancel()
            self.workspace.notify("The typed quantity was not pinned. Press Enter after typing it.")

    def _start_afresh(self) -> None:
        self._chosen = None
        self.chooser.clear_search()
        self.chooser.choose(ALL_PRODUCTS)

    def draw(self, plan: PlanCache) -> None:
        alerts = plan.alerts(self.workspace.document.project)
        self.attention.show_alerts(alerts, plan.result.guaranteed_cost is not None)
        self._side.setStretch(0, 2 if alerts else 0)
        self._find_marks(plan)
        filters = {topic.value: set[int]() for topic in Topic}
        for alert in alerts:
            filters[alert.topic.value].add(alert.product)
        for mark, cells in ((model.CHANGED, self._changed), (model.PINNED, self._choices)):
            filters[model.KEY[mark]] = {product for product, _ in cells}
        has_families = any(block.product is None for block in plan.planning_grid().blocks)
        self.chooser.offer(filters, has_families)
        self._fill()

    def _find_marks(self, plan: PlanCache) -> None:
        """Those that come from the project. The others follow from the plan."""
        project, plant = self.workspace.document.project, plan.result.plant
        products, periods = plant.product_index, plant.period_index
        choices = [(model.PINNED, lot.slot) for lot in project.inputs.pins]
        choices += [(model.FORBIDDEN, slot) for slot in project.inputs.forbidden]
        self._choices = {}
        for mark, slot in choices:
            if slot.product in products and slot.period in periods:
                own = self._choices.setdefault((products[slot.product], periods[slot.period]), {})
                own.setdefault(mark, []).append(f"{slot.machine}, {slot.shift} shift")
        changes = project.planned.changes if project.planned and not plan.is_preview else ()
        self._changed = {
            (products[one.product], periods[one.period])
            for one in changes
            if one.product in products and one.period in periods
        }

    def _fill(self) -> None:
        if (plan := self.shown) is None:
            return
        grid, chosen = plan.planning_grid(self.chooser.case.currentIndex()), self._chosen
        bars = self.table.horizontalScrollBar(), self.table.verticalScrollBar()
        scrolled, before = [bar.value() for bar in bars], len(self._model.places)
        choices = {cell: next(iter(own)) for cell, own in self._choices.items()}
        self._model.show_rows(plan, grid, self.chooser.rows_of(grid), choices, self._changed)
        marks = "".join(set(choices.values())) + model.CHANGED * bool(self._changed)
        marks += model.BREAKS * bool(plan.breaks.any())
        marks += model.SETUP * bool(plan.grid.setups.any())
        marks += model.OVERTIME * bool(plan.grid.overtime_lots.any())
        self.table.fit()
        for mark, entry in self._key.items():
            tint = model.background(mark) or colours().surface
            ink = colours().accent if mark == model.CHANGED else colours().text
            entry.setStyleSheet(f"background: {tint}; color: {ink}; padding: 3px 8px;")
            entry.setVisible(mark in marks)
        if chosen and self.go_to(*chosen):
            if before == len(self._model.places):
                for bar, value in zip(bars, scrolled, strict=True):
                    bar.setValue(value)
        else:
            self._go_to_first_lot(plan)
        self._describe()

    def go_to(self, block: Block, line: Line | None, period: str) -> bool:
        """To that row of the block, or else to any. False if the block is not on show."""
        own = next(filter(block.is_like, self._model.grid.blocks), None)
        rows = {row.line: at for at, row in enumerate(self._model.places) if row.block is own}
        if not rows:
            return False
        column = 1 + self._model.grid.plant.period_index.get(period, 0)
        for row in (max(rows.values()), min(rows.values()), rows.get(line, max(rows.values()))):
            self.table.go_to(row, column)  # brings the whole block into sight
        return True

    def _go_to_first_lot(self, plan: PlanCache) -> None:
        blocks = (row.block for row in self._model.places)
        if block := next((one for one in blocks if one.product is not None), None):
            period = int((plan.grid.lots[block.product] > 0).argmax())
            self.go_to(block, Line.MAKE, plan.result.plant.periods[period])
            self.table.scrollToTop()
            self.table.horizontalScrollBar().setValue(0)

    def _go_to_alert(self, alert: Alert) -> None:
        grid = self._model.grid
        block = next(one for one in grid.blocks if one.product == alert.product)
        lines = {Topic.CHANGED_SOON: Line.MAKE, Topic.OUTSIDE_BAND: Line.DEMAND}
        place = block, lines.get(alert.topic, Line.CLOSING), grid.plant.periods[alert.period]
        if not self.go_to(*place):
            self._start_afresh()
            self._chosen = place
            self._fill()

    def _filter_by(self, topic: Topic) -> None:
        self._start_afresh()
        self.chooser.choose(topic.value)
        self._fill()

    def _current(self) -> tuple[Block, Line | None, int] | None:
        """The first period stands in for the label and the total."""
        here = self.table.currentIndex()
        if not here.isValid():
            return None
        block, line, _ = self._model.places[here.row()]
        return block, line, self._model.period_at(here.column()) or 0

    def _describe(self) -> None:
        self._enable()
        if self.shown is None or (current := self._current()) is None:
            empty = "No product fits the search and the filter." * (not self._model.places)
            self.details.tell("", [empty])
            return
        (block, line, period), result, lots = current, self.shown.result, self.shown.grid
        plant, product = result.plant, block.product
        self._chosen = block, line, plant.periods[period]
        if product is None:
            names = name_list([plant.products[at] for at in block.members], most=20)
            self.details.tell(block.title, [f"The totals of {names}."])
            return
        paragraphs = [lot_description(lots, lot, wording) for lot in lots.lots_in(period, product)]
        paragraphs = paragraphs or ["Nothing is made."]
        paragraphs += [
            f"{mark} {model.KEY[mark]} on {'; '.join(places)}."
            for mark, places in self._choices.get((product, period), {}).items()
        ]
        paragraphs.append(closing_stock_sentence(result, product, period, wording))
        paragraphs += bill_sentences(plant, product, wording)
        self.details.tell(f"{block.name} in {plant.periods[period]}", paragraphs)

    def _enable(self) -> None:
        is_final = self.shown is not None and not self.shown.is_preview
        free = self._model.takes_typing = is_final and not self.workspace.runner.busy
        current = self._current()
        of_product = current is not None and current[0].product is not None
        self.pin.setEnabled(free and of_product)
        self.stock.setEnabled(is_final and of_product)
        self.print.setEnabled(is_final and bool(self._model.places))
        self.hint.setText(HINT if free else "Lots can be pinned once the search has ended.")

    def _extend_menu(self, menu: QMenu) -> None:
        menu.addSeparator()
        menu.addAction("&Pin or forbid…", self._pin).setEnabled(self.pin.isEnabled())
        menu.addAction(self.workspace.actions["pins"])
        menu.addAction("Show &stock", self._show_stock).setEnabled(self.stock.isEnabled())

    def _pin(self) -> None:
        if self.pin.isEnabled() and (current := self._current()):
            block, _, period = current
            edit_pin(self.workspace, block.name, self._model.grid.plant.periods[period])

    def _pin_typed(self, product: int, period: int, text: str) -> None:
        plant = self._model.grid.plant
        pin_typed(self.workspace, plant.products[product], plant.periods[period], text)

    def _show_stock(self) -> None:
        if current := self._current():
            self.workspace.navigator.show_stock(current[0].name)

    def _print(self) -> None:
        print_grid(self.workspace, self._model.grid, self._model.places)
