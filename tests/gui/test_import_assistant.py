import threading

import pytest
from PySide6.QtCore import Qt

from planner_gui.dialogs.importing.assistant import ImportAssistant
from solver_core.files.mapping import session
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
        assert dialog.form.second_name.currentText() == "Size"
        choose(dialog.form.second_name, "No second column")
        assert dialog.go.text() == "&Next: names"
        choose(dialog.form.second_name, "Size")
        assert dialog.sheets.outcome.model().index(1, 2).data() == "7"
        assert workspace.document.project.tables == TABLES
        dialog.go.click()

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
        assert "Initial stock must be a number" in dialog.sheets.problems.item(0).text()
        assert not dialog.go.isEnabled()
        dialog.reject()

    path = write_csv(tmp_path / "stock.csv", [["SKU", "On hand"], ["Cola 1 l", 5]])
    assist(path, lambda dialog: dialog.go.click())
    before = workspace.document.project
    assist(write_csv(path, [["SKU", "On hand"], ["Cola 1 l", "many"]]), refuse, "repeat_import")
    assert workspace.document.project is before


def test_two_sheets_go_in_as_one_step(assist, choose, settle, workspace, tmp_path):
    sheets = {
        "Lager": [["Stock list", "May"], ["Nr", "Ist"], ["Cola 2 l", 40]],
        "Speeds": [["Item", "M"], ["Cola 1 l", 12], ["Cola 2 l", 8]],
    }

    def steps(dialog):
        dialog.sheets.sheets.setCurrentCell(0, 0)
        settle()
        choose(dialog.form.content, "Products")
        for row, heading in ((1, "Stock list"), (2, "Nr")):
            dialog.form.heading_row.setValue(row)
            settle()
            assert dialog.form.pickers["Product"].currentText() == heading
        choose(dialog.form.pickers["Initial stock"], "Ist")
        dialog.sheets.sheets.setCurrentCell(1, 0)
        settle()
        assert dialog.form.content.currentText().startswith("Costs: rates")
        dialog.go.click()

    assist(write_book(tmp_path / "erp.xlsx", sheets), steps)
    plant = workspace.document.project.plant()
    assert (plant.initial_stock.tolist(), set(plant.rate)) == ([0, 40], {8, 12})
    assert len(workspace.document.project.mappings) == 2
    workspace.actions["undo"].trigger()
    assert workspace.document.project.tables == TABLES


def test_a_second_sheet_is_not_proposed_to_overwrite_the_first(
    assist, choose, settle, workspace, tmp_path
):
    def steps(dialog):
        listed = dialog.sheets.sheets
        assert [listed.texts(row)[1] for row in (1, 2)] == ["Nothing to import"] * 2
        listed.setCurrentCell(1, 0)
        settle()
        choose(dialog.form.content, "Demand: one column")
        assert "overwrites Demand from 'Plan'" in dialog.sheets.problems.item(0).text()
        choose(dialog.form.content, "Nothing")
        dialog.go.click()

    old = [["Item", "T1", "T2"], ["Cola 1 l", 1, 1]]
    sheets = {"Plan": [old[0], ["Cola 1 l", 8, 9]], "Plan (2)": old, "Empty": []}
    assist(write_book(tmp_path / "a.xlsx", sheets), steps)
    assert demand(workspace)[0] == ("Cola 1 l", 8, 9)


def test_one_sheet_is_read_for_two_tables(assist, choose, settle, workspace, tmp_path):
    def steps(dialog):
        dialog.sheets.again.click()
        settle()
        choose(dialog.form.content, "Costs: per product")
        choose(dialog.form.pickers["Setup cost"], "Fixed")
        dialog.go.click()

    assist(write_csv(tmp_path / "a.csv", [["SKU", "On hand", "Fixed"], ["Cola 2 l", 5, 70]]), steps)
    plant = workspace.document.project.plant()
    assert (plant.initial_stock.tolist(), plant.setup_cost.max()) == ([0, 5], 70)


def test_rows_of_one_product_are_chosen_or_added_up(assist, choose, settle, workspace, tmp_path):
    def steps(dialog):
        assert "duplicate" in dialog.sheets.problems.item(0).text()
        choose(dialog.form.only, "Only where Customer is North")
        assert dialog.outcome.stage.tables.rows(fields.DEMAND)[0] == ("Cola 1 l", 8, 9)
        choose(dialog.form.only, "All")
        dialog.form.adds_up.click()
        settle()
        dialog.go.click()

    rows = [["Cola 1 l", "North", 8, 9], ["Cola 1 l", "South", 1, 1], ["Cola 2 l", "North", 2, 2]]
    assist(write_csv(tmp_path / "a.csv", [["Item", "Customer", "T1", "T2"], *rows]), steps)
    assert demand(workspace) == (("Cola 1 l", 9, 10), ("Cola 2 l", 2, 2))


def test_a_period_column_is_left_out_by_its_tick(assist, settle, workspace, tmp_path):
    def steps(dialog):
        assert not dialog.go.isEnabled()
        dialog.form.across.item(1).setCheckState(Qt.CheckState.Unchecked)
        settle()
        dialog.go.click()

    assist(
        write_csv(tmp_path / "a.csv", [["Item", "Price", "T1", "T2"], ["Cola 1 l", 3, 8, 9]]), steps
    )
    assert demand(workspace)[0] == ("Cola 1 l", 8, 9)


def test_a_damaged_file_is_explained_and_read_off_the_gui_thread(assist, monkeypatch, tmp_path):
    threads, open_pages = [], session.open_pages

    def watched(path):
        threads.append(threading.current_thread())
        return open_pages(path)

    def steps(dialog):
        assert "damaged" in dialog.sheets.banner.message.text()
        assert not dialog.go.isEnabled()
        dialog.reject()

    monkeypatch.setattr(session, "open_pages", watched)
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04 cut off")
    assist(tmp_path / "a.xlsx", steps)
    assert threads and threading.main_thread() not in threads
