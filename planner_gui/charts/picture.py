"""Copies a chart to the clipboard, or saves it as a PNG or SVG file."""

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QLabel, QMenu, QToolButton, QWidget

from planner_gui.state.workspace import workspace_of
from solver_core.domain.problems import InputError
from solver_core.files.atomic import write_file

SHARPNESS = 2  # image pixels to a screen pixel, so that a pasted chart prints well
FILTERS = "Picture (*.png *.svg)"


class PictureButton(QToolButton):
    """Stands in a chart's corner. Its actions are also the chart's context menu."""

    def __init__(self, chart: QWidget, title: QLabel) -> None:
        super().__init__(chart)
        self._title = title
        self.setText("Copy or save ▾")
        self.setAutoRaise(True)
        self.setStyleSheet("QToolButton::menu-indicator { image: none; }")
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(self)
        self.copy_action = menu.addAction("Copy chart", self._copy)
        self.save_action = menu.addAction("Save chart as…", self._ask_and_save)
        self.setMenu(menu)
        chart.addActions(menu.actions())
        chart.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def image(self) -> QImage:
        image = QImage(self._chart.size() * SHARPNESS, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(SHARPNESS)
        image.fill(self._chart.palette().base().color())
        with QPainter(image) as painter:
            self._render(painter)
        return image

    def save(self, path: Path) -> None:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if path.suffix.lower() == ".svg":
            drawing = QSvgGenerator()
            drawing.setOutputDevice(buffer)
            drawing.setSize(self._chart.size())
            drawing.setViewBox(self._chart.rect())
            drawing.setResolution(self.logicalDpiX())
            with QPainter(drawing) as painter:
                self._render(painter)
        else:
            self.image().save(buffer, "PNG")  # type: ignore[call-overload]
        write_file(path, bytes(buffer.data().data()))

    @property
    def _chart(self) -> QWidget:
        chart = self.parentWidget()
        assert chart is not None
        return chart

    def _render(self, painter: QPainter) -> None:
        painter.fillRect(self._chart.rect(), self._chart.palette().base())
        for part in self._chart.children():
            if isinstance(part, QWidget) and part is not self and not part.isHidden():
                painter.save()
                painter.translate(part.pos())
                QWidget.render(part, painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)
                painter.restore()

    def _copy(self) -> None:
        QGuiApplication.clipboard().setImage(self.image())

    def _ask_and_save(self) -> None:
        workspace = workspace_of(self)
        name = re.sub(r"[^\w -]+", " ", self._title.text()).strip()
        path = workspace.ask_save_path("Save chart", f"{name}.png", FILTERS)
        try:
            if path:
                self.save(path)
        except InputError as error:
            workspace.refuse("The chart was not saved", error)
