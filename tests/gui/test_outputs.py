import re
import shutil
import subprocess
import threading
import unicodedata

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from planner_gui.printing.printout import Printout
from solver_core.files.export import workbooks
from solver_core.files.read import read_tables
from tests.domain.test_overview import result_of
from tests.gui.results import HOSTILE, click_tab, line, overloaded, shop
from tests.plants import make_tables
from tests.reporting.test_lists import press


@pytest.fixture
def target(monkeypatch, tmp_path):
    """Answers the next file dialog."""

    def choose(name):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / name), ""))
        return tmp_path / name

    return choose


@pytest.fixture
def write(workspace, target, settle):
    def trigger(action, name):
        path = target(name)
        workspace.actions[action].trigger()
        settle()
        return path

    return trigger


def pages_of(path):
    assert path.read_bytes().startswith(b"%PDF")
    if not shutil.which("pdftotext"):
        pytest.skip("reading a PDF's text needs pdftotext")
    text = subprocess.check_output(["pdftotext", "-layout", path, "-"], encoding="utf-8")
    pages = unicodedata.normalize("NFKC", text).split("\f")[:-1]  # undoes ligatures
    return [re.sub(r"\s+", " ", page) for page in pages]


def test_outputs_wait_for_data_and_a_plan(workspace, load, plan):
    def enabled():
        keys = ("export_data", "export", "print_work_list", "print_report")
        return [workspace.actions[key].isEnabled() for key in keys]

    assert enabled() == [False] * 4
    load(shop())
    assert enabled() == [True, False, False, False]
    plan()
    assert enabled() == [True] * 4


def test_the_exported_plan_and_data_can_be_opened_again(workspace, load, plan, write):
    load(shop(HOSTILE))
    plan()
    exported = write("export", "plan.xlsx")
    assert "Work list" in openpyxl.load_workbook(exported).sheetnames
    for path in (exported, write("export_data", "data.xlsx")):
        assert read_tables(path).plant.products == (HOSTILE, "B")


def test_a_stale_plan_is_written_only_on_request_and_says_so(workspace, load, plan, write, answers):
    load(shop())
    plan()
    workspace.document.edit_tables("Edit", shop(uncertainty=0.25))
    answers.append("Cancel")
    assert not write("export", "plan.xlsx").exists()
    exported = write("export", "plan.xlsx")
    assert "out of date" in str(list(openpyxl.load_workbook(exported)["Summary"].values))
    assert read_tables(exported).plant.uncertainty == 0.2
    (page,) = pages_of(write("print_work_list", "work.pdf"))
    assert "This plan is out of date" in page


def test_the_work_list_prints_the_chosen_period_with_names_as_text(
    workspace, load, plan, target, qtbot, settle
):
    load(shop(HOSTILE), gap=0)
    plan()
    tab = click_tab(qtbot, workspace.show_page("Plan").tabs, "Work list")
    qtbot.keyClick(tab.period, Qt.Key.Key_End)
    path = target("work.pdf")
    qtbot.mouseClick(tab.print, Qt.MouseButton.LeftButton)
    settle()
    (page,) = pages_of(path)
    assert "Work list for T3" in page
    assert f"M {HOSTILE} 40 (32 to 48) Make the demand of T3." in page


def test_a_long_work_list_neither_loses_nor_splits_a_lot(load, plan, write):
    names = [
        f"Item{number:03} {'with a name that wraps ' * 5}end{number:03}" for number in range(90)
    ]
    load(make_tables({name: [1] for name in names}))
    plan()
    pages = pages_of(write("print_work_list", "work.pdf"))
    assert len(pages) > 1
    assert all("Product Units Made M " in page for page in pages)
    begun, ended = (
        [re.findall(rf"{word}(\d+)", page) for page in pages] for word in ("Item", "end")
    )
    assert begun == ended
    assert [int(number) for page in begun for number in page] == list(range(90))


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (
            shop(uncertainty=0),
            [
                "Guaranteed cost 465.00",
                "Setups 45.00",
                "M 67% At the forecast, M is full in T2",
                "Make 50 110 40 200",
            ],
        ),
        (line(), ["Guaranteed cost 57.00"]),
        (
            overloaded(),
            ["Best-effort plan", "A in T2: up to 13 units", "No guarantee · Production"],
        ),
    ],
)
def test_the_report_gives_the_costs_and_the_warnings(load, plan, write, tables, expected):
    load(tables, gap=0)
    plan()
    text = " ".join(pages_of(write("print_report", "report.pdf")))
    assert [words for words in expected if words not in text] == []


