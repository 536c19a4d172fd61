import errno
import os
import stat
from pathlib import Path

import pytest

from solver_core.domain.problems import InputError
from solver_core.files import atomic
from solver_core.files.atomic import check_writable, write_file

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes and links")


@pytest.fixture
def target(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "RETRY_PAUSES", [0] * len(atomic.RETRY_PAUSES))
    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"old")
    return path


def assert_refused(target, cause):
    before = set(target.parent.iterdir())
    with pytest.raises(InputError, match=cause) as refusal:
        write_file(target, b"new")
    assert target.name in str(refusal.value)
    assert target.read_bytes() == b"old"
    assert set(target.parent.iterdir()) == before


def failing_with(code):
    def fail(*_args, **_options):
        raise OSError(code, os.strerror(code))

    return fail


def test_replaces_the_file_and_leaves_nothing_else(target):
    write_file(target, b"new")
    assert target.read_bytes() == b"new"
    assert list(target.parent.iterdir()) == [target]


def test_read_only_file_survives(target):
    target.chmod(stat.S_IRUSR)
    assert_refused(target, "read-only")


@pytest.mark.parametrize("marker", ["~$plan.xlsx", ".~lock.plan.xlsx#"])
def test_file_open_in_a_spreadsheet_program_survives(target, marker):
    target.with_name(marker).touch()
    assert_refused(target, "open in Excel")


@pytest.mark.parametrize(
    ("owner", "step", "code", "cause"),
    [
        (os, "fsync", errno.ENOSPC, "disk is full"),
        (os, "fsync", errno.EIO, os.strerror(errno.EIO)),
        (Path, "touch", errno.EACCES, "folder is read-only"),
        (Path, "replace", errno.EACCES, "open in Excel"),
    ],
)
def test_file_survives_a_failure_at_each_step(target, monkeypatch, owner, step, code, cause):
    monkeypatch.setattr(owner, step, failing_with(code))
    assert_refused(target, cause)


@pytest.mark.parametrize("step", ["replace", "open"])
def test_a_file_that_a_virus_scanner_holds_is_waited_for(target, monkeypatch, step):
    real, refusals = getattr(Path, step), [failing_with(errno.EACCES)] * 3

    def held(*arguments):
        return (refusals.pop() if refusals and target in arguments else real)(*arguments)

    monkeypatch.setattr(Path, step, held)
    write_file(target, b"new")
    assert not refusals
    monkeypatch.undo()
    assert target.read_bytes() == b"new"


def test_check_names_a_wrong_target_and_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="folder does not exist"):
        check_writable(tmp_path / "missing" / "plan.xlsx")
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path)
    check_writable(tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


@posix_only
def test_keeps_the_mode_and_writes_through_a_link(target):
    target.chmod(0o660)
    link = target.with_name("link.xlsx")
    link.symlink_to(target)
    write_file(link, b"new")
    assert link.is_symlink()
    assert target.read_bytes() == b"new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o660
