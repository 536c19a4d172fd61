"""Writes a file whole or not at all."""

import errno
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solver_core.domain.problems import InputError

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


def write_file(path: str | Path, data: bytes) -> None:
    """Replaces the file in one step. If anything fails, the old file is as it was."""
    with _draft_for(path) as (draft, target):
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        # A new file has no mode to keep, and some network shares have no modes at all.
        with suppress(OSError):
            shutil.copymode(target, draft)
        try:
            draft.replace(target)
        except PermissionError:
            raise _refusal(path, OPEN_ELSEWHERE) from None


def check_writable(path: str | Path) -> None:
    """Raises what `write_file` would, so that a long solve is not spent on a wrong target."""
    with _draft_for(path):
        pass


@contextmanager
def _draft_for(path: str | Path) -> Iterator[tuple[Path, Path]]:
    """An empty file beside the target, and the target with its links followed."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".lotwise-{uuid.uuid4().hex[:12]}.tmp"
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
        target.open("r+b").close()
    except PermissionError:
        return OPEN_ELSEWHERE
    return None


def _refusal(path: str | Path, cause: str) -> InputError:
    return InputError(f"'{path}' cannot be written: {cause}")
