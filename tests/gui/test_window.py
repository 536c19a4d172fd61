"""The frame: planning, background work, themes, errors and starting up."""

import gc
import logging
import os
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from planner_gui.app import platform_check
from planner_gui.app.navigation import TITLES
from planner_gui.app.startup import configure
from planner_gui.app.window import MainWindow
from planner_gui.common import errors, folders, formats
from planner_gui.dialogs.options import OptionsDialog
from planner_gui.pages.start.page import Choice
from planner_gui.state import document as document_module
from planner_gui.tables.report import ReportTable
from planner_gui.widgets import theme
from solver_core import Options, logs
from solver_core.domain.result import NoPlanError, Progress
from solver_core.domain.setups import CLSP
from solver_core.horizon.project import Project
from solver_core.tables import fields
from tests.plants import make_tables

TABLES = make_tables(
    {"A": [10, 20]}, costs={("A", "M"): {"Unit cost": 2}}, settings={"Uncertainty": 0.1}
)
on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="Other systems always have a display."
)


@pytest.fixture
def slow_solver(monkeypatch):
    """The real solver, but it hands over its plan only once it is told to stop."""
    solve = Project.solve

    def wait_for_stop(project, stop, on_progress, on_plan=None):
        result = solve(project)
        on_progress(Progress(1.0, 1010.0, 1000.0))
        assert stop.wait(60)
        return result

    monkeypatch.setattr(Project, "solve", wait_for_stop)


def launch(*arguments, program=("-m", "planner_gui.main"), **variables):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    command = [sys.executable, *program, *arguments]
    return subprocess.run(
        command, env=environment | variables, capture_output=True, text=True, timeout=180
    )


def test_an_example_opens_from_the_start_page(window, workspace, settle):
    choices = {one.accessibleName(): one for one in window.findChildren(Choice)}
    QTest.keyClick(choices["Factory, by hour"], Qt.Key.Key_Return)
    settle()
    assert window.pages.page_title == "Data" and workspace.document.plant.model == "DLSP"
    assert window.method.text().startswith("Fixed lots")


def test_stop_keeps_the_best_plan_and_progress_shows_cost_and_gap(
    qtbot, window, workspace, load, settle, slow_solver
):
    load(TABLES)
    window.buttons["plan"].click()
    qtbot.waitUntil(lambda: "1,010" in window.progress.text.text(), timeout=60_000)
    assert (
        "at most 10 to save" in window.progress.text.text()
        and not window.buttons["plan"].isEnabled()
    )
    window.buttons["stop"].click()
    settle()
    assert workspace.document.project.result.guaranteed_cost == pytest.approx(66)
    assert not window.progress.isVisible() and not window.buttons["stop"].isEnabled()


def test_a_late_result_never_lands_on_newer_data(window, workspace, load, settle, slow_solver):
    load(TABLES)
    window.buttons["plan"].click()
    workspace.document.edit_tables("Edit", TABLES.with_setting(fields.UNCERTAINTY, 0.2))
    settle()
    assert workspace.document.project.result is None
    assert workspace.document.plant.uncertainty == 0.2


def test_closing_during_a_solve_ends_its_thread(window, workspace, load, slow_solver):
    load(TABLES)
    window.buttons["plan"].click()
    assert window.close()
    QApplication.processEvents()
    assert workspace.runner.idle and workspace.document.project.result is None


def test_a_failed_solve_loses_nothing(workspace, load, plan, messages, monkeypatch):
    def fail(*_):
        raise NoPlanError("Time ran out.")

    load(TABLES)
    plan()
    before = workspace.document.project
    monkeypatch.setattr(Project, "solve", fail)
    plan()
    assert workspace.document.project is before and "Time ran out." in messages[0]


def test_planning_wrong_data_goes_to_the_cell(window, load, plan):
    load(make_tables({"A": [10, "ten"]}))
    plan()
    view = window.pages.shown_sheet()
    assert view.sheet_model.sheet is fields.DEMAND and view.currentIndex().data() == "ten"


def test_the_chosen_method_is_used_and_can_be_undone(window, workspace, load, plan, monkeypatch):
    def choose(dialog):
        dialog.methods["forecast"].click()
        assert not dialog.objectives["worst-case"].isEnabled()
        return 1

    load(TABLES)
    monkeypatch.setattr(OptionsDialog, "exec", choose)
    window.method.click()
    plan()
    assert workspace.document.project.result.options.method == "forecast"
    for _ in range(2):
        workspace.actions["undo"].trigger()
    assert window.method.text().startswith("Adaptive") and not workspace.document.modified


