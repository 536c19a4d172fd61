"""Writes a file whole or not at all, and lets writers of one file take turns."""

import errno
import logging
import os
import shutil
import stat
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from solver_core.domain.problems import InputError

log = logging.getLogger(__name__)
Value = TypeVar("Value")
BACKUP_SUFFIX = ".bak"
RETRY_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds
LOCK_WAIT_SECONDS = 30.0
STALE_SECONDS = 3600  # no write takes this long, so an older draft was left by a crash
DRAFT_PREFIX = ".lotwise-"
BEING_SAVED = "another Lotwise is still saving it. Try again in a moment."
OPEN_ELSEWHERE = "it is open in Excel or another program. Close it there, or choose another name."
READ_ONLY = "it is read-only. Allow changes to it, or choose another name."
FULL_DISK = "the disk is full. Free some space, or choose another disk."
NO_FOLDER = "its folder does not exist. Create the folder, or choose another."
READ_ONLY_FOLDER = "its folder is read-only. Choose another folder."
CAUSES = {
    errno.ENOSPC: FULL_DISK,
    errno.EDQUOT: FULL_DISK,
    errno.ENOENT: NO_FOLDER,
    errno.ENOTDIR: NO_FOLDER,
    errno.EACCES: READ_ONLY_FOLDER,
    errno.EPERM: READ_ONLY_FOLDER,
    errno.EROFS: READ_ONLY_FOLDER,
    errno.EBUSY: OPEN_ELSEWHERE,
}


def write_file(path: str | Path, data: bytes, like: str | Path | None = None) -> None:
    """Replaces the file in one step. If anything fails, the old file is as it was.

    It keeps its permissions, or takes those of `like`.
    """
    with _draft_for(path) as (draft, target):
        # By the draft's time, since a network share has a clock of its own.
        _remove_drafts(target.parent, DRAFT_PREFIX, before=draft.stat().st_mtime - STALE_SECONDS)
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        # A new file has no mode to keep, and some network shares have no modes at all.
        with suppress(OSError):
            shutil.copymode(like or target, draft)
        try:
            with_retries(lambda: draft.replace(target))
        except PermissionError:
            raise _refusal(path, OPEN_ELSEWHERE) from None


def backup_of(path: str | Path) -> Path:
    return Path(os.path.realpath(path) + BACKUP_SUFFIX)


def with_retries(step: Callable[[], Value]) -> Value:
    """On Windows, virus scanners and OneDrive hold a fresh file for a moment."""
    for pause in RETRY_PAUSES:
        try:
            return step()
        except PermissionError:
            time.sleep(pause)
    return step()


@contextmanager
def locked(path: str | Path) -> Iterator[None]:
    """Keeps others who lock this file waiting. The system frees the lock of a process that dies."""
    from filelock import FileLock, Timeout  # slow to load, and the window starts without it

    check_writable(path)
    target = Path(os.path.realpath(path))
    # The lock's file may stay, so every user of a shared folder must be able to open it.
    lock = FileLock(target.with_name(f".{target.name}.lock"), LOCK_WAIT_SECONDS, mode=0o666)
    with ExitStack() as stack:
        try:
            stack.enter_context(lock)
        except Timeout:
            raise _refusal(path, BEING_SAVED) from None
        except (OSError, NotImplementedError) as error:  # some network shares have no locks
            log.warning("'%s' is saved without a lock: %s", path, error)
        else:
            _remove_drafts(target.parent, _draft_prefix(target), before=float("inf"))
        yield


def check_writable(path: str | Path) -> None:
    """Raises what `write_file` would, so that a long solve is not spent on a wrong target."""
    with _draft_for(path):
        pass


@contextmanager
def _draft_for(path: str | Path) -> Iterator[tuple[Path, Path]]:
    """An empty file beside the target, and the target with its links followed."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f"{_draft_prefix(target)}{uuid.uuid4().hex[:12]}.tmp"
    try:
        if obstacle := _obstacle(target):
            raise _refusal(path, obstacle)
        draft.touch(exist_ok=False)
        yield draft, target
    except OSError as error:
        cause = CAUSES.get(error.errno or 0, f"{error.strerror}. Choose another name or folder.")
        raise _refusal(path, cause) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_prefix(target: Path) -> str:
    """The same for a file and its backup, which are written under one lock."""
    name = os.fsencode(target.name.removesuffix(BACKUP_SUFFIX))
    return f"{DRAFT_PREFIX}{zlib.crc32(name):08x}-"


def _remove_drafts(folder: Path, prefix: str, before: float) -> None:
    for draft in folder.glob(f"{prefix}*.tmp"):
        with suppress(OSError):
            if draft.stat().st_mtime < before:
                draft.unlink()


def _obstacle(target: Path) -> str | None:
    """Why an existing target must not be replaced, though a rename might manage it."""
    if not target.exists():
        return None
    if not target.is_file():
        return "it is a folder or a device. Give the name of a file."
    if not (target.stat().st_mode & stat.S_IWUSR and os.access(target, os.W_OK)):
        return READ_ONLY
    # Only Windows enforces locks. Elsewhere, Excel and LibreOffice leave a marker.
    for marker in (f"~${target.name}", f".~lock.{target.name}#"):
        if os.path.lexists(target.with_name(marker)):
            return f"{OPEN_ELSEWHERE} If it is not open, delete '{marker}' beside it."
    try:
        with_retries(lambda: target.open("r+b").close())
    except PermissionError:
        return OPEN_ELSEWHERE
    return None


def _refusal(path: str | Path, cause: str) -> InputError:
    return InputError(f"'{path}' cannot be written: {cause}")
