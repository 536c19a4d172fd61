"""The pages, and the list that leads to them."""

import pkgutil
from typing import NamedTuple

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from planner_gui.pages.base import Page
from planner_gui.state.workspace import Workspace
from planner_gui.widgets import theme
from planner_gui.widgets.icons import icon


class PageEntry(NamedTuple):
    title: str
    question: str
    source: str  # imported when the page is first shown: the charts are slow to load

    def build(self, workspace: Workspace) -> Page:
        page: Page = pkgutil.resolve_name(f"planner_gui.pages.{self.source}")(workspace)
        return page


PAGES = (
    PageEntry("Start", "How do I begin?", "start.page:StartPage"),
    PageEntry("Data", "What do we know?", "data.page:DataPage"),
    PageEntry("Plan", "What do we make, and what can it cost?", "plan.page:PlanPage"),
    PageEntry("Stock", "Will we run out or overflow?", "stock.page:StockPage"),
    PageEntry("Risk", "What does safety cost?", "risk.page:RiskPage"),
    PageEntry("What-if", "What if something changes?", "what_if.page:WhatIfPage"),
    PageEntry("History", "What happened?", "history.page:HistoryPage"),
)
TITLES = [entry.title for entry in PAGES]


class Navigation(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("navigation")
        self.setAccessibleName("Pages")
        self.setIconSize(QSize(20, 20))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for number, entry in enumerate(PAGES, 1):
            QListWidgetItem(entry.title, self).setToolTip(f"{entry.question} (Ctrl+{number})")
        self.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, TITLES)) + 84)
        self._draw_icons()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._draw_icons()

    def _draw_icons(self) -> None:
        for row in range(self.count()):
            self.item(row).setIcon(icon(TITLES[row], theme.colours().accent))
