"""Pins or forbids a lot, and says what the choice costs before it is kept."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGridLayout,
    QLayout,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from planner_gui.common.formats import wording
from planner_gui.state.plan_cache import plan_cache, prepared
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.typed import parse_typed
from planner_gui.widgets.controls import label
from solver_core.domain.plan import Lot, Slot
from solver_core.domain.problems import InputError
from solver_core.horizon.operations.pins import (
    Price,
    in_whole_steps,
    making,
    price_choice,
    slots_of,
)
from solver_core.horizon.project import Project
from solver_core.reporting.bookings import pin_sentence, price_sentence
from solver_core.tables.fields import LARGEST_NUMBER, Field

TITLE = "Pin or forbid a lot"
QUANTITY = Field("Quantity", "The units to make.")
LEAST_SECONDS, SHARE_OF_TIME = 5.0, 0.5  # for pricing a choice, against the last search


def edit_pin(workspace: Workspace, product: str, period: str) -> None:
    if _can_be_made(workspace, product, period):
        dialog = PinDialog(workspace.window, workspace.document.project, product, period)
        if workspace.run_dialog(dialog):
            try_choice(workspace, dialog.chosen())


def pin_typed(workspace: Workspace, product: str, period: str, text: str) -> None:
    """For what was typed over a product's lots. A blank leaves them to the plan again."""
    if not _can_be_made(workspace, product, period):
        return
    project, quantity = workspace.document.project, parse_typed(text, QUANTITY)
    plant = project.inputs.stated_plant
    if quantity is None:
        chosen = project.releasing(*slots_of(plant, product, period))
        told = f"{product} in {period} is left to the plan."
    elif isinstance(quantity, str) or not 0 <= quantity <= LARGEST_NUMBER:
        workspace.refuse(TITLE, f"'{text}' is no quantity. Type a number, 0 or more.")
        return
    else:
        try:
            chosen = making(project, product, period, quantity)
        except InputError as error:
            workspace.refuse(TITLE, error)
            return
        told = pin_sentence(chosen, product, period, quantity, wording)
    if _choices(chosen) != _choices(project):
        try_choice(workspace, chosen, told, "Release it" if quantity is None else "Keep it")


def _choices(project: Project) -> dict[Slot, Lot | None]:
    return dict.fromkeys(project.forbidden) | {lot.slot: lot for lot in project.pins}


def _can_be_made(workspace: Workspace, product: str, period: str) -> bool:
    """If not, the user is told why."""
    if (plant := workspace.ready_plant()) is None:
        return False
    index = plant.product_index.get(product)
    if index is None or period not in plant.period_index or not plant.routes_of(index):
        workspace.refuse(TITLE, f"The data has no way to make {product} in {period}. Plan again.")
        return False
    return True


def try_choice(workspace: Workspace, chosen: Project, told: str = "", yes: str = "Keep it") -> None:
    """Plans with the choice, and asks whether it is worth its price."""
    project = workspace.document.project
    options = chosen.options
    if project.result and not project.stale:
        # The search starts from the plan in force, and the planner is waiting.
        seconds = max(LEAST_SECONDS, SHARE_OF_TIME * project.result.seconds)
        chosen = chosen.with_options(replace(options, time_limit=min(options.time_limit, seconds)))

    def work(job: Job) -> tuple[Project, Price]:
        job.report(told)
        planned, price = price_choice(chosen, project, job.stop, job.report_solve)
        return prepared(planned.with_options(options)), price

    def offer(outcome: tuple[Project, Price]) -> None:
        planned, price = outcome
        text = f"{told}\n\n{price_sentence(price, wording)}".strip()
        if workspace.confirm("The price of this choice", text, yes):
            workspace.document.apply(TITLE, planned)

    workspace.runner.start("Planning with your choice", work, offer)


