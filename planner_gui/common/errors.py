"""An unexpected error goes to the log and to a dialog, and the window lives on."""

import faulthandler
import functools
import logging
import sys
import threading
import time
import traceback
from collections.abc import Callable
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any, TypeVar, cast

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from planner_gui.common import folders
from solver_core import logs

Method = TypeVar("Method", bound=Callable[..., Any])
log = logging.getLogger(__name__)
TITLE = "Something went wrong"
APOLOGY = "Lotwise met an unexpected error. Your work is still here, and you can save it."
QUIET_SECONDS = 2


def contained(method: Method) -> Method:
    """For overrides that Qt calls: an exception that escapes into Qt can crash PySide.

    Qt must accept None as the method's result.
    """

    @functools.wraps(method)
    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
            return None

    return cast(Method, call)


class ErrorReporter(QObject):
    """Logs an unexpected error, and shows it in a dialog.

    `report` may be called from any thread, and in the middle of painting.
    """

    caught = Signal(str, str)  # the error in one line, and its traceback

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._showing = False
        self._last = ""
        self._closed_at = 0.0
        self.caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(self, error: BaseException | None) -> None:
        if error is None:
            return
        log.error("Unexpected error", exc_info=error)
        details = "".join(traceback.format_exception(error))
        self.caught.emit(f"{type(error).__name__}: {error}", details)

    def _show(self, summary: str, details: str) -> None:
        # An error in painting comes back as soon as the dialog has closed.
        just_shown = details == self._last and time.monotonic() < self._closed_at + QUIET_SECONDS
        if self._showing or just_shown:
            return
        box = QMessageBox(QMessageBox.Icon.Critical, TITLE, "", parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"{APOLOGY}\n\n{summary[:300]}\n\nThe details are in {folders.log_file()}")
        box.setDetailedText(details)
        self._showing, self._last = True, details
        box.exec()
        self._showing = False
        box.deleteLater()
        self._closed_at = time.monotonic()


def log_to(path: Path) -> None:
    """Without a writable folder, errors still reach the dialog and the terminal."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=1_000_000, backupCount=1, encoding="utf-8")
        faulthandler.enable(path.with_name("crashes.log").open("a", encoding="utf-8"))
    except OSError:
        return
    handler.setFormatter(logging.Formatter(logs.FORMAT))
    for package in logs.PACKAGES:
        logging.getLogger(package).addHandler(handler)


def catch_unexpected(reporter: ErrorReporter) -> None:
    sys.excepthook = lambda _kind, error, _trace: reporter.report(error)
    threading.excepthook = lambda hook: reporter.report(hook.exc_value)
