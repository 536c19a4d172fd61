"""The Plan menu's work between plans: close or reopen a period, orders, merging, pins, bands."""

from collections.abc import Callable

from planner_gui.common.formats import wording
from planner_gui.dialogs.actuals.close_period import ClosePeriodDialog
from planner_gui.dialogs.actuals.orders import OrdersDialog
from planner_gui.dialogs.actuals.stock_count import StockCountDialog
from planner_gui.dialogs.bands import BandsDialog
from planner_gui.dialogs.merge import MergeDialog
from planner_gui.dialogs.pin_list import PinListDialog
from planner_gui.state.plan_cache import prepared
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError
from solver_core.horizon.closing import close_period, plan_in_force, reopen_period
from solver_core.horizon.project import Project
from solver_core.reporting.bookings import booking_sentences, promise_sentence

SHORTCUTS = {"close_period": "F6", "firm_orders": "F7"}
TIPS = {
    "close_period": "Enter what happened in this period, and plan the rest",
    "firm_orders": "Turn this period's rules into plain quantities",
    "stock": "Enter a stock count, without closing the period",
    "reopen": "Take back the last closed period, to correct it",
    "merge": "Bring in a revised forecast without touching closed periods",
    "pins": "See what your own choices cost, and release them",
    "bands": "Let past forecasts and actuals suggest each product's band",
}


def install(workspace: Workspace) -> None:
    document, runner = workspace.document, workspace.runner

    def has_plan() -> bool:
        return document.project.planned is not None

    def has_data() -> bool:
        return not document.blank

    def has_pins() -> bool:
        project = document.project
        slots = [*(lot.slot for lot in project.pins), *project.forbidden]
        return any(slot.period not in project.closed_periods for slot in slots)

    def is_under_way() -> bool:
        return has_data() and not document.project.finished

    def add(
        key: str, text: str, slot: Callable[[Workspace], None], ready: Callable[[], object]
    ) -> None:
        def enabled() -> bool:
            return not runner.busy and bool(ready())

        shortcut = SHORTCUTS.get(key, "")
        action = workspace.add_action(key, "Plan", text, lambda: slot(workspace), shortcut, enabled)
        action.setToolTip(TIPS[key])

    add("close_period", "&Close period and replan…", close_and_replan, has_plan)
    add("firm_orders", "Enter &firm orders…", enter_orders, is_under_way)
    add("stock", "Correct the stoc&k…", correct_stock, is_under_way)
    add("reopen", "&Reopen the last period", reopen, lambda: document.project.closed)
    add("merge", "&Merge new periods and forecasts…", merge, has_data)
    add("pins", "Pi&nned and forbidden lots…", list_pins, has_pins)
    add("bands", "&Bands from history…", suggest_bands, has_data)


def close_and_replan(workspace: Workspace) -> None:
    title, project = "Close period and replan", workspace.document.project
    if workspace.ready_plant() is None:
        return
    try:
        plan_in_force(project)
    except InputError as error:
        workspace.refuse(title, error)
        return
    dialog = ClosePeriodDialog(workspace)
    if not workspace.run_dialog(dialog):
        return
    actuals, project = dialog.actuals(), dialog.project

    def booked(closed: Project) -> None:
        told = " ".join(booking_sentences(closed.closed[-1].booking, wording, closed.currency))
        _apply_and_replan(workspace, f"Close {project.current_period}", closed, told)

    workspace.runner.start(title, lambda _: close_period(project, actuals), booked)


def enter_orders(workspace: Workspace) -> None:
    if workspace.ready_plant() is not None:
        dialog = OrdersDialog(workspace)
        if workspace.run_dialog(dialog):
            project = dialog.project.with_orders(dialog.orders())
            told = f"The orders for {project.current_period} are entered."
            _apply_and_replan(workspace, "Enter firm orders", project, told)


def correct_stock(workspace: Workspace) -> None:
    if workspace.ready_plant() is not None:
        dialog = StockCountDialog(workspace)
        if workspace.run_dialog(dialog) and (counts := dialog.counts()):
            workspace.document.apply("Correct the stock", dialog.project.with_stock(counts))
            products = wording.counted(len(counts), "product")
            workspace.notify(f"The stock of {products} is corrected. Press Plan to take it in.")


def _apply_and_replan(workspace: Workspace, step: str, project: Project, told: str) -> None:
    """What was entered goes into the document first, so that a failed solve cannot lose it."""
    document = workspace.document
    before = None if document.project.stale else document.project.result
    promised = before.guaranteed_cost if before else None
    document.apply(step, project)
    if project.finished:
        workspace.notify(f"{told} That was the last period.")
        workspace.show_page("History")
        return

    def work(job: Job) -> Project:
        return prepared(project.replanned(job.stop, job.report_solve, job.report_plan))

    def accept(planned: Project) -> None:
        assert planned.result
        # One click is one step to undo.
        document.undo_stack.undo()
        document.apply(f"{step} and replan", planned)
        moved = promise_sentence(
            promised, planned.result.guaranteed_cost, wording, planned.currency
        )
        workspace.notify(f"{moved or wording.status(planned.result).value + '.'} {told}")
        if workspace.navigator.page_title in ("Start", "Data") or planned.result.shortfalls:
            workspace.show_page("Plan")

    def explain(error: Exception) -> None:
        if isinstance(error, NoPlanError | InputError):
            advice = "What you entered is kept. Press Plan to try again."
            workspace.refuse("No new plan yet", f"{told}\n\n{error}\n\n{advice}")
        else:
            workspace.report_failure(step, error)

    workspace.preview.follow(workspace.runner.start("Replanning", work, accept, on_failed=explain))


def reopen(workspace: Workspace) -> None:
    project = workspace.document.project
    period = project.closed[-1].period
    question = (
        f"Take back the booking of {period}, and the plan made since? What you entered for it "
        "will be filled in when you close it again."
    )
    if project.counts:
        question += " Stock that you have corrected since is taken back too."
    if workspace.confirm(f"Reopen {period}", question, "Reopen"):
        try:
            workspace.document.apply(f"Reopen {period}", reopen_period(project))
            workspace.notify(f"{period} is open again.")
        except InputError as error:
            workspace.refuse(f"Reopen {period}", error)


def merge(workspace: Workspace) -> None:
    dialog = MergeDialog(workspace)
    if workspace.run_dialog(dialog) and dialog.merge:
        workspace.document.apply("Merge", dialog.merge.project)
        workspace.notify(f"{dialog.merge.summary} Press Plan to take them in.")


def list_pins(workspace: Workspace) -> None:
    workspace.document.finish_check()
    dialog = PinListDialog(workspace)
    if workspace.run_dialog(dialog):
        workspace.document.apply("Release lots", dialog.project.releasing(*dialog.selected()))
        workspace.actions["plan"].trigger()


def suggest_bands(workspace: Workspace) -> None:
    dialog = BandsDialog(workspace)
    if workspace.run_dialog(dialog) and (chosen := dialog.chosen()) != workspace.document.project:
        workspace.document.apply("Bands from history", chosen)
