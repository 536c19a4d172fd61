"""Opening, saving, autosave and recovery."""

import errno
import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog

from planner_gui.common import folders
from planner_gui.pages.start.page import Choice
from solver_core.files.export.workbooks import export_tables
from solver_core.files.project.project_file import load_project, save_project
from solver_core.horizon.project import Project
from solver_core.tables import fields
from tests.plants import make_tables
from tests.projects import closed, planned

TABLES = make_tables({"A": [10, 20]})
CRASH = """
import os, sys
from pathlib import Path
from planner_gui.app.startup import MainWindow, create_application
from solver_core.tables import fields

application, window = create_application(), MainWindow()
document = window.workspace.document
window.files.open(Path(sys.argv[1]))
while not document.path:
    application.processEvents()
document.edit_tables("Edit", document.project.tables.with_setting(fields.UNCERTAINTY, 0.3))
window.autosave.write()
while not window.workspace.runner.idle:
    application.processEvents()
os._exit(9)
"""


def edit(workspace, uncertainty=0.2):
    document = workspace.document
    document.edit_tables(
        "Edit", document.project.tables.with_setting(fields.UNCERTAINTY, uncertainty)
    )


def uncertainty_in(path):
    return load_project(path)[0].tables.setting(fields.UNCERTAINTY)


def copies():
    return list(folders.autosaves().glob("*.lotwise"))


@pytest.fixture
def saved(window, settle, tmp_path):
    path = tmp_path / "plant.lotwise"
    save_project(path, Project(TABLES))
    window.files.open(path)
    settle()
    return path


@pytest.fixture
def save_to(monkeypatch):
    return lambda path: monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *_: (str(path), "")
    )


def test_a_dropped_workbook_opens_and_is_saved_as_a_project(
    window, workspace, settle, tmp_path, save_to
):
    book = tmp_path / "R&D <b>.xlsx" if os.name != "nt" else tmp_path / "R&D.xlsx"
    export_tables(book, TABLES)
    written, dropped = book.read_bytes(), QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(book)])
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, *nothing))
    settle()
    assert workspace.document.plant.products == ("A",)
    edit(workspace)
    assert window.isWindowModified()
    save_to(tmp_path / "week 1.2")
    workspace.actions["save"].trigger()
    settle()
    assert uncertainty_in(tmp_path / "week 1.2.lotwise") == 0.2
    assert not window.isWindowModified() and book.read_bytes() == written
    listed = [one.accessibleName() for one in window.pages.show_page("Start").findChildren(Choice)]
    assert {"week 1.2.lotwise", book.name} <= set(listed)


@pytest.mark.parametrize(("answer", "periods"), [("Cancel", 1), ("Overwrite", 0)])
def test_saving_over_another_projects_history_asks_first(
    window, saved, save_to, settle, messages, answers, answer, periods
):
    other = saved.with_name("other.lotwise")
    save_project(other, closed(planned(TABLES)))
    save_to(other)
    answers.append(answer)
    window.files.save_as()
    settle()
    assert "history that would be lost: T1" in messages[0]
    assert len(load_project(other)[0].closed) == periods


@pytest.mark.parametrize("name", ["broken.lotwise", "broken.xlsx", "absent.xlsx"])
def test_a_bad_file_is_refused_and_the_work_stays(window, workspace, saved, settle, messages, name):
    path = saved.with_name(name)
    if name.startswith("broken"):
        path.write_bytes(b"PK\x03\x04\x00\x00")
    window.files.open(path)
    settle()
    assert len(messages) == 1 and workspace.document.path == saved


def test_a_fault_that_only_the_file_shows_is_raised_again_before_planning(
    window, workspace, settle, plan, messages, answers, tmp_path
):
    for name, text in {
        "Products": "Product\nA",
        "Machines": "Machine,Capacity (hours)\nM,100",
        "Costs": "Product,Machine,Setup time (min)\nA,M,30",
        "Demand": "Product,T1\nA,5",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text)
    answers.append("Open it as it is")
    window.files.open(tmp_path)
    settle()
    answers.append("Cancel")
    plan()
    assert len(messages) == 2 and all("minutes" in text for text in messages)
    assert workspace.document.project.result is None


@pytest.mark.parametrize(
    ("answer", "closes", "stored"),
    [("Save", True, 0.2), ("Don't save", True, 0), ("Cancel", False, 0)],
)
def test_closing_asks_about_unsaved_work(window, workspace, saved, answers, answer, closes, stored):
    edit(workspace)
    answers.append(answer)
    assert window.close() == closes
    assert uncertainty_in(saved) == stored


def test_a_full_disk_keeps_the_window_open_and_the_file_whole(
    window, workspace, saved, messages, monkeypatch
):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    edit(workspace)
    monkeypatch.setattr(os, "fsync", full)
    assert not window.close()
    assert "full" in messages[-1] and workspace.document.modified and uncertainty_in(saved) == 0


@pytest.mark.parametrize(("answer", "stored"), [("Cancel", 0.5), ("Overwrite", 0.2)])
def test_someone_elses_change_is_not_overwritten_unasked(
    workspace, saved, settle, answers, answer, stored
):
    save_project(saved, Project(TABLES.with_setting(fields.UNCERTAINTY, 0.5)))
    edit(workspace)
    answers.append(answer)
    workspace.actions["save"].trigger()
    settle()
    assert uncertainty_in(saved) == stored
    assert workspace.document.modified == (answer == "Cancel")


def test_an_edit_during_a_save_is_still_unsaved(workspace, saved, settle):
    edit(workspace)
    workspace.actions["save"].trigger()
    edit(workspace, 0.4)
    settle()
    assert uncertainty_in(saved) == 0.2 and workspace.document.modified


def test_work_comes_back_after_a_crash(window, workspace, settle, tmp_path):
    path = tmp_path / "plant.lotwise"
    save_project(path, Project(TABLES))
    assert subprocess.run([sys.executable, "-c", CRASH, path], timeout=120).returncode == 9
    window.begin()
    document = workspace.document
    assert document.plant.uncertainty == 0.3 and document.modified and document.path == path
    assert len(copies()) == 1 and uncertainty_in(path) == 0
    workspace.actions["save"].trigger()
    settle()
    assert uncertainty_in(path) == 0.3 and not copies()


def test_an_open_windows_copy_is_not_offered_and_goes_when_it_closes(
    qtbot, window, workspace, saved, settle, new_window, messages, answers
):
    window.autosave.timer.start(1)
    edit(workspace)
    qtbot.waitUntil(lambda: bool(copies()))
    settle()
    new_window().begin()
    assert not messages
    answers.append("Don't save")
    assert window.close() and not copies()


def test_a_damaged_copy_is_refused_and_kept(window, messages):
    folders.autosaves().mkdir()
    (folders.autosaves() / "old.lotwise").write_text("{")
    window.begin()
    assert len(messages) == 2 and len(copies()) == 1
