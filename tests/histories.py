"""Small histories for tests."""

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
