"""The File menu's exports to Excel and printing to PDF. All files are written on a worker."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event

from planner_gui.common.file_kinds import EXCEL, PDF
from planner_gui.common.formats import wording
from planner_gui.state.workspace import Workspace
from solver_core.domain.result import Result
from solver_core.files.atomic import write_file
from solver_core.reporting.headline import OUT_OF_DATE
from solver_core.reporting.views.planning_grid import GridRow, PlanningGrid


def install(workspace: Workspace) -> None:
    document = workspace.document

    def add(key: str, text: str, slot: Callable[[Workspace], None], shortcut: str = "") -> None:
        def enabled() -> object:
            if slot is export_data:
                return not document.blank
            return document.project.planned and not workspace.preview.plan  # not the one on show

        workspace.add_action(key, "File", text, lambda: slot(workspace), shortcut, enabled)

    add("export", "&Export the plan to Excel…", export_plan, "Ctrl+E")
    add("export_data", "Export the &data to Excel…", export_data)
    add("print_work_list", "Print the &work list to PDF…", print_work_list, "Ctrl+P")
    add("print_report", "Print a &plan report to PDF…", print_report, "Ctrl+Shift+P")


def export_plan(workspace: Workspace) -> None:
    project = workspace.document.project
    if not (result := _plan_to_write(workspace)) or not project.planned:
        return
    tables, simulation = project.planned_tables, workspace.simulation
    if project.stale:
        result, simulation = replace(result, facts=(OUT_OF_DATE, *result.facts)), None

    def write(path: Path, stop: Event) -> bool:
        from solver_core.files.export import workbooks  # slow to load

        return workbooks.write_plan_workbook(
            path, result, tables, simulation=simulation, wording=wording, stop=stop
        )

    if path := _ask_path(workspace, "Export the plan", "plan.xlsx", EXCEL):
        _write(workspace, path, write)


def export_data(workspace: Workspace) -> None:
    tables = workspace.document.project.tables

    def write(path: Path, stop: Event) -> bool:
        from solver_core.files.export import workbooks

        return workbooks.export_tables(path, tables, stop)

    if path := _ask_path(workspace, "Export the data", "data.xlsx", EXCEL):
        _write(workspace, path, write)


def write_template(workspace: Workspace) -> None:
    def write(path: Path) -> None:
        from solver_core.files.export import workbooks

        workbooks.export_template(path)

    if path := workspace.ask_save_path("Save an Excel template", "Lotwise template.xlsx", EXCEL):
        workspace.runner.start(
            f"Writing {path.name}",
            lambda _: write(path),
            lambda _: workspace.notify(f"Fill in {path} in Excel, then open it here."),
            tied=False,
            writes=True,
        )


def print_work_list(workspace: Workspace, period: int = 0) -> None:
    from planner_gui.printing import printout

    title, stale = workspace.document.title, workspace.document.project.stale
    if not (result := _plan_to_write(workspace)):
        return
    name = f"work list {result.plant.periods[period]}.pdf"
    if path := _ask_path(workspace, "Print the work list", name, PDF):
        sheet = printout.Printout(title, result, stale)
        _print(workspace, path, lambda: sheet.work_list(period))


def print_purchase_list(workspace: Workspace, period: int | None = None) -> None:
    from planner_gui.printing import printout

    title, stale = workspace.document.title, workspace.document.project.stale
    if not (result := _plan_to_write(workspace)):
        return
    when = "" if period is None else f" {result.plant.periods[period]}"
    if path := _ask_path(workspace, "Print the purchase list", f"purchase list{when}.pdf", PDF):
        sheet = printout.Printout(title, result, stale)
        _print(workspace, path, lambda: sheet.purchase_list(period))


def print_grid(workspace: Workspace, grid: PlanningGrid, rows: Sequence[GridRow]) -> None:
    from planner_gui.printing import printout

    title, stale = workspace.document.title, workspace.document.project.stale
    if not (result := _plan_to_write(workspace)):
        return
    if path := _ask_path(workspace, "Print the planning grid", "planning grid.pdf", PDF):
        sheet = printout.Printout(title, result, stale)
        _print(workspace, path, lambda: sheet.planning_grid(grid, rows))


def print_report(workspace: Workspace) -> None:
    from planner_gui.printing import printout
    from planner_gui.printing.pictures import report_charts

    title, stale = workspace.document.title, workspace.document.project.stale
    if not (result := _plan_to_write(workspace)):
        return
    if path := _ask_path(workspace, "Print a plan report", "report.pdf", PDF):
        sheet, charts = printout.Printout(title, result, stale), report_charts(result)
        _print(workspace, path, lambda: sheet.report(charts))


def _plan_to_write(workspace: Workspace) -> Result | None:
    project = workspace.document.project
    question = f"{wording.message(OUT_OF_DATE)}\n\nThe file will say that the plan is out of date."
    if project.stale and not workspace.confirm("Out-of-date plan", question, "Write it anyway"):
        return None
    return project.result


def _ask_path(workspace: Workspace, title: str, ending: str, name_filter: str) -> Path | None:
    return workspace.ask_save_path(title, f"{workspace.document.title} {ending}", name_filter)


def _print(workspace: Workspace, path: Path, render: Callable[[], bytes]) -> None:
    def write(path: Path, stop: Event) -> bool:
        pdf = render()
        if stop.is_set():
            return False
        write_file(path, pdf)
        return True

    _write(workspace, path, write)


def _write(workspace: Workspace, path: Path, write: Callable[[Path, Event], bool]) -> None:
    def tell(written: bool) -> None:
        workspace.notify(f"{path.name} is written." if written else "Stopped. Nothing was written.")

    title = f"Writing {path.name}"
    workspace.runner.start(title, lambda job: write(path, job.stop), tell, tied=False, writes=True)
