from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QLocale, QPointF
from PySide6.QtGui import QImage, QPainter, QTextDocumentFragment
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QFileDialog, QToolTip

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, RED
from planner_gui.widgets import theme
from tests.gui.results import HOSTILE, click_tab, shop


@pytest.fixture
def chart():
    made = Chart(empty="Nothing yet.")
    made.resize(600, 320)
    made.show()
    yield made
    made.hide()
    made.deleteLater()


def ticks(chart, axis):
    """The place and text of each label, as it is drawn."""
    chart.grab()
    image = QImage(1, 1, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        return [(place, text) for place, _, text in axis.generateDrawSpecs(painter)[2]]


@pytest.mark.parametrize("width", [320, 600, 1300])
@pytest.mark.parametrize("pattern", ["T{}", "2026-W{:02}", "A very long label for period no. {}"])
def test_period_labels_never_overlap(chart, width, pattern):
    chart.resize(width, 320)
    chart.begin("Title", "Period", "Units", x_labels=[pattern.format(at) for at in range(52)])
    chart.line(range(52), range(52), BLUE)
    QApplication.processEvents()
    places = [place for place, _ in ticks(chart, chart.plot.x_axis)]
    assert places
    assert all(left.right() < right.left() for left, right in pairwise(places))


def test_numbers_follow_the_locale(chart):
    QLocale.setDefault(QLocale("de_DE"))
    chart.begin("Title", "Cost", "Share", y_percent=True)
    chart.line([0, 2_000_000], [0, 0.02], BLUE, "Line")
    assert "1.000.000" in [text for _, text in ticks(chart, chart.plot.x_axis)]
    assert "1,0%" in [text for _, text in ticks(chart, chart.plot.y_axis)]
    assert chart.hover_text(2_000_000, 0.02) == "Line: 2,0%\nCost: 2.000.000"
    assert chart.hover_text(1_000_000, 0.01) == ""


def test_an_axis_of_counts_has_no_fractions(chart):
    chart.begin("Title", "Cost", "Scenarios", y_whole=True)
    chart.bars([0, 1], [1, 2], BLUE)
    assert [text for _, text in ticks(chart, chart.plot.y_axis)] == ["0", "1", "2"]


def test_the_pointer_shows_values_and_names_stay_text(chart, qtbot):
    chart.begin(HOSTILE, HOSTILE, "Units", x_labels=["<i>1</i>", "2"])
    chart.band([0, 1], [1, 2], [3, 4], BLUE, HOSTILE)
    chart.line([0, 1], [np.inf, np.inf], RED, "No limit")
    chart.grab()
    place = chart.plot.mapFromScene(chart.plot.area.vb.mapViewToScene(QPointF(0, 2)))
    qtbot.mouseMove(chart.plot.viewport(), place)
    qtbot.waitUntil(QToolTip.isVisible)
    shown = QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText()
    assert shown == f"<i>1</i>\n{HOSTILE}: 1 to 3"
    assert chart.plot.x_axis.label.toPlainText().strip() == HOSTILE
    assert chart.legend.names == [HOSTILE]
    QToolTip.hideText()
    qtbot.waitUntil(lambda: not QToolTip.isVisible())


def test_a_long_legend_wraps_below_the_plot(chart):
    chart.begin("Title")
    for index in range(12):
        chart.line([0, 1], [index, index], BLUE, f"Series number {index}")
    QApplication.processEvents()
    assert chart.legend.height() > 2 * chart.fontMetrics().height()
    assert chart.legend.geometry().top() > chart.plot.geometry().bottom()


def test_a_reference_line_stays_in_view(chart):
    chart.begin("Title")
    chart.line([0, 1], [5, 6], BLUE)
    chart.level(RED, "Guarantee", x=40)
    chart.grab()
    (_, right), (bottom, _) = chart.plot.area.viewRange()
    assert right > 40
    assert bottom > 4


def test_the_chart_follows_the_theme(chart):
    chart.begin("Title")
    chart.line([0, 1], [0, 1], BLUE)
    for name, scheme in (("dark", theme.DARK), ("light", theme.LIGHT)):
        theme.choose(name)
        QApplication.processEvents()
        assert chart.plot.grab().toImage().pixelColor(2, 2).name() == scheme.surface


def test_a_chart_is_copied_and_saved(workspace, load, plan, qtbot, monkeypatch, tmp_path, messages):
    load(shop())
    plan()
    chart = click_tab(qtbot, workspace.show_page("Plan").tabs, "Cost breakdown").chart
    chart.picture.copy_action.trigger()
    copied = QApplication.clipboard().image()
    assert copied.size() == chart.size() * 2
    middle = copied.height() // 2
    assert BLUE in {copied.pixelColor(x, middle).name() for x in range(copied.width())}
    for name in ("costs.png", "costs.svg", "missing/costs.png"):
        chosen = str(tmp_path / name), ""
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, chosen=chosen: chosen)
        chart.picture.save_action.trigger()
    assert QImage(str(tmp_path / "costs.png")).size() == copied.size()
    assert QSvgRenderer(str(tmp_path / "costs.svg")).isValid()
    assert "Cost at forecast, by period" in (tmp_path / "costs.svg").read_text(encoding="utf-8")
    assert "folder does not exist" in messages[-1]
