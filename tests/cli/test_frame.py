"""What every command promises: one JSON object, an exit code, and never a traceback."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile

import numpy as np
import pytest

from solver_core.cli.command import Report, text_table
from solver_core.cli.commands import example
from solver_core.cli.main import main
from solver_core.cli.solving import watching
from solver_core.domain.result import NoPlanError, Progress
from solver_core.files.export.workbooks import export_tables
from tests.plants import make_tables


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "COMMAND"),
        (["solve"], "solve"),
        (["plan"], "FILE"),
        (["plan", "missing.xlsx"], "missing.xlsx"),
        (["check", "missing.lotwise"], "missing.lotwise"),
        (["plan", "x.xlsx", "--method", "best"], "adaptive"),
        (["plan", "x.xlsx", "--uncertainty", "20"], "20%"),
        (["plan", "x.xlsx", "--gap", "nan"], "nan"),
        (["plan", "x.xlsx", "--time", "5"], "--time"),
        (["plan", "x.xlsx", "--import", "y.csv"], "project"),
        (["example", "nothing"], "template"),
    ],
)
def test_wrong_usage_is_exit_2_with_one_json_object(capsys, arguments, cause):
    assert main([*arguments, "--json"]) == 2
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == "error"
    assert cause in "".join(json.loads(out)["problems"][0].values())
    assert cause in err


@pytest.mark.parametrize(
    ("error", "exit_code"),
    [(NoPlanError("Stopped."), 4), (KeyboardInterrupt(), 4), (MemoryError(), 1), (KeyError(7), 1)],
)
def test_no_ending_shows_a_traceback(capsys, monkeypatch, tmp_path, error, exit_code):
    def fail(_):
        raise error

    monkeypatch.setattr(example, "run", fail)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert main(["example", "--json"]) == exit_code
    out, err = capsys.readouterr()
    assert json.loads(out)["problems"]
    assert "Traceback" not in err
    if isinstance(error, KeyError):
        (log,) = tmp_path.iterdir()
        assert str(log) in err
        assert "Traceback" in log.read_text("utf-8")


def test_json_is_plain_and_alone(capfd, monkeypatch):
    def noisy(_):
        print("from Python")
        os.write(1, b"from a library\n")
        return Report(
            {"a": (math.nan, -math.inf), "b": np.array([1, np.inf]), "c": np.int64(2)}, ""
        )

    monkeypatch.setattr(example, "run", noisy)
    assert main(["example", "--json"]) == 0
    out, err = capfd.readouterr()
    assert out == '{"a": [null, null], "b": [1.0, null], "c": 2}\n'
    assert "from a library" in err


def test_ctrl_c_asks_to_stop_and_a_second_gives_up():
    usual = signal.getsignal(signal.SIGINT)
    with watching() as watch:
        signal.raise_signal(signal.SIGINT)
        assert watch.stop.is_set()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is usual


def test_intels_runtime_is_told_to_leave_ctrl_c_alone_before_scip_loads(monkeypatch):
    monkeypatch.delenv("FOR_DISABLE_CONSOLE_CTRL_HANDLER", raising=False)
    script = """
import os, sys
def watch(event, arguments):
    if event == "import" and arguments[0] == "pyscipopt":
        print(os.environ.get("FOR_DISABLE_CONSOLE_CTRL_HANDLER"))
sys.addaudithook(watch)
import solver_core.models.solvers.scip
"""
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"1"]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with watching() as watch:
        watch.on_progress(Progress(2.0, 150.0, 100.0))
    out, err = capsys.readouterr()
    assert (out, "best cost 150.00" in err) == ("", terminal)


def test_a_narrow_encoding_and_a_reader_that_leaves_early(tmp_path):
    tables = make_tables({f"产品{index}": [1234.5] * 30 for index in range(200)})
    export_tables(tmp_path / "plant.xlsx", tables)
    command = [sys.executable, "-m", "solver_core.cli.main", "check", tmp_path / "plant.xlsx"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, **pipes) as run:
        assert rb"\u4ea7" in run.stdout.read(1000)
        run.stdout.close()
        errors = [line for line in run.stderr if not line.startswith(b"Warning: ")]
        assert (errors, run.wait()) == ([], 0)


def test_text_table_aligns_figures_to_the_right():
    table = text_table(["Name", "Lot", "Rule"], [["1", "1,200", "Make"], ["22", "-", "-"]])
    assert table.splitlines() == ["Name    Lot  Rule", "1     1,200  Make", "22        -  -"]
