"""From a plant's own workbook to a plan, and on to the next month, with every step counted."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QPushButton

from planner_gui.dialogs.actuals.close_period import ClosePeriodDialog
from planner_gui.dialogs.importing.assistant import ImportAssistant
from solver_core.domain.options import Options
from solver_core.tables import fields
from tests import workbooks
from tests.sheets import plant_sheets, with_cell, write_book


class Planner:
    """Each command, file, answer, click and typed figure is one of the `steps`."""

    def __init__(self, workspace, settle, monkeypatch, messages):
        self.workspace, self.settle, self._patch = workspace, settle, monkeypatch.setattr
        self._messages, self._steps = messages, 0

    @property
    def steps(self):
        return self._steps + len(self._messages)

    def _did(self):
        self._steps += 1
        self.settle()

    def command(self, action):
        self.workspace.actions[action].trigger()
        self._did()

    def will_choose(self, path):
        def chosen(*_):
            self._steps += 1
            return path

        self._patch(self.workspace, "ask_open_path", chosen)

    def will_use(self, kind, steps):
        def execute(dialog):
            dialog.show()
            self.settle()
            steps(dialog)
            assert not dialog.isVisible()
            return dialog.result()

        self._patch(kind, "exec", execute)

    def press(self, dialog, text):
        (found,) = [
            one for one in dialog.findChildren(QPushButton) if one.text().replace("&", "") == text
        ]
        assert found.isVisible() and found.isEnabled()
        QTest.mouseClick(found, Qt.MouseButton.LeftButton)
        self._did()

    def type_figure(self, box, text):
        assert box.isVisible()
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Tab)
        self._did()

    def pick(self, table, name, choice):
        row = next(row for row in range(table.rowCount()) if name in table.texts(row)[:2])
        cell = table.visualItemRect(table.item(row, table.column_to_choose)).center()
        QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=cell)
        self._did()
        box = next(one for one in table.findChildren(QComboBox) if one.isVisible())
        box.view().setCurrentIndex(box.model().index(box.findText(choice), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        QApplication.processEvents()
        self._did()

    def open_and_plan(self, path, steps):
        self.will_choose(path)
        self.will_use(ImportAssistant, steps)
        self.command("open")
        document = self.workspace.document
        document.apply("", document.project.with_options(Options(patience=0, work_limit=5)))
        self.command("plan")
        return document.project


@pytest.fixture
def planner(workspace, settle, monkeypatch, messages):
    return Planner(workspace, settle, monkeypatch, messages)


def test_a_mills_workbook_is_planned_in_few_steps_and_closed_a_month_later(planner, tmp_path):
    def steps(dialog):
        planner.press(dialog, "Next: names")
        planner.press(dialog, "Accept these names")
        planner.type_figure(dialog.units.figures["Working days in a month"], "22")
        planner.press(dialog, "Convert as shown")
        assert dialog.outcome.errors == []
        assert dialog.status.text().endswith("all that a plan needs.")
        planner.press(dialog, "Import")

    project = planner.open_and_plan(
        write_book(tmp_path / "PCP 03.xlsx", workbooks.bar_mill()), steps
    )
    assert planner.steps == 9
    plant = project.result.plant
    assert project.result.guaranteed_cost > 0
    assert plant.machines == ("Máquina 1", "Máquina 2", "Máquina 10")
    assert (plant.periods[0], len(plant.periods), plant.initial_stock[1]) == ("abr/27", 9, 47)
    assert plant.capacity[0, 0, 0] == pytest.approx(16 * 22 * 0.85)
    assert plant.rate[plant.route_index["RED. 10", "Máquina 2", "normal"]] == 1.2

    def close(dialog):
        planner.press(dialog, "Import…")
        planner.press(dialog, f"Close {dialog.plant.periods[0]} and replan")

    planner.will_use(ClosePeriodDialog, close)
    for sold, in_assistant in ((4, lambda dialog: planner.press(dialog, "Import")), (5, None)):
        planner.will_choose(write_book(tmp_path / f"PCP 0{sold}.xlsx", workbooks.bar_mill(sold)))
        planner.will_use(ImportAssistant, in_assistant)  # the second time, it is not needed
        planner.command("close_period")
        entry = planner.workspace.document.project.closed[-1].booking.entries["RED. 10"]
        assert (entry.demand, entry.closing_stock) == (86 + 7 * (sold - 1), 45 + sold - 1)


def test_a_suggestion_and_a_unit_can_be_overruled(planner, tmp_path):
    def steps(dialog):
        planner.press(dialog, "Next: names")
        planner.pick(dialog.names.table, "Crème desert", "Yaourt fraise")
        planner.press(dialog, "Accept these names")
        planner.pick(dialog.units.table, "Cadences", "units per hour")
        planner.press(dialog, "Convert as shown")
        planner.press(dialog, "Import")

    project = planner.open_and_plan(write_book(tmp_path / "usine.xlsx", workbooks.dairy()), steps)
    assert planner.steps < 15
    plant = project.result.plant
    assert (plant.initial_stock.tolist(), plant.rate.max()) == ([700, 120, 0], 1600)
    assert project.aliases["Product"]["Opercule alu"] == ""


def test_a_workbook_of_ours_in_other_units_is_offered_for_conversion(planner, messages, tmp_path):
    def steps(dialog):
        planner.press(dialog, "Next: units")
        planner.type_figure(dialog.units.figures["Working hours in a day"], "0.5")
        planner.press(dialog, "Convert as shown")
        planner.press(dialog, "Import")

    sheets = plant_sheets()
    sheets["Costs"] = with_cell(sheets["Costs"], 0, 2, "Rate (pcs/day)")
    sheets["Machines"] = with_cell(sheets["Machines"], 0, 1, "Capacity (h)")
    project = planner.open_and_plan(write_book(tmp_path / "plant.xlsx", sheets), steps)
    assert "Costs!C1: Rate counts in days, but Capacity in hours" in messages[0]
    assert [row[2] for row in project.tables.rows(fields.COSTS)] == [25, 8, 10, 4]
    assert project.tables.setting(fields.UNCERTAINTY) == 0.15
