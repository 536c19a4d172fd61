from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.files.layout.cells import parse_cell, pasted_mark, split_pasted
from solver_core.tables import fields
from solver_core.tables.checks import cell_fault

STOCK = fields.INITIAL_STOCK
NUMBERS = {
    "12": 12, " 12.5 ": 12.5, "12,5": 12.5, "0,125": 0.125, ".5": 0.5, "1234,567": 1234.567,
    "1,234.5": 1234.5, "1.234,5": 1234.5, "1.234.567": 1234567, "1 234,5": 1234.5,
    "1\u202f234": 1234, "1'234.50": 1234.5, "12,34,567": 1234567, "€ 5": 5, "5,20 €": 5.2,
    "-$5": -5, "$-5": -5, "5 EUR": 5, "CHF 12.–": 12, "1.234,-": 1234, "(5)": -5, "$(5.00)": -5,
    "5-": -5, "−5": -5, "1e3": 1000, "1,5E-1": 0.15, "1.1%": 0.011, "±20 %": 0.2, "-": 0, "—": 0,
    "€ -": 0, "'12": 12, "１２": 12, "١٢": 12, "007": 7,
}  # fmt: skip
NOT_NUMBERS = [
    "1,234", "1.234", "12 5", "1,23,4", "1.2.3", "1,2345.6", "5²", "½", "--5", "-5-", "(-5)", "nan",
    "inf", "1e999", "1_000", "0x10", "5 pcs", "5k", "10-20", "1/2", "3:30", ",", "€", "%", "e5",
]  # fmt: skip


@pytest.mark.parametrize("text", NUMBERS)
def test_a_clear_number_reads_the_same_in_any_locale(text):
    assert [parse_cell(text, STOCK, mark) for mark in (None, ".", ",")] == [NUMBERS[text]] * 3


@pytest.mark.parametrize("text", NOT_NUMBERS)
def test_what_is_unclear_stays_text(text):
    assert parse_cell(text, STOCK) == text


def test_the_locale_settles_a_typed_number():
    assert (parse_cell("1,234", STOCK, "."), parse_cell("1,234", STOCK, ",")) == (1234, 1.234)


@pytest.mark.parametrize(
    ("texts", "locale", "mark"),
    [
        (["1,234", "2,5"], ".", ","),
        (["1,234", "1,000,000"], ",", "."),
        (["1,234", "7"], ".", None),
        (["1.234", "7"], ".", "."),
        (["1,234", "2,5", "2.5"], ".", None),
    ],
)
def test_a_pasted_block_settles_its_own_mark(texts, locale, mark):
    assert pasted_mark(texts, locale) == mark


def test_the_field_decides_what_a_text_is():
    assert parse_cell(" 007\xa0", fields.PRODUCT) == "007"
    assert parse_cell("Ja", fields.WHOLE_UNITS) == "yes"
    assert parse_cell("dlsp", fields.MODEL) == "DLSP"
    assert parse_cell("Rüstkosten", fields.FIELD) == "Setup cost"
    assert parse_cell("maybe", fields.WHOLE_UNITS) == "maybe"
    assert parse_cell("-", fields.MAX_STOCK) == "-"
    assert parse_cell(" ", STOCK) is None


def test_pasted_text_is_split_as_excel_wrote_it():
    assert split_pasted('a\t"b\nc"\r\n\r\n1\t\r\n') == [["a", "b\nc"], [""], ["1", ""]]
    assert split_pasted('"12 pipe\t1\nx\t2') == [['"12 pipe', "1"], ["x", "2"]]


@settings(derandomize=True, deadline=None, max_examples=500)
@given(
    st.integers(-(10**11), 10**11),
    st.integers(0, 4),
    st.sampled_from([("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\xa0", ",")]),
    st.sampled_from(["{}", "€{}", "{} €", " {} "]),
)
def test_a_written_number_is_read_right_or_not_at_all(digits, places, marks, frame):
    value = Decimal(digits).scaleb(-places)
    text = frame.format(f"{value:,f}".translate({ord(","): marks[0], ord("."): marks[1]}))
    assert parse_cell(text, STOCK, marks[1]) == float(value)
    assert parse_cell(text, STOCK) in (float(value), text.strip())


@settings(derandomize=True, deadline=None, max_examples=1000)
@given(st.text("0123456789.,'-+ e%€()²٣\xa0", max_size=9) | st.text(max_size=5))
def test_any_text_gives_a_finite_number_or_stays_text(text):
    cell = parse_cell(text, STOCK)
    assert not isinstance(cell, float) or parse_cell(repr(cell), STOCK, ".") == cell


@pytest.mark.parametrize("text", ["1,234", "1.234", "€ 12,500", "-1,250%"])
def test_an_unclear_number_keeps_its_remedy_in_the_table(text):
    remedy = cell_fault(STOCK, parse_cell(text, STOCK)).partition(" Type ")[2]
    small, large = (parse_cell(one, STOCK) for one in remedy.removesuffix(".").split(" or "))
    assert large == pytest.approx(1000 * small)


def test_a_markdown_fence_is_no_row():
    assert split_pasted("```tsv\nA\t1\n-\t-\n```\n") == [["A", "1"], ["-", "-"]]