class PinDialog(QDialog):
    """Fixes, forbids or frees one product's lot in one period. `chosen` gives the project."""

    def __init__(self, parent: QWidget, project: Project, product: str, period: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(TITLE)
        self._project, self._plant = project, project.inputs.stated_plant
        plant, result = self._plant, project.result
        self._slots = slots_of(plant, product, period)
        self._planned = {
            lot.slot: (lot, float(result.audit.scenarios.quantity[1, index]))
            for index, lot in enumerate(result.plan.lots)
            if lot.product == product and lot.period == period
        } if result else {}  # fmt: skip
        self._lot: Lot | None = None  # the planned one, on the chosen machine and shift
        self._multiple = 0.0
        self._rounded = label(role="muted")
        self.route = QComboBox()
        self.route.setAccessibleName("Machine and shift")
        for slot in self._slots:
            planned = " (planned)" * (slot in self._planned)
            self.route.addItem(f"{slot.machine}, {slot.shift} shift{planned}")
        self.free = QRadioButton("&Leave it to the plan")
        self.fixed = QRadioButton("Make &exactly")
        self.rule = QRadioButton("Keep its &rule")
        self.forbid = QRadioButton("&Forbid it on this machine and shift")
        self.forbid_all = QRadioButton("Forbid it on every &machine")
        self.quantity = QDoubleSpinBox(suffix=" units", decimals=0 if plant.whole_units else 2)
        self.quantity.setAccessibleName("Quantity")
        self.quantity.lineEdit().textEdited.connect(self.fixed.click)
        self.quantity.valueChanged.connect(self.fixed.click)
        self._rule_text = label(role="muted", wrap=True)
        self._rule_text.setMinimumWidth(300)
        self._lay_out(f"{product} in {period}")
        taken = {*self._planned, *(lot.slot for lot in project.pins), *project.forbidden}
        self.route.setCurrentIndex(
            max(range(len(self._slots)), key=lambda at: self._slots[at] in taken)
        )
        self.route.currentIndexChanged.connect(self._show_route)
        self._show_route()
        for choice in self.findChildren(QRadioButton):
            choice.toggled.connect(self._offer_price)
        self.quantity.valueChanged.connect(self._offer_price)
        self.quantity.setFocus()
        self.quantity.selectAll()

    def _lay_out(self, heading: str) -> None:
        grid = QGridLayout()
        for row, choice in enumerate(
            (self.free, self.fixed, self.rule, self.forbid, self.forbid_all)
        ):
            grid.addWidget(choice, row, 0, 1, 1 if choice in (self.fixed, self.rule) else 2)
        grid.addWidget(self.quantity, 1, 1)
        grid.addWidget(self._rule_text, 2, 1)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("&Show the price", QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        column.setSpacing(10)
        column.addWidget(label(heading, "title"))
        column.addWidget(self.route)
        column.addLayout(grid)
        column.addWidget(self._rounded)
        column.addWidget(
            label("The rest is planned around it. You then see what that costs.", "muted")
        )
        column.addWidget(buttons)

    @property
    def _slot(self) -> Slot:
        return self._slots[self.route.currentIndex()]

    def _rule_in_words(self) -> str:
        """As the work list has it."""
        result = self._project.result
        assert result
        assert self._lot
        (item,) = wording.instructed(plan_cache(result).grid, [result.plan.lots.index(self._lot)])
        return item.instruction or item.rule

    def _show_route(self) -> None:
        plant, slot, project = self._plant, self._slot, self._project
        route, period = plant.locate(slot)
        pin = next((lot for lot in project.inputs.pins if lot.slot == slot), None)
        self._lot, usual = self._planned.get(slot, (None, 0.0))
        self._multiple = float(plant.lot_multiple[plant.route_product[route]])
        most = min(plant.lot_limit[route, period], LARGEST_NUMBER)
        self.quantity.setRange(min(plant.smallest_lot[route], most), most)
        self.quantity.setSingleStep(self._multiple or 1.0)
        self.quantity.setValue(pin.constant if pin and not pin.is_rule else usual)
        self.fixed.setEnabled(bool(most))
        self.quantity.setEnabled(bool(most))
        self.fixed.setToolTip("" if most else "This shift has no capacity for a lot.")
        has_rule = self._lot is not None and self._lot.is_rule and not project.stale
        self.rule.setEnabled(has_rule)
        self._rule_text.setText(self._rule_in_words() if has_rule else "")
        if pin is not None:
            (self.rule if pin.is_rule else self.fixed).setChecked(True)
        elif set(self._slots) <= set(project.forbidden):
            self.forbid_all.setChecked(True)
        else:
            (self.forbid if slot in project.forbidden else self.free).setChecked(True)
        self._offer_price()

    def _offer_price(self) -> None:
        now, chosen = self._project, self.chosen()
        same = (chosen.pins, chosen.forbidden) == (now.pins, now.forbidden)
        self.go.setEnabled(not same)
        multiple, size = wording.quantity(self._multiple), wording.quantity(self._size)
        pinned = f", so {size} are made" * self.fixed.isChecked()
        self._rounded.setText(f"The Lot multiple is {multiple}{pinned}.")
        self._rounded.setVisible(bool(self._multiple))

    @property
    def _size(self) -> float:
        return in_whole_steps(self._plant, self._slot.product, self.quantity.value())

    def chosen(self) -> Project:
        project, slot = self._project, self._slot
        if self.forbid_all.isChecked():
            free = project.releasing(*self._slots)
            return replace(free, forbidden=(*free.forbidden, *self._slots))
        if set(self._slots) <= set(project.forbidden):
            project = project.releasing(*self._slots)
        if self.fixed.isChecked():
            return project.pinning(Lot(*slot, self._size))
        if self.rule.isChecked():
            if self._lot is None or not self.rule.isEnabled():
                return project
            return project.pinning(replace(self._lot, position=None))  # the order stays free
        return project.forbidding(slot) if self.forbid.isChecked() else project.releasing(slot)
