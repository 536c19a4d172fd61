"""Which pages there are, the list that leads to them, and the stack that shows one at a time."""

import pkgutil
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, cast

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget

from planner_gui.pages.base import Page
from planner_gui.pages.data.page import DataPage
from planner_gui.tables.sheet_view import SheetView
from planner_gui.widgets import theme
from planner_gui.widgets.icons import icon
from solver_core.domain.facts import Fact

if TYPE_CHECKING:
    from planner_gui.pages.stock.page import StockPage
    from planner_gui.pages.what_if.page import WhatIfPage


class PageEntry(NamedTuple):
    """A page's title, the question that it answers, and where its class is under `pages`."""

    title: str
    question: str
    source: str  # imported when the page is first shown: the charts are slow to load

    def load(self) -> type[Page]:
        return cast(type[Page], pkgutil.resolve_name(f"planner_gui.pages.{self.source}"))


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
    """The list of pages at the window's left."""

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


class PageStack(QStackedWidget):
    """Shows the page that `navigation` has selected. It is the workspace's `Navigator`."""

    def __init__(self, navigation: Navigation, build: Callable[[type[Page]], Page]) -> None:
        super().__init__()
        self._navigation, self._build = navigation, build
        self.built: dict[str, Page] = {}
        navigation.currentRowChanged.connect(self._turn_to)

    @property
    def page_title(self) -> str:
        return TITLES[self._navigation.currentRow()]

    @property
    def is_typing(self) -> bool:
        sheet = self.shown_sheet()
        return bool(sheet and sheet.cell_editor.editor)

    def page(self, title: str) -> Page:
        """Builds the page if this is its first use."""
        if title not in self.built:
            self.built[title] = self._build(PAGES[TITLES.index(title)].load())
            self.addWidget(self.built[title])
        return self.built[title]

    def show_page(self, title: str) -> Page:
        self._navigation.setCurrentRow(TITLES.index(title))
        return self.built[title]

    def shown_page(self) -> Page:
        return self.page(self.page_title)

    def data_page(self) -> DataPage:
        """Turns to the Data page, and returns it."""
        return cast(DataPage, self.show_page("Data"))

    def shown_sheet(self) -> SheetView | None:
        page = self.currentWidget()
        return page.view if isinstance(page, DataPage) else None

    def finish_typing(self) -> None:
        for page in self.built.values():
            page.finish_typing()

    def show_cell(self, sheet: str, row: int | None, column: int | None) -> None:
        self.data_page().show_cell(sheet, row, column)

    def show_first_problem(self) -> None:
        self.data_page().show_first_problem()

    def show_stock(self, product: str) -> None:
        cast("StockPage", self.show_page("Stock")).show_product(product)

    def try_remedy(self, remedy: Fact) -> None:
        cast("WhatIfPage", self.show_page("What-if")).variants.add_remedy(remedy)

    def _turn_to(self, row: int) -> None:
        self.setCurrentWidget(self.page(TITLES[row]))