def test_only_the_newest_data_is_checked_in_the_end(workspace, load, settle, monkeypatch):
    monkeypatch.setattr(document_module, "MOST_CELLS_CHECKED_AT_ONCE", 0)
    load(TABLES)
    document = workspace.document
    for uncertainty in (0.2, "wrong", 0.4):
        document.edit_tables("Edit", TABLES.with_setting(fields.UNCERTAINTY, uncertainty))
    assert document.checking and document.plant is None
    assert workspace.ready_plant().uncertainty == 0.4 and not document.problems


def test_callbacks_run_in_order_on_the_gui_thread_and_no_collection_on_the_worker(
    qtbot, workspace, settle
):
    seen = []

    def note(value):
        seen.append((value, threading.current_thread() is threading.main_thread()))

    workspace.runner.start("Work", lambda _: gc.isenabled(), note, on_finished=lambda: note("end"))
    settle()
    assert seen == [(False, True), ("end", True)]
    qtbot.waitUntil(gc.isenabled)


def test_an_unexpected_error_is_shown_and_logged(
    workspace, load, settle, messages, answers, monkeypatch
):
    for package in logs.PACKAGES:
        monkeypatch.setattr(logging.getLogger(package), "handlers", [])
    monkeypatch.setattr(errors.faulthandler, "enable", lambda file: file.close())
    errors.log_to(folders.log_file())
    load(TABLES)
    answers.append("expected error")
    workspace.runner.start("Work", lambda _: 1 / 0, print)
    settle()
    logging.getLogger("planner_gui").handlers[0].close()
    assert "ZeroDivisionError" in messages[0] and "Traceback" in folders.log_file().read_text()
    assert workspace.document.project.tables == TABLES


def test_a_hidden_page_is_not_redrawn_until_it_is_shown(window, load, monkeypatch):
    page, redraws = window.pages.show_page("Data"), []
    window.pages.show_page("Start")
    monkeypatch.setattr(page, "refresh", lambda: redraws.append(1))
    load(TABLES)
    assert not redraws
    window.pages.show_page("Data")
    assert redraws == [1]


def test_theme_and_size_are_remembered(window, workspace):
    workspace.actions["theme_dark"].trigger()
    assert window.grab().toImage().pixelColor(5, 500).name() == theme.DARK.surface
    window.resize(window.minimumSizeHint().width(), 600)
    window.close()
    again = MainWindow()
    assert again.height() == 600 and again.workspace.actions["theme_dark"].isChecked()
    again.deleteLater()


def test_every_page_fits_a_small_screen_and_shows_names_as_text(window, load, plan, settle):
    name = "<b>A&B</b>"
    load(make_tables({name: [10, 20]}, settings={"Uncertainty": 0.1}))
    plan()
    for number, title in enumerate(TITLES, 1):
        QTest.keyClick(window, str(number), Qt.KeyboardModifier.ControlModifier)
        settle()
        assert window.pages.page_title == title
    least = window.minimumSizeHint()
    assert least.width() <= 1366 and least.height() <= 690
    for one in window.findChildren(QLabel):
        assert name not in one.text() or one.textFormat() == Qt.TextFormat.PlainText
        assert name not in one.toolTip()


def test_no_two_commands_share_a_shortcut(workspace):
    keys = [key.toString() for action in workspace.actions.values() for key in action.shortcuts()]
    assert len(keys) == len(set(keys))


def test_a_report_sorts_by_value_and_answers_with_its_own_rows(qtbot):
    table = ReportTable()
    qtbot.addWidget(table)
    table.set_rows(["Name", "Cost"], [("a", 1200.5), ("b", None), ("c", 90.0)])
    table.horizontalHeader().sectionClicked.emit(1)
    table.go_to(0, 0)
    with qtbot.waitSignal(table.cell_opened) as opened:
        QTest.keyClick(table, Qt.Key.Key_Return)
    assert opened.args == [2, 0]
    table.selectAll()
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text() == "c\t90\na\t1200.5\nb\t\n"


def test_the_self_test_passes():
    finished = launch("--self-test", QT_QPA_PLATFORM="offscreen")
    assert finished.returncode == 0, finished.stderr


def test_the_self_test_fails_if_a_page_cannot_be_drawn():
    broken = (
        "import sys; from planner_gui import main; from planner_gui.pages.history import page; "
        "page.HistoryPage.refresh = lambda _: 1 / 0; sys.exit(main.main())"
    )
    finished = launch("--self-test", program=("-c", broken), QT_QPA_PLATFORM="offscreen")
    assert finished.returncode == 1 and "ZeroDivisionError" in finished.stderr


