"""--verbose logs to standard error. Without it, nothing that is logged is printed."""

import json
import logging
import subprocess
import sys

import pytest

from solver_core.cli.main import COMMANDS, build_parser, main
from solver_core.files.export.workbooks import export_tables
from tests.projects import shop_tables

SCRIPT = """
import logging, sys, threading
from solver_core import logs
from solver_core.studies import runner

def work(item, stop):
    logging.getLogger("solver_core.search").warning("item %d", item)

if __name__ == "__main__":
    logs.set_verbose("--verbose" in sys.argv)
    work(0, None)
    runner.cores = lambda: 2
    list(runner.spread(work, [1, 2], threading.Event(), processes=True))
"""


@pytest.mark.parametrize("place", [0, 2])
def test_the_log_goes_to_standard_error_and_only_when_asked(tmp_path, capsys, place):
    export_tables(tmp_path / "plant.xlsx", shop_tables({"Demand known": "start"}))
    arguments = ["check", str(tmp_path / "plant.xlsx"), "--json"]
    assert main([*arguments[:place], "--verbose", *arguments[place:]]) == 0
    loud = capsys.readouterr()
    assert loud.err.count("INFO solver_core.files.read: Products: 2 rows") == 1
    assert main(arguments) == 0
    logging.getLogger("solver_core.files").error("after the command")
    quiet = capsys.readouterr()
    assert (json.loads(quiet.out), quiet.err) == (json.loads(loud.out), "")


@pytest.mark.parametrize("module", COMMANDS)
def test_every_command_takes_the_flag(capsys, module):
    with pytest.raises(SystemExit):
        build_parser().parse_args([module.__name__.rpartition(".")[2], "--help"])
    assert "--verbose" in capsys.readouterr().out


@pytest.mark.parametrize(("flags", "items"), [([], []), (["--verbose"], ["0", "1", "2"])])
def test_a_script_and_its_child_processes_are_silent_unless_asked(tmp_path, flags, items):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (done.stdout, sorted(line[-1] for line in done.stderr.splitlines())) == ("", items)
