"""The sum, average and count of the selected cells, as in Excel's status bar."""

import math
from collections import defaultdict

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from planner_gui.common import formats
from planner_gui.tables.frozen import FrozenTable


def summary(table: FrozenTable) -> str:
    """Empty for fewer than two numbers. Hidden rows and columns do not count."""
    if table.selectionBehavior() == table.SelectionBehavior.SelectRows:
        return ""  # a row's costs, shares and counts have no sum
    model, selection = table.ordered, table.selectionModel().selection()
    chosen: dict[int, set[int]] = defaultdict(set)
    for part in map(selection.at, range(selection.count())):
        columns = [
            at for at in range(part.left(), part.right() + 1) if not table.isColumnHidden(at)
        ]
        for row in model.order[part.top() : part.bottom() + 1]:
            chosen[row].update(columns)
    numbers = {
        (row, column): cell
        for row, across in chosen.items()
        for column in across
        if isinstance(cell := model.cell(row, column), int | float) and math.isfinite(cell)
    }
    if len(numbers) < 2:
        return ""
    percentages = all(model.look(*place).text.endswith("%") for place in numbers)

    def shown(value: float) -> str:
        value *= 100 if percentages else 1
        decimals = len(f"{value:.{2 if abs(value) >= 1 else 6}f}".rstrip("0").partition(".")[2])
        return formats.number(value, decimals) + "%" * percentages

    total, count = math.fsum(numbers.values()), len(numbers)
    return (
        f"Sum: {shown(total)}    Average: {shown(total / count)}    Count: {formats.number(count)}"
    )


class SelectionSum(QLabel):
    """Follows whichever table of its window has the focus."""

    def __init__(self) -> None:
        super().__init__()
        self.setContentsMargins(8, 0, 12, 0)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def _follow(self, _old: QWidget | None, new: QWidget | None) -> None:
        if isinstance(new, FrozenTable) and new.window() is self.window():
            model, selection = new.ordered, new.selectionModel()
            for signal in (selection.selectionChanged, model.dataChanged, model.modelReset):
                signal.connect(self._ask, Qt.ConnectionType.UniqueConnection)
        self._ask()

    @Slot()
    def _ask(self) -> None:
        self._soon.start()

    def _refresh(self) -> None:
        table = self.window().focusWidget()
        self.setText(summary(table) if isinstance(table, FrozenTable) and table.isVisible() else "")