def test_a_file_that_cannot_be_written_is_named_and_left_alone(
    load, plan, write, tmp_path, messages
):
    load(shop())
    plan()
    kept = tmp_path / "report.pdf"
    kept.write_text("earlier")
    kept.chmod(0o444)
    write("print_report", "report.pdf")
    assert "read-only" in messages[-1]
    assert kept.read_text() == "earlier"


@pytest.mark.parametrize(("action", "name"), [("export", "a.xlsx"), ("print_report", "a.pdf")])
def test_stop_leaves_the_old_file(
    workspace, load, plan, write, tmp_path, monkeypatch, action, name
):
    load(shop())
    plan()
    (tmp_path / name).write_text("earlier")
    start = threading.Thread.start

    def start_after_stop(thread):
        workspace.runner.stop()
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_after_stop)
    assert write(action, name).read_text() == "earlier"
    assert "Nothing was written" in workspace.window.statusBar().currentMessage()


def test_quitting_during_an_export_asks_first(
    window, workspace, load, target, settle, messages, answers, monkeypatch
):
    release, export_tables = threading.Event(), workbooks.export_tables

    def slow_export(*arguments):
        release.wait(60)
        return export_tables(*arguments)

    monkeypatch.setattr(workbooks, "export_tables", slow_export)
    load(shop())
    path = target("data.xlsx")
    workspace.actions["export_data"].trigger()
    answers.append("Wait")
    closed = window.close()
    release.set()
    settle()
    assert not closed
    assert "Writing data.xlsx has not finished" in messages[-1]
    assert path.exists()
    assert window.close()


def test_a_factorys_lists_print_with_times_and_orders(tmp_path):
    def words(pdf):
        (tmp_path / "list.pdf").write_bytes(pdf)
        return " ".join(" ".join(pages_of(tmp_path / "list.pdf")).split())

    printout = Printout("Press", press(), stale=False)
    work = words(printout.work_list())
    assert "2 A Normal 10 From B 3 5 4 12" in work
    assert "S T1 T2 C 10 kg" in work
    assert "C 5 kg" not in work
    assert "C 5 kg" in words(printout.purchase_list())


def test_28_lots_fit_one_page_and_a_shared_rule_stands_once(tmp_path):
    names, machines = (
        [f"P{at}" for at in range(14)],
        {f"M{at}": {"Capacity": 99} for at in range(7)},
    )
    tables = make_tables(
        dict.fromkeys(names, (10,)), machines=machines, settings={"Uncertainty": 0.2}
    )
    lots = [
        (name, f"M{(at + step) % 7}", "normal", "T1", 1, {"T1": 0.5})
        for at, name in enumerate(names)
        for step in (0, 1)
    ]
    (tmp_path / "list.pdf").write_bytes(
        Printout("Shop", result_of(tables, *lots), False).work_list()
    )
    pages = pages_of(tmp_path / "list.pdf")
    assert pages[0].count("6 (5 to 7)") == 28
    assert " ".join(pages).count("Make enough to end T1 with a stock of 2.") == 14


def test_the_grid_prints_as_it_is_shown_with_every_period(
    workspace, load, plan, target, qtbot, settle
):
    load(make_tables({"A": range(1001, 1061), "B": [1] * 60}, machines={"M": {"Capacity": 2000}}))
    plan()
    grid = workspace.show_page("Plan").grid
    qtbot.keyClicks(grid.chooser.search, "a")
    path = target("grid.pdf")
    qtbot.mouseClick(grid.print, Qt.MouseButton.LeftButton)
    settle()
    text = " ".join(pages_of(path))
    parts = [row.split() for row in re.findall(r"Demand ([\d, ]+) Make", text)]
    assert len(parts) > 1
    assert {part[-1] for part in parts} == {"61,830"}
    assert [cell for part in parts for cell in part[:-1]] == [
        f"{one:,}" for one in range(1001, 1061)
    ]
