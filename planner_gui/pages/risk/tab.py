"""What the Risk page's tabs share: a button that runs a study, and a result that can go stale."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from PySide6.QtWidgets import QHBoxLayout, QSpinBox, QStackedWidget, QVBoxLayout, QWidget

from planner_gui.common.escaping import tooltip
from planner_gui.common.formats import wording
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import button, label
from planner_gui.widgets.panels import Banner, EmptyState
from planner_gui.widgets.theme import colours
from solver_core.horizon.project import Project
from solver_core.reporting.studies.study_tables import Table, column_format
from solver_core.reporting.wording import COVERED

if TYPE_CHECKING:
    from solver_core.studies.runner import OnProgress

Study = TypeVar("Study")
HEADER_TIPS = {
    "Violations": "How often a product's stock is outside its limits at the end of a period.",
    "Fill rate": "The share of demand that is met in its own period.",
    "Shortage": "Units of demand not met on time, where late delivery is not allowed.",
    "Guaranteed cost": f"No demand {COVERED}, costs more.",
    "Hindsight": "The cheapest plan found with all demand known from the start.",
    "Hindsight bound": "No plan that keeps every limit can cost less.",
    "Above hindsight": "What not knowing demand costs. Blank if a limit is broken.",
    "Formula": "What the thesis's formula gives.",
    "Enumerated": "What trying the demand patterns gives.",
}


class StudyTab(QWidget, Generic[Study]):
    """The base of the Risk page's tabs. Implement `start`, `build`, `draw` and `message`.

    Add controls with `add_control`. The result's widgets are built with the first result.
    """

    needs_data = True
    stale_text = (
        "Out of date: the data or the way to plan has changed since this study, so its guarantees "
        "no longer apply."
    )

    def __init__(self, workspace: Workspace, action: str, title: str, promise: str) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document
        self.study: Study | None = None
        self._source: Project | None = None  # the project studied, if the study reads one
        self._title, self._promise = title, promise
        self._job: Job | None = None
        self.run = button(action, self.start, primary=True)
        self.controls = QHBoxLayout()
        self.controls.addWidget(self.run)
        self.controls.addStretch()
        self.banner = Banner()
        self.empty = EmptyState()
        self._content = QWidget()
        self.body = QVBoxLayout(self._content)
        self.body.setContentsMargins(0, 0, 0, 0)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self._content)
        self.main = QHBoxLayout()
        self.main.addWidget(self._stack, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 8, 0, 0)
        layout.addLayout(self.controls)
        layout.addWidget(self.banner)
        layout.addLayout(self.main, 1)
        workspace.runner.changed.connect(self.refresh)
        self.document.loaded.connect(self._forget)

    def start(self) -> None:
        raise NotImplementedError

    def build(self) -> None:
        """Adds the result's widgets to `body`. Charts are too slow to make ahead of need."""
        raise NotImplementedError

    def draw(self, study: Study) -> None:
        raise NotImplementedError

    def message(self, study: Study) -> tuple[str, str]:
        """The banner's text and kind."""
        raise NotImplementedError

    @property
    def stale(self) -> bool:
        then, now = self._source, self.document.project
        return then is not None and (then.options, then.inputs) != (now.options, now.inputs)

    def add_control(self, name: str, control: QWidget, tip: str) -> None:
        control.setToolTip(tooltip(tip))
        self.controls.insertSpacing(self.controls.count() - 1, 10)
        if name:
            caption = label(name)
            caption.setBuddy(control)
            control.setAccessibleName(name)
            self.controls.insertWidget(self.controls.count() - 1, caption)
        self.controls.insertWidget(self.controls.count() - 1, control)

    def launch(
        self, title: str, work: Callable[[Job], Study | None], source: Project | None
    ) -> None:
        """`work` gives None if it was stopped before it had anything."""

        def accept(study: Study | None) -> None:
            if study is None:
                self.workspace.notify(f"{title} was stopped before it had a result.")
                return
            self.study, self._source = study, source
            if not self.body.count():
                self.build()
            self.draw(study)

        self._job = self.workspace.runner.start(title, work, accept, on_finished=self.refresh)
        self.refresh()

    def refresh(self) -> None:
        runner = self.workspace.runner
        self.run.setEnabled(not runner.busy)
        self._stack.setCurrentWidget(self.empty if self.study is None else self._content)
        if self.study is None:
            self.banner.hide()
            if self._job in runner.shown:
                self.empty.set("Working…", "Stop ends the study early and keeps what is finished.")
            elif self.needs_data and self.document.blank:
                self.empty.set(self._title, f"{self._promise} Open or enter your data first.")
            else:
                self.empty.set(self._title, f"{self._promise} Press {self.run.text()}.")
            return
        text, kind = self.message(self.study)
        if self.stale:
            text, kind = f"{self.stale_text} Press {self.run.text()}.", "warning"
        self.banner.show_message(text, kind)
        self.banner.setVisible(bool(text))

    def _forget(self) -> None:
        self.study = self._source = None
        self.refresh()


def reporter(job: Job) -> "OnProgress":
    return lambda progress: job.report(
        wording.message(progress.activity), progress.done / progress.total
    )


def spin_box(least: int, most: int, value: int) -> QSpinBox:
    return QSpinBox(minimum=least, maximum=most, value=value)


def report_table(name: str, frozen: int = 1) -> ReportTable:
    table = ReportTable(frozen)
    table.setAccessibleName(name)
    table.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
    return table


def fill(view: ReportTable, table: Table, tips: Sequence[str] = ()) -> None:
    """Rows that fail are marked from end to end, so that no cost is read without that."""
    headers, rows = table

    def style(row: int, _column: int) -> CellStyle:
        tip = tips[row] if tips else ""
        if table.fails(row):
            return CellStyle(background=colours().danger_soft, foreground=colours().danger, tip=tip)
        return CellStyle(tip=tip)

    formats = {index: column_format(header, wording) for index, header in enumerate(headers)}
    plain = (header.removeprefix("Mean ").removeprefix("Most ").capitalize() for header in headers)
    view.set_rows(headers, rows, formats, style, [HEADER_TIPS.get(one, "") for one in plain])


def fit_height(view: ReportTable, rows: int) -> None:
    """As tall as so many rows, with room for a scroll bar."""
    header, bar = view.horizontalHeader().sizeHint(), view.horizontalScrollBar().sizeHint()
    lines = rows * view.verticalHeader().defaultSectionSize()
    view.setFixedHeight(header.height() + lines + bar.height() + 2 * view.frameWidth())
