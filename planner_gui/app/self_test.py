"""`lotwise-gui --self-test`: plans an example and draws every page, as a user would."""

import os
import sys
import tempfile
import time
import traceback

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from planner_gui.app import platform_check
from planner_gui.app.navigation import TITLES
from planner_gui.app.startup import create_application
from planner_gui.app.window import MainWindow
from planner_gui.common import folders

EXAMPLE = "rolling"
SECONDS_PER_STEP = 120
FEWEST_COLOURS = 3  # a page that drew nothing has one


def run_self_test() -> int:
    """Leaves the user's settings, recent files and autosaves alone."""
    faults: list[str] = []
    sys.excepthook = lambda *error: faults.append("".join(traceback.format_exception(*error)))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ[folders.HOME_VARIABLE] = home
        create_application(*(() if platform_check.has_display() else ("-platform", "offscreen")))
        window = MainWindow()
        watchman = QTimer(window, interval=50)
        watchman.timeout.connect(lambda: _dismiss_message(faults))
        watchman.start()
        try:
            _exercise(window)
        except Exception:
            faults.append(traceback.format_exc())
        window.shut_down()
        window.hide()
    if faults:
        print("The self-test failed.", *faults, sep="\n", file=sys.stderr)
        return 1
    print(f"The self-test passed: planned an example and drew {len(TITLES)} pages.")
    return 0


def _exercise(window: MainWindow) -> None:
    workspace, document = window.workspace, window.workspace.document
    window.show()
    window.files.open_example(EXAMPLE)
    _wait(window)
    workspace.actions["plan"].trigger()
    _wait(window)
    result = document.project.result
    if result is None or result.guaranteed_cost is None or not result.audit.holds:
        raise RuntimeError("The example did not get a guaranteed plan.")
    for title in TITLES:
        page = workspace.show_page(title)
        _wait(window)
        picture = page.grab().toImage()
        colours = {
            picture.pixel(x, y)
            for x in range(0, picture.width(), 3)
            for y in range(0, picture.height(), 7)
        }
        if len(colours) < FEWEST_COLOURS:
            raise RuntimeError(f"The {title} page drew nothing.")


def _wait(window: MainWindow) -> None:
    deadline = time.monotonic() + SECONDS_PER_STEP
    QApplication.processEvents()
    while not window.workspace.runner.idle:
        if time.monotonic() > deadline:
            raise TimeoutError(f"A step took more than {SECONDS_PER_STEP} s.")
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def _dismiss_message(faults: list[str]) -> None:
    """Nothing here should need an answer, and nobody is there to give one."""
    box = QApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        faults.append(f"{box.text()}\n{box.detailedText()}")
        box.done(0)
