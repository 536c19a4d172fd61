import ast
import inspect
import re
from operator import attrgetter
from pathlib import Path

import pytest

import solver_core
from solver_core.files.examples import example_tables
from solver_core.files.export.workbooks import export_tables

PAGE = (Path(__file__).parents[1] / "docs" / "developer" / "python-api.md").read_text("utf-8")
METHODS = (
    *("Plant.with_uncertainty", "Project.replanned", "Project.with_orders"),
    *("Project.pinning", "Project.forbidding", "Project.releasing"),
)


def test_the_documented_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export_tables("plant.xlsx", example_tables("backlog"))
    names = {}
    for block in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(block, names)
    assert names["project"].current_period == "T2"
    assert names["project"].result.guaranteed_cost <= names["result"].guaranteed_cost + 1e-6
    assert not names["proof"].holds


def test_every_public_name_loads_and_is_typed_and_documented():
    tree = ast.parse(Path(solver_core.__file__).read_text("utf-8"))
    typed = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname}
    assert typed == set(solver_core.__all__)
    for name in solver_core.__all__:
        assert getattr(solver_core, name).__name__ == name
        assert re.search(rf"\b{name}\b", PAGE), name


@pytest.mark.parametrize("name", [*solver_core.__all__, *METHODS])
def test_every_public_name_has_a_docstring_with_exactly_its_parameters(name):
    target = attrgetter(name)(solver_core)
    docstring = inspect.cleandoc(target.__doc__ or "")
    assert docstring and not docstring.startswith(f"{name}(")  # which a dataclass makes up
    section = re.search(r"^(?:Args|Attributes):\n((?: +.*\n?)+)", docstring, re.MULTILINE)
    entries = re.findall(r"^ {4}\**(\w[\w, ]*): \S", section[1] if section else "", re.MULTILINE)
    described = {one for entry in entries for one in entry.split(", ")}
    takes_none = target is solver_core.NoPlanError
    parameters = [] if takes_none else inspect.signature(target).parameters
    assert described == {one for one in parameters if one != "self" and one[0] != "_"}
