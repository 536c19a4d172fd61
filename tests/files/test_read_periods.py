"""Headings as ERP exports, pivot tables and planners write them."""

from datetime import date, datetime, timedelta

import pytest

from solver_core.files.layout.periods.order_lines import ORDER_LINES
from solver_core.files.read import read_tables
from solver_core.tables import fields
from tests.sheets import DEMAND, errors, plant_sheets, transposed, write_folder

_ = None


@pytest.fixture
def demand(read):
    """Reads a plant of one product with these rows as its Demand."""
    plant = {"Products": [["Product"], ["A"]], "By_period": None}
    plant |= {"Costs": [["Product", "Machine"], ["A", "M1"], ["A", "M2"]]}
    return lambda rows, **more: read(Demand=rows, **(plant | more))


def cells(labels):
    return labels.split("|") if isinstance(labels, str) else labels


def grid(labels):
    return [["Product", *cells(labels)], ["A", *range(101, 101 + len(cells(labels)))]]


def in_written_order(imported):
    values = imported.plant.forecast[0].tolist()
    return values == list(range(101, 101 + len(values)))


def said(imported):
    return " ".join(map(str, imported.problems))


CALENDARS = [
    "FY26 P11|FY26 P12|FY27 P01|FY27 P02",
    "011.2026|012.2026|001.2027|002.2027",
    "2026011|2026012|2027001",
    "P12 2026|P13 2026|P01 2027",
    "12/2026|13/2026|01/2027",
    "FY26 Q4|FY27 Q1|FY27 Q2",
    "202611|202612|202701",
    "2651|2652|2701",
    "D 28.12.2026|D 04.01.2027|D 11.01.2027",
    "Forecast Dec 2026|Forecast Jan 2027|Forecast Feb 2027",
    "Dec 26 (pcs)|Jan 27 (pcs)|Feb 27 (pcs)",
    "2026M11|2026M12|2027M01",
    "2025-W52|2025-W53|2026-W01",
    "2026-W52|2026-W53|2027-W00|2027-W01",
    "2026-S52|2026-S53|2027-S01",
    "Semana 52/2026|Semana 53/2026|Semana 1/2027",
    "26-12-21|26-12-28|27-01-04|27-01-11",
    "1/4/2027|1/11/2027|1/18/2027",
    "4/1/2027|11/1/2027|18/1/2027",
    "01/11/2026|01/12/2026|01/01/2027",
    "12/21|12/28|1/4|1/11",
    "w/c 21/01|w/c 28/01|w/c 04/02",
    "W/E 27-Dec-26|W/E 03-Jan-27|W/E 10-Jan-27",
    "11/26|12/26|01/27",
    "26-Nov|26-Dec|27-Jan",
    "dez/26|jan/27|fev/27|mar/27|abr/27",
    "diciembre de 2026|enero de 2027|febrero de 2027",
    "déc. 2026|janv. 2027|févr. 2027|mars 2027",
    "ott-26|nov-26|dic-26|gen-27",
    "out|nov|dez|jan|fev",
    "lun 4 ene 2027|mar 5 ene 2027|mié 6 ene 2027",
    "Lun|Mar|Mer",
    "3T26|4T26|1T27",
    "21.12.-27.12.2026|28.12.-03.01.2027|04.01.-10.01.2027",
    "KW 9 (01.03.)|KW 10 (08.03.)|KW 11 (15.03.)",
    "2027-01-07|2027-01-08|2027-01-11|2027-01-12",
    "2027-01-01|2027-01-16|2027-02-01|2027-02-16|2027-03-01",
    "2027-01-04|2027-02-01|2027-03-01|2027-04-01|2027-05-03",
    "2027-01-04 06:00|2027-01-04 14:00|2027-01-05 06:00|2027-01-05 14:00",
]


@pytest.mark.parametrize("labels", CALENDARS)
def test_a_calendar_is_read_as_a_grid_and_from_a_list_sorted_as_text(demand, labels):
    rows = grid(labels)
    listed = sorted(["A", *line] for line in transposed(rows)[1:])
    for form in (rows, [["Product", "Period", "Demand"], *listed]):
        imported = demand(form)
        assert (imported.problems, imported.tables.periods) == ((), tuple(cells(labels)))
        assert in_written_order(imported)


@pytest.mark.parametrize(
    "labels", [*CALENDARS[::3], "D1 S1|D1 S2|D2 S1", "Spring|Summer", "Jan 2027"]
)
def test_a_price_is_no_period(demand, labels):
    (error,) = errors(demand(grid(f"Price|{labels}")))
    assert error.startswith("Demand!B1: 'Price' does not look like")


