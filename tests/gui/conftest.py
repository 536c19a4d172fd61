"""A real window in a folder of its own. A test fails if it leaves a thread or a window behind."""

import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QLocale
from PySide6.QtWidgets import QApplication, QMessageBox

from planner_gui.app.startup import configure
from planner_gui.app.window import MainWindow
from planner_gui.common import errors, folders
from planner_gui.widgets import theme
from solver_core.domain.options import Options
from solver_core.horizon.project import Project

PATIENCE_MILLISECONDS = 120_000


@pytest.fixture(scope="session")
def application(qapp, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(folders.HOME_VARIABLE, str(tmp_path_factory.mktemp("home")))
        configure(qapp)
    gc.freeze()
    return qapp


@pytest.fixture(autouse=True)
def isolated(application, tmp_path_factory, monkeypatch):
    monkeypatch.setenv(folders.HOME_VARIABLE, str(tmp_path_factory.mktemp("home")))
    QLocale.setDefault(QLocale("en_US"))
    theme.apply()
    threads = set(threading.enumerate())
    yield
    application.clipboard().clear()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    leaked = QApplication.topLevelWidgets()
    names = [type(widget).__name__ for widget in leaked if widget.isVisible()]
    for widget in leaked:
        widget.hide()
    assert not names, "windows were left open"
    assert set(threading.enumerate()) <= threads, "threads were left running"


@pytest.fixture
def answers():
    """The buttons to press in the next message boxes. Without one, the default is pressed."""
    return []


@pytest.fixture
def messages(monkeypatch, answers):
    """The text of every message box so far."""
    texts, unexpected = [], []

    def answer(box):
        texts.append(box.text())
        if box.text().startswith(errors.APOLOGY) and "expected error" not in answers:
            unexpected.append(box.detailedText())
        wanted = answers.pop(0) if answers and len(box.buttons()) > 1 else None
        named = {button.text(): button for button in box.buttons()}
        if button := named[wanted] if wanted else box.defaultButton():
            button.click()
        return 0

    monkeypatch.setattr(QMessageBox, "exec", answer)
    yield texts
    assert not unexpected, "\n".join(unexpected)


@pytest.fixture
def new_window(qtbot, messages):
    """Opens one more main window each time it is called."""
    windows = []

    def open_window():
        window = MainWindow()
        windows.append(window)
        window.resize(1366, 700)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    yield open_window
    for window in windows:
        QApplication.processEvents()
        window.shut_down()
        window.hide()
        window.deleteLater()


@pytest.fixture
def window(new_window):
    return new_window()


@pytest.fixture
def workspace(window):
    return window.workspace


@pytest.fixture
def settle(qtbot, workspace):
    def is_still():
        # A job that ends in the last pass has yet to be drawn.
        was_idle = workspace.runner.idle
        for _ in range(3):
            QApplication.processEvents()
        return was_idle and workspace.runner.idle

    return lambda: qtbot.waitUntil(is_still, timeout=PATIENCE_MILLISECONDS)


@pytest.fixture
def load(workspace, settle):
    def load_tables(tables, **options):
        workspace.document.load(Project(tables=tables, options=Options(patience=0, **options)))
        settle()

    return load_tables


@pytest.fixture
def plan(workspace, settle):
    def press_plan():
        workspace.actions["plan"].trigger()
        settle()

    return press_plan
