import runpy
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_the_wheel_gets_every_package():
    """A folder that is not listed works in a checkout, and is missing once installed."""
    setuptools = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    modules = [*ROOT.glob("solver_core/**/*.py"), *ROOT.glob("planner_gui/**/*.py")]
    packages = {".".join(path.parent.relative_to(ROOT).parts) for path in modules}
    assert set(setuptools["packages"]) == packages | set(setuptools["package-dir"])


def test_every_dependency_has_a_lowest_version_to_test(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "installer")
    lowest_versions = runpy.run_path(str(ROOT / "installer" / "lowest.py"))["lowest_versions"]
    assert list(lowest_versions(["a>=1.2", "b-c>=6.3,<7"])) == ["a==1.2", "b-c==6.3"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert len(list(lowest_versions(project["dependencies"]))) == len(project["dependencies"])
    with pytest.raises(SystemExit, match="no lowest version"):
        list(lowest_versions(["a"]))
