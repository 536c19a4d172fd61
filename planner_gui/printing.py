"""The work list and a short plan report as PDF. It uses no widget, so it can run on any thread."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path

from PySide6.QtCore import QBuffer, QDateTime, QLocale, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from planner_gui.formats import counted, number, percent, wording
from planner_gui.headline import caution, figures
from planner_gui.theme import LIGHT
from solver_core.domain.overview import COST_HEADERS, cost_rows, machine_use, stock_margins
from solver_core.domain.result import Result
from solver_core.files.atomic import write_file

DOTS_PER_INCH = 96  # what the lengths below are in; text and lines stay vectors
FOOTER = 24
MOST_ROWS = 10  # of each list in the short report
WORK_WIDTHS = (20, 11, 22, 36, 11)  # per cent
STYLE = f"""
body {{ color: black; }}
h1 {{ margin: 0; }}
h3 {{ margin: 14px 0 4px 0; }}
p {{ margin: 4px 0; }}
table {{ border-collapse: collapse; }}
th {{ background: {LIGHT.grid}; }}
th, td {{ border: 1px solid {LIGHT.border}; padding: 3px 5px; }}
.muted {{ color: {LIGHT.muted}; }}
.caution {{ background: {LIGHT.warning_soft}; font-weight: bold; padding: 8px; }}
"""


@dataclass(frozen=True)
class Printout:
    title: str
    result: Result
    stale: bool

    def write_work_list(self, path: Path, period: int = 0) -> None:
        heading = f"Work list for {self.result.plant.periods[period]}"
        self._write(path, heading, self._work_list(period))

    def write_report(self, path: Path, charts: Sequence[QImage] = ()) -> None:
        plant = self.result.plant
        span = " to ".join(dict.fromkeys((plant.periods[0], plant.periods[-1])))
        self._write(path, f"Production plan for {span}", self._report(len(charts)), charts)

    def _work_list(self, period: int) -> Iterator[str]:
        items = wording.work_list(self.result, period)
        if not items:
            yield _text("p", "Nothing is made in this period.")
        if any(item.lot.coefficients for item in items):
            yield _text(
                "p",
                "Units are at the forecast, with the least and the most in brackets. Size each lot "
                "by its rule. For demand outside the band, use the band's nearer end.",
            )
        for machine, lots in groupby(items, lambda item: item.lot.machine):
            rows = [
                (one.lot.product, one.lot.shift, wording.amount(one), one.rule, "") for one in lots
            ]
            yield _text("h3", machine)
            yield _table(("Product", "Shift", "Units", "Rule", "Made"), rows, {2}, WORK_WIDTHS)

    def _report(self, charts: int) -> Iterator[str]:
        result, plant = self.result, self.result.plant
        yield _text("h3", "Summary")
        yield _table((), figures(result, self.stale), widths=(24, 22, 54))
        if result.shortfalls:
            yield _text("h3", "Shortfalls" + _part(len(result.shortfalls), "first"))
            yield from (_text("p", wording.shortfall(one)) for one in result.shortfalls[:MOST_ROWS])
        costs = [(kind, *map(wording.money, totals)) for kind, *totals in cost_rows(result)]
        yield _text("h3", "Cost breakdown")
        yield _table(COST_HEADERS, costs, {1, 2, 3})
        yield from (f"<p><img src='chart{index}'></p>" for index in range(charts))
        if plant.model == "CLSP":
            machines = sorted(machine_use(result), key=lambda use: -use.load)
            rows = [
                (name, percent(load), percent(peak), number(round(overtime, 1)))
                for name, load, peak, overtime in machines[:MOST_ROWS]
            ]
            yield _text("h3", "Machines" + _part(len(machines), "busiest"))
            yield _table(("Machine", "Load at forecast", "Peak", "Overtime hours"), rows, {1, 2, 3})
        if margins := [margin for margin in stock_margins(result) if margin.limit]:
            rows = [
                (plant.products[product], str(limit), plant.periods[period], wording.quantity(room))
                for product, limit, room, period, _ in margins[:MOST_ROWS]
            ]
            yield _text("h3", "Stock against its limits" + _part(len(margins), "nearest"))
            yield _table(("Product", "Nearest limit", "First in", "Units to spare"), rows, {3})

    def _write(
        self, path: Path, heading: str, parts: Iterable[str], charts: Sequence[QImage] = ()
    ) -> None:
        plant, (warning, _) = self.result.plant, caution(self.result, self.stale)
        now = QLocale().toString(QDateTime.currentDateTime(), QLocale.FormatType.ShortFormat)
        sizes = counted(len(plant.products), "product"), counted(len(plant.machines), "machine")
        top = _text("h1", heading) + _text("p", " · ".join((self.title, *sizes, now)), "muted")
        if warning:
            top += f"<table width='100%'><tr>{_text('td', warning, 'caution')}</tr></table>"
        # Pages get parted on the shop floor, so each one carries the warning.
        flag = "Out of date" if self.stale else ""
        flag = flag or ("No guarantee" if self.result.guaranteed_cost is None else "")
        footer = " · ".join(filter(None, (flag, heading, self.title)))
        write_file(path, _pdf(f"<body>{top}{''.join(parts)}</body>", footer, charts))


def _part(count: int, which: str) -> str:
    return f": the {which} {MOST_ROWS} of {number(count)}" if count > MOST_ROWS else ""


def _text(tag: str, text: str, kind: str = "", attributes: str = "") -> str:
    """Every word that reaches the page passes through here, and so stays text."""
    return f"<{tag} class='{kind}' {attributes}>{escape(text)}</{tag}>"


def _table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    numbers: Collection[int] = (),
    widths: Sequence[int] = (),
) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        made = ""
        for column, cell in enumerate(cells):
            width = widths[column] if widths else 100 // len(cells)
            side = "right" if column in numbers else "left"
            made += _text(tag, cell, attributes=f"align='{side}' width='{width}%'")
        return f"<tr>{made}</tr>"

    head = f"<thead>{line('th', headers)}</thead>" if headers else ""
    return f"<table width='100%'>{head}{''.join(line('td', row) for row in rows)}</table>"


def _pdf(html: str, footer: str, charts: Sequence[QImage]) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(footer)
    writer.setCreator("Lotwise")
    writer.setResolution(DOTS_PER_INCH)
    letter = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    writer.setPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    writer.setPageMargins(QMarginsF(16, 16, 16, 12), QPageLayout.Unit.Millimeter)
    width, height = writer.width(), writer.height() - FOOTER

    document = QTextDocument()
    font = document.defaultFont()
    font.setPointSizeF(9)
    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(font)
    document.setDefaultStyleSheet(STYLE)
    document.setDocumentMargin(1)
    document.setPageSize(QSizeF(width, height))
    for index, chart in enumerate(charts):
        fitted = QImage(chart)
        fitted.setDevicePixelRatio(chart.width() / (width - 4))
        document.addResource(
            QTextDocument.ResourceType.ImageResource, QUrl(f"chart{index}"), fitted
        )
    document.setHtml(html)

    with QPainter(writer) as painter:
        painter.setFont(font)
        painter.setPen(LIGHT.muted)
        words = painter.fontMetrics().elidedText(footer, Qt.TextElideMode.ElideRight, width - 110)
        below, pages = QRectF(0, height, width, FOOTER), document.pageCount()
        for page in range(pages):
            if page:
                writer.newPage()
            painter.save()
            painter.translate(0, -page * height)
            document.drawContents(painter, QRectF(0, page * height, width, height))
            painter.restore()
            painter.drawText(below, Qt.AlignmentFlag.AlignBottom, words)
            corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
            painter.drawText(below, corner, f"Page {page + 1} of {pages}")
    return bytes(buffer.data().data())
