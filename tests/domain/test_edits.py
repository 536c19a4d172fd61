import pytest

from solver_core.domain.problems import InputError
from solver_core.tables import edits, fields
from solver_core.tables.build import build_plant
from solver_core.tables.calendar.following import next_labels
from tests.plants import make_tables


@pytest.fixture
def tables():
    return make_tables(
        {"A": [1, 2, 3], "B": [4, 5, 6]},
        machines={"M": {"Capacity": 9, "Initial product": "A"}, "A": {"Capacity": 8}},
        low={"A": [0, 1, 2]},
        by_period=[("Unit cost", "A", "A", [7, None, 9]), ("Capacity", None, "M", [1, 2, 3])],
    )


def test_a_renamed_product_is_followed_but_a_machine_of_the_same_name_is_not(tables):
    renamed = edits.rename(tables, fields.PRODUCTS, {"A": "Z"})
    plant = build_plant(renamed)
    assert (plant.products, plant.machines) == (("Z", "B"), ("M", "A"))
    assert (plant.unit_cost == build_plant(tables).unit_cost).all()
    assert plant.low[0].tolist() == [0, 1, 2]
    assert renamed.rows(fields.MACHINES)[0][-1] == "Z"


def test_a_deleted_product_takes_its_rows_along_and_frees_its_machine(tables):
    left = edits.delete_rows(tables, fields.PRODUCTS, [0])
    assert build_plant(left).products == ("B",)
    assert [row[-1] for row in left.rows(fields.MACHINES)] == [None, None]
    assert [row[0] for row in left.rows(fields.BY_PERIOD)] == ["Capacity"]


def test_deleting_a_duplicate_keeps_the_rows_of_the_original(tables):
    doubled = edits.set_cells(tables, fields.PRODUCTS, {(2, 0): "A"})
    assert edits.delete_rows(doubled, fields.PRODUCTS, [2]) == tables


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["X", "B"], {"A": "X"}),
        (["B", "A"], {}),
        (["B", "B"], {}),
        ([None, "B"], {}),
        (["X", "X"], {}),
    ],
)
def test_only_a_new_name_of_its_own_is_a_rename(tables, names, expected):
    after = edits.set_cells(tables, fields.PRODUCTS, {(0, 0): names[0], (1, 0): names[1]})
    assert edits.renames_between(tables, after, fields.PRODUCTS) == expected


def test_periods_come_and_go_in_every_table(tables):
    wider = edits.insert_periods(tables, 1, ["X", "Y"])
    assert wider.rows(fields.DEMAND)[0] == ("A", 1, None, None, 2, 3)
    assert wider.rows(fields.BY_PERIOD)[1][3:] == (1, None, None, 2, 3)
    assert edits.delete_periods(wider, [1, 2]) == tables


@pytest.mark.parametrize("label", ["T2", " "])
def test_a_period_needs_a_label_of_its_own(tables, label):
    with pytest.raises(InputError):
        edits.insert_periods(tables, 0, [label])
    with pytest.raises(InputError):
        edits.rename_period(tables, "T1", label)


@pytest.mark.parametrize(
    ("periods", "following"),
    [
        ([], ["Period 1", "Period 2"]),
        (["T09"], ["T10", "T11"]),
        (["T3", "T1"], ["T2", "T4"]),
        (["2026-W52"], ["2026-W53", "2027-W01"]),
        (["2027-W52"], ["2028-W01", "2028-W02"]),
        (["2026-11"], ["2026-12", "2027-01"]),
        (["2026 Q4"], ["2027 Q1", "2027 Q2"]),
        (["Nov 26"], ["Dec 26", "Jan 27"]),
        (["April 2027", "May 2027"], ["June 2027", "July 2027"]),
        (["2026-12-21", "2026-12-28"], ["2027-01-04", "2027-01-11"]),
        (["01.11.2026", "01.12.2026"], ["01.01.2027", "01.02.2027"]),
        (["T1", "2027-01-31"], ["2027-02-01", "2027-02-02"]),
        (["Spring"], ["Spring 2", "Spring 3"]),
    ],
)
def test_labels_go_on_as_a_planner_would_write_them(periods, following):
    assert next_labels(periods, 2) == following


@pytest.fixture
def linked():
    return make_tables(
        {"A": [1, 2], "B": [3, 4], "C": [0, 0]},
        {"A": {"Family": "Red"}, "B": {"Family": "Blue"}, "C": {"Family": "Blue"}},
        {"M": {"Capacity": 99}, "N": {"Capacity": 99}},
        receipts={"C": [5, None]},
        components=[("A", "C", 2), ("B", "C"), ("A", "B")],
        changeovers=[("N", "B", "C", 1, 2), (None, "Red", "Blue", 3, 4), (None, "C", None, 5, 6)],
    )


def keys(tables, sheet):
    return [row[: sheet.key_width] for row in tables.rows(sheet)]


def test_a_deleted_component_leaves_the_bill_the_receipts_and_the_changeovers(linked):
    left = edits.delete_rows(linked, fields.PRODUCTS, [2])
    assert keys(left, fields.COMPONENTS) == [("A", "B")]
    assert keys(left, fields.CHANGEOVERS) == [(None, "Red", "Blue")]
    assert not build_plant(left).receipts.any()


def test_a_family_goes_with_its_last_product_and_a_machine_takes_its_changeovers(linked):
    left = edits.delete_rows(linked, fields.PRODUCTS, [0])
    assert keys(left, fields.CHANGEOVERS) == [("N", "B", "C"), (None, "C", None)]
    left = edits.delete_rows(linked, fields.MACHINES, [1])
    assert [one.machine for one in build_plant(left).changeovers] == [None, None]


def test_a_renamed_component_is_followed(linked):
    plant = build_plant(edits.rename(linked, fields.PRODUCTS, {"C": "Z"}))
    assert [one.component for one in plant.components] == ["Z", "Z", "B"]
    assert [one[1:3] for one in plant.changeovers] == [("B", "Z"), ("Red", "Blue"), ("Z", None)]
    assert plant.receipts[2].tolist() == [5, 0]


@pytest.mark.parametrize(
    ("typed", "pair"),
    [({1: "Navy", 2: "Navy"}, ("Red", "Navy")), ({1: "Navy"}, ("Red", "Blue")),
     ({0: "Blue"}, ("Red", "Blue"))],
)  # fmt: skip
def test_changeovers_follow_a_family_only_if_all_of_it_gets_a_new_name(linked, typed, pair):
    column = fields.PRODUCTS.column(fields.FAMILY)
    cells = {(row, column): name for row, name in typed.items()}
    after = edits.with_families_followed(linked, edits.set_cells(linked, fields.PRODUCTS, cells))
    assert after.rows(fields.CHANGEOVERS)[1][1:3] == pair


def test_receipts_stay_in_their_periods(linked):
    longer = edits.insert_periods(linked, 0, ["T0"])
    assert build_plant(longer).receipts[2].tolist() == [0, 5, 0]
    assert build_plant(edits.delete_periods(longer, [0, 2])).receipts[2].tolist() == [5]
