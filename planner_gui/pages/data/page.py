"""The Data page: what do we know? The tables, their problems and the demand band."""

from typing import cast

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QMenu,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from planner_gui.actions import editing, structure
from planner_gui.common import formats
from planner_gui.common.errors import contained
from planner_gui.pages.base import Page
from planner_gui.pages.data.guide import Guide
from planner_gui.pages.data.matrix import LIST, MatrixChooser, MatrixView
from planner_gui.pages.data.matrix_model import MatrixModel
from planner_gui.pages.data.problems import ProblemList
from planner_gui.pages.data.product_panel import DEMAND_SHEETS, ProductPanel
from planner_gui.pages.data.sheet_tabs import SHEET_NAMES, MoreButton, SheetTabs
from planner_gui.state.workspace import Workspace
from planner_gui.tables.settings_model import SettingsModel
from planner_gui.tables.sheet_model import SheetModel
from planner_gui.tables.sheet_view import SheetView
from planner_gui.widgets.controls import ElidedLabel, action_button, button, remember_sizes
from planner_gui.widgets.panels import Banner
from solver_core.domain.problems import Problem
from solver_core.tables import edits, fields

MATRIX = "Changeover matrix"  # its key among the views of the sheets


class DataPage(Page):
    """A tab for each sheet, between the guide above and the list of problems below."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.views: dict[str, SheetView] = {}
        self._visited: set[tuple[Problem, int]] = set()  # in this round of Next problem
        self.guide = Guide(workspace, self)
        self.remarks = Banner()
        self.remarks.add_button(button("Read them", self._read_remarks))
        self.tabs, self.more, self.chooser = SheetTabs(), MoreButton(workspace), MatrixChooser()
        self.stack, self.problems = QStackedWidget(), ProblemList()
        self.panel = ProductPanel(workspace)
        self.advice = ElidedLabel()
        self._lay_out()
        self.problems.chosen.connect(lambda problem: self._show_problem(problem, focus=False))
        self.problems.opened.connect(self._show_problem)
        self.tabs.currentChanged.connect(self._turn)
        self.chooser.changed.connect(self._turn)
        self.tabs.tabBarClicked.connect(lambda _: QTimer.singleShot(0, self, self.setFocus))
        self.document.loaded.connect(self._start_over)
        self._start_over()

    @property
    def view(self) -> SheetView:
        return cast(SheetView, self.stack.currentWidget())

    def refresh(self) -> None:
        self._choose_view()
        self.guide.refresh()
        self._list_problems()
        remarks = self.document.remarks
        self.remarks.hide()
        if remarks:
            text = f"Reading the file gave {formats.counted(len(remarks), 'remark')}. {remarks[0]}"
            self.remarks.show_message(text[:260], "warning")
        self._follow_cell()

    def show_sheet(self, name: str) -> SheetView:
        self.tabs.turn_to(name)
        self.view.refresh()
        return self.view

    def show_cell(self, sheet: str, row: int | None = None, column: int | None = None) -> None:
        view = self.show_sheet(sheet)
        if row is not None:
            if isinstance(view, MatrixView):
                self.chooser.form.setCurrentText(LIST)
                view = self.view
            if row not in view.sheet_model.order:
                self.filter.clear()
            view.show_cell(row, column or 0)
        view.setFocus()

    def show_first_problem(self) -> None:
        self._visited.clear()
        self.show_next_problem()

    def show_next_problem(self) -> None:
        """The first one not yet visited. Positions would skip one whenever another is mended."""
        self.document.finish_check()
        problems = self._list_problems() or self.document.problems
        waiting = [one for one in problems if self._visit(one) not in self._visited]
        if not waiting:
            self._visited.clear()
        if problem := next(iter(waiting or problems), None):
            self._show_problem(problem)
            self.problems.point_at(problem)
            if problem.row is None:
                self.workspace.notify(str(problem))

    def _visit(self, problem: Problem) -> tuple[Problem, int]:
        """Once a row is deleted, the same fault in the same place is another row's."""
        return problem, len(self.document.project.tables.sheets.get(problem.sheet or "", ()))

    def turn(self, step: int) -> None:
        self.show_cell(self.tabs.neighbour(step))

    def finish_typing(self) -> None:
        for view in self.views.values():
            view.cell_editor.finish()

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Tab moves within a table, so Escape leads out of it."""
        if event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
        elif self.filter.hasFocus():
            self.filter.clear()
            self.view.setFocus()
        else:
            self.tabs.setFocus()

    def _lay_out(self) -> None:
        sheet = QWidget()
        rows = QVBoxLayout(sheet)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(4)
        rows.addWidget(self.stack, 1)
        rows.addWidget(self.advice)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for part in (sheet, self.panel, self.problems):
            self.splitter.addWidget(part)
        self.splitter.setStretchFactor(0, 1)
        remember_sizes(self.splitter, "data", [340, 210, 120])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(6)
        for widget in (self.guide, self.remarks):
            column.addWidget(widget)
        tabs = QHBoxLayout()
        tabs.addWidget(self.tabs, 1)
        tabs.addWidget(self.more)
        column.addLayout(tabs)
        column.addLayout(self._tools())
        column.addWidget(self.splitter, 1)

    def _tools(self) -> QHBoxLayout:
        shared = self.workspace.actions
        self.purpose = ElidedLabel()
        self.filter = QLineEdit(placeholderText="Filter by name", clearButtonEnabled=True)
        self.filter.setFixedWidth(170)
        self.filter.textChanged.connect(lambda text: self.view.sheet_model.set_filter(text))
        self.filter.returnPressed.connect(self.setFocus)
        self.list_products = button("List every product", self._list_products)
        self.add_periods = action_button(shared["add_periods"])
        self.add_row = action_button(shared["add_row"])
        self.delete_rows = action_button(shared["delete_rows"])
        tools = QHBoxLayout()
        tools.addWidget(self.purpose, 1)
        tools.addWidget(self.list_products)
        tools.addWidget(self.add_periods)
        tools.addWidget(self.add_row)
        tools.addWidget(self.delete_rows)
        tools.addWidget(self.chooser)
        tools.addWidget(self.filter)
        return tools

    def _turn(self) -> None:
        self.finish_typing()
        self._choose_view()
        sheet = self.view.sheet_model.sheet
        self.filter.setText(self.view.sheet_model.filter_text)
        self.setFocusProxy(self.view)
        self.chooser.setVisible(sheet is fields.CHANGEOVERS)
        self.purpose.setText(sheet.help)
        self.add_periods.setVisible(sheet.period_field is not None)
        self.add_row.setVisible(bool(self.view.sheet_model.spare_rows))
        self._follow_cell()

    def _choose_view(self) -> None:
        """Brings the view of the current tab to the front, and up to date."""
        sheet, chosen = fields.SHEETS[self.tabs.currentIndex()], None
        if sheet is fields.CHANGEOVERS:
            fresh = not {sheet.name, MATRIX} & self.views.keys()
            self.chooser.follow(self.document.project.tables, fresh)
            chosen = self.chooser.slice
        name = MATRIX if chosen else sheet.name
        if name not in self.views:
            self.views[name] = self._make_view(name)
        self.stack.setCurrentWidget(view := self.views[name])
        if chosen and isinstance(view, MatrixView):
            view.matrix.show_slice(chosen)
        view.refresh()

    def _make_view(self, name: str) -> SheetView:
        sheet = fields.SHEET_BY_NAME.get(name)
        kind = SettingsModel if sheet is fields.SETTINGS else SheetModel
        view = (
            SheetView(kind(self.workspace, sheet))
            if sheet
            else MatrixView(MatrixModel(self.workspace))
        )
        view.addActions([self.workspace.actions[key] for key in editing.SHEET_KEYS])
        view.selectionModel().selectionChanged.connect(self._follow_cell)
        view.selectionModel().currentChanged.connect(self._follow_cell)
        view.horizontalHeader().setStretchLastSection(sheet is fields.SETTINGS)
        view.verticalHeader().setHidden(sheet is fields.SETTINGS)  # they have their own order
        view.horizontalHeader().sectionDoubleClicked.connect(
            lambda _: structure.rename_period(view)
        )
        headers = (view.horizontalHeader(), view.overlay.horizontalHeader(), view.verticalHeader())
        for part in (view, *headers):
            part.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            part.customContextMenuRequested.connect(self._show_menu)
        self.stack.addWidget(view)
        return view

    def _show_menu(self, point: QPoint) -> None:
        part, view = self.sender(), self.view
        groups: tuple[tuple[editing.Command, ...], ...] = editing.GROUPS
        origin = view.viewport()
        if isinstance(part, QHeaderView):
            origin, section = part.viewport(), part.logicalIndexAt(point)
            across = part.orientation() == Qt.Orientation.Horizontal
            groups = (editing.SORTING, editing.PERIODS) if across else (editing.ROWS,)
            if section >= 0 and section not in view.selected_block()[across]:
                (view.selectColumn if across else view.selectRow)(section)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(self.workspace.actions["copy"])
        for group in groups:
            if group is not editing.CELLS:
                menu.addSeparator()
            offered = (self.workspace.actions[command.key] for command in group)
            menu.addActions([action for action in offered if action.isEnabled()])
        menu.popup(origin.mapToGlobal(point))

    def _follow_cell(self) -> None:
        model, here = self.view.sheet_model, self.view.currentIndex()
        text = model.advice(model.order[here.row()], here.column()) if here.isValid() else ""
        self.advice.setText(text)
        products = len(model.tables.rows(fields.PRODUCTS))
        self.delete_rows.setVisible(bool(model.spare_rows or model.marks))
        self.list_products.setVisible(model.sheet in DEMAND_SHEETS and len(model.rows) < products)
        self.panel.follow(self.view)
        self.workspace.update_actions()

    def _list_problems(self) -> list[Problem]:
        problems = self.document.problems
        if self.guide.filling_in:
            # The guide is already asking for the empty tables, one at a time.
            problems = [problem for problem in problems if problem.row is not None]
        self.problems.show_problems(problems, self.document.project.tables)
        self.tabs.follow(self.document.project.tables, problems)
        return problems

    def _show_problem(self, problem: Problem, focus: bool = True) -> None:
        self._visited.add(self._visit(problem))
        if problem.sheet in SHEET_NAMES:
            self.show_cell(problem.sheet, problem.row, problem.column)
        if not focus:
            self.problems.list.setFocus()

    def _list_products(self) -> None:
        model = self.view.sheet_model
        products = edits.names_in(model.tables, fields.PRODUCTS)
        tables = edits.with_product_rows(model.tables, model.sheet, products)
        self.document.edit_tables(f"Add rows to {model.sheet.name}", tables)

    def _read_remarks(self) -> None:
        text = "\n".join(map(str, self.document.remarks))
        if self.workspace.ask("Reading the file", text, "Dismiss", "Keep") == "Dismiss":
            self.document.remarks = ()
            self.invalidate()

    def _start_over(self) -> None:
        """Another project keeps none of the last one's sorting, filter or widths."""
        if self.views:
            self.filter.clear()
        self._visited.clear()
        old, self.views = self.views, {}
        for view in old.values():
            view.cell_editor.cancel()
        self.tabs.start_over()
        self._turn()
        for view in old.values():
            self.stack.removeWidget(view)
            view.deleteLater()
