"""The work list and the purchase list: a period's lots, with their sizes and rules."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout

from planner_gui.actions.outputs import print_purchase_list, print_work_list
from planner_gui.common.formats import wording
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import action_button, button, label
from planner_gui.widgets.theme import colours
from solver_core.domain.result import Result
from solver_core.reporting.lots import lists
from solver_core.reporting.lots.lists import ListColumn, WorkItem
from solver_core.reporting.plan_details import NOTHING_ORDERED, list_summary, lot_kinds
from solver_core.reporting.wording import COVERED

MOST_RAISED = 3
UNITS = ListColumn("Units", "The lot, if demand is exactly the forecast.", lambda one: one.quantity)
RANGE = (
    ListColumn(
        "At least",
        f"The smallest that the lot can be, for any demand {COVERED}.",
        lambda one: one.smallest,
    ),
    ListColumn(
        "At most",
        f"The largest that the lot can be, for any demand {COVERED}.",
        lambda one: one.largest,
    ),
)


class _ListTab(PlanTab):
    """A list of lots under a choice of period. Implement `list_lots` and `print_list`."""

    first_choices: Sequence[str] = ()  # before the periods

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace)
        self.period = QComboBox()
        self.period.setAccessibleName("Period")
        self.period.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.period.activated.connect(lambda: self.list_lots())
        self.summary, self.rule = label(role="muted", wrap=True), label(wrap=True)
        self.legend = label(role="muted", wrap=True)
        self.print = button("Print to PDF…", self.print_list)
        self.table = ReportTable(frozen=0)
        self.table.setAccessibleName(name)
        self.table.cell_chosen.connect(self._spell_out)
        self.row = QHBoxLayout()
        self.row.addWidget(label("Period"))
        self.row.addWidget(self.period)
        self.row.addWidget(self.summary, 1)
        self.row.addWidget(self.print)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self.row)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.rule)
        layout.addWidget(self.legend)
        self._listed: PlanCache | None = None
        self._items: Sequence[WorkItem] = ()

    def list_lots(self) -> None:
        raise NotImplementedError

    def print_list(self) -> None:
        raise NotImplementedError

    def draw(self, plan: PlanCache) -> None:
        if plan is not self._listed:
            self._listed = plan
            self.period.clear()
            self.period.addItems([*self.first_choices, *plan.result.plant.periods])
        self.list_lots()

    def fill(
        self, items: Sequence[WorkItem], before: Sequence[ListColumn], after: Sequence[ListColumn]
    ) -> None:
        """With these columns before the product, and after its sizes."""
        assert self.shown
        plant, self._items = self.shown.result.plant, items
        varies = any(item.lot.is_rule or item.smallest < item.largest for item in items)
        has_rules = lists.needs_rules(items, plant)
        columns = [*before, lists.PRODUCT, UNITS, *RANGE * varies, *lists.unit_columns(plant)]
        columns += [*after, *[lists.RULE] * has_rules]
        overtime = CellStyle(background=colours().warning_soft)

        def style(row: int, column: int) -> CellStyle | None:
            if column == 1 and items[row].lot.shift == "overtime":
                return overtime
            return CellStyle(bold=True) if columns[column] is UNITS else None

        self.table.horizontalHeader().setStretchLastSection(has_rules)
        self.table.set_rows(
            [column.title for column in columns],
            [[column.value(item) for column in columns] for item in items],
            {at: wording.short for at, column in enumerate(columns) if column in (UNITS, *RANGE)},
            style=style,
            header_tips=[column.tip for column in columns],
        )
        self.rule.hide()
        raised = wording.raised_lots(self.shown.grid, items)
        notes = raised[:MOST_RAISED]
        if more := len(raised) - len(notes):
            notes.append(f"The same goes for {wording.counted(more, 'more lot')}.")
        self.legend.setText("\n".join([*notes, lists.how_to_size(items, plant)]).strip())
        self.legend.setVisible(bool(self.legend.text()))

    def _spell_out(self, row: int, _column: int) -> None:
        """A long rule is cut short in its cell. Why the lot is there follows it."""
        assert self.shown
        item = self._items[row]
        rule = f"{item.lot.product} in {item.lot.period}: {lists.RULE.value(item)}"
        self.rule.setText(f"{rule}\n{' '.join(wording.why(self.shown.grid, item.number))}")
        self.rule.show()


class WorkListTab(_ListTab):
    """What the plant makes in the chosen period, as it runs."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Work list")
        self.orders = action_button(workspace.actions["firm_orders"])
        self.row.insertWidget(self.row.indexOf(self.print), self.orders)

    def list_lots(self) -> None:
        assert self.shown
        grid, plant, period = self.shown.grid, self.shown.result.plant, self.period.currentIndex()
        items = wording.work_list(grid, period)
        place = [lists.MACHINE, *lot_kinds(plant), *lists.order_columns(plant)]
        self.fill(items, place, lists.detail_columns(plant))
        summary = list_summary(items, wording)
        if ordered := int((grid.bought & (grid.period == period)).sum()):
            summary += f" The Purchase list has {wording.counted(ordered, 'order')} to place."
        self.summary.setText(summary)
        self.orders.setVisible(period == 0 and plant.demand_known == "start")

    def print_list(self) -> None:
        print_work_list(self.workspace, self.period.currentIndex())


class PurchaseTab(_ListTab):
    """What is ordered from suppliers, and when it is due."""

    first_choices = ("All",)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Purchase list")

    def suits(self, result: Result) -> bool:
        return bool(result.plant.is_supplier.any())

    def _chosen(self) -> int | None:
        return self.period.currentIndex() - 1 if self.period.currentIndex() else None

    def list_lots(self) -> None:
        assert self.shown
        items = wording.purchase_list(self.shown.grid, self._chosen())
        self.fill(items, lists.PURCHASE, ())
        self.summary.setText(list_summary(items, wording, NOTHING_ORDERED))

    def print_list(self) -> None:
        print_purchase_list(self.workspace, self._chosen())
