import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from solver_core.domain.plan import Lot
from solver_core.files.project.project_file import load_project, save_project
from tests.gui.results import HOSTILE, cells, click_cell, click_tab, line, shop
from tests.plants import make_tables


@pytest.fixture
def page(workspace, load):
    load(shop(uncertainty=0), gap=0)
    return workspace.show_page("What-if")


@pytest.fixture
def press(qtbot, monkeypatch, settle):
    """Clicks a button, lets `fill` work on the dialog that opens, and confirms it."""

    def click(button, fill=lambda dialog: None, wait=True):
        def answer(dialog):
            fill(dialog)
            dialog.ok.click()
            return dialog.result()

        monkeypatch.setattr(QDialog, "exec", answer)
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        if wait:
            settle()

    return click


def figures(page, name):
    column = page.table.model().headers.index(name)
    return {row[0]: row[column] for row in cells(page.table)}


def stop_n_in_t3(dialog):
    dialog.machine.setCurrentText("N")
    dialog.first.setCurrentText("T3")


def test_the_page_says_that_the_first_variant_is_being_planned(page, press, settle):
    press(page.machine_down, wait=False)
    assert page.empty.title.text() == "Working…"
    settle()


def test_a_machine_down_is_planned_beside_the_current_data(page, press, qtbot):
    assert page.empty.title.text() == "No variants yet"
    press(page.machine_down, stop_n_in_t3)
    assert page.document.project.tables == shop(uncertainty=0)
    assert figures(page, "Current data")["Guaranteed cost"] == "465.00"
    # B is made a period early: 10 units held at 20 each.
    assert figures(page, "N down T3")["   against current"] == "+200.00 (+43.0%)"
    assert "Guaranteed cost: 665.00" in page.chart.hover_text(0, 0)
    data = cells(click_tab(qtbot, page.details, "Data that differs"))
    assert data[0] == ["By period", "Capacity, N", "T3", "", "0"]
    lots = cells(click_tab(qtbot, page.details, "Lots that differ"))
    assert [(row[0], row[2]) for row in lots] == [("T2", "added"), ("T3", "dropped")]


def test_a_variant_that_fails_never_looks_like_a_saving(page, press):
    press(page.machine_down)
    failed = figures(page, "M down T1")
    assert (failed["Status"], failed["Guaranteed cost"]) == ("No guarantee", "None")
    assert (failed["Safe periods"], failed["Demand unmet, at most"]) == ("0 of 3", "50")
    assert failed["   against current"] == failed["   against current "] == "–"
    assert "A in T1: up to 50 units" in page.remark.message.text()


def test_band_and_overtime_variants_are_saved_with_the_project(page, press, tmp_path):
    press(page.wider_band, lambda dialog: dialog.extra.setValue(15))
    press(page.more_overtime, lambda dialog: dialog.hours.setValue(8))
    save_project(tmp_path / "kept.lotwise", page.document.project)
    project, _ = load_project(tmp_path / "kept.lotwise")
    wide, long = project.variant("Band ±15%"), project.variant("Overtime +8")
    assert not (wide.stale or long.stale)
    assert wide.result.plant.high[0, 0] == pytest.approx(57.5)
    assert long.result.plant.capacity[:, 1, 0].tolist() == [48, 8]


def test_kept_data_is_compared_after_an_edit(page, press, settle):
    press(page.keep, lambda dialog: dialog.name.setText(HOSTILE))
    assert figures(page, HOSTILE)["Status"] == "Not planned"
    page.document.edit_tables("Edit", shop(uncertainty=0.2))
    settle()
    press(page.plan_all)
    assert figures(page, HOSTILE)["Cost at forecast"] == "465.00"
    assert figures(page, HOSTILE)["   against current"].startswith("−")
    assert page.heading.text() == HOSTILE


def test_adopt_rename_and_delete_can_each_be_undone(page, press, qtbot, settle):
    press(page.machine_down, stop_n_in_t3)
    before = page.document.project
    press(page.adopt)
    assert figures(page, "Current data")["Guaranteed cost"] == "665.00"
    press(page.rename, lambda dialog: dialog.name.setText("Repair"))
    assert list(page.document.project.variants) == ["Repair", "Before N down T3"]
    press(page.delete)
    assert list(page.document.project.variants) == ["Before N down T3"]
    click_cell(qtbot, page.table, 0, 1)
    assert not page.adopt.isEnabled()
    for _ in range(3):
        page.document.undo_stack.undo()
    settle()
    assert page.document.project is before


@pytest.mark.parametrize("name", ["", "  ", "Base case", "Current data"])
def test_a_blank_or_taken_name_is_not_accepted(page, press, name):
    press(page.keep)
    kept = page.document.project
    press(page.keep, lambda dialog: dialog.name.setText(name))
    assert page.document.project is kept


def test_a_variant_that_clashes_with_a_pin_is_kept_with_the_reason(page, press, messages):
    page.document.apply("Pin", page.document.project.pinning(Lot("B", "N", "normal", "T3", 10.0)))
    press(page.machine_down, stop_n_in_t3)
    assert "N down T3" in messages[-1]
    assert figures(page, "N down T3")["Status"] == "Cannot be planned"
    assert "Change the pin" in page.remark.message.text()


def test_a_late_variant_does_not_land_on_newer_data(page, press, settle):
    press(page.wider_band, wait=False)
    page.document.edit_tables("Edit", shop(uncertainty=0.05))
    settle()
    assert page.document.project.tables == shop(uncertainty=0.05)
    assert not page.document.project.variants


def test_a_dlsp_is_offered_no_overtime(page, load, press):
    load(line())
    assert not page.more_overtime.isVisible()
    press(page.machine_down, lambda dialog: dialog.first.setCurrentText("T4"))
    assert figures(page, "M down T4")["   against current"] == "the same"


def test_demand_can_go_down_by_a_percentage(page, press):
    press(page.demand, lambda dialog: dialog.change.setValue(-20))
    project = page.document.project
    lower = project.variant("Demand down 20%").plant().forecast
    assert lower == pytest.approx(0.8 * project.plant().forecast)
    assert figures(page, "Demand down 20%")["   against current"].startswith("−")


def test_a_remedy_is_tried_with_a_click(workspace, load, settle, qtbot):
    machines = {"M": {"Capacity": 10, "Productivity": 0.5}}
    load(make_tables({"A": [6, 6]}, machines=machines, costs={("A", "M"): {"Rate": 1}}))
    document = workspace.document
    document.apply("Plan", document.project.replanned())
    plan = workspace.show_page("Plan")
    settle()
    tab = click_tab(qtbot, plan.tabs, "Shortfalls and remedies")
    qtbot.waitUntil(lambda: tab.choice.count() > 0, timeout=20_000)
    assert "overtime" in tab.choice.currentText()
    tab.try_it.click()
    settle()
    assert figures(workspace.show_page("What-if"), "Remedy")["Status"] == "Guaranteed plan"