def test_other_columns_may_outnumber_the_periods(demand):
    found = errors(demand(grid("Buyer no|Shelf|Colour|Jan|Feb")))
    assert [error[:9] for error in found] == ["Demand!B1", "Demand!C1", "Demand!D1"]


@pytest.mark.parametrize(
    "labels",
    [
        "Spring|Summer",
        "Demand",
        "Year 1",
        "Week 53|Week 54|Week 55",
        "2026/27|2027/28",
        "Mo Früh|Mo Spät|Di Früh",
        "Qty Jan|Qty Feb",
        "Order 1|Order 2",
        "Jan W1|Jan W2|Feb W1",
        "18|25|1|8",
    ],
)
def test_labels_of_the_planners_own_stay_as_written(demand, labels):
    imported = demand(grid(labels))
    assert (imported.problems, imported.tables.periods) == ((), tuple(cells(labels)))


MONDAYS = "2027-01-18|2027-01-25|2027-02-01|2027-02-08"
# The heading rows from column B on, and the periods.
STACKED = [
    ([["Jan 2027", _, "Feb 2027", _], [18, 25, 1, 8]], MONDAYS),
    ([["jan/27", "jan/27", "fev/27", "fev/27"], [18, 25, 1, 8]], MONDAYS),
    ([[date(2027, 1, 1), _, date(2027, 2, 1), _], [18, 25, 1, 8]], MONDAYS),
    ([[2027, _, _, _], ["Jan", _, "Feb", _], [18, 25, 1, 8]], MONDAYS),
    ([["Jan", _, "Feb", _], [18, 25, 1, 8]], "18 Jan|25 Jan|1 Feb|8 Feb"),
    ([["Jan 2027", _, "Feb 2027"], [30, 31, 1]], "2027-01-30|2027-01-31|2027-02-01"),
    ([["Jan", _, "Feb", _], [3, 4, 5, 6]], "3|4|5|6"),
    ([["Jan", _, "Feb", _], ["W1", "W2", "W1", "W2"]], "Jan W1|Jan W2|Feb W1|Feb W2"),
    ([["KW 1", _, "KW 2", _], ["Mo", "Di", "Mo", "Di"]], "KW 1 Mo|KW 1 Di|KW 2 Mo|KW 2 Di"),
    ([[2026, _, 2027, _], [52, 53, 1, 2]], "52 2026|53 2026|1 2027|2 2027"),
    ([[2026, 2027, _, _], ["W52", "W53", "W1", "W2"]], "W52 2026|W53 2026|W1 2027|W2 2027"),
    ([[2024, _, _, 2025], ["W51", "W52", "W1", "W2"]], "W51 2024|W52 2024|W1 2025|W2 2025"),
    ([[2026, _, 2027], ["Q4", _, "Q1"], ["Nov", "Dec", "Jan"]], "Nov 2026|Dec 2026|Jan 2027"),
    ([[2027, 2027, 2027], ["Nov", "Dec", "Jan"]], "Nov|Dec|Jan"),
    ([[2027, _, _, 2028], ["Dec", "Jan", "Feb", "Mar"]],
     "Dec FY2027|Jan FY2027|Feb FY2027|Mar FY2028"),
    ([[2026, 2027, _], ["P12", "P1", "P2"]], "P12 2026|P1 2027|P2 2027"),
    ([["Jan 27", "Feb 27"], ["Qty", "Qty"]], "Jan 27|Feb 27"),
    ([[date(2027, 1, 4), date(2027, 1, 5)], ["Mon", "Tue"]], "2027-01-04|2027-01-05"),
    ([["Week", _, _], [1, 2, 3]], "1|2|3"),
    ([[2027, _, _, _], [1, _, 2, _], [18, 25, 1, 8]], MONDAYS),
    ([["Forecast", _, _], ["Nov", "Dec", "Jan"]], "Nov|Dec|Jan"),
    ([[2026.09, 2026.1, 2026.11]], "2026.09|2026.10|2026.11"),
    ([[2026.1, 2026.11, 2026.12]], "2026.10|2026.11|2026.12"),
    ([[2027.1, 2027.2, 2027.3]], "2027.1|2027.2|2027.3"),
    ([[46405, 46412, 46419, 46426]], MONDAYS),
]  # fmt: skip


@pytest.mark.parametrize(("headings", "periods"), STACKED)
def test_headings_of_several_rows_wherever_the_corner_stands(demand, headings, periods):
    for corner in {0, len(headings) - 1}:
        rows = [["Product" if at == corner else _, *row] for at, row in enumerate(headings)]
        imported = demand([*rows, grid(periods)[1]])
        assert (imported.problems, imported.tables.periods) == ((), tuple(cells(periods)))
        assert in_written_order(imported)


