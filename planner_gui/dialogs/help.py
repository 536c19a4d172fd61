"""The words that Lotwise uses, and every keyboard shortcut."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QTabWidget,
    QVBoxLayout,
)

from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import ReportTable
from planner_gui.widgets.controls import label
from planner_gui.widgets.panels import Card

WORDS = {
    "Period": "One step of the plan: a day, a week or a month, as you choose.",
    "Band": "The range in which a product's demand may lie in a period.",
    "Full miss": "Demand at an end of its band. Half the way there is half a miss.",
    "Budget": "How many full misses of each product a plan must survive. Blank: any number.",
    "Lot": "What one machine makes of one product in one period and shift.",
    "Setup": "Getting a machine ready for a product. It may cost money and time.",
    "Rule": "How a lot follows demand, such as 'Make 180, plus the demand of T4 and T5'.",
    "Cover": "For how many periods a closing stock meets the demand and use that follow.",
    "Pin": "A lot that you have fixed. Type over it in the planning grid.",
    "Guaranteed cost": "No demand within the band and the budget costs more, or breaks a limit.",
    "Cost at forecast": "What the plan costs if demand is exactly the forecast.",
    "Closing a period": "Booking what was really sold and made, and planning the rest from there.",
    "Best-effort plan": "The least harmful plan found, when none can give the guarantee.",
    "Hindsight": "The cost of the best plan had demand been known: a yardstick, not a plan.",
    "CLSP": "The model for machines that make several products in one period.",
    "DLSP": "The model for machines that make one product for a whole period, or idle.",
}
TABLE_KEYS = (
    ("Edit the cell", "F2"),
    ("Choose from the cell's list", "Alt+Down"),
    ("Put what you typed into every selected cell", "Ctrl+Enter"),
    ("Work out a sum in a cell", "=280*1.1"),
    ("Go to the first or the last cell", "Ctrl+Home, Ctrl+End"),
    ("Leave the table", "Esc"),
)


class HelpDialog(QDialog):
    """The glossary and the list of shortcuts, which F1 opens."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self.setWindowTitle("Words and keys")
        self.resize(760, 480)
        words, form = Card(), QFormLayout()
        form.setSpacing(12)
        for word, meaning in WORDS.items():
            form.addRow(label(word), label(meaning, "muted", wrap=True))
        words.body.addLayout(form)
        native = QKeySequence.SequenceFormat.NativeText
        shortcuts = [
            (action.iconText(), action.shortcut().toString(native))
            for action in workspace.actions.values()
            if not action.shortcut().isEmpty()
        ]
        self.keys = ReportTable(frozen=0)
        self.keys.set_rows(("To do this", "Press"), [*shortcuts, *TABLE_KEYS])
        self.keys.horizontalHeader().setStretchLastSection(True)
        tabs = QTabWidget()
        tabs.addTab(words, "&Words")
        tabs.addTab(self.keys, "&Keys")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(tabs)
        column.addWidget(buttons)
