"""Adds, plans, adopts, renames and deletes variants. Each is one undo step."""

from collections.abc import Callable
from dataclasses import replace

from planner_gui.dialogs.variant import (
    DemandDialog,
    MachineDownDialog,
    Maker,
    MoreOvertimeDialog,
    NameDialog,
    WiderBandDialog,
)
from planner_gui.state.plan_cache import prepared
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from solver_core.domain.facts import Fact
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError
from solver_core.horizon.operations import what_if
from solver_core.horizon.operations.remedy_edits import with_remedy
from solver_core.horizon.project import Project
from solver_core.reporting.variants import CURRENT

Outcome = tuple[Project, list[str]]  # and why some plans could not be made
ChangeDialog = type[MachineDownDialog | WiderBandDialog | MoreOvertimeDialog | DemandDialog]


class VariantActions:
    """What the What-if page's buttons do. `prefer` is told which variant should be on show next."""

    def __init__(self, workspace: Workspace, prefer: Callable[[str], None]) -> None:
        self._workspace, self._document, self._prefer = workspace, workspace.document, prefer

    def add_machine_down(self) -> None:
        self._add(MachineDownDialog)

    def add_wider_band(self) -> None:
        self._add(WiderBandDialog)

    def add_more_overtime(self) -> None:
        self._add(MoreOvertimeDialog)

    def add_demand_change(self) -> None:
        self._add(DemandDialog)

    def add_remedy(self, remedy: Fact) -> None:
        name = what_if.unused_name(self._document.project, "Remedy")
        self._add_and_plan(name, lambda project: with_remedy(project, remedy))

    def keep_current(self) -> None:
        text = "Keeps a copy of the data and its plan, to compare with after you change the data."
        if name := self._ask_name("Keep the current data", text, "Keep", "Base case"):
            project = self._document.project
            self._document.apply("Keep a variant", project.with_variant(name, project))

    def rename(self, old: str) -> None:
        if new := self._ask_name("Rename the variant", f"A new name for '{old}'.", "Rename", ""):
            project = self._document.project
            variants = {new if name == old else name: one for name, one in project.variants.items()}
            self._document.apply("Rename a variant", replace(project, variants=variants))

    def delete(self, name: str) -> None:
        self._document.apply("Delete a variant", self._document.project.without_variant(name))
        self._workspace.notify(f"'{name}' is deleted. Undo brings it back.")

    def adopt(self, name: str) -> None:
        question = (
            f"'{name}' replaces the current data, including any edits made since the variant was "
            "created. The current data stays as a variant; closed periods and pins do not change."
        )
        if self._workspace.confirm("Adopt the variant", question, "Adopt"):
            self._document.apply("Adopt a variant", what_if.adopt(self._document.project, name))

    def plan_all(self) -> None:
        project = self._document.project
        self._start("Plan the variants", lambda job: _planned(project, list(project.variants), job))

    def _ask_name(self, title: str, text: str, action: str, suggestion: str) -> str:
        dialog = NameDialog(self._workspace.window, self._document.project, title, text, action)
        dialog.suggest(suggestion)
        dialog.name.selectAll()
        if not self._workspace.run_dialog(dialog):
            return ""
        self._prefer(dialog.chosen_name)
        return dialog.chosen_name

    def _add(self, kind: ChangeDialog) -> None:
        if (plant := self._workspace.ready_plant()) is None:
            return
        dialog = kind(self._workspace.window, self._document.project, plant)
        if not self._workspace.run_dialog(dialog):
            return
        self._add_and_plan(dialog.chosen_name, dialog.maker())

    def _add_and_plan(self, name: str, make: Maker) -> None:
        project = self._document.project
        self._prefer(name)
        self._start(
            "Add a variant",
            lambda job: _planned(project.with_variant(name, make(project)), [name], job),
        )

    def _start(self, undo_text: str, work: Callable[[Job], Outcome]) -> None:
        def accept(outcome: Outcome) -> None:
            project, failures = outcome
            if project is self._document.project and not failures:
                self._workspace.notify("No plan has changed.")
            self._document.apply(undo_text, project)
            if failures:
                self._workspace.refuse("Not everything was planned", "\n".join(failures))

        self._workspace.runner.start("Planning variants", work, accept)


def _planned(project: Project, names: list[str], job: Job) -> Outcome:
    """Plans the current data and these variants, where needed. Stop keeps what is done."""
    failures = []
    for done, name in enumerate([None, *names]):
        subject = project if name is None else project.variant(name)
        if job.stop.is_set() or (subject.planned and not subject.stale):
            continue
        job.report(name or CURRENT, done / (len(names) + 1))
        try:
            if name is None:
                project = prepared(project.replanned(job.stop, job.report_solve))
            else:
                project = what_if.plan_variant(project, name, job.stop, job.report_solve)
        except (InputError, NoPlanError) as error:
            if not job.stop.is_set():
                failures.append(f"{name or CURRENT}: {error}")
    return project, failures
