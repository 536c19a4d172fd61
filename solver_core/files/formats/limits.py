"""The largest input that is read. Past a limit, a file is refused before it is parsed in full."""

from solver_core.domain.problems import InputError, Problem

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 300_000_000
SHEET_CELLS = 2_500_000
PRODUCTS = 20_000
MACHINES = 1_000
PERIODS = 1_000
PRODUCT_PERIODS = 2_000_000
ROUTE_PERIODS = 10_000_000  # rows of Costs × periods


def check_limit(count: int, limit: int, what: str, place: str) -> None:
    if count > limit:
        message = f"There are more than {limit:,} {what}, which is the most that Lotwise reads. "
        raise InputError([Problem(message + "Remove what the plan does not need.", place)])


def check_size(products: int, periods: int, place: str) -> None:
    check_limit(products, PRODUCTS, "products", place)
    check_periods(products, periods, place)


def check_periods(rows: int, periods: int, place: str) -> None:
    """By period and a table of scenarios may have more rows than there are products."""
    check_limit(periods, PERIODS, "periods", place)
    check_limit(rows * periods, PRODUCT_PERIODS, "products × periods", place)
