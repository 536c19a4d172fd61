"""What a product is made from, and where it is used."""

from collections import defaultdict, deque

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from planner_gui.tables.sheet_model import cell_text
from planner_gui.widgets.controls import ElidedLabel
from planner_gui.widgets.panels import Card
from solver_core.tables import fields
from solver_core.tables.editable import Tables, product_labels
from solver_core.tables.lists.bill_rows import Line, bill_lines

MOST_OPENED = 60  # shared components can make a tree huge, so the rest opens on a click
_TOTAL = Qt.ItemDataRole.UserRole


class BillTree(Card):
    """The bill of materials from one product on, downwards or upwards, to any depth."""

    chosen = Signal(str)

    def __init__(self, downwards: bool) -> None:
        super().__init__()
        self._downwards = downwards
        self._next: dict[str, list[Line]] = {}
        self._units: dict[str, str] = {}
        self._product = ""
        self.title = ElidedLabel()
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setExpandsOnDoubleClick(False)
        self.tree.setObjectName("bill")
        self.tree.setAccessibleName("Made from" if downwards else "Used in")
        self.tree.setHeaderHidden(True)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setMinimumSectionSize(110)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.itemExpanded.connect(self._fill)
        self.tree.itemActivated.connect(lambda item: self.chosen.emit(item.text(0)))
        self.body.setContentsMargins(12, 8, 8, 6)
        self.body.addWidget(self.title)
        self.body.addWidget(self.tree)

    def show_product(self, tables: Tables, product: str) -> None:
        self._product, self._units = product, product_labels(tables, fields.UNIT)
        self._next = defaultdict(list)
        for line in bill_lines(tables):
            self._next[line.product if self._downwards else line.component].append(line)
        titles = (
            (f"{product} goes into no other product", f"{product} goes into, per unit of each:"),
            (f"{product} has no components", f"One unit of {product} takes, with scrap:"),
        )
        title = titles[self._downwards][bool(self._next[product])]
        self.title.setText(title if product else "Select a product's row.")
        self.tree.clear()
        waiting, shown = deque(self._add(self.tree.invisibleRootItem(), [product], 1.0)), 0
        while waiting and (shown := shown + 1) + len(waiting) < MOST_OPENED:
            item = waiting.popleft()
            self._fill(item)
            item.setExpanded(True)
            waiting.extend(filter(None, map(item.child, range(item.childCount()))))

    def _fill(self, item: QTreeWidgetItem) -> None:
        path: list[str] = []
        above: QTreeWidgetItem | None = item
        while above:
            path.append(above.text(0))
            above = above.parent()
        path.append(self._product)
        if not item.childCount() and path[0] not in path[1:]:
            self._add(item, path, item.data(0, _TOTAL))

    def _add(
        self, parent: QTreeWidgetItem, path: list[str], factor: float | None
    ) -> list[QTreeWidgetItem]:
        """The items under the first of `path`. A wrong cell leaves the totals under it open."""
        items = []
        for line in self._next[path[0]]:
            name = line.component if self._downwards else line.product
            total = None if factor is None or line.used is None else factor * line.used
            unit = self._units.get(name if self._downwards else self._product, "")
            text = "?" if total is None else f"{cell_text(total, fields.QUANTITY, True)} {unit}"
            item = QTreeWidgetItem(parent, [name, "a loop" if name in path else text.strip()])
            item.setData(0, _TOTAL, total)
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            if self._next[name] and name not in path:
                item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            items.append(item)
        return items


class BillPanel(QWidget):
    """Both trees of the product whose row is selected. It reads the tables, however wrong."""

    chosen = Signal(str)  # a product to go to

    def __init__(self) -> None:
        super().__init__()
        self.made_from, self.used_in = BillTree(downwards=True), BillTree(downwards=False)
        self._drawn: object = None
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for part in (self.made_from, self.used_in):
            part.chosen.connect(self.chosen)
            row.addWidget(part, 1)

    def show_product(self, tables: Tables, product: object) -> None:
        name = product if isinstance(product, str) else ""
        if self._drawn != (name, tables):
            self._drawn = name, tables
            for part in (self.made_from, self.used_in):
                part.show_product(tables, name)
