"""Whole workbooks in a plant's own layout: what is proposed, converted, matched and repeated."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from solver_core import Options, load_project, save_project
from solver_core.cli.main import main
from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Pasted
from solver_core.files.mapping.applying.apply import Stage
from solver_core.files.mapping.import_mapping import with_mappings
from solver_core.files.mapping.proposing.names import suggestions
from solver_core.files.mapping.saved import apply_saved, current_figures
from solver_core.files.mapping.session import ImportSession
from solver_core.files.side_tables import read_scenarios
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from tests import workbooks
from tests.sheets import PLANT, errors, headed, with_cell, write_book

WEEKS = ["2027-W01", "2027-W02"]
SHOP = {
    "Demand": [["Product", *WEEKS], ["A", 10, 20], ["B", 5, 5]],
    "Machines": [["Machine", "Capacity"], ["M", 40]],
    "Costs": [["Product", "Machine", "Rate", "Setup time"], ["A", "M", 10, 2], ["B", "M", 4, 1]],
}


@pytest.fixture
def attempt(tmp_path):
    """What the assistant gives if the planner accepts every proposal, with these figures."""

    def run(sheets, figures=None, confirm=True):
        session = ImportSession(write_book(tmp_path / "plant 1.xlsx", sheets), Stage(Tables()))
        parts = [(page, replace(one, figures=figures or {})) for page, one in session.open(())[0]]
        outcome = session.preview(parts, {})
        if not confirm:
            return outcome
        keys = [[c.key for one in p.measured for c in one.conversions] for p in outcome.previews]
        parts = [
            (page, replace(mapping, confirmed=tuple(own)))
            for (page, mapping), own in zip(parts, keys, strict=True)
        ]
        return session.preview(parts, {one[:2]: one.meant for one in outcome.matches})

    return run


@pytest.fixture
def imported(attempt):
    def run(sheets, figures=None):
        outcome = attempt(sheets, figures)
        assert (outcome.errors, outcome.ready) == ([], True)
        mappings = with_mappings((), [one.mapping for one in outcome.previews])
        return Project(outcome.stage.tables, mappings=mappings, aliases=outcome.stage.aliases)

    return run


def cells(project, sheet, *labels):
    columns = [[one.label for one in sheet.fields].index(label) for label in labels]
    return [tuple(row[at] for at in columns) for row in project.tables.rows(sheet)]


def test_a_workbook_in_our_own_layout_comes_through_unchanged(imported, clean):
    assert imported(PLANT).tables == clean


def test_a_mills_year_is_split_into_history_stock_and_the_months_to_plan(imported):
    project = imported(workbooks.bar_mill())
    assert project.tables.periods[:2] == ("abr/27", "mai/27")
    assert project.tables.rows(fields.DEMAND)[1][:3] == ("RED. 10", 90, 95)
    assert project.tables.rows(fields.HISTORY)[-5] == ("RED. 10", "mar/27", 100, 100, None)
    assert cells(project, fields.PRODUCTS, "Initial stock", "Holding cost")[1] == (47, 25)
    assert cells(project, fields.COSTS, "Machine", "Rate", "Unit cost")[2:4] == [
        ("Máquina 2", 1.2, 3900),
        ("Máquina 10", 1.0, 3900),
    ]


def test_next_months_file_needs_no_assistant(imported, tmp_path):
    project, sheets = imported(workbooks.bar_mill()), workbooks.bar_mill(4)
    sheets["Previsão"] = with_cell(sheets["Previsão"], 5, 5, 999)
    path = write_book(tmp_path / "plant 2.xlsx", sheets)
    actuals = current_figures(project, path, unattended=True)
    assert (actuals.demand["RED. 10"], len(actuals.demand), actuals.closing_stock) == (107, 6, {})
    later = apply_saved(project.tables, project.mappings, path, aliases=project.aliases)
    assert later.problems == ()
    assert later.tables.rows(fields.DEMAND)[1][:3] == ("RED. 10", 90, 999)
    assert later.tables.rows(fields.COSTS) == project.tables.rows(fields.COSTS)
    with pytest.raises(InputError, match="no figures for abr/27, only for jan/27"):
        current_figures(project, write_book(path, workbooks.bar_mill(3)), unattended=True)


def test_a_unit_that_has_changed_since_it_was_confirmed_is_an_error(imported, tmp_path):
    project, sheets = imported(workbooks.bar_mill()), workbooks.bar_mill()
    sheets["Produtividade"][1] = ["Produção por máquina (t/dia)"]
    path = write_book(tmp_path / "plant 2.xlsx", sheets)
    (error,) = errors(apply_saved(project.tables, project.mappings, path, aliases=project.aliases))
    assert error.startswith("Produtividade: Rate is in t/dia, and must become tonnes per hour")


def test_exports_by_code_and_by_description_are_one_plant(imported):
    project = imported(workbooks.moulder(), {"Working hours in a shift": 7.5})
    assert project.tables.rows(fields.DEMAND) == (("T-100", 18000, 0, 9000), ("T-200", 0, 8000, 0))
    assert cells(project, fields.MACHINES, "Machine", "Capacity") == [
        ("INY-2", 75),
        ("INY-10", 112.5),
    ]
    assert cells(project, fields.COSTS, "Product", "Rate", "Setup time", "Unit cost") == [
        ("T-100", 900, 1.5, 0.02),
        ("T-100", 600, 0.75, 0.02),
        ("T-200", 500, 0.75, 0.03),
    ]


def test_turned_grids_hours_by_week_and_money_per_hour(imported):
    project = imported(workbooks.dairy())
    plant = project.plant()
    assert plant.forecast[:, 0].tolist() == [4000, 2500, 900]  # not those of the older version
    assert plant.capacity[0, 0].tolist() == [35, 35, 28, 35]
    assert plant.initial_stock.tolist() == [700, 0, 120]
    assert cells(project, fields.COSTS, "Rate", "Unit cost")[::3] == [(200, 0.5), (100, 0.6)]


def test_machines_keep_the_order_of_the_columns(imported):
    rates = [["Item", "M2", "M10", "M1"], ["A", None, None, 3], ["B", 1, 2, None]]
    project = imported({"Demand": SHOP["Demand"], "Rates": rates})
    assert cells(project, fields.MACHINES, "Machine") == [("M2",), ("M10",), ("M1",)]


@pytest.mark.parametrize(
    ("sheet", "heading", "cell", "label", "expected"),
    [
        ("Costs", "Rate (pcs/day)", 80, "Rate", 5),
        ("Costs", "Rate (pcs/8h)", 80, "Rate", 10),
        ("Costs", "Rate (1000 pcs/shift)", 4, "Rate", 500),
        ("Costs", "Pieces per minute", 2, "Rate", 120),
        ("Costs", "Cycle time (s)", 360, "Rate", 10),
        ("Costs", "Run time (h/100 pcs)", 2, "Rate", 50),
        ("Costs", "Cycle time", timedelta(seconds=45), "Rate", 80),
        ("Costs", "Setup (min)", 45, "Setup time", 0.75),
        ("Costs", "Unit cost (€/h)", 65, "Unit cost", 6.5),
        ("Costs", "Setup cost (€/h)", 65, "Setup cost", 130),
        ("Costs", "Unit cost (€/100 pcs)", 65, "Unit cost", 0.65),
        ("Costs", "Setup cost (k€)", 1.5, "Setup cost", 1500),
        ("Machines", "Capacity (shifts)", 10, "Capacity", 80),
        ("Machines", "Shifts per day", 2, "Capacity", 80),
        ("Machines", "Capacity (days)", 5, "Capacity", 80),
        ("Machines", "Capacity (h/month)", 130, "Capacity", 30),
        ("Products", "Holding cost (€ p.a.)", 26, "Holding cost", 0.5),
        ("Products", "Lead time (days)", 10, "Lead time", 2),
    ],
)
def test_a_conversion_waits_to_be_confirmed(
    attempt, imported, sheet, heading, cell, label, expected
):
    first, *rows = SHOP.get(sheet, [["Product"], ["A"]])
    kept = [at for at, one in enumerate(first) if one != label]
    changed = [[*(row[at] for at in kept), cell] for row in rows]
    sheets = SHOP | {sheet: [[*(first[at] for at in kept), heading], *changed]}
    (error,) = attempt(sheets, confirm=False).errors
    assert error.message.endswith("Confirm that under Units in the import assistant.")
    project = imported(sheets, {"Working hours in a day": 16})
    assert cells(project, fields.SHEET_BY_NAME[sheet], label)[0] == (pytest.approx(expected),)


def test_a_shift_pattern_is_multiplied_out_for_each_machine(imported):
    pattern = [
        ["Line", "Hours per shift", "Shifts", "Days per week"],
        ["M", 7.5, 2, 5],
        ["N", 8, 3, 6],
    ]
    project = imported(SHOP | {"Machines": pattern})
    assert cells(project, fields.MACHINES, "Capacity") == [(75,), (144,)]


def test_machines_may_run_across_and_a_sales_budget_is_a_forecast(imported):
    hours = [["Máquina", "M", "N"], ["Horas/semana", 40, 80], ["Custo por hora", 50, 60]]
    project = imported({"Budget vendite": SHOP["Demand"], "Costs": SHOP["Costs"], "Dados": hours})
    assert project.plant().capacity[:, 0, 0].tolist() == [40, 80]
    assert cells(project, fields.COSTS, "Unit cost") == [(5,), (12.5,)]


def test_a_dlsp_gets_its_rates_per_period(imported):
    costs = with_cell(SHOP["Costs"], 0, 2, "Rate (pcs/h)")
    sheets = SHOP | {"Costs": costs, "Settings": [["Setting", "Value"], ["Model", "DLSP"]]}
    assert cells(imported(sheets, {"Working hours in a week": 35}), fields.COSTS, "Rate")[0] == (
        350,
    )


def test_what_no_factor_can_convert_stays_an_error(attempt):
    stock = [["Product", "Initial stock (€)", "Min stock (days)"], ["A", 5, 3]]
    found = [one.message[:30] for one in attempt(SHOP | {"Products": stock}).errors]
    assert found == ["Initial stock counts in units,", "Min stock counts in units, not"]


def test_a_products_own_pack_size_is_asked_for(attempt, imported):
    lines = [["Item", "Week", "Qty", "UoM"], ["A", WEEKS[0], 50, "PC"], ["A", WEEKS[1], 7, "PC"]]
    stock = [["Item", "On hand", "UoM"], ["A", 3, "Roll"], ["B", 4, "kg"]]
    sheets = SHOP | {"Demand": [*lines, ["B", WEEKS[0], 2, "t"]], "Stock": stock}
    sheets["Costs"] = [["Product", "Machine", "Rate (kg/h)"], ["B", "M", 500]]
    (error,) = attempt(sheets).errors
    assert "Fill in 'Pieces in 1 roll of 'A''" in error.message
    project = imported(sheets, {"Pieces in 1 roll of 'A'": 25})
    assert cells(project, fields.PRODUCTS, "Initial stock", "Unit") == [(75, "PC"), (0.004, "t")]
    assert cells(project, fields.COSTS, "Rate") == [(0.5,)]


def test_a_forecast_in_thousands_is_scaled(imported):
    project = imported(SHOP | {"Demand": [["Forecast in 1,000 units"], *SHOP["Demand"]]})
    assert project.tables.rows(fields.DEMAND)[0] == ("A", 10000, 20000)


@pytest.mark.parametrize(
    ("title", "periods", "expected"),
    [
        ("Stock", ["2026-W52", "2026-W53", "2027-W01"], 2),
        ("Stock", ["2027-W01", "2027-W02", "2027-W03"], 1),
        ("Opening stock", ["2026-W52", "2026-W53", "2027-W01"], 3),
        ("Stock", ["2026-W51", "2026-W52", "2026-W53"], 3),
    ],
)
def test_the_stock_is_that_with_which_the_plan_opens(imported, title, periods, expected):
    project = imported(SHOP | {title: [["Item", *periods], ["A", 1, 2, 3]]})
    assert cells(project, fields.PRODUCTS, "Initial stock") == [(expected,), (None,)]


def test_a_stock_of_other_periods_is_not_taken_without_a_word(attempt):
    def said(*periods):
        outcome = attempt(SHOP | {"Stock": [["Item", *periods], ["A", 1, 2]]})
        return [(one.warning, one.message[:32]) for one in outcome.previews[-1].problems]

    assert said("2026-W40", "2026-W41") == [(True, "The stock is read from '2026-W41")]
    assert said("2027-W05", "2027-W06") == [(False, "No column has the stock at the s")]


def test_one_grid_may_hold_forecast_sales_and_stock_for_each_product(imported):
    grid = [["Produto", "Tipo", "jan/27", "fev/27"]]
    for name, size in (("A", 10), ("B", 20)):
        grid += [
            [name, "Previsão", size, size + 1],
            [None, "Vendas", size + 2],
            [None, "Estoque", 3],
        ]
    project = imported({"PCP": grid, "Machines": SHOP["Machines"], "Costs": SHOP["Costs"]})
    assert project.tables.rows(fields.DEMAND) == (("A", 11), ("B", 21))
    assert project.tables.rows(fields.HISTORY)[1] == ("B", "jan/27", 20, 22, None)
    assert project.plant().initial_stock.tolist() == [3, 3]


def test_a_wrong_cell_stops_nothing_in_a_column_that_is_not_read_or_in_history(attempt):
    stock = [["Item", "2026-W53", "2027-W01"], ["A", 4, "#N/A"]]
    sales = [["Item", "2026-W52", "2026-W53", "2027-W01"], ["A", -2, 4, "#N/A"]]
    outcome = attempt(SHOP | {"Stock": stock, "Sales": sales})
    found = [(one.place, one.warning) for shown in outcome.previews for one in shown.problems]
    assert (found, outcome.stage.tables.periods) == ([("Sales!B2", True)], tuple(WEEKS))


def test_one_list_gives_the_past_and_the_forecast(imported):
    listed = [["Item", "Month", "Forecast", "Actual"], ["A", "2027-01", 9, 11], ["A", "2027-02", 8]]
    project = imported(SHOP | {"Demand": listed})
    assert (project.tables.periods, project.tables.rows(fields.DEMAND)) == (
        ("2027-02",),
        (("A", 8),),
    )
    assert project.tables.rows(fields.HISTORY) == (("A", "2027-01", 9, 11, None),)


def test_components_receipts_and_a_matrix_of_changeovers(imported):
    project = imported(
        SHOP
        | {
            "Estrutura": [["Produto", "Componente", "Qtde", "Perda"], ["a", "b", 2, "5%"]],
            "Pedidos de compra": [["Item", "Entrega", "Qtde"], ["B", date(2027, 1, 12), 30]],
            "Trocas": [
                ["Tempo de troca (min)"],
                ["De", "A", "b"],
                ["A", None, 30],
                ["b", 90, None],
            ],
        }
    )
    assert project.tables.rows(fields.COMPONENTS) == (("A", "B", 2, 0.05),)
    assert project.tables.rows(fields.RECEIPTS) == (("B", None, 30),)
    assert cells(project, fields.CHANGEOVERS, "From", "To", "Time") == [
        ("A", "B", 0.5),
        ("B", "A", 1.5),
    ]


def test_a_figure_with_its_unit_in_the_cell_is_reported(attempt):
    costs = [["Product", "Machine", "Cycle time"], ["A", "M", "7.2 s"]]
    assert "must be a number, not '7.2 s'" in str(attempt(SHOP | {"Costs": costs}).errors[0])


def test_an_error_names_the_assistant_only_where_it_can_help():
    for text in ("Case,Item,Period,Qty\nx,A,T1,1\nx,A,T1,2", "no,headings\n1,2"):
        with pytest.raises(InputError) as error:
            read_scenarios(Pasted(text.replace(",", "\t")), ["A"], ["T1"])
        assert "assistant" not in str(error.value)


def test_the_command_line_books_a_month_from_the_plants_own_grid(imported, tmp_path):
    project = imported(workbooks.bar_mill()).with_options(Options(patience=0, work_limit=2))
    save_project(path := tmp_path / "mill.lotwise", project.replanned())
    sales = write_book(tmp_path / "plant 2.xlsx", workbooks.bar_mill(4))
    assert main(["replan", str(path), "--actuals", str(sales), "--time-limit", "2"]) == 0
    assert load_project(path)[0].closed[0].booking.entries["RED. 10 NERV."].demand == 137


def test_a_sheet_without_rates_is_pointed_out(attempt):
    outcome = attempt(
        SHOP | {"Costs": headed(SHOP["Costs"], "Product", "Machine", "X", "Setup time")}
    )
    assert "a machine makes 1 unit an hour" in str(outcome.previews[-1].problems)


@pytest.mark.parametrize(
    ("unknown", "free", "expected"),
    [
        (["RED. 10 LISO", "RED. 12 LISO"], ["RED. 10", "RED. 100"], {"RED. 10 LISO": "RED. 10"}),
        (["Maq 01", "Maq 10"], ["Máquina 1", "Máquina 2"], {"Maq 01": "Máquina 1"}),
        (["Bolt zinc", "Bolt steel"], ["Bolt"], {}),
        (["Bolt"], ["Bolt zinc", "Bolt steel"], {}),
        (["Shirt M", "Tube 10x20"], ["Shirt S", "Tube 20x10"], {}),
        (
            ["Hinge lft", "1001 Cola"],
            ["Hinge left", "1001"],
            {"Hinge lft": "Hinge left", "1001 Cola": "1001"},
        ),
    ],
)
def test_only_a_clear_likeness_is_suggested(unknown, free, expected):
    assert suggestions(unknown, free) == expected


@pytest.mark.parametrize("name", ["Sales fcst", "Sales"])
def test_a_sales_forecast_is_the_demand(imported, name):
    sheets = {key: rows for key, rows in SHOP.items() if key != "Demand"}
    tables = imported({name: [["Sales forecast"], [], *SHOP["Demand"]], **sheets}).tables
    assert (tables.rows(fields.DEMAND)[0], tables.rows(fields.HISTORY)) == (("A", 10, 20), ())


def test_a_list_of_bought_parts_gives_suppliers_prices_and_stock(imported):
    sheets = SHOP | {
        "Machines": [["Machine", "Capacity"], ["M", 40], ["Tube filler", 40]],
        "Items": [
            ["Item", "Product group", "UoM", "On hand"],
            ["A", "F", "pcs", 7],
            ["B", "F", "pcs", 3],
        ],
        "Packaging": [
            ["Item", "Supplier", "Lead time (days)", "Price", "MOQ", "On hand", "UoM"],
            ["Tube", "Tubex", 7, 0.11, 100, 260, "pcs"],
            ["Cap", "Tubex", 14, 0.02, 500, 900, "pcs"],
        ],
        "BOM": [["Parent item", "Component", "Qty per"], ["A", "Tube", 1], ["B", "Cap", 1]],
    }
    plant = imported(sheets).plant()
    assert dict(zip(plant.products, plant.initial_stock, strict=True)) == {
        "A": 7,
        "B": 3,
        "Tube": 260,
        "Cap": 900,
    }
    route = plant.route_index["Cap", "Tubex", "normal"]
    assert plant.is_supplier.tolist() == [False, False, True]
    assert (plant.unit_cost[route, 0], plant.min_lot[route]) == (0.02, 500)
    assert (plant.lead_time[plant.product_index["Cap"]], plant.families["A"]) == (2, "F")
