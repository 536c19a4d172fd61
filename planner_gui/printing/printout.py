"""The work list, the purchase list and a short plan report, as PDF. This can run on any thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from PySide6.QtCore import QDateTime, QLocale
from PySide6.QtGui import QImage

from planner_gui.common.formats import counted, number, percent, wording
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
    machine_use,
    stock_margins,
)
from solver_core.reporting.plan_details import HOW_TO_SIZE, NOTHING_MADE, NOTHING_ORDERED, lot_kinds

MOST_ROWS = 10  # of each list in the short report
# Of a list's columns, against 11 for any other.
WIDTHS = {"Product": 18, "Units": 24, "Rule": 38, "Changeover": 17, "No.": 6, "Unit": 7, "Made": 9}
WIDTHS |= {"Setup h": 13, "Run h": 10, "Start": 10, "End": 10}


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
        before = [*lists.order_columns(plant), lists.PRODUCT, *lot_kinds(plant)]
        for machine, lots in groupby(items, lambda item: item.lot.machine):
            self._add_lots(paper, machine, list(lots), before, details, "Made")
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
        for supplier in self.result.plant.machines:
            if own := [item for item in items if item.lot.machine == supplier]:
                before = [*lists.PURCHASE[:2], lists.PRODUCT]
                self._add_lots(paper, f"Order from {supplier}", own, before, [], "Ordered")

    def _add_lots(
        self,
        paper: Paper,
        title: str,
        items: Sequence[WorkItem],
        before: Sequence[ListColumn],
        after: Sequence[ListColumn],
        done: str,
    ) -> None:
        """With these columns around the units, and an empty one headed `done`, to be filled in."""
        units, blank = (
            ListColumn("Units", "", wording.amount, True),
            ListColumn(done, "", lambda _: ""),
        )
        columns = [
            *before,
            units,
            *lists.unit_columns(self.result.plant),
            *after,
            lists.RULE,
            blank,
        ]
        rows = [[column.text(item, wording) for column in columns] for item in items]
        numbers = {at for at, column in enumerate(columns) if column.is_number}
        widths = [WIDTHS.get(column.title, 11) for column in columns]
        if len(after) > 2:  # the page is wide
            widths[columns.index(lists.RULE)] += 14
        paper.table(title, [column.title for column in columns], rows, numbers, widths)

    def report(self, charts: Sequence[QImage] = ()) -> bytes:
        result, periods = self.result, self.result.plant.periods
        span = " to ".join(dict.fromkeys((periods[0], periods[-1])))
        paper = self._begin(f"Production plan for {span}")
        paper.table("Summary", (), headline(result, self.stale, wording), shares=(24, 22, 54))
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
        return paper.pdf()

    def _add_machines(self, paper: Paper) -> None:
        machines = sorted(machine_use(self.result), key=lambda use: -use.load)
        rows = [
            (name, percent(load), percent(peak), number(round(overtime, 1)))
            for name, load, peak, overtime in machines[:MOST_ROWS]
        ]
        headers = "Machine", "Load at forecast", "Peak", "Overtime hours"
        if rows:
            paper.table("Machines" + _part(len(machines), "busiest"), headers, rows, {1, 2, 3})

    def _add_stock(self, paper: Paper) -> None:
        plant = self.result.plant
        margins = [margin for margin in stock_margins(self.result) if margin.limit]
        rows = [
            (plant.products[product], str(limit), plant.periods[period], wording.quantity(room))
            for product, limit, room, period, _ in margins[:MOST_ROWS]
        ]
        if rows:
            title = "Stock against its limits" + _part(len(margins), "nearest")
            paper.table(title, ("Product", "Limit", "Nearest in", "Units to spare"), rows, {3})

    def _begin(self, heading: str, wide: bool = False) -> Paper:
        plant, (warning, _) = self.result.plant, caution(self.result, self.stale, wording)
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
            paper.paragraph(warning, bold=True, tint=LIGHT.warning_soft)
        return paper


def _part(count: int, which: str) -> str:
    return f": the {which} {MOST_ROWS} of {number(count)}" if count > MOST_ROWS else ""
