"""Says why Qt cannot start, and what to install. It must import nothing that could be missing."""

import ctypes
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from planner_gui.common import folders
from solver_core.terminal import printable

EXIT_NO_DISPLAY = 5
EXIT_MISSING_LIBRARY = 6
NO_DISPLAY = (
    "Lotwise found no display to open its window on. Run it from a desktop, or plan in this "
    "terminal with: lotwise plan FILE"
)
REINSTALL = "Install Lotwise again, and check that no virus scanner has removed its files."
WINDOWS_NEEDS = "It needs 64-bit Windows 10 or later, and Microsoft's Visual C++ Redistributable."
_ERROR_ICON = 0x10
_IRREGULAR_DEBIAN_NAMES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}


def has_display() -> bool:
    named = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    return named or not sys.platform.startswith("linux")


def tell(message: str) -> None:
    """Without Qt: on standard error, in the log, and in a dialog if Windows gives no console."""
    print(printable(message), file=sys.stderr, flush=True)
    with suppress(OSError):
        folders.home().mkdir(parents=True, exist_ok=True)
        with folders.log_file().open("a", encoding="utf-8") as log:
            log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} ERROR at start: {message}\n")
    if sys.platform == "win32" and sys.__stderr__ is None:
        ctypes.windll.user32.MessageBoxW(None, message, "Lotwise cannot start", _ERROR_ICON)


def explain_failure(error: str, loaded: bool = False) -> tuple[str, int]:
    """The message and exit code for a Qt that failed to load, or loaded and could not start."""
    named = re.findall(r"(lib[\w.+-]+\.so[.\d]*): cannot open shared object", error)
    missing = sorted({*named, *_missing_libraries()})
    if not missing and loaded and sys.platform.startswith("linux"):  # others always have a display
        return f"{NO_DISPLAY}\nQt said: {error.strip()}", EXIT_NO_DISPLAY
    if not missing:
        advice = f"{REINSTALL} {WINDOWS_NEEDS}" if sys.platform == "win32" else REINSTALL
        cause = f"A library that the window needs could not be loaded: {error.strip()}"
        return f"{cause}\n{advice}", EXIT_MISSING_LIBRARY
    message = f"The window needs system libraries that are not installed: {', '.join(missing)}.\n"
    return message + install_advice(missing), EXIT_MISSING_LIBRARY


def install_advice(libraries: Sequence[str]) -> str:
    if shutil.which("apt-get"):
        packages = " ".join(dict.fromkeys(map(_debian_package, libraries)))
        return f"Install them with:\n    sudo apt-get install {packages}"
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            provides = " ".join(f"'{library}()(64bit)'" for library in libraries)
            return f"Install them with:\n    sudo {manager} install {provides}"
    if shutil.which("pacman"):
        return "Install them with:\n    sudo pacman -S --needed qt6-base"
    return "Install them with your system's package manager."


def _debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    regular = name + ("-" if name[-1].isdigit() else "") + version
    return _IRREGULAR_DEBIAN_NAMES.get(library, regular)


def _missing_libraries() -> list[str]:
    """The loader stops at the first missing library; `ldd` lists them all."""
    package = importlib.util.find_spec("PySide6")
    if not (package and package.origin and shutil.which("ldd")):
        return []
    qt = Path(package.origin).parent / "Qt"
    files = [qt / "lib" / "libQt6Widgets.so.6", qt / "plugins" / "platforms" / "libqxcb.so"]
    listing = subprocess.run(["ldd", *files], capture_output=True, text=True, check=False).stdout
    return re.findall(r"(\S+) => not found", listing)