@on_linux
def test_no_display_gets_a_message():
    finished = launch()
    assert finished.returncode == platform_check.EXIT_NO_DISPLAY and "no display" in finished.stderr


@on_linux
def test_a_platform_that_cannot_start_gets_a_message_and_no_abort():
    finished = launch(QT_QPA_PLATFORM="absent")
    assert finished.returncode in (
        platform_check.EXIT_NO_DISPLAY,
        platform_check.EXIT_MISSING_LIBRARY,
    )


def test_a_missing_library_gets_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(platform_check.shutil, "which", lambda name: name == "apt-get")
    message, code = platform_check.explain_failure("libEGL.so.1: cannot open shared object file")
    assert code == platform_check.EXIT_MISSING_LIBRARY and message.endswith("install libegl1")
    advice = platform_check.install_advice(["libxcb-cursor.so.0", "libxkbcommon-x11.so.0"])
    assert advice.endswith("install libxcb-cursor0 libxkbcommon-x11-0")


def test_an_error_while_drawing_a_table_is_reported_and_survived(qtbot):
    table = ReportTable()
    qtbot.addWidget(table)
    styles = [None]
    table.set_rows(["Name"], [("a",), ("b",)], style=lambda *_: styles[0])
    styles.clear()
    with qtbot.captureExceptions() as caught:
        table.grab()
    assert {kind for kind, _, _ in caught} == {IndexError}


def test_an_error_while_closing_leaves_the_window_open(window, qtbot, monkeypatch):
    monkeypatch.setattr(window.files, "may_discard", lambda: 1 / 0)
    with qtbot.captureExceptions() as caught:
        assert not window.close()
    assert [kind for kind, _, _ in caught] == [ZeroDivisionError]


def test_an_error_in_a_key_press_is_reported_and_survived(qtbot, monkeypatch):
    table = ReportTable()
    qtbot.addWidget(table)
    monkeypatch.setattr(table, "copy", lambda: 1 / 0)
    with qtbot.captureExceptions() as caught:
        QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert [kind for kind, _, _ in caught] == [ZeroDivisionError]


def test_thousands_are_grouped_where_the_system_names_no_locale(application):
    QLocale.setDefault(QLocale.c())
    configure(application)
    assert formats.money(155343.24) == "155,343.24"


def test_a_wrong_cell_does_not_move_the_table(window, workspace, load, settle):
    load(TABLES)
    view = window.pages.data_page().view
    settle()
    before = view.mapTo(window, QPoint()).y()
    view.sheet_model.write("Edit", {(0, 1): "wrong"})
    settle()
    assert workspace.document.plant is None
    assert abs(view.mapTo(window, QPoint()).y() - before) <= 2  # a tab has gained an icon


def test_a_new_plan_is_drawn_once(window, workspace, load, plan, monkeypatch):
    monkeypatch.setattr(document_module, "MOST_CELLS_CHECKED_AT_ONCE", 0)
    load(TABLES)
    drawn = []
    monkeypatch.setattr(workspace.show_page("Plan"), "show_result", drawn.append)
    plan()
    assert len(drawn) == 1


def test_pages_tabs_and_filters_are_reached_by_keyboard(window, workspace, load, plan):
    load(TABLES)
    plan()
    actions, page = workspace.actions, window.pages.page("Plan")
    actions["page_Plan"].trigger()
    assert window.focusWidget() is page.grid.table
    actions["filter"].trigger()
    assert window.focusWidget() is page.grid.chooser.search
    actions["next_tab"].trigger()
    assert window.focusWidget() is page.work_list.table
    for _ in range(2):
        actions["last_tab"].trigger()
    assert page.tabs.currentWidget() is page.changes  # past the hidden tab of shortfalls
    actions["page_Risk"].trigger()
    actions["next_tab"].trigger()
    assert window.pages.page("Risk").tabs.currentIndex() == 1


@pytest.mark.parametrize("stop", [{}, {"gap": 0.02}, {"avoidable_gap": 0.03}])
def test_the_options_dialog_shows_and_changes_the_stopping_rule(window, stop):
    dialog = OptionsDialog(window, Options(**stop), CLSP)
    assert (dialog.options(), dialog.gap.isEnabled()) == (Options(**stop), bool(stop))
    dialog.stop_at.setCurrentIndex(dialog.stop_at.findData("avoidable_gap"))
    dialog.gap.setValue(5)
    assert dialog.options() == Options(avoidable_gap=0.05)
