"""The work list and a short plan report, as PDF. This can run on any thread."""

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
from solver_core.reporting.overview import (
    COST_HEADERS,
    LotGrid,
    cost_rows,
    machine_use,
    stock_margins,
)
from solver_core.reporting.plan_details import HOW_TO_SIZE, NOTHING_MADE, lot_kinds

MOST_ROWS = 10  # of each list in the short report


@dataclass(frozen=True)
class Printout:
    """A plan to be printed, with its project's title and whether it is out of date."""

    title: str
    result: Result
    stale: bool

    def work_list(self, period: int = 0) -> bytes:
        paper = self._begin(f"Work list for {self.result.plant.periods[period]}")
        items = wording.work_list(self.result, period)
        kind, kinds = lot_kinds(self.result, LotGrid(self.result), period)
        if not items:
            paper.paragraph(NOTHING_MADE)
        if any(item.lot.coefficients for item in items):
            paper.paragraph(HOW_TO_SIZE)
        for machine, lots in groupby(items, lambda item: item.lot.machine):
            rows = [
                (one.lot.product, kinds[one.lot.slot], wording.amount(one), one.rule, "")
                for one in lots
            ]
            headers = "Product", kind, "Units", "Rule", "Made"
            paper.table(machine, headers, rows, {2}, (18, 11, 24, 38, 9))
        return paper.pdf()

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

    def _begin(self, heading: str) -> Paper:
        plant, (warning, _) = self.result.plant, caution(self.result, self.stale, wording)
        # Pages get parted on the shop floor, so each one carries the warning.
        flags = ["Out of date"] * self.stale + ["No guarantee"] * (
            self.result.guaranteed_cost is None
        )
        paper = Paper(" · ".join((*flags, heading, self.title)))
        now = QLocale().toString(QDateTime.currentDateTime(), QLocale.FormatType.ShortFormat)
        sizes = counted(len(plant.products), "product"), counted(len(plant.machines), "machine")
        paper.paragraph(heading, points=17, bold=True)
        paper.paragraph(" · ".join((self.title, *sizes, now)))
        if warning:
            paper.paragraph(warning, bold=True, tint=LIGHT.warning_soft)
        return paper


def _part(count: int, which: str) -> str:
    return f": the {which} {MOST_ROWS} of {number(count)}" if count > MOST_ROWS else ""
