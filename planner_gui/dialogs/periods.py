"""Asks for the labels of new periods."""

from collections.abc import Sequence

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from planner_gui.widgets.controls import label
from solver_core.tables.calendar.following import next_labels
from solver_core.tables.calendar.joining import Joined, join

MOST_NEW_PERIODS = 1000
USUAL_FIRST_PERIODS = 12


class PeriodsDialog(QDialog):
    """The Add periods dialog.

    The new periods follow `earlier`, and must not repeat a period of `taken`, however spelled.
    """

    def __init__(self, parent: QWidget, earlier: Sequence[str], taken: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add periods")
        self.setMinimumWidth(460)
        self._earlier, self._taken = earlier, list(dict.fromkeys(taken))
        self.count = QSpinBox(minimum=1, maximum=MOST_NEW_PERIODS)
        self.count.setValue(1 if taken else USUAL_FIRST_PERIODS)
        self.first = QLineEdit(next_labels(earlier, 1)[0])
        self.preview = label(wrap=True)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self._ok = buttons.button(standard.Ok)
        self._ok.setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout()
        form.addRow("How &many", self.count)
        form.addRow("&Label of the first", self.first)
        form.addRow("", label("For example Week 1, 2027-W01, Jan 2027 or 2027-01-04.", "muted"))
        column = QVBoxLayout(self)
        column.addLayout(form)
        column.addWidget(self.preview)
        column.addWidget(buttons)
        self.count.valueChanged.connect(self._preview)
        self.first.textChanged.connect(self._preview)
        self._preview()
        self.count.selectAll()

    def labels(self) -> list[str]:
        first = self.first.text().strip()
        return [first, *next_labels([*self._earlier, first], self.count.value() - 1)]

    def _remarks(self, joined: Joined) -> list[str]:
        """The planner may mean it, so nothing here stops the dialog."""
        position = self._taken.index(self._earlier[-1]) + 1 if self._earlier else 0
        first = joined.labels[0]
        if first in joined.horizon[:position]:
            return [f"'{first}' lies before '{self._earlier[-1]}', but would be planned after it."]
        return [doubt.message for doubt in joined.doubts]

    def _preview(self) -> None:
        labels = self.labels()
        joined = join(self._taken, labels)
        repeated = [one for one in joined.labels if one in self._taken]
        shown = labels if len(labels) <= 4 else [*labels[:3], "…", labels[-1]]
        text = " ".join([f"Adds {', '.join(shown)}.", *self._remarks(joined)[:1]])
        if repeated or not labels[0]:
            text = f"'{repeated[0]}' is taken. Type another label." if repeated else "Type a label."
        self.preview.setText(text)
        self._ok.setEnabled(bool(labels[0]) and not repeated)
