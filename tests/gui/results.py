"""Small plants whose best plans can be worked out by hand, and ways to read the result pages."""

from PySide6.QtCore import Qt

from tests.plants import make_tables

HOSTILE = "<b>A&B</b>"


def shop(name="A", uncertainty=0.2, **stock):
    """Holding is dear, so each period makes its own demand. T2 needs overtime."""
    return make_tables(
        {name: [50, 110, 40], "B": [0, 0, 10]},
        products={name: {"Holding cost": 20, **stock}, "B": {"Holding cost": 20}},
        machines={"M": {"Capacity": 100, "Overtime capacity": 40}, "N": {"Capacity": 20}},
        costs={
            (name, "M"): {"Unit cost": 2, "Setup cost": 10, "Overtime unit cost": 3},
            ("B", "N"): {"Unit cost": 1, "Setup cost": 5},
        },
        settings={"Uncertainty": uncertainty},
    )


def overloaded():
    """At most 20 can be made by T2, and up to 33 sold."""
    return make_tables(
        {"A": [5, 25], "B": [1, 1]},
        products={"B": {"Initial stock": 9}},
        machines={"M": {"Capacity": 10}},
        settings={"Uncertainty": 0.1},
    )


def line():
    """The machine goes on with A for two periods, changes to B, and is then stopped."""
    return make_tables(
        {"A": [10, 10, 0, 0], "B": [0, 0, 30, 0]},
        machines={"M": {"Initial product": "A"}},
        costs={
            ("A", "M"): {"Rate": 10, "Unit cost": 1, "Setup cost": 4},
            ("B", "M"): {"Rate": 30, "Unit cost": 1, "Setup cost": 7},
        },
        settings={"Model": "DLSP"},
        by_period=[("Capacity", None, "M", [None, None, None, 0])],
    )


def cells(table):
    model = table.model()
    columns = range(model.columnCount())
    return [
        [model.index(row, column).data() for column in columns] for row in range(model.rowCount())
    ]


def lots(page):
    """The planning grid's Make rows, without their labels and totals."""
    return [row[1:-1] for row in cells(page.grid.table) if row[0].strip() == "Make"]


def click_cell(qtbot, table, row, column):
    index = table.model().index(row, column)
    table.scrollTo(index)
    qtbot.mouseClick(
        table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(index).center()
    )


def click_tab(qtbot, tabs, title):
    index = [tabs.tabText(index) for index in range(tabs.count())].index(title)
    assert tabs.isTabVisible(index)
    bar = tabs.tabBar()
    qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(index).center())
    return tabs.currentWidget()
