"""What programs other than Excel and LibreOffice write is read rightly, or named."""

from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
import xlwt

from solver_core.domain.problems import InputError
from solver_core.files.formats.grid import Percent, Unreadable, shown
from solver_core.files.formats.memory import memory_page
from solver_core.files.formats.sources import open_pages
from tests.files.formats.writers import WRITERS, ods_cell, ods_parts, with_xlwt, xlsx_parts, zipped

LONG_SHIFT = timedelta(hours=37.5)
NO_VALUE = "has no stored value"
ON_OPENING = {"after_sheets": '<calcPr fullCalcOnLoad="1"/>'}
SHEET_ON_OPENING = {"after_rows": '<sheetCalcPr fullCalcOnLoad="true"/>'}
BY_EXCEL = {"before_sheets": '<fileVersion appName="xl"/>'}


@pytest.fixture
def load(tmp_path):
    return lambda parts: open_pages(zipped(tmp_path / "a.xlsx", parts))[0].load(None)


def assert_is(raw, expected):
    if isinstance(raw, Unreadable):
        assert expected in raw.reason
    else:
        assert (type(raw), raw) == (type(expected), expected)


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "own.ods"])
def test_what_number_formats_mean(tmp_path, name):
    cases = [
        (250, "#,##0_%", 250.0),
        (250, "0*%", 250.0),
        (250, "0;0%", 250.0),
        (250, '0" at 100%"', 250.0),
        (250, "0.00 USD", 250.0),
        (250, "Standard", 250.0),
        (250, "0*d", 250.0),
        (250, '"a;b" 0 [$kr.-406]', 250.0),
        (0.15, "0.0%_)", Percent(0.15)),
        (15, '0" %"', Percent(0.15)),
        (15, r"0\%", Percent(0.15)),
        (7, "000_);@", "007"),
        (7.4, "00", 7.4),
        (1.5625, "[h]:mm", LONG_SHIFT),
        (1.5625, "h:mm", LONG_SHIFT),
        (1.5625, 'd"d" hh:mm', LONG_SHIFT),
        (1.5625, r"[$-F400]h:mm:ss\ AM/PM", LONG_SHIFT),
        (-1.5625, "[HH]:MM", -LONG_SHIFT),
        (400, "[h]:mm:ss", timedelta(400)),
        (0, "h:mm", timedelta()),
        (4.5 / 86_400, "mm:ss.0", timedelta(seconds=4.5)),
        (46_391.25, "hh:mm", datetime(2027, 1, 4, 6)),
        (0.5, "yyyy-mm-dd", datetime(1899, 12, 30, 12)),
    ]
    WRITERS[name](tmp_path / name, {(0, at): case[:2] for at, case in enumerate(cases)})
    row = open_pages(tmp_path / name)[0].load(None).rows[0]
    for raw, (*_, expected) in zip(row.values(), cases, strict=True):
        assert_is(raw, expected)


def test_durations_in_memory_and_as_text():
    given = [LONG_SHIFT, pd.Timedelta(hours=37.5), np.timedelta64(2250, "m"), time(1, 30)]
    row = memory_page("S", [given], lambda _: None).load(None).rows[0]
    assert list(row.values()) == [LONG_SHIFT] * 3 + [timedelta(hours=1.5)]
    spans = [LONG_SHIFT, -LONG_SHIFT, timedelta(hours=8), timedelta(), timedelta(seconds=45)]
    assert list(map(shown, spans)) == ["37:30", "-37:30", "08:00", "00:00", "00:00:45"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ('<c t="inlineStr"><v>250</v></c>', "250"),
        ('<c t="str"><is><t>250</t></is></c>', "250"),
        ("<c><is><t>250</t></is></c>", "250"),
        ('<c t="n"><v>2,5</v></c>', "2,5"),
        ('<c t="b"><v>TRUE</v></c>', "TRUE"),
        ('<c t="e"/>', "holds the error"),
        ('<c t="str"><v>_xD842__xDFB7_</v></c>', "\U00020bb7"),
        ('<c t="str"><v>a_xD842_b</v></c>', "a\ufffdb"),
        ('<c t="str"><v>_x005F_x0041_</v></c>', "_x0041_"),
        ('<c t="d"><v>2027-01-04T06:00:00Z</v></c>', datetime(2027, 1, 4, 6)),
        ('<c t="d" s="1"><v>PT37H30M</v></c>', LONG_SHIFT),
        ('<c t="d" s="1"><v>1900-01-01T13:30:00</v></c>', LONG_SHIFT),
        ('<c t="d"><v>01:30:00</v></c>', timedelta(hours=1.5)),
    ],
)
def test_xlsx_cells(load, cell, expected):
    assert_is(load(xlsx_parts(f"<row>{cell}</row>")).rows[0][0], expected)


