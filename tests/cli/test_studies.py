"""`simulate`, `replay`, `sweep` and `competitive`."""

import json
from pathlib import Path

import pytest

from solver_core.cli.main import main
from solver_core.files.export.workbooks import export_tables
from tests.histories import replay_tables
from tests.plants import make_tables
from tests.projects import shop_tables


@pytest.fixture
def lotwise(tmp_path, monkeypatch, capsys):
    """Runs a command beside plant.xlsx, and gives its JSON or all that it printed."""
    monkeypatch.chdir(tmp_path)
    product, costs = {"A": {"Holding cost": 1, "Max stock": 50}}, {("A", "M"): {"Unit cost": 2}}
    tables = make_tables({"A": [50] * 3}, product, costs=costs, settings={"Uncertainty": 0.1})
    export_tables("plant.xlsx", tables)

    def run(line, exit_code=0):
        assert main(line.split()) == exit_code
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return run


def test_simulate_gives_costs_gaps_and_violations(lotwise):
    data = lotwise("simulate plant.xlsx --scenarios 3 --json")
    low, _, high = data["scenarios"]
    assert (low["name"], low["hindsight"]) == ("low", pytest.approx(270))
    assert low["hindsight_bound"] == pytest.approx(270)
    assert low["methods"]["static"]["stock"] == {"A": pytest.approx([10, 20, 30])}
    assert high["methods"]["forecast"]["violations"] == 3
    assert data["summary"]["static"]["max_gap"] == pytest.approx(390 / 270 - 1)
    assert data["summary"]["adaptive"]["mean_cost"] == pytest.approx(300)
    assert data["summary"]["forecast"]["status"] == "breaks limits"


def test_simulate_plays_a_demand_table_and_a_stress_test(lotwise):
    Path("demand.csv").write_text("Scenario,Product,T1,T2,T3\nboom,A,50,70,50\n")
    line = "simulate plant.xlsx --methods adaptive --demand demand.csv"
    text = lotwise(line)
    assert "boom" in text and "Breaks limits" in text and "outside the band" in text
    assert lotwise(f"{line} --replan --json")["summary"]["adaptive"]["violations"] == 0
    stressed = lotwise("simulate plant.xlsx --methods static --scenarios 1 --stress 3 --json")
    assert stressed["scenarios"][0]["demand"] == {"A": pytest.approx([35] * 3)}


def test_sweep_finds_where_a_method_ends(lotwise):
    line = "sweep plant.xlsx --levels 10%,0.3 --methods static --scenarios 1"
    data = lotwise(f"{line} --json")
    assert [point["status"] for point in data["points"]] == ["guaranteed", "impossible"]
    assert data["limits"] == {"static": {"covered": 0.165, "impossible": 0.17}}
    assert "can cover ±16.5%" in lotwise(line)


def test_competitive_from_numbers_and_from_a_file(lotwise):
    (rolling,) = lotwise("competitive --pattern 8x0,7x600,8x1200,600 --json")["analyses"]
    assert rolling["given"]["ratio"] == pytest.approx(1.0606, abs=5e-5)
    assert "NOT MET" in lotwise("competitive plant.xlsx --lookahead 1")
    assert len(lotwise("competitive --study durable --periods 4 --json")["analyses"]) == 2
    text = lotwise("competitive --study perishable --unit-cost 3,4 --lot 10")
    assert "Theorem 6.2" in text and "capacity 120, unit cost 3 then 4," in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate plant.xlsx --methods best", "Unknown method 'best'"),
        ("simulate plant.xlsx --methods ,", "at least one method"),
        ("simulate plant.xlsx --scenarios 0", "Use 1 to"),
        ("simulate plant.xlsx --seed -1", "seed"),
        ("simulate plant.xlsx --stress nan", "stress"),
        ("simulate plant.xlsx --demand absent.csv", "absent.csv"),
        ("simulate plant.xlsx --demand absent.csv --scenarios 4", "Leave out"),
        ("sweep plant.xlsx --levels 5,10", "'5' is not 0 to 1"),
        ("competitive --pattern 1,two", "'two' is not a number"),
        ("competitive --periods 5 --pattern 1,2", "one for each of 5"),
        ("competitive --capacity 0 --overtime-capacity 0", "capacity"),
        ("competitive --product A", "chooses from a FILE"),
        ("competitive --lookahead 0", "lookahead"),
        ("competitive --lot 5", "--study perishable or durable"),
        ("competitive --study durable --lot 500", "from 0 to the capacity"),
        ("competitive plant.xlsx --capacity 5", "Leave out --capacity"),
        ("competitive plant.xlsx --product B", "not in Products"),
        ("competitive plant.xlsx --study durable", "no Backlog cost"),
    ],
)
def test_bad_input_is_explained(lotwise, line, words):
    assert words in lotwise(line, 2)


def test_the_budget_flag_replaces_the_setting(lotwise):
    data = lotwise("plan plant.xlsx --method static --budget 1 --save p.lotwise --json")
    assert data["budget"] == 1
    assert "within 1 full miss of each product" in " ".join(lotwise("plan p.lotwise").split())
    assert lotwise("plan p.lotwise --budget all --json")["budget"] is None
    assert "'-1' is not a number, 0 or more" in lotwise("plan plant.xlsx --budget=-1", 2)
    swept = lotwise("sweep plant.xlsx --budget 2 --levels 5% --scenarios 3 --no-limits --json")
    assert any("2 full misses" in note for note in swept["notes"])


def test_replay_traces_a_frontier_and_proposes_settings(lotwise):
    export_tables("past.xlsx", replay_tables())
    line = "replay past.xlsx --methods static --coverages 20%,99% --budgets 1,all --target 99.9%"
    data = lotwise(f"{line} --json")
    assert (len(data["periods"]), data["actual"]) == (6, {"mean_stock": 30})
    assert [point["budget"] for point in data["points"]] == [1, 1, None, None]
    meeting = [point for point in data["points"] if point["fill_rate"] >= 0.999]
    assert 0 < len(meeting) < 4
    assert data["proposal"]["label"] == min(meeting, key=lambda one: one["net_cost"])["label"]
    assert data["proposal"]["too_short"]
    page = (Path(__file__).parents[2] / "docs/planner/protection.md").read_text("utf-8")
    assert [key for key in (*data, *data["points"][0]) if f"`{key}`" not in page] == []
    text = " ".join(lotwise(line).split())
    assert "Fixed lots, whole band, 99%" in text and "too short to tell" in text


def test_replay_refuses_what_it_cannot_play(lotwise):
    assert "no history to replay" in lotwise("replay plant.xlsx", 2)
    assert "service target" in lotwise("replay plant.xlsx --target 0", 2)
    assert "'x' is not a number" in lotwise("replay plant.xlsx --budgets 1,x", 2)


def test_a_fair_comparison_replans_and_adds_safety_stock(lotwise):
    export_tables("shop.xlsx", shop_tables({"Demand known": "end"}))
    line = "simulate shop.xlsx --methods adaptive,static --scenarios 3"
    assert "Add --fair" in lotwise(line)
    fair = lotwise(f"{line} --fair --json")
    safety, fixed = fair["summary"]["safety-stock"], fair["summary"]["static"]
    assert fair["replanned"] and safety["guaranteed_cost"] is None
    assert safety["status"] == fixed["status"] == "holds"
    assert "has no 'safety-stock'" in lotwise("sweep shop.xlsx --methods safety-stock", 2)
