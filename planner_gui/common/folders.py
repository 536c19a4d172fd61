"""Where the window keeps its own files. `LOTWISE_HOME` moves them all, settings included.

The folders are found without Qt, so that a Qt that cannot load can be logged.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_data_path

if TYPE_CHECKING:
    from PySide6.QtCore import QSettings

HOME_VARIABLE = "LOTWISE_HOME"


def home() -> Path:
    return Path(os.environ.get(HOME_VARIABLE) or user_data_path("Lotwise", appauthor=False))


def settings() -> "QSettings":
    from PySide6.QtCore import QSettings

    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def log_file() -> Path:
    return home() / "lotwise.log"


def autosaves() -> Path:
    return home() / "autosave"
