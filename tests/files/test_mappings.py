import json
from dataclasses import replace
from datetime import date, datetime
from types import SimpleNamespace

import pytest

from solver_core.domain.problems import InputError
from solver_core.files.mapping.applying.apply import Stage
from solver_core.files.mapping.import_mapping import ImportMapping, with_mappings
from solver_core.files.mapping.proposing.guess import guess_mapping
from solver_core.files.mapping.saved import apply_saved
from solver_core.files.mapping.session import ImportSession
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from tests.plants import make_tables
from tests.sheets import errors, write_book, write_csv

ORDERS = [
    ["Open orders"],
    ["Order", "Article", "Size", "Delivery date", "Qty"],
    [1, "Cola", "1 l", date(2024, 12, 29), 5],
    [2, "Cola", "2 l", datetime(2024, 12, 30, 14, 5), 7],
    [3, "Cola", "2 l", "05.01.2025", "1,5"],
    [4, "Cola", "1 l", "2025-01-14", 2],
    ["Total", None, None, None, 15.5],
]
JOINED = {"Product": ("Article", "Size"), "Due date": ("Delivery date",), "Quantity": ("Qty",)}
PLANT = make_tables(
    {"A": [1, 2], "B": [3, 4]},
    {"A": {"Holding cost": 2}},
    {"M1": {"Capacity": 9}, "M2": {"Capacity": 9}},
)


@pytest.fixture
def preview(tmp_path):
    """The guessed mapping, with the planner's changes."""

    def make(rows, tables=PLANT, **changes):
        path = write_book(tmp_path / "export 1.xlsx", {"Sheet1": rows})
        session = ImportSession(path, Stage(tables))
        session.open(())
        mapping = replace(guess_mapping(session.grid(0), tables), **changes)
        outcome = session.preview([(0, mapping)], {})
        shown = vars(outcome.previews[0])
        return SimpleNamespace(**shown, tables=outcome.stage.tables, matches=outcome.open_matches)

    return make


def test_order_lines_are_added_up_into_weeks_days_or_months(preview):
    weekly = preview(ORDERS, Tables(), columns=JOINED)
    assert weekly.problems == ()
    assert weekly.tables.periods == ("2024-W52", "2025-W01", "2025-W02", "2025-W03")
    assert weekly.tables.rows(fields.DEMAND) == (
        ("Cola 1 l", 5, 0, 0, 2),
        ("Cola 2 l", 0, 8.5, 0, 0),
    )
    assert weekly.changes.summary == "2 rows added, 4 periods added, 2 products added to Products."
    monthly = preview(ORDERS, Tables(), bucket="month").tables
    assert (monthly.periods, monthly.rows(fields.DEMAND)) == (
        ("2024-12", "2025-01"),
        (("Cola", 12, 3.5),),
    )
    assert len(preview(ORDERS, Tables(), bucket="day").tables.periods) == 17


def test_orders_fall_into_the_projects_own_periods(preview):
    tables = replace(PLANT, periods=("Dec 24", "Jan 25"))
    rows = [["Item", "Due", "Quantity"], ["A", "15/01/2025", 5], ["A", "02/02/2025", 6]]
    updated = preview(rows, tables, replaces=False).tables
    assert updated.periods == ("Dec 24", "Jan 25", "2025-02")
    assert updated.rows(fields.DEMAND) == (("A", 1, 5, 6), ("B", 3, 4, None))
    replaced = preview(rows, tables)
    assert replaced.tables.rows(fields.DEMAND) == (("A", None, 5, 6),)
    assert "nothing for Dec 24" in str(replaced.problems[0])
    shorter = preview([rows[0], ["A", "15/12/2024", 5]], tables)
    assert "nothing for Jan 25" in str(shorter.problems[0])


def test_replacing_demand_leaves_closed_periods_as_they_were(preview, tmp_path):
    tables = replace(PLANT, periods=("Dec 24", "Jan 25"))
    rows = [["Item", "Due", "Quantity"], ["A", "15/01/2025", 5], ["B", "15/01/2025", 6]]
    saved = [preview(rows, tables).mapping.to_json()]
    path = write_csv(tmp_path / "export 2.csv", rows)
    imported = apply_saved(tables, saved, path, closed=["Dec 24"])
    assert imported.tables.rows(fields.DEMAND) == (("A", 1, 5), ("B", 3, 6))
    assert imported.problems == ()
    assert "does not continue" in errors(apply_saved(PLANT, saved, path, closed=["T1"]))[0]


def test_a_weekend_that_the_project_skips_is_not_added(preview):
    tables = replace(PLANT, periods=("2025-01-03", "2025-01-06"))
    rows = [["Item", "Due", "Qty"], ["A", "2025-01-03", 5], ["A", "2025-01-06", 6]]
    assert preview(rows, tables).tables.periods == tables.periods


def test_an_unclear_due_date_is_asked_about(preview):
    rows = [["Item", "Due", "Qty"], ["A", "03/04/2025", 5]]
    assert errors(preview(rows))[0].startswith("Sheet1!B2: '03/04/2025' could be day/month")
    assert preview(rows, bucket="month", day_first=False).tables.periods == ("2025-03",)


