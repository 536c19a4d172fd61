"""One table of every name that the project lacks, each with what it is taken to mean."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from planner_gui.dialogs.importing.choice_table import ChoiceTable
from planner_gui.widgets import theme
from planner_gui.widgets.controls import button, label
from solver_core.files.mapping.session import Match, Outcome
from solver_core.tables.aliases import LEFT_OUT
from solver_core.tables.edits import names_in
from solver_core.tables.fields import HOMES

NEW, LEAVE_OUT = "(a new {})", "(leave its rows out)"
EXPLANATION = (
    "These names are not the project's. Check what each one means, and click it to choose another. "
    "The project remembers your answers for later imports, actuals and history."
)


class NamesTab(QWidget):
    """`decided` carries the planner's choices, by label and name as written."""

    decided = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._matches: list[Match] = []
        self._names: dict[str, list[str]] = {}
        headers = ("Sheet", "Name on the sheet", "It means", "")
        self.table = ChoiceTable("Names to match", headers, 2, self._choices)
        self.table.chosen.connect(self._choose)
        self.leave_out = button("&Leave out all the new products", self._leave_new_out)
        top = QHBoxLayout()
        top.addWidget(label(EXPLANATION, "muted", wrap=True), 1)
        top.addWidget(self.leave_out)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(top)
        column.addWidget(self.table)

    def show_outcome(self, outcome: Outcome) -> None:
        self._matches, colours = outcome.matches, theme.colours()
        self._names = {label: names_in(outcome.stage.tables, home) for label, home in HOMES.items()}
        self.table.set_rows(
            [(one.sheet, one.written, _meaning(one), _remark(one)) for one in self._matches],
            [colours.accent_soft if one.settled else colours.warning_soft for one in self._matches],
        )
        self.leave_out.setVisible(len(self._new_products()) > 1)

    def accept_all(self) -> None:
        self.decided.emit({(one.label, one.written): one.meant for one in self._matches})

    def _new_products(self) -> list[Match]:
        return [one for one in self._matches if one.meant == one.written and one.label == "Product"]

    def _leave_new_out(self) -> None:
        self.decided.emit({(one.label, one.written): LEFT_OUT for one in self._new_products()})

    def _choices(self, row: int) -> list[str]:
        match = self._matches[row]
        others = (name for name in self._names[match.label] if name != match.written)
        return [*[NEW.format(match.label.lower())] * match.may_be_new, LEAVE_OUT, *others]

    def _choose(self, row: int, text: str) -> None:
        match = self._matches[row]
        special = {NEW.format(match.label.lower()): match.written, LEAVE_OUT: LEFT_OUT}
        self.decided.emit({(match.label, match.written): special.get(text, text)})


def _meaning(match: Match) -> str:
    return (
        NEW.format(match.label.lower())
        if match.meant == match.written
        else match.meant or LEAVE_OUT
    )


def _remark(match: Match) -> str:
    if match.settled:
        return ""
    if match.meant in (match.written, LEFT_OUT):
        return f"No {match.label.lower()} is clearly like it"
    return "Suggested"