def test_years_and_months_may_run_down_the_side(demand):
    rows = [["Year", "Month", "A"], [2026, "Dec", 101], [2027, "Jan", 102], [_, "Feb", 103]]
    assert demand(rows).tables.periods == ("Dec 2026", "Jan 2027", "Feb 2027")


def test_quantities_and_values_in_turn_are_refused(demand):
    rows = [[_, "Jan", _, "Feb", _], *grid("Qty|Amount|Qty|Amount")]
    assert "'Amount' does not look like a period" in " ".join(errors(demand(rows)))


def test_months_under_actual_are_pointed_out(demand):
    (problem,) = demand([[_, "Actual", _, "Forecast"], *grid("Nov|Dec|Jan")]).problems
    assert str(problem).startswith("Demand!B2: 'Nov' stands under 'Actual'")


def test_a_named_row_of_dates_under_the_weeks_is_no_product(demand):
    headings, values = grid("W1|W2")
    imported = demand([headings, ["Week starting", date(2027, 1, 4), date(2027, 1, 11)], values])
    assert imported.problems == () and in_written_order(imported)


def test_a_pivot_tables_subtotals_are_left_out(demand):
    rows = [
        ["Sum of Qty", "Years", "Months"],
        [_, 2026, _, "2026 Total", 2027, "2027 Total", "Grand Total"],
        ["Product", "Nov", "Dec", _, "Jan"],
        ["A", 101, 102, 203, 103, 103, 306],
    ]
    imported = demand(rows)
    assert (imported.problems, imported.tables.periods) == (
        (),
        ("Nov 2026", "Dec 2026", "Jan 2027"),
    )
    assert in_written_order(imported)


@pytest.mark.parametrize(
    ("labels", "error"),
    [
        ([date(2027, 4, 1), date(2027, 11, 1), "18/01/2027"], "B1: Day and month look swapped"),
        (["1/25/2027", date(2027, 1, 2), date(2027, 8, 2)], "C1: Day and month look swapped"),
        ([date(2026, 1, 11), date(2026, 1, 12), date(2027, 1, 1), date(2027, 1, 2)], "swapped"),
        ([date(2026, 12, 21), date(2026, 12, 28), date(2026, 1, 4)], "D1: '2026-01-04' seems"),
        ("2026-W52|2027-W53|2027-W01", "C1: '2027-W53' seems to have the wrong year"),
        ("2024-W51|2024-W52|2024-W01|2025-W02", "D1: '2024-W01' seems to have the wrong year"),
        ("Nov 2027|Dec 2027|Jan 2027", "D1: 'Jan 2027' seems to have the wrong year"),
        ("2027-W04|2027-W05|Feb 2027", "overlap"),
    ],
)
def test_a_label_that_must_be_wrong_is_an_error(demand, labels, error):
    (found,) = errors(demand(grid(labels)))
    assert error in found


@pytest.mark.parametrize(
    ("labels", "warning"),
    [
        ("T1|T10|T2|T3|T4|T5|T6|T7|T8|T9", "D1: The periods are planned in the order of time"),
        ("2027-01-04|2027-01-11|2027-01-18|2027-02-08", "E1: '2027-02-08' is planned as the"),
        ("2027-01-04|2027-01-05|2027-01-07", "D1: '2027-01-07' is planned as the"),
        ("2027-01-31|2027-02-28|2027-04-30", "D1: '2027-04-30' is planned as the"),
        ("4 Jan|11 Jan|25 Jan", "D1: '25 Jan' is planned as the"),
        ("KW 50|KW 51|KW 1", "D1: 'KW 1' is planned as the"),
        ("Q1 2027|Q3 2027", "C1: 'Q3 2027' is planned as the"),
        ("FY27 P01|FY27 P03", "C1: 'FY27 P03' is planned as the"),
        ("FY27 P08|FY27 P09|FY28 P01", "D1: 'FY28 P01' is planned as the"),
        ("Quantity", "B1: 'Quantity' is read as one single period"),
        ("T1|T2|T4", "D1: 'T4' is planned as the"),
        ("2027-W03|2027-W04|Feb 2027|Mar 2027", "'2027-W03' spans 7 days and 'Feb 2027' 30 days"),
        ("W3|W4|Feb|Mar", "differ in length"),
        ("2027-01-18|2027-01-25|2027-02-01|2027-03-01|2027-04-01", "differ in length"),
        ("2027-01-04|2027-02-01|2027-03-01|2027-04-05", "spans 28 days and '2027-03-01' 35 days"),
    ],
)
def test_what_is_moved_missing_or_uneven_is_said_once(demand, labels, warning):
    (problem,) = demand(grid(labels)).problems
    assert problem.warning and warning in str(problem)