def test_due_dates_that_excel_has_swapped_are_refused(preview):
    rows = [["Item", "Due", "Qty"], ["A", "19/01/2027", 5], ["A", "2027-11-01", 5]]
    assert errors(preview(rows))[0].startswith("Sheet1!B3: Day and month look swapped")


def test_faults_in_order_lines(preview):
    rows = [
        ["Item", "Due", "Qty"],
        ["C", "2025-01-03", 5],
        ["A", "soon", 1],
        ["A", "2025-01-03", -2],
        ["A", None, 1],
    ]
    assert sorted(error[:9] for error in errors(preview(rows))) == [
        f"Sheet1!{at}" for at in ("B3", "B5", "C4")
    ]
    assert [match.written for match in preview(rows).matches] == ["C"]
    far = preview([rows[0], ["A", "2025-01-03", 5], ["A", "2125-01-03", 5]])
    assert "weeks between the due dates 2025-01-03 and 2125-01-03" in errors(far)[0]


def test_a_matrix_of_rates_is_blank_where_a_machine_cannot_make_a_product(preview, tmp_path):
    tables = PLANT.with_rows(
        fields.COSTS, [(*row[:3], 7.0, *row[4:]) for row in PLANT.rows(fields.COSTS)]
    )
    result = preview(
        [["Units per hour"], [None, "M2", "M1"], ["A", 20, None], ["B", "-", "2,5"]], tables
    )
    assert result.problems == ()
    assert [row[:4] for row in result.tables.rows(fields.COSTS)] == [
        ("A", "M2", 20, 7),
        ("B", "M1", 2.5, 7),
    ]
    unknown = preview([["Item", "M1", "M3"], ["A", 1, 2]])
    assert [match[:2] for match in unknown.matches] == [("Machine", "M3")]
    later = write_csv(tmp_path / "export 2.csv", [["Item", "M1", "M3"], ["A", 1, 2]])
    (error,) = errors(apply_saved(PLANT, [unknown.mapping.to_json()], later))
    assert error.startswith("export 2!C1: 'M3' is not in Machines")


def test_one_table_is_updated_and_the_rest_is_kept(preview):
    rows = [["Nr", "Lager"], ["A", 50]]
    columns = {"Product": ("Nr",), "Initial stock": ("Lager",)}
    result = preview(rows, table="Products", form="rows", columns=columns, skipped=())
    first, second = PLANT.rows(fields.PRODUCTS)
    assert result.tables == PLANT.with_rows(fields.PRODUCTS, [("A", 50, *first[2:]), second])
    assert (result.changes.summary, result.changes.cells[0]) == ("1 value changed.", {1})


def test_a_column_can_be_left_out_of_the_periods(preview):
    rows = [["Item", "Price", "T2", "T3"], ["B", 9, 40, 50]]
    assert "'Price' does not look like" in errors(preview(rows))[0]
    result = preview(rows, skipped=("Price",))
    assert result.problems == ()
    assert result.tables.rows(fields.DEMAND) == (("A", 1, 2, None), ("B", 3, 40, 50))


def test_a_saved_mapping_reads_the_next_file_with_its_columns_elsewhere(preview, tmp_path):
    first = preview(ORDERS, Tables(), columns=JOINED, skipped=("Order",))
    saved = json.loads(
        json.dumps(with_mappings(with_mappings((), [first.mapping]), [first.mapping]))
    )
    assert [ImportMapping.from_json(one) for one in saved] == [first.mapping]
    rows = [["QTY", "size", "Article", "Delivery date"], [9, "1 l", "Cola", "2025-01-21"]]
    imported = apply_saved(first.tables, saved, write_csv(tmp_path / "next.csv", rows))
    assert errors(imported) == []
    assert imported.tables.rows(fields.DEMAND) == (("Cola 1 l", None, None, None, None, 9),)
    with pytest.raises(InputError, match="needs one sheet with the headings 'Article', 'Size'"):
        apply_saved(first.tables, saved, write_csv(tmp_path / "next.csv", [["Article", "Qty"]]))


def test_the_file_name_tells_two_alike_mappings_apart(tmp_path):
    saved = [
        ImportMapping(
            f"Demand {end}", "grid", f"{end} 1.csv", columns={"Product": ("Item",)}
        ).to_json()
        for end in ("low", "high")
    ]
    rows = [["Item", "T1"], ["A", 5]]
    tables = apply_saved(PLANT, saved, write_csv(tmp_path / "high 2.csv", rows)).tables
    assert (tables.rows(fields.DEMAND_LOW), tables.rows(fields.DEMAND_HIGH)) == (
        (),
        (("A", 5, None),),
    )
    with pytest.raises(InputError, match="would all fit"):
        apply_saved(PLANT, saved, write_csv(tmp_path / "band.csv", rows))


@pytest.mark.parametrize(
    "change",
    [{"table": "X"}, {"form": "matrix"}, {"columns": 3}, {"bucket": []}, {"new": 1}, {"file": 1}],
)
def test_a_damaged_mapping_is_refused(change):
    with pytest.raises(InputError, match="damaged"):
        ImportMapping.from_json(ImportMapping("Demand", "grid").to_json() | change)
