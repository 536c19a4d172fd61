"""Where the window keeps its own files. `LOTWISE_HOME` moves them all, settings included."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

HOME_VARIABLE = "LOTWISE_HOME"


def home() -> Path:
    usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get(HOME_VARIABLE) or Path(usual) / "Lotwise")


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def log_file() -> Path:
    return home() / "lotwise.log"


def autosaves() -> Path:
    return home() / "autosave"
