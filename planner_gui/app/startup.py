"""Starts Qt and the window."""

import gc
import importlib
import locale
import os
import signal
import sys
from collections.abc import Iterator
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QLocale, QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from planner_gui.app import platform_check
from planner_gui.app.navigation import TITLES
from planner_gui.app.window import MainWindow
from planner_gui.common import errors, folders, threads
from planner_gui.widgets import theme

# A full collection takes tens of milliseconds with a large plan, and by default comes every few
# redraws. These are Python's usual thresholds, with the last raised from 10.
COLLECTION_THRESHOLDS = (700, 10, 600)
WARM_UP_PAUSE_MILLISECONDS = 100


def create_application(*qt_arguments: str) -> QApplication:
    # Qt aborts the process when it cannot reach a display; this says why first.
    qInstallMessageHandler(_explain_fatal_start)
    application = QApplication(["lotwise-gui", *qt_arguments])
    qInstallMessageHandler(None)
    configure(application)
    return application


def configure(application: QApplication) -> None:
    # Qt has just set the process's locale, under which SCIP would write decimal commas.
    locale.setlocale(locale.LC_NUMERIC, "C")
    sys.setswitchinterval(threads.SECONDS_BETWEEN_SWITCHES)
    gc.set_threshold(*COLLECTION_THRESHOLDS)
    if QLocale().language() == QLocale.Language.C:  # which groups no thousands and names no month
        QLocale.setDefault(QLocale("en_GB"))
    application.setOrganizationName("Lotwise")
    application.setApplicationName("Lotwise")
    application.setDesktopFileName("lotwise")
    application.setWindowIcon(QIcon(str(resources.files("lotwise_resources") / "icon.png")))
    theme.apply()
    application.styleHints().colorSchemeChanged.connect(lambda _: theme.apply())


def run(file: Path | None, example: str | None) -> int:
    application = create_application()
    errors.log_to(folders.log_file())
    window = MainWindow()
    errors.catch_unexpected(window.workspace.error_reporter)
    window.show()
    # Python's own handler cannot run while Qt waits for events. Autosave keeps the work.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    QTimer.singleShot(0, lambda: window.begin(file, example))
    QTimer.singleShot(WARM_UP_PAUSE_MILLISECONDS, lambda: _when_idle(window, warm_up(window)))
    return application.exec()


def warm_up(window: MainWindow) -> Iterator[object]:
    """Loads the charts, the solver and the pages, so that their first use is quick."""
    for module in ("pyqtgraph", "solver_core.planning"):
        yield importlib.import_module(module)
    # What is alive now stays alive, and later collections are short without it.
    gc.freeze()
    yield from map(window.pages.page, TITLES)
    yield window.pages.page("Plan").rehearse()
    gc.freeze()


def _when_idle(window: MainWindow, steps: Iterator[object]) -> None:
    if window.workspace.runner.shown or next(steps, None) is not None:
        QTimer.singleShot(WARM_UP_PAUSE_MILLISECONDS, window, lambda: _when_idle(window, steps))


def _explain_fatal_start(kind: QtMsgType, _context: QMessageLogContext, text: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        message, code = platform_check.explain_failure(text.partition(". ")[0], loaded=True)
        platform_check.tell(message)
        os._exit(code)
