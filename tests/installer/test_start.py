"""The set-up script, with the installing left out: installer/verify.py does that for real."""

import importlib.util
import sys
from pathlib import Path

import pytest


@pytest.fixture
def start():
    path = Path(__file__).parents[2] / "installer" / "start.py"
    spec = importlib.util.spec_from_file_location("start", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_it_says_so_and_plans_in_the_terminal(start, monkeypatch, capfd):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(start, "EXAMPLE", "rolling")
    assert start.open_example(sys.executable) == 0
    out, err = capfd.readouterr()
    assert "no display" in err
    assert "Status: Guaranteed plan" in out


def test_it_installs_again_only_when_something_has_changed(start, monkeypatch, tmp_path):
    installed = []
    (tmp_path / ".venv").mkdir()
    monkeypatch.setattr(start, "ROOT", tmp_path)
    monkeypatch.setattr(start, "works", lambda *_: True)
    monkeypatch.setattr(start, "install", lambda *arguments: installed.append(arguments[-1]))
    for requirements, extras in ("a", ""), ("a", ""), ("a", "[test]"), ("b", ""), ("a", ""):
        (tmp_path / "pyproject.toml").write_text(requirements)
        start.set_up(extras)
    assert installed == [".", ".[test]", ".", "."]
