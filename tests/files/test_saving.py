"""Backups, writers that take turns, and what crashes leave behind."""

import errno
import os
import stat
import subprocess
import sys
import time
from contextlib import ExitStack

import filelock
import pytest

from solver_core.domain.problems import InputError
from solver_core.files import atomic
from solver_core.files.project.project_file import load_project, project_bytes, save_project
from solver_core.horizon.project import Project
from tests.projects import shop_tables

# It dawdles between the check and the write, where two writers without a lock would meet.
WRITER = """
import os, sys, time
from solver_core import load_project, save_project
from solver_core.files.project.project_file import ChangedOnDisk
from solver_core.tables import fields

project, stamp = load_project(sys.argv[1])
project = project.with_tables(project.tables.with_setting(fields.LOOKAHEAD, float(sys.argv[2])))
os.fsync = lambda _: time.sleep(0.15)
print("loaded", flush=True)
sys.stdin.read()
try:
    print(save_project(sys.argv[1], project, stamp))
except ChangedOnDisk:
    print("refused")
"""
FIRST, SECOND, THIRD = (Project(shop_tables(capacity=hours)) for hours in (100, 101, 102))


@pytest.fixture
def path(tmp_path):
    save_project(tmp_path / "shop.lotwise", FIRST)
    return tmp_path / "shop.lotwise"


@pytest.fixture
def backup(path):
    return path.with_name("shop.lotwise.bak")


def test_each_save_keeps_the_one_before(path, backup):
    assert not backup.exists()
    for project, before in ((SECOND, FIRST), (SECOND, FIRST), (THIRD, SECOND)):
        save_project(path, project)
        assert (load_project(path)[0], load_project(backup)[0]) == (project, before)


def test_a_damaged_file_points_to_its_backup_and_does_not_replace_it(path, backup):
    save_project(path, SECOND)
    path.write_bytes(path.read_bytes()[:99])
    with pytest.raises(InputError, match=r"shop\.lotwise\.bak"):
        load_project(path)
    save_project(path, THIRD)
    assert load_project(backup)[0] == FIRST


def test_without_a_backup_nothing_is_replaced(path, backup):
    backup.mkdir()
    with pytest.raises(InputError, match=r"\.bak' cannot be written"):
        save_project(path, SECOND)
    assert load_project(path)[0] == FIRST


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes")
def test_the_backup_is_as_private_as_the_project(path, backup):
    path.chmod(0o600)
    save_project(path, SECOND)
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600


def test_of_processes_that_save_at_once_only_one_succeeds(path, backup):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        commands = ([sys.executable, "-c", WRITER, path, number] for number in "123")
        writers = [stack.enter_context(subprocess.Popen(one, **pipes)) for one in commands]
        assert [writer.stdout.readline() for writer in writers] == ["loaded\n"] * 3
        for writer in writers:
            writer.stdin.close()
        answers = [writer.stdout.read().strip() for writer in writers]
    assert sorted(answers) == sorted([load_project(path)[1], "refused", "refused"])
    assert backup.read_bytes() == project_bytes(FIRST)


def test_a_lock_that_is_never_freed_is_named(path, monkeypatch):
    monkeypatch.setattr(atomic, "LOCK_WAIT_SECONDS", 0)
    with atomic.locked(path), pytest.raises(InputError, match="still saving"):
        save_project(path, SECOND)
    assert load_project(path)[0] == FIRST


def test_a_share_without_locks_can_still_be_saved_to(path, monkeypatch, caplog):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    save_project(path, SECOND)
    assert load_project(path)[0] == SECOND
    assert "without a lock" in caplog.text


def test_old_drafts_are_cleared_and_all_else_is_left(path):
    ages = {".lotwise-old.tmp": 7200, ".lotwise-being-written.tmp": 5, "other.tmp": 7200}
    for name, age in ages.items():
        path.with_name(name).touch()
        os.utime(path.with_name(name), (time.time() - age,) * 2)
    save_project(path, SECOND)
    assert {one.name for one in path.parent.glob("*.tmp")} == ages.keys() - {".lotwise-old.tmp"}
