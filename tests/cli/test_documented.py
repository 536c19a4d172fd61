"""The docs' examples run, and the generated page is current."""

import re
import runpy
import shlex
from pathlib import Path

from solver_core.cli.main import COMMANDS, main

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "planner" / "command-line.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_every_example_ends_as_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("actuals.csv").write_text(blocks("csv")[0])
    shown = set()
    for line in "".join(blocks("sh")).splitlines():
        command, _, exit_code = line.partition("# exit ")
        _, *arguments = shlex.split(command)
        assert main(arguments) == int(exit_code or 0), line
        shown.add(arguments[0])
    assert shown == {module.__name__.rpartition(".")[2] for module in COMMANDS}


def test_the_workbook_page_is_current():
    generator = runpy.run_path(str(DOCS / "workbook_page.py"))
    assert generator["PAGE"].read_text("utf-8") == generator["page"](), generator["__doc__"]
