"""`bands`, and the other commands on a plant with a history."""

import json
from pathlib import Path

import pytest

from solver_core import load_project, read_plant
from solver_core.cli.main import main
from solver_core.files.export.workbooks import export_tables
from tests.histories import shop_with_past


@pytest.fixture(autouse=True)
def workbook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export_tables("plant.xlsx", shop_with_past())


def test_the_printed_bands_are_the_saved_ones(capsys):
    assert main(["bands", "plant.xlsx", "--coverage", "80%", "--save", "new.xlsx", "--json"]) == 0
    bands = [one["suggested"] for one in json.loads(capsys.readouterr().out)["products"]]
    plant = read_plant("new.xlsx")
    assert (plant.high - plant.forecast)[:, 0] == pytest.approx(bands)
    assert main(["plan", "new.xlsx", "--uncertainty", "5%", "--gap", "1"]) == 0
    assert "Forecast error overrules it for A and B" in capsys.readouterr().err


def test_an_added_history_is_kept_and_its_flaws_are_told(capsys):
    Path("more.csv").write_text("Product,Period,Forecast,Actual\nA,H9,25,40\nB,H9,12,-3\n")
    line = "bands plant.xlsx --history more.csv --follow --save p.lotwise"
    assert main(line.split()) == 0
    text = capsys.readouterr().out
    assert "1 figure below 0, first for B in H9" in text and "total can rise" in text
    project, _ = load_project("p.lotwise")
    assert ("A", "H9", 25, 40) in project.history
    assert project.plant().high[0, 0] > 30


@pytest.mark.parametrize("flags", ["--save plant.xlsx", "--follow", "--coverage 1", "--save a.txt"])
def test_wrong_use_is_refused(flags):
    before = Path("plant.xlsx").read_bytes()
    assert main(["bands", "plant.xlsx", *flags.split()]) == 2
    assert Path("plant.xlsx").read_bytes() == before


def test_a_simulation_draws_from_history_and_gives_the_fill_rate(capsys):
    line = ["simulate", "plant.xlsx", "--from-history", "--scenarios=2", "--methods=static"]
    assert main([*line, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["scenarios"][0]["demand"]["A"][0] in (15, 25)
    assert "8 periods of History" in data["notes"][0]
    assert 0.9 < data["summary"]["static"]["fill_rate"] <= 1
    assert main(line) == 0
    assert capsys.readouterr().out.count("Fill rate") == 2
    assert main([*line, "--stress", "2"]) == 2