def test_a_strict_workbook_counts_durations_from_the_true_calendar(load):
    row = '<row><c t="d" s="1"><v>1899-12-31T13:30:00</v></c></row>'
    parts = xlsx_parts(row, before_sheets='<workbookPr dateCompatibility="0"/>')
    assert load(parts).rows == {0: {0: LONG_SHIFT}}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ('<row r="1"><c r="C1" s="1"/><c><v>5</v></c></row>', {0: {3: 5}}),
        ('<row r="4" ht="9"/><row><c><v>5</v></c></row>', {4: {0: 5}}),
        ('<row><c r="B7"><v>5</v></c></row><row><c><v>6</v></c></row>', {6: {1: 5}, 7: {0: 6}}),
        ('<row r="2"><c r="$B$2"><v>5</v></c><c/><c><v>6</v></c></row>', {1: {1: 5, 3: 6}}),
    ],
)
def test_cells_and_rows_without_an_address_follow_the_one_before(load, rows, expected):
    formatted_rows = "".join(f'<row r="{row}" ht="15"/>' for row in range(20, 60))
    assert load(xlsx_parts(rows + formatted_rows)).rows == expected


@pytest.mark.parametrize(
    "rename",
    [str.upper, lambda name: name.replace("/", "\\"), "/{}".format, lambda name: f"./{name}"],
)
def test_part_names_are_found_however_they_are_spelt(load, rename):
    parts = xlsx_parts('<row><c t="s"><v>0</v></c><c s="1"><v>1.5625</v></c></row>')
    renamed = {rename(name): data for name, data in parts.items()}
    assert load(renamed).rows == {0: {0: "shared", 1: LONG_SHIFT}}


@pytest.mark.parametrize("target", ["/xl/sheets/one.xml", r"sheets\One.xml", "sheets/%6Fne.xml"])
def test_links_are_followed_however_they_are_spelt(load, target):
    parts, links = xlsx_parts("<row><c><v>5</v></c></row>"), "xl/_rels/workbook.xml.rels"
    parts[links] = parts[links].replace("sheets/one.xml", target)
    assert load(parts).rows == {0: {0: 5}}
    del parts["xl/sheets/one.xml"]
    with pytest.raises(InputError, match=r"its part .* is missing"):
        load(parts)


@pytest.mark.parametrize(
    ("results", "book", "errors", "doubted"),
    [
        (["0.0", "0"], SHEET_ON_OPENING, [0, 1], ""),
        (["0", None], ON_OPENING, [0, 1], ""),
        (["0", "50"], ON_OPENING, [], "A1"),
        (["0", "0"], {}, [], "A1 and B1"),
        (["0", "0"], BY_EXCEL, [], ""),
        (["0", "50"], {}, [], ""),
        (["9"], {"after_sheets": '<calcPr calcMode="manual" calcOnSave="0"/>'}, [], "A1"),
        (["9"], {"after_sheets": '<calcPr calcMode="manual"/>'}, [], ""),
    ],
)
@pytest.mark.parametrize("attributes", ["", ' t="str"', ' s="1"'])
def test_placeholders_for_xlsx_formulas(load, results, book, errors, doubted, attributes):
    stored = ("" if result is None else f"<v>{result}</v>" for result in results)
    cells = "".join(f"<c{attributes}><f>10*5</f>{value}</c>" for value in stored)
    grid = load(xlsx_parts(f"<row>{cells}</row>", **book))
    assert [at for at, raw in grid.rows[0].items() if isinstance(raw, Unreadable)] == errors
    named = [f"in {doubted} may never" in remark.message for remark in grid.remarks]
    assert named == [True] * bool(doubted)


