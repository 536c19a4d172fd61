import ast
import sys
from pathlib import Path

from solver_core import domain


def test_the_domain_needs_only_numpy():
    """import-linter cannot tell the standard library from other packages."""
    imported = set()
    for path in Path(domain.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported}
    assert packages - sys.stdlib_module_names == {"numpy", "solver_core"}
