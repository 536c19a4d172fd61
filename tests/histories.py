"""Small histories for tests."""

from itertools import zip_longest

from solver_core.tables import fields
from tests.projects import shop_tables

HEADINGS = ["Product", "Period", "Forecast", "Actual", "Opening stock"]


def history_rows(forecast=100, **actuals):
    """Periods H1, H2 and so on, product by product. None leaves a row out."""
    return [
        (product, f"H{at + 1}", float(forecast), float(actual), None)
        for product, own in actuals.items()
        for at, actual in enumerate(own)
        if actual is not None
    ]


def with_past(rows, tables=None):
    return (tables or shop_tables()).with_rows(fields.HISTORY, rows)


def shop_with_past(settings=None):
    rows = history_rows(25, A=[30, 20] * 4) + history_rows(12, B=[14, 10] * 4)
    return with_past(rows, shop_tables(settings))


def with_series(tables, forecast, actual, opening=None):
    """Each maps a product to its values in H1, H2 and so on. Opening stocks may end early."""
    rows = (
        (name, f"H{at + 1}", *(cell if cell is None else float(cell) for cell in cells))
        for name in forecast
        for at, cells in enumerate(
            zip_longest(forecast[name], actual[name], (opening or {}).get(name, ()))
        )
    )
    return with_past(rows, tables)


def replay_tables(settings=None):
    """The shop, with six periods of history and the stock that it held."""
    forecast = {"A": [20, 30, 20, 30, 20, 30], "B": [10, 10, 20, 10, 10, 20]}
    actual = {"A": [26, 27, 25, 36, 14, 33], "B": [8, 14, 23, 7, 13, 19]}
    opening = {"A": [5, 20, 20, 20, 20, 20], "B": [0, 10, 10, 10, 10, 10]}
    settings = {"Demand known": "end", "Lookahead": 3} | (settings or {})
    return with_series(shop_tables(settings), forecast, actual, opening)
