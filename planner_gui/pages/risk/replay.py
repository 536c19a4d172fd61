"""What each way of planning would have done on the plant's own past."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QDoubleSpinBox,
    QHBoxLayout,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from planner_gui.charts.chart import Chart
from planner_gui.charts.frontier import draw_frontier, nearest_point
from planner_gui.common.escaping import tooltip
from planner_gui.common.formats import wording
from planner_gui.pages.risk.results import side_by_side
from planner_gui.pages.risk.tab import StudyTab, report_table, reporter
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable, Styler
from planner_gui.widgets.controls import button, label, remember_sizes
from planner_gui.widgets.theme import colours
from solver_core.reporting.studies.replay_tables import (
    period_table,
    point_table,
    policy_sentence,
    product_table,
    replay_verdict,
)
from solver_core.reporting.studies.study_tables import Table, column_format
from solver_core.studies.replay.adopting import adopted, replay_alike
from solver_core.studies.replay.outcomes import Replay

USUAL_TARGET = 98.0
TIPS = {
    "Settings": "The method, its budget, and the share of periods that its bands are to cover.",
    "Fill rate": "The share of demand met in its own period.",
    "Mean stock": "The closing stock on hand, on average over the periods.",
    "Net cost": "Making, setups, holding and backlog, less the value of stock built up.",
    "Setups moved": "Setups that a replan added or dropped.",
    "Best efforts": "Replans whose plan had no guarantee. They were followed all the same.",
    "Unmet": "Demand not met in its own period: late, or lost.",
}


class ReplayTab(StudyTab[Replay]):
    """The frontier, beside its points and the chosen one's periods and products."""

    stale_text = "Out of date: the data or the history has changed since this replay."

    def __init__(self, workspace: Workspace) -> None:
        promise = (
            "Each way of planning is played through your History table, knowing only what was "
            "known then, to find the cheapest that meets your service target."
        )
        super().__init__(workspace, "Replay", "What would have worked for you?", promise)
        self.target = QDoubleSpinBox(
            minimum=1, maximum=100, value=USUAL_TARGET, singleStep=0.5, decimals=1, suffix="%"
        )
        self.target.setKeyboardTracking(False)
        self.target.valueChanged.connect(self._retarget)
        tip = "The fill rate to reach: the share of demand met in its own period."
        self.add_control("Service target", self.target, tip)
        self._chosen = 0

    def build(self) -> None:
        self.chart, self.points = Chart(), report_table("Ways of planning: choose one to open it")
        self.periods, self.products = report_table("By period"), report_table("By product")
        self.points.cell_chosen.connect(self._choose)
        self.chart.plot.clicked.connect(self._pick)
        self.heading = label(role="heading")
        self.adopt = button("Plan like this", self._adopt)
        title = QHBoxLayout()
        title.addWidget(self.heading, 1)
        title.addWidget(self.adopt)
        tabs = QTabWidget()
        tabs.addTab(self.periods, "By period")
        tabs.addTab(self.products, "By product")
        details = QWidget()
        column = QVBoxLayout(details)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(title)
        column.addWidget(tabs, 1)
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        halves.addWidget(self.points)
        halves.addWidget(details)
        remember_sizes(halves, "risk-replay-halves", [4700, 5300])
        self.body.addWidget(side_by_side(self.chart, halves, "replay", 34))

    def start(self) -> None:
        if not self.workspace.ready_plant():
            return
        project = self.document.project

        def work(job: Job) -> Replay | None:
            from solver_core.studies.replay.replay import replay

            played = replay(
                project.tables,
                options=project.options,
                processes=True,
                stop=job.stop,
                on_progress=reporter(job),
            )
            return played if played.points else None

        self.launch("The replay", work, project)

    @property
    def stale(self) -> bool:
        return self._source is not None and not replay_alike(self._source, self.document.project)

    def refresh(self) -> None:
        super().refresh()
        if self.study:
            self.adopt.setEnabled(not self.workspace.runner.busy)

    def message(self, study: Replay) -> tuple[str, str]:
        return replay_verdict(study, study.propose(self._target), wording)

    def draw(self, study: Replay) -> None:
        """Opens at the proposal, or else at the highest fill rate."""
        points, proposed = study.points, study.propose(self._target).point
        missed = [point.fill_rate < self._target - 1e-9 for point in points]

        def style(row: int, _column: int) -> CellStyle:
            colour = colours().muted if missed[row] else None
            return CellStyle(bold=points[row] is proposed, foreground=colour)

        _fill(self.points, point_table(study, wording), style)
        self.points.select(points.index(proposed or max(points, key=lambda one: one.fill_rate)))
        # A new table has no size to scroll by until it is shown.
        QTimer.singleShot(0, self.points, lambda: self.points.scrollTo(self.points.currentIndex()))

    @property
    def _target(self) -> float:
        return self.target.value() / 100

    def _retarget(self) -> None:
        if self.study:
            self.draw(self.study)
            self.refresh()

    def _pick(self, x: float, y: float) -> None:
        if self.study and (index := nearest_point(self.chart, self.study, x, y)) is not None:
            self.points.select(index)

    def _choose(self, row: int, _column: int) -> None:
        if not (study := self.study):
            return
        self._chosen, point = row, study.points[row]
        self.heading.setText(wording.message(point.policy.name))
        self.adopt.setToolTip(tooltip(policy_sentence(point.policy, wording)))
        _fill(self.periods, period_table(study, point))
        _fill(self.products, product_table(study, point))
        draw_frontier(self.chart, study, self._target, point)

    def _adopt(self) -> None:
        if self.study:
            policy = self.study.points[self._chosen].policy
            self.document.apply("Plan like this", adopted(self.document.project, policy))
            self.workspace.show_page("Plan")
            self.workspace.actions["plan"].trigger()


def _fill(view: ReportTable, table: Table, style: Styler | None = None) -> None:
    headers, rows = table
    formats = {index: column_format(header, wording) for index, header in enumerate(headers)}
    view.set_rows(headers, rows, formats, style, [TIPS.get(header, "") for header in headers])
