import threading

import pytest
from PySide6.QtCore import Qt

from planner_gui.dialogs.importing.assistant import ImportAssistant
from solver_core.files.mapping import preview
from solver_core.tables import fields
from tests.plants import make_tables
from tests.sheets import write_book, write_csv

TABLES = make_tables({"Cola 1 l": [1, 2], "Cola 2 l": [3, 4]})
ORDERS = [
    ["Order", "Article", "Size", "Due", "Qty"],
    [1, "Cola", "1 l", "2025-01-06", 5],
    [2, "Cola", "2 l", "2025-01-14", 7],
]


@pytest.fixture
def assist(workspace, load, settle, monkeypatch):
    """Triggers a File action for a path, and runs `steps(dialog)` in place of the user."""
    load(TABLES)

    def run(path, steps, action="import"):
        def execute(dialog):
            dialog.show()
            settle()
            steps(dialog)
            assert not dialog.isVisible()
            return dialog.result()

        monkeypatch.setattr(ImportAssistant, "exec", execute)
        monkeypatch.setattr(workspace, "ask_open_path", lambda *_: path)
        workspace.actions[action].trigger()
        settle()

    return run


@pytest.fixture
def choose(settle):
    def pick(combo, text):
        index = combo.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0 and combo.isEnabled()
        combo.setCurrentIndex(index)
        combo.activated.emit(index)
        settle()

    return pick


def demand(workspace):
    return workspace.document.project.tables.rows(fields.DEMAND)


def test_orders_are_mapped_once_undone_in_one_step_and_then_repeated(
    assist, choose, workspace, tmp_path
):
    def steps(dialog):
        assert dialog.form.content.currentText() == "Demand: order lines with due dates"
        assert not dialog.confirm.isEnabled()
        assert "orders 1!B2: 'Cola' is not in Products" in dialog.problems.item(0).text()
        choose(dialog.form.second_name, "Size")
        assert dialog.outcome.model().index(1, 2).data() == "7"
        assert workspace.document.project.tables == TABLES
        dialog.confirm.click()

    assert not workspace.actions["repeat_import"].isEnabled()
    assist(write_csv(tmp_path / "orders 1.csv", ORDERS), steps)
    first = workspace.document.project
    assert demand(workspace) == (("Cola 1 l", 5, 0), ("Cola 2 l", 0, 7))

    following = write_csv(tmp_path / "orders 2.csv", [*ORDERS, [3, "Cola", "1 l", "2025-01-20", 9]])
    assist(following, lambda _: None, "repeat_import")
    assert demand(workspace)[0] == ("Cola 1 l", 5, 0, 9)
    workspace.actions["undo"].trigger()
    assert workspace.document.project == first
    workspace.actions["undo"].trigger()
    assert (workspace.document.project.tables, workspace.document.project.mappings) == (TABLES, ())


def test_a_repeat_with_a_problem_stays_open_and_cancel_changes_nothing(assist, workspace, tmp_path):
    def refuse(dialog):
        assert "Initial stock must be a number" in dialog.problems.item(0).text()
        assert not dialog.confirm.isEnabled()
        dialog.reject()

    path = write_csv(tmp_path / "stock.csv", [["SKU", "On hand"], ["Cola 1 l", 5]])
    assist(path, lambda dialog: dialog.confirm.click())
    before = workspace.document.project
    assist(write_csv(path, [["SKU", "On hand"], ["Cola 1 l", "many"]]), refuse, "repeat_import")
    assert workspace.document.project is before


def test_two_sheets_go_in_as_one_step(assist, choose, settle, workspace, tmp_path):
    sheets = {
        "Lager": [["Stock list", "May"], ["Nr", "Ist"], ["Cola 2 l", 40]],
        "Speeds": [["Item", "M"], ["Cola 1 l", 12], ["Cola 2 l", 8]],
    }

    def steps(dialog):
        choose(dialog.form.content, "Products")
        dialog.form.heading_row.setValue(2)
        settle()
        choose(dialog.form.pickers["Initial stock"], "Ist")
        dialog.another.click()
        settle()
        assert dialog.form.content.currentText().startswith("Costs: rates")
        dialog.confirm.click()

    assist(write_book(tmp_path / "erp.xlsx", sheets), steps)
    plant = workspace.document.project.plant()
    assert (plant.initial_stock.tolist(), set(plant.rate)) == ([0, 40], {8, 12})
    assert len(workspace.document.project.mappings) == 2
    workspace.actions["undo"].trigger()
    assert workspace.document.project.tables == TABLES


def test_what_was_kept_can_be_imported_alone(assist, settle, workspace, tmp_path):
    def steps(dialog):
        dialog.another.click()
        settle()
        assert not dialog.confirm.isEnabled()
        dialog.only_kept.click()

    sheets = {"Plan": [["Item", "T1", "T2"], ["Cola 1 l", 8, 9]], "Empty": []}
    assist(write_book(tmp_path / "a.xlsx", sheets), steps)
    assert demand(workspace)[0] == ("Cola 1 l", 8, 9)


def test_a_period_column_is_left_out_by_its_tick(assist, settle, workspace, tmp_path):
    def steps(dialog):
        assert not dialog.confirm.isEnabled()
        dialog.form.across.item(1).setCheckState(Qt.CheckState.Unchecked)
        settle()
        dialog.confirm.click()

    assist(
        write_csv(tmp_path / "a.csv", [["Item", "Price", "T1", "T2"], ["Cola 1 l", 3, 8, 9]]), steps
    )
    assert demand(workspace)[0] == ("Cola 1 l", 8, 9)


def test_a_damaged_file_is_explained_and_read_off_the_gui_thread(assist, monkeypatch, tmp_path):
    threads, open_pages = [], preview.open_pages

    def watched(path):
        threads.append(threading.current_thread())
        return open_pages(path)

    def steps(dialog):
        assert "damaged" in dialog.banner.message.text()
        assert not dialog.confirm.isEnabled()
        dialog.reject()

    monkeypatch.setattr(preview, "open_pages", watched)
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04 cut off")
    assist(tmp_path / "a.xlsx", steps)
    assert threads and threading.main_thread() not in threads
