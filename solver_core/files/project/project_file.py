"""Saves and loads the `.lotwise` project file."""

import hashlib
import json
import logging
from pathlib import Path
from typing import Any

from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError
from solver_core.files.atomic import backup_of, locked, with_retries, write_file
from solver_core.files.project.migrations import VERSION, migrate
from solver_core.files.project.project_format import read_project, write_project
from solver_core.files.project.stored import UnknownPart, exactly, refuse_unknown
from solver_core.horizon.project import Project

log = logging.getLogger(__name__)
SUFFIX = ".lotwise"
FORMAT = "lotwise-project"
_DAMAGE = (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError)


class ChangedOnDisk(InputError):
    """Someone else has saved the file since it was loaded."""


class WouldLoseHistory(InputError):
    """The file holds closed periods, or may do, that the project to be saved lacks."""


def save_project(path: str | Path, project: Project, stamp: str | None = None) -> str:
    """Writes a `.lotwise` file, whole or not at all.

    The file that it replaces is kept beside it, with `.bak` added to its name.

    Args:
        path: The file to write.
        project: The project, with its data, plan and history.
        stamp: What the last load or save of this file returned. With it, a file that someone
            else has changed since is not overwritten.

    Returns:
        The file's new stamp.

    Raises:
        InputError: The file cannot be written, or no longer matches `stamp`.
    """
    data = project_bytes(project)
    with locked(path):
        previous = _bytes_of(path) if Path(path).is_file() else None
        if stamp is not None and previous is not None and _digest(previous) != stamp:
            raise ChangedOnDisk(
                f"'{path}' has been changed by someone else since it was opened, so it was not "
                "overwritten. Open it again, or save under another name."
            )
        # A save that changes nothing, or replaces a wreck, must not cost the backup.
        backup = backup_of(path)
        if previous and previous != data and (stamp or not backup.exists() or _is_json(previous)):
            write_file(backup, previous, like=path)
        write_file(path, data)
    return _digest(data)


def project_bytes(project: Project) -> bytes:
    body = _compact(write_project(project))
    head = _compact({"format": FORMAT, "version": VERSION, "checksum": _digest(body)})
    return head[:-1] + b',\n"project":' + body + b"}\n"


def stamp_to_replace(path: str | Path, project: Project) -> str:
    """The stamp for saving over a file that the project did not come from.

    Raises `WouldLoseHistory` unless the project has every booking that the file has.
    """
    if not Path(path).is_file() or not Path(path).stat().st_size:
        return _digest(b"")
    try:
        other, stamp = load_project(path)
    except InputError:
        raise WouldLoseHistory(f"'{path}' cannot be opened, and may hold booked history.") from None
    kept = [one.booking for one in project.closed]
    if lost := [one.period for one in other.closed if one.booking not in kept]:
        raise WouldLoseHistory(
            f"'{path}' has booked history that would be lost: {name_list(lost)}."
        )
    return stamp


def load_project(path: str | Path) -> tuple[Project, str]:
    """Reads a `.lotwise` file, and leaves it as it is.

    Args:
        path: The file to read.

    Returns:
        The project, and a stamp for `save_project`.

    Raises:
        InputError: The file is missing, damaged, or from a newer release.
    """
    data = _bytes_of(path)
    newer = f"'{path}' was saved by a newer Lotwise. Update Lotwise to open it."
    try:
        stored = json.loads(data)
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise ValueError("it does not start like a project")
        if exactly(int, stored["version"]) > VERSION:
            raise UnknownPart
        refuse_unknown(stored, ("format", "version", "checksum", "project"))
        if "checksum" in stored and stored["checksum"] != _digest(_compact(stored["project"])):
            raise ValueError("its contents do not match its checksum")
        migrate(stored["project"], stored["version"])
        project = read_project(stored["project"])
        _check_periods(project)
        # A plan that does not fit its own tables must be refused now, not when it is shown.
        _ = project.result
    except UnknownPart:
        raise InputError(newer) from None
    except _DAMAGE as error:
        raise InputError(
            f"'{path}' is damaged, or is not a Lotwise project: {_cause(error)}. "
            f"It has been left as it is. {_backup_advice(path)}"
        ) from None
    log.info("Opened '%s', of format version %d", path, stored["version"])
    return project, _digest(data)


def _check_periods(project: Project) -> None:
    plans = [project.planned, *(one.planned for one in project.closed)]
    for planned in (*plans, *(one.planned for one in project.variants.values())):
        while planned is not None:
            first, labels = planned.inputs.skipped, planned.inputs.tables.periods
            if not 0 <= first < first + planned.periods <= len(labels):
                raise ValueError("a plan covers periods that its tables lack")
            planned = planned.before_orders


def _backup_advice(path: str | Path) -> str:
    if (backup := backup_of(path)).is_file():
        return f"The save before it is '{backup}': copy that to a name that ends in {SUFFIX}."
    return "Open a backup copy instead."


def _is_json(data: bytes) -> bool:
    try:
        json.loads(data)
    except (ValueError, RecursionError):
        return False
    return True


def _cause(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError | UnicodeDecodeError | RecursionError):
        return "it is cut short or unreadable"
    if isinstance(error, KeyError):
        return f"the part {error} is missing"
    return str(error).rstrip(".")


def _bytes_of(path: str | Path) -> bytes:
    try:
        return with_retries(Path(path).read_bytes)
    except OSError as error:
        raise InputError(f"'{path}' cannot be read: {error.strerror}. Check its name.") from None


def _compact(value: Any) -> bytes:
    encoder = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    # `dumps` holds the GIL throughout, which would stall the window during an autosave.
    written = "".join(encoder.iterencode(value))
    # Half a surrogate pair has no UTF-8 form, but its backslash form is valid JSON.
    return written.encode("utf-8", "backslashreplace")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
