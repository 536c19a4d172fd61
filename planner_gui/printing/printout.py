"""The lists, the planning grid and a short plan report, as PDF. This can run on any thread."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from PySide6.QtCore import QDateTime, QLocale
from PySide6.QtGui import QImage

from planner_gui.common.formats import counted, number, percent, wording
from planner_gui.printing.grid_pages import add_grid
from planner_gui.printing.paper import Paper
from planner_gui.widgets.theme import LIGHT
from solver_core.domain.result import Result
from solver_core.reporting.headline import caution, headline
from solver_core.reporting.lots import lists
from solver_core.reporting.lots.lists import ListColumn, WorkItem
from solver_core.reporting.overview import (
    COST_HEADERS,
    LotGrid,
    cost_rows,
    stock_margins,
)
from solver_core.reporting.plan_details import (
    HOW_TO_SIZE,
    NOTHING_MADE,
    NOTHING_ORDERED,
    headroom_text,
    lot_kinds,
)
from solver_core.reporting.views.attention import plan_alerts
from solver_core.reporting.views.bottlenecks import load_sentence, machine_loads
from solver_core.reporting.views.planning_grid import GridRow, Line, PlanningGrid

MOST_ROWS = 6  # of each list in the short report
MOST_IN_FULL = 40  # products. A larger plant's report has only the first periods' lots
SHARED = "One of several lots: see the end."


@dataclass(frozen=True)
class Printout:
    """A plan to be printed, with its project's title and whether it is out of date."""

    title: str
    result: Result
    stale: bool

    def work_list(self, period: int = 0) -> bytes:
        """What is made in the period, and then what is ordered in it."""
        plant, grid = self.result.plant, LotGrid(self.result)
        details = lists.detail_columns(plant)
        paper = self._begin(f"Work list for {plant.periods[period]}", wide=len(details) > 2)
        items, bought = wording.work_list(grid, period), wording.purchase_list(grid, period)
        if not items:
            paper.paragraph(NOTHING_MADE)
        self._explain(paper, items + bought)
        if items and lists.is_timed(plant):
            paper.paragraph(lists.HOURS_NOTE)
        has_kinds = plant.setup_rule.whole_periods or any(
            one.lot.shift != "normal" for one in items
        )
        before = [*lists.order_columns(plant), lists.PRODUCT, *lot_kinds(plant) * has_kinds]
        counts = Counter(item.lot.product for item in items)
        shared = {
            one.lot.product: one.instruction
            for one in items
            if one.instruction and counts[one.lot.product] > 1
        }
        items = [
            one._replace(instruction=SHARED)
            if one.instruction and one.lot.product in shared
            else one
            for one in items
        ]
        self._add_lots(paper, "To make", items, before, details, "Made")
        if shared:
            paper.table("Products with several lots", ("Product", "Rule"), list(shared.items()))
        self._add_purchases(paper, bought)
        return paper.pdf()

    def purchase_list(self, period: int | None = None) -> bytes:
        """What is ordered in the period, or in all."""
        when = "" if period is None else f" for {self.result.plant.periods[period]}"
        paper = self._begin(f"Purchase list{when}")
        items = wording.purchase_list(LotGrid(self.result), period)
        if not items:
            paper.paragraph(NOTHING_ORDERED)
        self._explain(paper, items)
        self._add_purchases(paper, items)
        return paper.pdf()

    def _explain(self, paper: Paper, items: Sequence[WorkItem]) -> None:
        if any(item.lot.is_rule or item.smallest < item.largest for item in items):
            paper.paragraph(f"{HOW_TO_SIZE} {lists.how_to_size(items, self.result.plant)}".strip())

    def _add_purchases(self, paper: Paper, items: Sequence[WorkItem]) -> None:
        by_supplier = sorted(
            items, key=lambda one: self.result.plant.machines.index(one.lot.machine)
        )
        self._add_lots(
            paper, "To order", by_supplier, [*lists.PURCHASE[:2], lists.PRODUCT], [], "Ordered"
        )

    def _add_lots(
        self,
        paper: Paper,
        title: str,
        items: Sequence[WorkItem],
        before: Sequence[ListColumn],
        after: Sequence[ListColumn],
        done: str,
    ) -> None:
        """By machine, with these columns around the units and an empty one headed `done`."""
        units, blank = (
            ListColumn("Units", "", wording.amount, True),
            ListColumn(done, "", lambda _: ""),
        )
        columns = [
            *before,
            units,
            *lists.unit_columns(self.result.plant),
            *after,
            *[lists.RULE] * lists.needs_rules(items, self.result.plant),
            blank,
        ]
        rows, headings = list[list[str]](), set()
        for machine, lots in groupby(items, lambda item: item.lot.machine):
            headings.add(len(rows))
            rows += [
                [machine],
                *([column.text(lot, wording) for column in columns] for lot in lots),
            ]
        numbers = {at for at, column in enumerate(columns) if column.is_number}
        if rows:
            paper.table(title, [column.title for column in columns], rows, numbers, headings)

    def planning_grid(self, grid: PlanningGrid, rows: Sequence[GridRow]) -> bytes:
        paper = self._begin("Planning grid", wide=True)
        add_grid(paper, grid, rows)
        return paper.pdf()

    def report(self, charts: Sequence[QImage] = ()) -> bytes:
        result, periods = self.result, self.result.plant.periods
        span = " to ".join(dict.fromkeys((periods[0], periods[-1])))
        paper = self._begin(f"Production plan for {span}")
        paper.table("Summary", (), headline(result, self.stale, wording))
        if alerts := [[one.text] for one in plan_alerts(result, wording)]:
            paper.table("Needs attention" + _part(len(alerts), "first"), (), alerts[:MOST_ROWS])
        if result.shortfalls:
            first = [[wording.shortfall(one)] for one in result.shortfalls[:MOST_ROWS]]
            paper.table("Shortfalls" + _part(len(result.shortfalls), "first"), (), first)
        costs = [(kind, *map(wording.money, totals)) for kind, *totals in cost_rows(result)]
        paper.table("Cost breakdown", COST_HEADERS, costs, {1, 2, 3})
        for chart in charts:
            paper.picture(chart)
        if not result.plant.setup_rule.whole_periods:
            self._add_machines(paper)
        self._add_stock(paper)
        paper.new_page(wide=True)
        grid, is_large = PlanningGrid(result), len(result.plant.products) > MOST_IN_FULL
        if is_large:
            paper.paragraph(
                "The grid's own Print button, and the export, give every row and period."
            )
        add_grid(paper, grid, grid.rows(grid.blocks, Line.MAKE if is_large else None), is_large)
        return paper.pdf()

    def _add_machines(self, paper: Paper) -> None:
        grid, names = LotGrid(self.result), self.result.plant.machines
        loads = machine_loads(grid)
        rows = [
            (names[load.machine], percent(load.overall, 0), load_sentence(grid, load, wording))
            for load in loads[:MOST_ROWS]
        ]
        if rows:
            title = "Machines" + _part(len(loads), "tightest")
            paper.table(title, ("Machine", "Load", "What binds"), rows, {1})

    def _add_stock(self, paper: Paper) -> None:
        plant = self.result.plant
        margins = [one for one in stock_margins(self.result) if math.isfinite(one.headroom)]
        rows = [
            (
                plant.products[one.product],
                headroom_text(one.headroom, wording),
                plant.periods[one.tightest],
            )
            for one in margins[:MOST_ROWS]
        ]
        if rows:
            title = "Headroom for more demand than the forecast" + _part(len(margins), "least")
            paper.table(title, ("Product", "Headroom", "Least in"), rows, {1})

    def _begin(self, heading: str, wide: bool = False) -> Paper:
        plant, (warning, severity) = self.result.plant, caution(self.result, self.stale, wording)
        # Pages get parted on the shop floor, so each one carries the warning.
        flags = ["Out of date"] * self.stale + ["No guarantee"] * (
            self.result.guaranteed_cost is None
        )
        paper = Paper(" · ".join((*flags, heading, self.title)), wide)
        now = QLocale().toString(QDateTime.currentDateTime(), QLocale.FormatType.ShortFormat)
        sizes = counted(len(plant.products), "product"), counted(len(plant.machines), "machine")
        paper.paragraph(heading, points=17, bold=True)
        paper.paragraph(" · ".join((self.title, *sizes, now)))
        if warning:
            is_grave = severity != "info"
            paper.paragraph(warning, bold=is_grave, tint=LIGHT.warning_soft * is_grave)
        return paper


def _part(count: int, which: str) -> str:
    return f": the {which} {MOST_ROWS} of {number(count)}" if count > MOST_ROWS else ""
