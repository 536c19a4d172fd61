"""Shows what a workbook or pasted cells would change, before they are merged in."""

from PySide6.QtGui import QKeySequence, QShortcut

from planner_gui.common import formats
from planner_gui.dialogs.frame import FramedDialog
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import ReportTable
from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Source
from solver_core.files.side_tables import read_partial
from solver_core.horizon.operations.merging import Merge, merge_tables

HEADERS = ("Table", "Row", "Column", "Before", "After")


class MergeDialog(FramedDialog):
    """Lists the cells that a merge would set. Once accepted, `merge` has the new project."""

    def __init__(self, workspace: Workspace) -> None:
        explanation = (
            "Bring in new periods and revised forecasts: a workbook, or a Demand table with its "
            "headings. Cells are matched by product and period label. A blank cell changes "
            "nothing, and closed periods stay as they are."
        )
        super().__init__(workspace, "Merge new periods and forecasts", explanation, "&Merge")
        self.resize(760, 560)
        self.merge: Merge | None = None
        self.add_tool("Choose a &file…", lambda: self.choose_file("Merge from", self.load))
        self.add_tool("&Paste", lambda: self.load(self.clipboard()))
        self.tools.addStretch()
        QShortcut(QKeySequence.StandardKey.Paste, self, lambda: self.load(self.clipboard()))
        self.table = ReportTable(frozen=0)
        self.table.setAccessibleName("Cells that the merge sets")
        self.body.addWidget(self.table)
        self._show(None)

    def load(self, source: Source) -> None:
        project = self.project

        def work(_: Job) -> tuple[Merge, list[object]]:
            incoming = read_partial(source, project.tables, project.aliases)
            if errors := [problem for problem in incoming.problems if not problem.warning]:
                raise InputError(errors)
            merge = merge_tables(project, incoming.tables)
            errors = [problem for problem in merge.project.check()[1] if not problem.warning]
            to_mend = [f"To correct after the merge: {problem}" for problem in errors]
            return merge, [*to_mend, *merge.notes, *incoming.problems]

        def loaded(outcome: tuple[Merge, list[object]]) -> None:
            self._show(outcome[0])
            self.tell(outcome[1], "warning")

        self._show(None)
        self.in_background("Reading", work, loaded)

    def _show(self, merge: Merge | None) -> None:
        self.merge = merge
        self.table.set_rows(
            HEADERS, merge.revisions if merge else (), dict.fromkeys((3, 4), formats.exact)
        )
        self.table.fit_columns(120)
        self.go.setEnabled(bool(merge and (merge.revisions or merge.new_periods)))
        self.status.setText(merge.summary if merge else "Choose a file, or paste.")
