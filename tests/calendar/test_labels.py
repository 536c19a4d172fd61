from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.tables.calendar.matching import find_period, grain, match_periods
from solver_core.tables.calendar.order import order_periods

MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"


def ordered(text):
    labels = text.split("|")
    order = order_periods(labels)
    return (
        "|".join(labels[at] for at in order.indices) if order.warning or not order.doubt else None
    )


def numbers(*runs, prefix=""):
    return "|".join(
        f"{prefix}{number}" for first, last in runs for number in range(first, last + 1)
    )


@pytest.mark.parametrize(
    "text",
    [
        numbers((1, 12), prefix="T"), numbers((1, 10)), "Period 2|Period 9|Period 10", "T-2|T-1|T0",
        "KW 51|KW 52|KW 1|KW 2", "KW 52|KW 53|KW 1", "Nov|Dez|Jan|Feb", "Nov 24|Dec 24|Jan 25",
        "Jan 24|Jan 25|Jan 26", "Jan 22|Jan 29|Feb 5", "12/2023|01/2024|02/2024",
        "2024-W52|2025-W01|2025-W02", "KW 52/24|KW 1/25", "Q4 2024|Q1 2025|2025-Q2",
        "28/01/2025|04/02/2025|03/03/2025", "1/28/2025|2/4/2025|3/3/2025", "30.12.|31.12.|01.01.",
        "Mo 30.12.2024|Di 31.12.2024|Mi 01.01.2025", "22:00|23:00|00:00|01:00",
        "Mon|Tue|Wed|Thu|Fri",
        "2025-01-01 22:00|2025-01-01 23:00|2025-01-02", "Dec 2024|2025-01|02/2025",
    ],
)  # fmt: skip
def test_labels_that_carry_an_order_take_it_however_they_stand(text):
    labels = text.split("|")
    for shuffled in (labels, labels[::-1], labels[1::2] + labels[::2]):
        assert ordered("|".join(shuffled)) == text


@pytest.mark.parametrize(
    "text",
    [
        "Spring|Autumn|Harvest", "51|52|1|2", "22|23|0|1", "P11|P12|P1|P2", "Q3|Q4|Q1|Q2",
        numbers((27, 52), (1, 26), prefix="KW "), "Oct|Nov|Dec|Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep",
        MONTHS.replace("Aug|", ""), "D2 S1|D1 S2", "T2|Peak|T1", "Fri|Mon|Tue",
    ],
)  # fmt: skip
def test_sorting_these_would_be_wrong(text):
    assert ordered(text) == text


@pytest.mark.parametrize(
    "text",
    [
        "KW 1|KW 2|KW 51|KW 52",  # a pivot table's order, or a long gap
        "1|2|51|52",
        "|".join(sorted(MONTHS.split("|"))),  # any month could be the first
        numbers((7, 12), (1, 6)),  # a financial year, or moved columns
        "52|1|51|2",
        "03/04/2025|02/05/2025",
        "03/04/2025|04/04/2025",  # in order either way, but orders would fall into other periods
        "Jan 24|01/2024",
    ],
)
def test_an_unclear_order_is_refused(text):
    assert ordered(text) is None


def test_a_missing_month_is_a_warning():
    order = order_periods(["Jan 24", "Mar 24"])
    assert (order.indices, order.warning) == ([0, 1], True)


@pytest.mark.parametrize(
    ("labels", "periods", "expected"),
    [
        ("Feb 24|01/2024", "2024-01-01|2024-02-01", [1, 0]),
        ("2024-02-29|2024-01-31", "Jan 24|Feb 24", [1, 0]),
        ("2024-01-31|2024-02-29", "2024-01-01|2024-02-01", [0, 1]),
        ("März|Feb", "2024-02|2024-03", [1, 0]),
        ("KW 5|6", "2024-W05|2024-W06", [0, 1]),
        ("2024-W05", "2024-01-29|2024-02-05", [0]),
        ("2|t1|Period 3", "T1|T2|T3", [1, 0, 2]),
        ("01/02/2024|01/03/2024", "Feb 24|Mar 24", [0, 1]),
        ("45292", "Jan 24|Feb 24", [0]),
        ("2025-W05", "2024-W05|2024-W06", [None]),
        ("Jan", "Jan 2024|Jan 2025", [None]),
        ("Jan 2024", "2024-01-01|2024-01-02", [None]),
        ("KW 1", "T1|T2", [None]),
        ("03/04/2025", "2025-03-04|2025-04-03", [None]),
        ("03/04/2025", "2025-03-03|2025-03-04", [None]),
        ("01/2025|52/2024", "2024-W52|2025-W01", [1, 0]),
        ("KW 1|KW 52", "202452|202501", [1, 0]),
        ("T-1", "T1|T2", [None]),
    ],
)
def test_a_period_is_matched_only_if_there_is_no_doubt(labels, periods, expected):
    periods = periods.split("|")
    found = match_periods(labels.split("|"), periods)
    assert [label and periods.index(label) for label in found] == expected


def test_the_labels_say_how_long_a_period_is():
    assert grain(["2024-01-01", "2024-02-01"]) == "month"
    assert grain(["2024-01-01", "2024-01-08"]) == grain(["KW 3"]) == "week"
    assert grain(["T1"]) is None


FORMATS = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d %b %Y",
    "%b %d, %Y",
    "%Y%m%d",
    "%G-W%V",
]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.dates(date(2015, 1, 1), date(2040, 1, 1)),
    st.integers(1, 8).flatmap(lambda count: st.permutations(range(count))),
    st.sampled_from(FORMATS),
)
def test_weekly_dates_are_never_misordered_or_mismatched(first, steps, pattern):
    days = [first + timedelta(weeks=step) for step in steps]
    labels, iso = [day.strftime(pattern) for day in days], [day.isoformat() for day in days]
    order = order_periods(labels)
    if order.doubt and not order.warning:
        assert "/" in pattern
    else:
        assert [days[at] for at in order.indices] == sorted(days)
    for found, right in zip(match_periods(labels, iso), iso, strict=True):
        assert found == right or (found is None and "/" in pattern)


PIECES = [
    "0",
    "1",
    "2",
    "13",
    "29",
    "31",
    "53",
    "99",
    "2024",
    "2100",
    "/",
    ".",
    "-",
    " ",
    ":",
    "KW",
    "W",
    "Q",
    "T",
    "Feb",
    "Mo",
    "²",
    "٣",
    "pm",
]


@settings(derandomize=True, deadline=None, max_examples=500)
@given(
    st.lists(
        st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join),
        min_size=1,
        max_size=4,
    )
)
def test_any_labels_get_an_order(labels):
    assert sorted(order_periods(labels).indices) == list(range(len(labels)))
    assert find_period("Feb 29", labels) in (None, *labels)
