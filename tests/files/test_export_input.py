from itertools import product

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from solver_core.files.examples import EXAMPLES, example_tables
from solver_core.files.export.workbooks import export_tables, export_template
from solver_core.files.layout.cells import parse_cell
from solver_core.files.parsing.numerals import tidy
from solver_core.files.read import read_tables
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from solver_core.tables.edits import families_in

AWKWARD = [
    *("=A1", "+1", "-x", "@sum", "{=1}", "'a", "007", "1.0", "1,234", "1e3", "5%", "-", "TRUE"),
    *("Total", "Sum", "Product", "Machine", "Demand", "T1", "2024-01", "a & <b>", "<r>a</r>"),
    *("_x0041_", "größe", "产品", "😀", "mailto:a"),
]
LETTERS = st.characters(categories=["L", "N", "P", "S", "Zs"])
NAMES = st.sampled_from(AWKWARD) | st.text(LETTERS, min_size=1, max_size=8).map(tidy).filter(bool)
PERIODS = [
    ("T1", "T2", "T3"),
    ("1", "2", "3"),
    ("01", "02", "03"),
    ("2026-W52", "2026-W53", "2027-W01"),
    ("2026-11-30", "2026-12-01", "2026-12-02"),
    ("Dec 26", "Jan 27", "Feb 27"),
    ("T3", "Total", "T1"),
    ("=now", "+soon", "@last"),
]


def values(field):
    if field.kind == "choice":
        filled = st.sampled_from(field.choices)
    elif field in fields.LABELS:
        filled = NAMES.map(lambda name: parse_cell(name, field))  # as typed: a dash is a blank
    elif field.kind == "count":
        filled = st.integers(1, 9).map(float)
    else:
        filled = st.floats(field.minimum, field.maximum, allow_subnormal=False)
    if field.unlimited:
        filled |= st.just(fields.UNLIMITED)
    return filled if field.required else st.none() | filled


@st.composite
def any_tables(draw):
    products = draw(st.lists(NAMES, min_size=1, max_size=4, unique=True))
    machines = draw(st.lists(NAMES, min_size=1, max_size=2, unique=True))
    periods = draw(st.sampled_from(PERIODS))[: draw(st.integers(1, 3))]

    def cells(columns):
        return [
            draw(
                st.sampled_from([None, *products]) if one is fields.INITIAL_PRODUCT else values(one)
            )
            for one in columns
        ]

    def some(items):
        return draw(st.lists(st.sampled_from(items), unique=True, max_size=3))

    def grid(sheet, names):
        return tuple((name, *cells([sheet.period_field] * len(periods))) for name in names)

    sheets = {
        "Settings": tuple((one.label, draw(values(one))) for one in some(fields.SETTING_FIELDS)),
        "Products": tuple((name, *cells(fields.PRODUCTS.fields[1:])) for name in products),
        "Machines": tuple((name, *cells(fields.MACHINES.fields[1:])) for name in machines),
        "Costs": tuple(
            (product, machine, *cells(fields.COSTS.fields[2:]))
            for product in products
            for machine in machines
        ),
        "Demand": grid(fields.DEMAND, products),
        "Demand low": grid(fields.DEMAND_LOW, some(products)),
        "Demand high": grid(fields.DEMAND_HIGH, some(products)),
        "By period": tuple(
            (
                field.label,
                draw(st.sampled_from([None, *products])),
                draw(st.sampled_from([None, *machines])),
                *cells([field] * len(periods)),
            )
            for _, field in some(list(fields.BY_PERIOD_FIELDS.values()))
        ),
    }
    groups = [None, *products, *families_in(Tables(periods, sheets))]
    changes = some(list(product([None, *machines], groups, groups))[1:])
    sheets |= {
        "Receipts": grid(fields.RECEIPTS, some(products)),
        "Components": tuple(
            (*pair, *cells(fields.COMPONENTS.fields[2:]))
            for pair in some(list(product(products, products)))
        ),
        "Changeovers": tuple((*key, *cells(fields.CHANGEOVERS.fields[3:])) for key in changes),
    }
    return Tables(periods, sheets)


@settings(derandomize=True, deadline=None, max_examples=60, phases=[Phase.generate])
@given(any_tables())
def test_exported_input_imports_back_unchanged(tmp_path_factory, tables):
    path = tmp_path_factory.getbasetemp() / "round-trip.xlsx"
    export_tables(path, tables)
    assert read_tables(path).tables == tables


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_import_back_without_a_warning(tmp_path, name):
    export_tables(tmp_path / "example.xlsx", example_tables(name))
    imported = read_tables(tmp_path / "example.xlsx")
    assert (imported.tables, imported.problems) == (example_tables(name), ())


@pytest.fixture
def template(tmp_path):
    export_template(tmp_path / "template.xlsx")
    return openpyxl.load_workbook(tmp_path / "template.xlsx")


def rule_at(sheet, cell):
    (rule,) = (one for one in sheet.data_validations.dataValidation if cell in one.sqref)
    return rule


def test_the_template_explains_every_column(template):
    help_texts = " ".join(str(cell.value) for cell in template["Help"]["C"])
    for sheet in fields.SHEETS[1:]:
        for field, heading in zip(sheet.fields, template[sheet.name][1], strict=False):
            assert heading.value == field.label
            assert field.help in rule_at(template[sheet.name], heading.coordinate).prompt
            assert field.help in help_texts
    for field, value in zip(fields.SETTING_FIELDS, template["Settings"]["B"][1:], strict=True):
        assert field.help in rule_at(template["Settings"], value.coordinate).prompt


def test_the_template_checks_what_is_typed(template):
    assert rule_at(template["Settings"], "B2").formula1 == '"CLSP,DLSP"'
    uncertainty = rule_at(template["Products"], "G500")
    assert (uncertainty.formula1, uncertainty.formula2) == ("0.0", "1.0")
    assert rule_at(template["Demand"], "ZZ9").formula1 == "0.0"
    assert rule_at(template["Costs"], "B2").formula1.startswith("Machines!$A$2")
    assert "Holding cost" in rule_at(template["By period"], "A2").formula1
    assert template["Products"].column_dimensions["A"].number_format == "@"


@pytest.mark.parametrize(("sheet", "cell"), [("Machines", "B2"), ("By period", "D2")])
def test_the_template_allows_an_unlimited_capacity(template, sheet, cell):
    rule = rule_at(template[sheet], cell)
    assert rule.type == "custom"
    assert f'TRIM({cell})="unlimited"' in rule.formula1
    assert f"{cell}>=0" in rule.formula1


def test_the_template_puts_what_a_simple_plant_needs_first(template):
    assert template.sheetnames[-3:] == ["Receipts", "Components", "Changeovers"]
    listed = [cell.value for cell in template["Help"]["B"]]
    assert listed.index("Lead time") > listed.index("Rate")
    fills = {cell.value: cell.fill.fgColor.rgb for cell in template["Products"][1]}
    assert fills["Lead time"] == fills["Family"] != fills["Holding cost"]


def test_a_filled_in_template_is_a_plant(tmp_path, template):
    rows = {"Products": ["007"], "Machines": ["M", 8], "Costs": ["007", "M"], "Demand": ["007", 5]}
    for name, row in rows.items():
        template[name].append(row)
    template["Demand"].delete_cols(3, 11)
    template["Demand"]["B1"] = "March"
    template.save(tmp_path / "filled.xlsx")
    imported = read_tables(tmp_path / "filled.xlsx")
    assert imported.problems == ()
    assert (imported.plant.products, imported.plant.periods) == (("007",), ("March",))
