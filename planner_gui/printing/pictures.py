"""The plan report's charts, as images in black on white whatever the theme."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QImage, QPalette
from PySide6.QtWidgets import QWidget

from planner_gui.charts.chart import Chart
from planner_gui.charts.costs import draw_costs
from planner_gui.charts.schedule import draw_schedule, periods_that_fit
from solver_core.domain.result import Result
from solver_core.reporting.overview import LotGrid, own_machines

WIDTH, TALLEST = 860, 1000


def report_charts(result: Result) -> list[QImage]:
    chart = Chart()
    chart.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    paper = QPalette(QColor("white"))
    for part in (chart, *chart.findChildren(QWidget)):
        part.ensurePolished()
        part.setPalette(paper)
    draw_costs(chart, result)
    images = [_image(chart, 250)]
    plant, machines = result.plant, len(own_machines(result.plant))
    if machines and (plant.setup_rule.whole_periods or plant.is_sequenced):
        grid = LotGrid(result)
        draw_schedule(chart, grid, range(periods_that_fit(grid)))
        images.append(_image(chart, min(TALLEST, 150 + 24 * machines)))
    chart.deleteLater()
    return images


def _image(chart: Chart, height: int) -> QImage:
    chart.setFixedSize(QSize(WIDTH, height))
    chart.show()
    chart.grab()  # an axis learns how wide its labels are by drawing them
    chart.plot.area.layout.activate()
    image = chart.image()
    chart.hide()
    return image
