import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_gets_every_package():
    """A folder that is not listed works in a checkout, and is missing once installed."""
    setuptools = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    modules = [*ROOT.glob("solver_core/**/*.py"), *ROOT.glob("planner_gui/**/*.py")]
    packages = {".".join(path.parent.relative_to(ROOT).parts) for path in modules}
    assert set(setuptools["packages"]) == packages | set(setuptools["package-dir"])
