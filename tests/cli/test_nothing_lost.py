"""No command wipes history unasked, hides that it saved, or lets a name steer the terminal."""

import errno
import io
import os
import sys

import pytest

from solver_core import planning, terminal
from solver_core.cli.commands import replan as replan_command
from solver_core.cli.main import main
from solver_core.domain.problems import InputError
from solver_core.files.export.workbooks import export_tables
from solver_core.files.project.project_file import load_project, save_project
from tests.plants import make_tables
from tests.projects import closed, planned, shop_tables
from tests.sheets import write_csv

REPLAN = ["replan", "shop.lotwise", "--actuals", "actuals.csv"]
SAVE_OVER = ["plan", "shop.xlsx", "--save", "shop.lotwise"]


@pytest.fixture(scope="module")
def booked():
    return closed(planned(shop_tables()))


@pytest.fixture(autouse=True)
def path(tmp_path, monkeypatch, booked):
    monkeypatch.chdir(tmp_path)
    export_tables("shop.xlsx", booked.tables)
    write_csv(tmp_path / "actuals.csv", [["Product", "Demand"], ["A", 30], ["B", 10]])
    save_project("shop.lotwise", booked)
    return tmp_path / "shop.lotwise"


@pytest.fixture
def during_the_solve(monkeypatch):
    def arrange(step):
        solve = planning.solve
        monkeypatch.setattr(planning, "solve", lambda *a, **k: (step(), solve(*a, **k))[1])

    return arrange


def periods_closed(path):
    return len(load_project(path)[0].closed)


@pytest.mark.parametrize("command", ["plan", "bands"])
def test_booked_history_is_replaced_only_by_force(path, capsys, command):
    before, arguments = path.read_bytes(), [command, *SAVE_OVER[1:]]
    assert main(arguments) == 2
    err = capsys.readouterr().err
    assert "would be lost: T1" in err and "--force" in err
    assert path.read_bytes() == before
    assert main([*arguments, "--force"]) == 0
    assert periods_closed(path) == 0
    assert path.with_name("shop.lotwise.bak").read_bytes() == before
    assert main(arguments) == 0


def test_a_project_with_the_same_bookings_may_replace_it(path, booked):
    save_project("later.lotwise", closed(booked))
    save_project("other.lotwise", closed(planned(shop_tables()), {"A": 21}))
    assert main(["plan", "other.lotwise", "--save", "shop.lotwise"]) == 2
    assert main(["plan", "later.lotwise", "--save", "shop.lotwise"]) == 0
    assert periods_closed(path) == 2


@pytest.mark.parametrize(("content", "code"), [(b'{"format":"lotwise-pro', 2), (b"", 0)])
def test_a_file_that_cannot_be_opened_may_hold_history_unless_it_is_empty(path, content, code):
    path.write_bytes(content)
    assert main(SAVE_OVER) == code
    assert (path.read_bytes() == content) == bool(code)


def test_history_that_arrives_during_the_solve_is_kept(path, booked, during_the_solve):
    path.unlink()
    during_the_solve(lambda: save_project(path, booked))
    assert main(SAVE_OVER) == 2
    assert periods_closed(path) == 1


def test_a_replan_that_cannot_save_writes_no_export(path, during_the_solve):
    during_the_solve(path.with_name("~$shop.lotwise").touch)
    assert main([*REPLAN, "-o", "plan.xlsx"]) == 2
    assert not path.with_name("plan.xlsx").exists()


def test_an_export_that_is_opened_during_the_solve_books_nothing(path, during_the_solve):
    during_the_solve(path.with_name("~$shop.xlsx").touch)
    assert main([*REPLAN, "-o", "shop.xlsx"]) == 2
    assert periods_closed(path) == 1


@pytest.mark.parametrize("error", [InputError("Full."), MemoryError(), KeyboardInterrupt()])
def test_a_replan_whose_export_fails_says_that_it_saved(path, monkeypatch, capsys, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(replan_command, "write_plan_workbook", fail)
    assert main([*REPLAN, "-o", "plan.xlsx", "--json"]) != 0
    assert all("'shop.lotwise' was saved" in text for text in capsys.readouterr())
    assert periods_closed(path) == 2


@pytest.fixture
def break_stream(monkeypatch):
    def arrange(name, cause):
        class Broken(io.StringIO):
            def write(self, _):
                raise OSError(cause, os.strerror(cause))

        monkeypatch.setattr(terminal, "discard", lambda _: None)
        monkeypatch.setattr(sys, name, Broken())

    return arrange


# EINVAL is what Windows says of a closed pipe.
@pytest.mark.parametrize(
    ("cause", "code"), [(errno.ENOSPC, 1), (errno.EPIPE, 0), (errno.EINVAL, 0)]
)
def test_a_replan_that_cannot_print_says_that_it_saved(path, capsys, break_stream, cause, code):
    break_stream("stdout", cause)
    assert main(REPLAN) == code
    assert "'shop.lotwise' was saved" in capsys.readouterr().err
    assert periods_closed(path) == 2


def test_the_exit_code_stays_true_if_errors_cannot_be_printed(break_stream):
    break_stream("stderr", errno.EINVAL)
    assert main(SAVE_OVER) == 2


def test_control_characters_in_names_are_shown_and_not_obeyed(capsys):
    name = "A\x1b[2J\x07\r\x9b\u202eB\nC"
    export_tables("odd.xlsx", make_tables({name: [100, 150]}))
    assert main(["plan", "odd.xlsx", "--save", "odd.lotwise", "--verbose"]) == 3
    assert main(["check", "odd.lotwise"]) == 0
    assert main(["replan", "odd.lotwise", "--actuals", "actuals.csv"]) == 2
    assert main(["check", f"{name}.xlsx", "--verbose"]) == 2
    for text in capsys.readouterr():
        assert r"A\x1b[2J\x07\r\x9b\u202eB\nC" in text
        assert not set(text) & set("\x1b\x07\r\x9b\u202e")