@pytest.mark.parametrize(
    ("formulas", "results", "errors", "doubted"),
    [
        (["10*5", "A1"], [], [0, 1], False),
        (['IF(C1>0,C1,"")', "A1"], [], [], True),
        (["10*5", "A1"], [0, 0], [], True),
        (["10*5", "Z9"], [50], [], False),
    ],
)
def test_placeholders_for_xls_formulas(tmp_path, formulas, results, errors, doubted):
    path = tmp_path / "a.xls"
    cells = [*map(xlwt.Formula, formulas), 0]
    with_xlwt(path, {(0, at): (cell, "General") for at, cell in enumerate(cells)})
    data = path.read_bytes()
    for result in results:
        data = data.replace(b"\x03\0\0\0\0\0\xff\xff", np.array(result, "<f8").tobytes(), 1)
    path.write_bytes(data)
    grid = open_pages(path)[0].load(None)
    assert [at for at, raw in grid.rows[0].items() if isinstance(raw, Unreadable)] == errors
    assert ["A1 and B1" in remark.message for remark in grid.remarks] == [True] * doubted


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(
            (ods_cell(error, "=1/0", value_type="float", value=0), f"the error {error}")
            for error in ("#DIV/0!", "#¡VALOR!", "#ДЕЛ/0!", "Err:502", "Fehler:522")
        ),
        (ods_cell("#N/A", value_type="currency", value=0), "the error #N/A"),
        (ods_cell("###", value_type="float", value=0), 0.0),
        (ods_cell(None, "=10*5", value_type="float", value=0), NO_VALUE),
        (ods_cell(None, "=10*5", value_type="float"), NO_VALUE),
        (ods_cell(None, "=10*5", value_type="float", value=50), 50.0),
        (ods_cell("0", "=5-5", value_type="float", value=0), 0.0),
        (ods_cell("07", value_type="float", value=7.4), 7.4),
        (ods_cell("007", value_type="float", value=7), "007"),
        (ods_cell("25", value_type="float"), "25"),
        (ods_cell("15%", value_type="float", value=15), Percent(0.15)),
        (ods_cell("15,0 %", value_type="float", value=0.15), Percent(0.15)),
        (ods_cell("No. A", value_type="string", string_value="A"), "A"),
        (ods_cell("a<text:line-break/>b", value_type="string"), "a\nb"),
        (ods_cell("13:30", value_type="time", time_value="P1DT13H30M"), LONG_SHIFT),
        (ods_cell("0:00", value_type="time", time_value="PT00H00M00S"), timedelta()),
        (ods_cell(value_type="date", date_value="2027-01-04T00:00:00Z"), datetime(2027, 1, 4)),
    ],
)
def test_ods_cells(load, cell, expected):
    assert_is(load(ods_parts(f"<table:table-row>{cell}</table:table-row>")).rows[0][0], expected)


def test_an_ods_needs_only_its_content(load):
    content = ods_parts(f"<table:table-row>{ods_cell('A')}</table:table-row>")["content.xml"]
    assert load({"content.xml": content.replace("table:table ", "table:table\n")}).rows == {
        0: {0: "A"}
    }


@pytest.mark.parametrize("name", ["部品表カバー", "申請書ケース", "予備ポンプ"])
def test_a_letter_whose_second_byte_is_an_ascii_sign_stays_whole(tmp_path, name):
    path = tmp_path / "a.csv"
    path.write_bytes(f"{name}|1\n".encode("cp932"))
    grid = open_pages(path)[0].load(None)
    assert grid.rows[0] == {0: name, 1: "1"}
    assert all(f"'{name}'" in remark.message for remark in grid.remarks)
