"""One closed period on the History page: plan against actual, its lots, and what had changed."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, INK
from planner_gui.common import formats
from planner_gui.tables.changes import ChangesTable
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import label
from planner_gui.widgets.theme import colours
from solver_core.horizon.booking import COST_PARTS, Booking
from solver_core.horizon.project import ClosedPeriod
from solver_core.reporting.bookings import changes_sentence
from solver_core.reporting.history import receipt_remark
from solver_core.tables.editable import Row

PRODUCT_COLUMNS = {
    "Forecast": "forecast",
    "Demand": "demand",
    "Used": "used",
    "Made": "made",
    "Received": "received",
    "Closing stock": "closing_stock",
    "Lost": "lost",
    "Cost": "cost",
}
WHERE_THEY_OCCUR = {"Used": ("used",), "Received": ("received", "due"), "Lost": ("lost",)}
COST_TITLES = ("Production", "Setups", "Holding", "Late delivery", "Lost sales")


def _occurs(booking: Booking, *values: str) -> bool:
    return any(booking.column(value).max() > 1e-6 for value in values)


class PeriodDetail(QTabWidget):
    """The tabs under the list of closed periods, which describe the selected one."""

    def __init__(self) -> None:
        super().__init__()
        self.products, self.costs, self.lots = ReportTable(), ReportTable(), ReportTable()
        self.changes, self.changed, self.chart = ChangesTable(), label(), Chart()
        self.heading, self.setups = label(role="heading"), ReportTable()
        self.products.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
        self.products.horizontalHeader().setStretchLastSection(True)
        self.products.cell_chosen.connect(self._draw)
        self._closed: Sequence[ClosedPeriod] = ()
        self._names: list[str] = []
        self._product = ""
        demand = QSplitter(childrenCollapsible=False, handleWidth=10)
        demand.addWidget(self.products)
        demand.addWidget(self.chart)
        demand.setSizes([6200, 3800])
        changes = QWidget()
        column = QVBoxLayout(changes)
        column.setContentsMargins(0, 6, 0, 0)
        column.addWidget(self.changed)
        column.addWidget(self.changes)
        for page, table, title in (
            (demand, self.products, "Plan against actual"),
            (self.lots, self.lots, "Lots made"),
            (self.setups, self.setups, "Setups left"),
            (self.costs, self.costs, "Costs"),
            (changes, self.changes, "The replan before it"),
        ):
            table.setAccessibleName(title)
            self.addTab(page, title)
        self.heading.setContentsMargins(2, 0, 10, 4)
        self.setCornerWidget(self.heading, Qt.Corner.TopLeftCorner)

    def show_period(self, closed: Sequence[ClosedPeriod], index: int) -> None:
        self._closed, period = closed, closed[index]
        booking = period.booking
        self.heading.setText(period.period)
        self.heading.adjustSize()
        self._show_products(booking)
        self._show_costs(booking)
        self._show_lots(booking)
        self.changes.show_changes(period.changes, after="After")
        text = changes_sentence(period.setups_moved, period.lots_resized, period.changes)
        if len(period.changes) < period.setups_moved + period.lots_resized:
            text += f" The nearest {len(period.changes)} are listed."
        text = f"What changed as {period.period} began. {text}"
        self.changed.setText(text if index else "This period had the first plan.")

    def _show_lots(self, booking: Booking) -> None:
        lots, headers = list(booking.lots), ["Product", "Machine", "Shift", "By the plan", "Made"]
        rows: list[Row] = [lot[:5] for lot in lots]
        if any(lot.position for lot in lots):
            lots.sort(key=lambda lot: (lot.machine, lot.shift, not lot.position, lot.position or 0))
            rows = [(*lot[:5], lot.position) for lot in lots]
            headers.append("Position")
        corrected = CellStyle(background=colours().warning_soft, tip="Corrected at the close")
        same = [(one.planned, one.planned_position) == (one.quantity, one.position) for one in lots]
        self.lots.set_rows(headers, rows, style=lambda row, _: None if same[row] else corrected)
        self.setups.set_rows(
            ("Machine", "Left set up for"),
            [(machine, product or "No product") for machine, product in booking.running.items()],
            style=lambda row, _: (
                corrected if [*booking.running][row] in booking.set_up_for else None
            ),
        )
        self.setTabVisible(self.indexOf(self.setups), any(booking.running.values()))

    def _show_costs(self, booking: Booking) -> None:
        parts = dict(zip(COST_TITLES, COST_PARTS, strict=True)) | {"Total": "cost"}
        if not _occurs(booking, "lost"):
            del parts["Lost sales"]
        costs = np.column_stack([booking.column(part) for part in parts.values()])
        rows: list[Row] = [("All products", *costs.sum(axis=0).tolist())]
        rows += [(name, *own) for name, own in zip(booking.entries, costs.tolist(), strict=True)]
        money = dict.fromkeys(range(1, len(parts) + 1), formats.money)
        headers = ("Product", *parts)
        self.costs.set_rows(headers, rows, money, lambda row, _: CellStyle(bold=row == 0))

    def _show_products(self, booking: Booking) -> None:
        self._names, entries, theme = (
            list(booking.entries),
            list(booking.entries.values()),
            colours(),
        )

        def style(row: int, column: int) -> CellStyle | None:
            entry, title = entries[row], headers[column]
            if title == "Received" and (remark := receipt_remark(entry, formats.wording)):
                return CellStyle(background=theme.warning_soft, tip=remark)
            if title == "Made" and entry.sent:
                return CellStyle(tip="It enters stock after its lead time, as Received")
            if title == "Demand" and not entry.in_band:
                band = f"{formats.number(entry.low)} to {formats.number(entry.high)}"
                return CellStyle(background=theme.warning_soft, tip=f"Outside the band of {band}")
            if title == "Closing stock" and entry.breach:
                side = "above the maximum" if entry.breach > 0 else "below the minimum"
                tip = f"{formats.number(abs(entry.breach))} {side}"
                return CellStyle(background=theme.danger_soft, foreground=theme.danger, tip=tip)
            counted = title == "Closing stock" and entry.counted
            return CellStyle(bold=True, tip="Counted") if counted else None

        absent = {title for title, of in WHERE_THEY_OCCUR.items() if not _occurs(booking, *of)}
        columns = {title: one for title, one in PRODUCT_COLUMNS.items() if title not in absent}
        headers = ("Product", *columns)
        rows = [
            (name, *(getattr(entry, value) for value in columns.values()))
            for name, entry in booking.entries.items()
        ]
        units = dict.fromkeys(range(len(columns)), formats.wording.short)
        self.products.set_rows(headers, rows, units | {len(columns): formats.money}, style)
        self.products.select(
            self._names.index(self._product) if self._product in self._names else 0
        )

    def _draw(self, row: int, _column: int) -> None:
        self._product = name = self._names[row]
        past = {
            one.period: entry for one in self._closed if (entry := one.booking.entries.get(name))
        }
        x, entries = range(len(past)), past.values()
        self.chart.begin(f"Demand of {name}", "Period", "Units", x_labels=list(past))
        low, high = [one.low for one in entries], [one.high for one in entries]
        # Each band spans its whole period, so that a single period shows one too.
        edges = np.add.outer(np.array(x), [-0.499, 0.499]).ravel()
        self.chart.band(edges, np.repeat(low, 2), np.repeat(high, 2), BLUE, "Band")
        self.chart.line(
            x, [one.forecast for one in entries], BLUE, "Forecast", dashed=True, steps=True
        )
        self.chart.points(x, [one.demand for one in entries], INK, "Actual")
