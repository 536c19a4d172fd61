"""Changeovers as a list, and as from-to matrices."""

from datetime import timedelta

import pandas as pd
import pytest

from solver_core.files.from_rows import plant_from_rows
from solver_core.files.read import read_tables
from solver_core.tables import fields
from tests.sheets import errors, write_book, write_folder

PLANT = {
    "Settings": [["Setting", "Value"], ["Uncertainty", 0.1]],
    "Products": [["Product", "Family"], ["A", "Light"], ["B", "Dark"], ["007", "Dark"]],
    "Machines": [["Machine", "Capacity (h)"], ["Line 1", 80], ["Line 10", 80]],
    "Costs": [
        ["Product", "Machine", "Setup time"],
        *([name, line] for name in ("A", "B", "007") for line in ("Line 1", "Line 10")),
    ],
    "Demand": [["Product", "T1"], ["A", 1], ["B", 1], ["007", 1]],
}


def matrix(corner, there=2, back=3):
    return [[corner, "A", "B"], ["A", "-", there], ["B", back, 0]]


def pair(machine=None, times=(None, None), costs=(None, None)):
    return {(machine, "A", "B", times[0], costs[0]), (machine, "B", "A", times[1], costs[1])}


TIMES, COSTS, BOTH = pair(times=(2, 3)), pair(costs=(2, 3)), pair(None, (2, 3), (20, 30))
BY_LINE = pair("Line 1", (2, 3)) | pair("Line 10", (4, 5))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("books") / "plant.xlsx"
    return lambda sheets: read_tables(write_book(path, PLANT | sheets))


def rows(imported):
    return set(imported.tables.rows(fields.CHANGEOVERS))


def remarks(imported):
    """What the reader says, without the tables' own checks."""
    return [str(problem) for problem in imported.problems if problem.row is None]


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Changeovers": matrix("Time")}, TIMES),
        ({"Changeovers": matrix("Cost")}, COSTS),
        ({"Changeovers": matrix("From \\ To (EUR)")}, COSTS),
        ({"Changeovers": [["Changeover times in hours"], [], *matrix(None)]}, TIMES),
        ({"Changeovers": matrix(None, timedelta(hours=2), "3:00")}, TIMES),
        ({"Setup times": matrix("From")}, TIMES),
        ({"Setup times": [[None, "A", None, "B"], [], ["A", 0, None, 2], [], ["B", 3]]}, TIMES),
        ({"Setup times": [[None, "A", "B", "Total"], ["A", 0, 2, 2], ["B", 3], ["Sum", 3]]}, TIMES),
        ({"Rüstkosten": matrix("von/nach")}, COSTS),
        ({"Setup times": matrix("To \\ From", 3, 2)}, TIMES),
        ({"Setup times": matrix("To → / From ↓")}, TIMES),
        ({"Setup times": [[None, "From"], *matrix(None, 3, 2)]}, TIMES),
        ({"Setup times": [matrix("To")[0], ["From"], *matrix(None)[1:]]}, TIMES),
        (
            {
                "Setup times": [
                    [None, None, "To"],
                    *([a, *b] for a, b in zip([None, "From", None], matrix(None), strict=True)),
                ]
            },
            TIMES,
        ),
        ({"Changeovers": [*matrix("Time"), [], *matrix("Cost", 20, 30)]}, BOTH),
        ({"Changeovers": [*matrix("Time"), *matrix("Cost", 20, 30)]}, BOTH),
        (
            {
                "Changeovers": [
                    [*a, None, *b]
                    for a, b in zip(matrix("Time"), matrix("Cost", 20, 30), strict=True)
                ]
            },
            BOTH,
        ),
        ({"Changeovers": [["Times"], *matrix("Line 1"), [], *matrix("Line 10", 4, 5)]}, BY_LINE),
        ({"Changeover times": matrix(None), "Changeover costs": matrix(None, 20, 30)}, BOTH),
        ({"Setup times Line 1": matrix(None), "Setup times line 10": matrix(None, 4, 5)}, BY_LINE),
        ({"Setup times": [["Line 1"], *matrix(None), ["Line 10"], *matrix(None, 4, 5)]}, BY_LINE),
        (
            {
                "Changeovers": [
                    ["Hours"],
                    [],
                    ["Line 1"],
                    *matrix(None),
                    [],
                    *matrix("Line 10", 4, 5),
                ]
            },
            BY_LINE,
        ),
        (
            {
                "Setup times": [
                    ["Machine", "From", "A", "B"],
                    ["Line 1", "A", None, 2],
                    [None, "B", 3],
                    ["Line 10", "A", None, 4],
                    [None, "B", 5],
                ]
            },
            BY_LINE,
        ),
        (
            {"Setup times": [[None, "Light", "Dark", 7], ["Dark", 4, 1, 2], ["Light", "x", 1]]},
            {
                (None, "Dark", "Light", 4, None),
                (None, "Dark", "Dark", 1, None),
                (None, "Dark", "007", 2, None),
                (None, "Light", "Dark", 1, None),
            },
        ),
        (
            {
                "Changeovers": [
                    ["Line", "Previous", "Next", "Setup time"],
                    ["all", "*", 7, 1],
                    [],
                    ["Source: the shop floor"],
                ]
            },
            {(None, None, "007", 1, None)},
        ),
        (
            {
                "Setup times": [["From", "To", "Time"], ["A", "B", 2], ["B", "A", 3]],
                "Setup costs": matrix(None, 20, 30),
            },
            BOTH,
        ),
    ],
)
def test_changeovers_are_read(read, sheets, expected):
    imported = read(sheets)
    assert (rows(imported), remarks(imported), errors(imported)) == (expected, [], [])


