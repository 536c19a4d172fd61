"""How the window starts on Windows, simulated: no console, and libraries that fail to load."""

import ctypes
import runpy
import subprocess
import sys
from types import SimpleNamespace

import pytest

from planner_gui import main
from planner_gui.app import platform_check, startup
from planner_gui.common import folders, threads
from solver_core import terminal

DLL_FAILURE = "DLL load failed while importing QtWidgets: The specified module could not be found."


@pytest.fixture
def dialogs(monkeypatch, tmp_path):
    """The texts that a windowed program shows in Windows' own message boxes."""
    shown = []
    user32 = SimpleNamespace(MessageBoxW=lambda _, text, *__: shown.append(text))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(user32=user32), raising=False)
    windows = SimpleNamespace(platform="win32", stderr=sys.stderr, __stderr__=None)
    monkeypatch.setattr(platform_check, "sys", windows)
    monkeypatch.setattr(platform_check, "_missing_libraries", list)
    monkeypatch.setenv(folders.HOME_VARIABLE, str(tmp_path / "new"))
    return shown


def test_a_library_that_fails_to_load_gets_a_dialog_and_a_log(dialogs, monkeypatch):
    class Unloadable:
        def __getattr__(self, _):
            raise ImportError(DLL_FAILURE)

    monkeypatch.setitem(sys.modules, startup.__name__, Unloadable())
    assert main.main([]) == platform_check.EXIT_MISSING_LIBRARY
    (text,) = dialogs
    assert DLL_FAILURE in text and "Visual C++" in text and "display" not in text
    assert text in folders.log_file().read_text("utf-8")


def test_a_platform_plugin_that_fails_is_no_missing_display(dialogs):
    message, code = platform_check.explain_failure("no Qt platform plugin", loaded=True)
    assert code == platform_check.EXIT_MISSING_LIBRARY and "display" not in message


def test_wrong_usage_gets_a_dialog(dialogs):
    with pytest.raises(SystemExit, match="2"):
        main.main(["--exampel"])
    assert "--exampel" in dialogs[0]


def test_without_qt_the_log_is_still_written(tmp_path, monkeypatch):
    monkeypatch.setenv(folders.HOME_VARIABLE, str(tmp_path))
    script = (
        "import sys; sys.modules['PySide6.QtCore'] = None; sys.stdout = sys.stderr = None; "
        "from planner_gui.main import main; sys.exit(main([]))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert done.returncode == platform_check.EXIT_MISSING_LIBRARY
    assert "ERROR at start" in folders.log_file().read_text("utf-8")


def test_missing_streams_are_supplied(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        terminal.supply_missing_streams()
        streams = sys.stdout, sys.stderr
    for stream in streams:
        with stream:
            assert stream.write("é") == 1


def test_threads_switch_no_sooner_than_windows_can_wait(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        on_windows = runpy.run_path(threads.__file__)
    assert on_windows["SECONDS_BETWEEN_SWITCHES"] >= 0.001