def test_longer_periods_with_their_own_capacity_need_no_warning(demand):
    hours = [["Field", "Feb 2027", "Mar 2027"], ["Capacity", 160, 184]]
    assert demand(grid("2027-W03|2027-W04|Feb 2027|Mar 2027"), By_period=hours).problems == ()


@pytest.mark.parametrize(
    ("periods", "days", "warning"),
    [
        ("2027-W01|2027-W02", [date(2027, 1, 6)], "is one day, but is read as the whole of"),
        ("2027-W12|2027-W13", [date(2027, 3, 29)], "is one day"),  # Easter Monday
        ("Apr 2027|May 2027", [date(2027, 5, 1)], "is one day"),
        ("2027-W01|2027-W02", [date(2027, 1, 10), date(2027, 1, 17)], "the ISO week that holds"),
        ("2027-01-04|2027-01-11", [date(2027, 1, 6)], "It falls inside '2027-01-04'"),
        ("2027-W01|2027-W02", [date(2027, 1, 4), date(2027, 1, 11)], ""),
    ],
)
def test_one_days_stop_does_not_close_a_week_unsaid(demand, periods, days, warning):
    stops = [["Field", *days], ["Capacity", *[0] * len(days)]]
    found = said(demand(grid(periods), By_period=stops))
    assert warning in found and bool(found) == bool(warning)


DUE = date(2027, 1, 4)


@pytest.mark.parametrize(
    "rows",
    [
        [["Item", "Delivery week", "Qty"], ["A", 202701, 50]],
        [["Item", "Wanted", "Pieces"], ["A", 46391, 50]],
        [["Item", "Due", "Quantity"], ["A", 46391, 50]],
        [["Item", "Due date", "Quantity"], ["A", DUE, 50], ["A", DUE + timedelta(9), 20]],
        [["Order", "Customer", "Item", "Ship by", "Open"], [4711, "North", "A", "13.01.2027", 5]],
        [["Artikel", "Liefertermin", "Offen", "Preis"], ["A", 46391.5, 50, 2.5]],
        [["Item", "Date", "Qty"], ["A", DUE, 5], ["A", DUE, 6], ["A", DUE + timedelta(9), 7]],
    ],
)
def test_order_lines_get_one_message_that_names_the_assistant(demand, rows):
    assert [one.message for one in demand(rows).problems if not one.warning] == [ORDER_LINES]


def test_irregular_due_dates_are_not_taken_for_even_periods(demand):
    dues = [DUE, datetime(2027, 1, 4, 8, 15), date(2027, 1, 27), date(2027, 3, 11)]
    found = said(demand([["Product", "Date", "Qty"], *(["A", due, 5] for due in dues)]))
    assert "spans 8 hours" in found and "43 days" in found and "import assistant" in found


def test_a_demand_as_large_as_a_date_is_a_demand(demand):
    imported = demand([["Product", "Spring", "Summer"], ["A", 46391, 46398]])
    assert imported.plant.forecast.tolist() == [[46391, 46398]]


def test_receipts_are_read_by_the_same_calendar(demand):
    receipts = [[_, "jan/27", "fev/27"], ["Product", 25, 1], ["A", 5, 6]]
    imported = demand(grid("2027-W03|2027-W04|2027-W05"), Receipts=receipts)
    assert imported.problems == ()
    assert imported.tables.rows(fields.RECEIPTS) == (("A", None, 5, 6),)


def test_a_report_printed_on_pages(read, clean):
    def page(number, *rows):
        title = [["Forecast list", f"Page {number}"], ["Plant 10", f"09:1{number}"]]
        return [*title, DEMAND[0], ["-----"] * 4, *rows, []]

    imported = read(Demand=[*page(1, *DEMAND[1:3]), *page(2, DEMAND[3])])
    assert (imported.problems, imported.tables) == ((), clean)


def test_a_code_that_lost_its_zeros_in_a_csv_file(tmp_path, clean):
    rows = [[str(cell).removeprefix("00") for cell in row] for row in DEMAND]
    imported = read_tables(write_folder(tmp_path / "plant", plant_sheets(Demand=rows)))
    assert imported.tables.rows(fields.DEMAND) == clean.rows(fields.DEMAND)