def test_a_matrix_in_a_csv_file_has_one_decimal_mark(tmp_path):
    sheets = PLANT | {"changeover_times": matrix(None, "1,5", "2,250")}
    imported = read_tables(write_folder(tmp_path / "plant", sheets, separator=";"))
    assert rows(imported) == pair(times=(1.5, 2.25))


def test_times_by_machine_and_family_combine_with_costs_by_product(read):
    times = [["Line 1", "Light", "Dark"], ["Light", None, 2], ["Dark", 3, 1]]
    plant = read({"Setup times": times, "Setup costs": matrix(None, 20, 30)}).plant

    def change(machine, source, target):
        routes = ([plant.route_index[name, machine, "normal"]] for name in (source, target))
        return [one[0] for one in plant.sequencing.change(*map(pd.Index, routes), [0])]

    assert [change("Line 1", *names) for names in ("AB", "BA")] == [[2, 20], [3, 30]]
    assert (change("Line 10", "A", "B"), change("Line 1", "B", "007")) == ([0, 20], [1, 0])


@pytest.mark.parametrize(
    ("sheets", "reason"),
    [
        ({"Changeovers": matrix("From \\ To")}, "whether it holds times or costs"),
        ({"Changeovers": [["Times and costs"], *matrix(None)]}, "whether it holds times or costs"),
        ({"Setup times": matrix("To")}, "whether its rows are From or To"),
        ({"Setup times": matrix("minutes")}, "counts in minutes, but Capacity in hours"),
        ({"Setup costs": matrix("k€")}, "is not converted"),
        ({"Setup times": matrix(None, "-")}, "Setup times!C2: A dash could mean 0"),
        ({"Setup times": matrix(None, "long")}, "Setup times!C2: Time must be a number"),
        (
            {"Setup times": [*matrix(None), [], *matrix(None, 9)]},
            "Setup times!C2 gives another Time",
        ),
    ],
)
def test_a_matrix_in_doubt_is_never_guessed(read, sheets, reason):
    older = read(sheets)
    assert (rows(older), errors(older)) == (set(), [])
    assert reason in remarks(older)[0]
    current = read(sheets | {"Settings": [["Setting", "Value"], ["Setup carry-over", "yes"]]})
    assert reason in " ".join(errors(current))


@pytest.mark.parametrize(
    ("cells", "expected", "remark"),
    [
        ([*matrix(None), [], [], ["007", 4, 4]], TIMES, "A6: This figure is ignored"),
        ([["Line 2"], *matrix(None)], TIMES, "every machine, since 'line 2' is not in Machines"),
        ([[None, "A", "B", "Drak"], ["A", 0, 2, 9], ["B", 3, 0, 9]], TIMES, "Did you mean 'Dark'?"),
        (
            [[None, "A", "B", "007"], ["A", None, 2], ["B", None, None, 1]],
            {(None, "A", "B", 2, None), (None, "B", "007", 1, None)},
            "one direction only",
        ),
    ],
)
def test_what_may_not_be_meant_is_pointed_out(read, cells, expected, remark):
    imported = read({"Setup times": cells})
    (warning,) = remarks(imported)
    assert (rows(imported), remark in warning) == (expected, True)


def test_a_sheet_about_setups_that_holds_no_changeovers_is_passed_over(read):
    imported = read({"Setup times": [["Product", "Setup time"], ["A", 1], ["B", 2]]})
    assert (rows(imported), imported.problems) == (set(), ())


def test_frames_give_a_matrix_or_a_list():
    given = {name.lower(): cells for name, cells in PLANT.items()}
    given["settings"] = {"Setup carry-over": "yes"}
    frame = pd.DataFrame([[0, 2], [3, 0]], index=["A", "B"], columns=["A", "B"])
    plant = plant_from_rows(changeover_times=frame, changeover_costs=10 * frame, **given)
    assert set(plant.changeovers) == BOTH
    listed = pd.DataFrame({"From": ["B", "A"], "To": ["A", "B"], "Cost": [3, 2]}).iloc[1:]
    assert plant_from_rows(changeovers=listed, **given).changeovers == ((None, "A", "B", 0, 2),)


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        (["Line 1", "-", "B", "1h30", "-"], {("Line 1", None, "B", 1.5, 0)}),
        ([None, "Light", "-", None, None], {(None, "Light", None, None, None)}),
        (["-", "-", "-", "h", "EUR"], set()),
    ],
)
def test_a_first_row_with_a_dash_is_one_of_units_only_if_it_names_nothing(read, first, expected):
    sheet = [["Machine", "From", "To", "Time", "Cost"], first, [None, "A", "B", 2, None]]
    assert rows(read({"Changeovers": sheet})) == expected | {(None, "A", "B", 2, None)}
