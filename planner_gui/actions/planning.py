"""Plan, Stop and the choice of method."""

from PySide6.QtCore import QObject

from planner_gui.common import formats
from planner_gui.dialogs.options import OptionsDialog
from planner_gui.state.plan_cache import prepared
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from solver_core.domain.result import NoPlanError
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.editable import setup_rule_of


class Planning(QObject):
    """Adds Plan, Stop and How to plan to the Plan menu, and carries them out."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._document, runner = workspace.document, workspace.runner

        def free() -> bool:
            return not runner.busy

        add = workspace.add_action
        plan = add("plan", "Plan", "&Plan", self.start, "F5", free)
        plan.setToolTip("Make a plan for the data as it is now")
        stop = add("stop", "Plan", "&Stop", runner.stop, "Shift+F5", lambda: runner.shown)
        stop.setToolTip("Stop the work in progress, and keep the best result so far")
        options = add("options", "Plan", "&How to plan…", self._choose_options, "Ctrl+M", free)
        options.setToolTip("Choose the method, its aim and the time limit")
        workspace.preview.began.connect(self._turn_to_plan)

    def start(self) -> None:
        document, project = self._document, self._document.project
        if project.finished:
            advice = "Every period is closed. Add periods to Demand to plan on."
            self._workspace.refuse("Plan", advice)
            self._workspace.show_cell(fields.DEMAND.name)
            return
        if not (document.checking or self._workspace.ready_plant()):
            return
        if not self._accepts_unread():
            return

        def work(job: Job) -> Project | None:
            if project.check()[0] is None:
                return None
            return prepared(project.replanned(job.stop, job.report_solve, job.report_plan))

        job = self._workspace.runner.start("Planning", work, self._accept, on_failed=self._explain)
        self._workspace.preview.follow(job)

    def _accepts_unread(self) -> bool:
        """What was wrong in the file itself may have left no trace in the tables."""
        remarks = self._document.remarks
        unread = [str(remark) for remark in remarks if not remark.warning]
        heading = "The file had problems. The plan is only right if you have since corrected them:"
        if unread and not self._workspace.confirm("Plan", "\n".join([heading, *unread]), "Plan"):
            return False
        self._document.remarks = [remark for remark in remarks if remark.warning]
        return True

    def _accept(self, planned: Project | None) -> None:
        if planned is None or planned.result is None:
            self._workspace.ready_plant()
            return
        self._document.apply("Plan", planned)
        status = formats.wording.status(planned.result)
        seconds = formats.duration(planned.result.seconds)
        self._workspace.notify(f"{status.value}, made in {seconds}. {status.sentence}")
        self._turn_to_plan()

    def _turn_to_plan(self) -> None:
        navigator = self._workspace.navigator
        if navigator.page_title in ("Start", "Data") and not navigator.is_typing:
            self._workspace.show_page("Plan")

    def _explain(self, error: Exception) -> None:
        if isinstance(error, NoPlanError):
            self._workspace.refuse("No plan yet", f"{error}\n\nThe project is as it was.")
        else:
            self._workspace.report_failure("Plan", error)

    def _choose_options(self) -> None:
        project = self._document.project
        setups = setup_rule_of(project.tables)
        dialog = OptionsDialog(self._workspace.window, project.options, setups)
        if self._workspace.run_dialog(dialog) and dialog.options() != project.options:
            changed = self._document.project.with_options(dialog.options())
            self._document.apply("Change how to plan", changed)
