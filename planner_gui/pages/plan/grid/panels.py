"""What stands beside the planning grid: the alerts, and the chosen cell in words."""

from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListWidget, QListWidgetItem, QPlainTextEdit

from planner_gui.common.formats import number
from planner_gui.widgets.controls import label
from planner_gui.widgets.panels import Card
from planner_gui.widgets.theme import colours
from solver_core.reporting.views.attention import Alert, Topic

MOST_OF_A_TOPIC = 3


class AttentionCard(Card):
    """The first few alerts of each topic. The rest are counted, and lead to the grid's filter."""

    alert_chosen = Signal(object)
    topic_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.heading = label(role="heading")
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setObjectName("problems")
        self.list.setAccessibleName("What needs attention")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        for signal in (self.list.itemClicked, self.list.itemActivated):
            signal.connect(self._announce)
        self._entries: list[Alert | Topic] = []
        self.body.addWidget(self.heading)
        self.body.addWidget(self.list)

    def show_alerts(self, alerts: Sequence[Alert], is_guaranteed: bool) -> None:
        self.list.clear()
        self._entries, scheme = [], colours()
        inks = {Topic.SHORT: scheme.danger, Topic.OUTSIDE_BAND: scheme.warning}
        for topic, group in groupby(alerts, lambda alert: alert.topic):
            alike = list(group)
            listed = alike if len(alike) <= MOST_OF_A_TOPIC + 1 else alike[:MOST_OF_A_TOPIC]
            for alert in listed:
                self._add(alert, alert.text, inks.get(topic, scheme.text))
            if len(listed) < len(alike):
                self._add(topic, f"{topic.value}: show all {number(len(alike))}", scheme.accent)
        self.list.setVisible(bool(alerts))
        title = f"Needs attention: {number(len(alerts))}"
        calm = "Nothing needs attention" if is_guaranteed else "No alert, but no guarantee"
        self.heading.setText(title if alerts else calm)

    def _add(self, entry: Alert | Topic, text: str, ink: str) -> None:
        self._entries.append(entry)
        QListWidgetItem(text, self.list).setForeground(QColor(ink))

    def _announce(self, item: QListWidgetItem) -> None:
        entry = self._entries[self.list.row(item)]
        (self.topic_chosen if isinstance(entry, Topic) else self.alert_chosen).emit(entry)


class CellCard(Card):
    """A heading over paragraphs. Add its buttons to `buttons`."""

    def __init__(self) -> None:
        super().__init__()
        self.heading = label(role="heading", wrap=True)
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName("The chosen cell's lots, and why they are there")
        self.text.setFrameShape(QFrame.Shape.NoFrame)
        self.text.document().setDocumentMargin(0)
        self.buttons = QHBoxLayout()
        self.body.addWidget(self.heading)
        self.body.addWidget(self.text, 1)
        self.body.addLayout(self.buttons)

    def tell(self, heading: str, paragraphs: Sequence[str]) -> None:
        self.heading.setText(heading)
        self.text.setPlainText("\n\n".join(paragraphs))
