import pytest

from solver_core.domain.options import Options
from solver_core.planning import solve
from solver_core.studies.simulation.stock_paths import stock_paths
from tests.plants import make_plant


def test_one_products_paths_are_those_of_the_whole_plan():
    plant = make_plant({"A": [10, 20, 10], "B": [5, 0, 15]}, settings={"Uncertainty": 0.2})
    result = solve(plant, Options(method="static"))
    paths = stock_paths(result, 1, {"low": plant.low, "high": plant.high})
    low, _, high = result.audit.scenarios.stock[:, 1]
    assert paths["low"] == pytest.approx(low) and paths["high"] == pytest.approx(high)
    assert low != pytest.approx(high)
