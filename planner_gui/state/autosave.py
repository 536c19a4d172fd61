"""Keeps a copy of unsaved work, and offers it after a crash."""

import json
import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QDateTime, QLocale, QLockFile, QObject, QTimer

from planner_gui.common import folders
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from solver_core.domain.problems import InputError
from solver_core.files.atomic import write_file
from solver_core.files.project.project_file import SUFFIX, load_project, project_bytes

DELAY_MILLISECONDS = 3000


class _Copy:
    """A project file, a note of where it belongs, and a lock held by the window that writes it."""

    def __init__(self, file: Path) -> None:
        self.file, self.note = file, file.with_suffix(".json")
        self.lock = QLockFile(str(file.with_suffix(".lock")))
        # A lock is stale when its process is gone, however old or young it is.
        self.lock.setStaleLockTime(0)

    def origin(self) -> dict[str, str]:
        try:
            note = json.loads(self.note.read_bytes())
            return {key: value for key, value in note.items() if isinstance(value, str)}
        except (OSError, ValueError, AttributeError):
            return {}

    def remove(self) -> None:
        for path in (self.file, self.note):
            with suppress(OSError):
                path.unlink()


class Autosave(QObject):
    """Writes the modified document to a file of its own, a few seconds after a change."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self._copy = _Copy(folders.autosaves() / f"{uuid.uuid4().hex}{SUFFIX}")
        self._writing = False
        self.timer = QTimer(self, singleShot=True, interval=DELAY_MILLISECONDS)
        self.timer.timeout.connect(self.write)
        self._document.changed.connect(self._schedule)
        self._document.file_changed.connect(self._follow_file)

    def write(self) -> None:
        document, copy = self._document, self._copy
        if self._writing:
            self._schedule()
        if self._writing or not document.modified:
            return
        project = document.project
        origin = {
            "title": document.title,
            "path": str(document.path or ""),
            "stamp": document.stamp,
        }

        def work(_: Job) -> None:
            write_file(copy.file, project_bytes(project))
            write_file(copy.note, json.dumps(origin).encode())

        with suppress(OSError):
            copy.file.parent.mkdir(parents=True, exist_ok=True)
        if not copy.lock.isLocked():
            copy.lock.tryLock(0)
        self._writing = True
        self._workspace.runner.start("", work, self._written, on_failed=self._failed, tied=False)

    def close(self) -> None:
        self.timer.stop()
        self._copy.remove()
        self._copy.lock.unlock()

    def offer_recovery(self) -> bool:
        """Whether work was recovered. Copies of windows that are still open are left alone."""
        files = sorted(folders.autosaves().glob(f"*{SUFFIX}"), key=_written_at, reverse=True)
        for copy in map(_Copy, files):
            if copy.lock.tryLock(0):
                if self._offer(copy):
                    return True
                copy.lock.unlock()
        return False

    def _offer(self, copy: _Copy) -> bool:
        origin = copy.origin()
        title = origin.get("title", "Untitled")
        written = QDateTime.fromSecsSinceEpoch(int(_written_at(copy.file)))
        when = QLocale().toString(written, QLocale.FormatType.ShortFormat)
        text = f"Lotwise closed before '{title}' was saved. Your work up to {when} was kept."
        answer = self._workspace.ask("Recover your work", text, "Recover", "Discard", "Ask later")
        if answer == "Discard":
            copy.remove()
        if answer != "Recover":
            return False
        try:
            project, _ = load_project(copy.file)
        except InputError as error:
            self._workspace.refuse("Recover your work", error)
            return False
        path = Path(origin["path"]) if origin.get("path") else None
        self._document.load(project, path, title, origin.get("stamp"))
        self._document.undo_stack.resetClean()
        # The recovered copy becomes this window's own, so a second crash loses nothing either.
        self._copy.lock.unlock()
        self._copy = copy
        return True

    def _schedule(self) -> None:
        if not self.timer.isActive():
            self.timer.start()

    def _follow_file(self) -> None:
        if self._document.modified:
            self._schedule()
        else:
            self._copy.remove()

    def _written(self, _: None) -> None:
        self._writing = False
        if not self._document.modified:
            self._copy.remove()

    def _failed(self, error: Exception) -> None:
        self._writing = False
        self._workspace.notify(f"Autosave failed, so save your work yourself. {error}")


def _written_at(file: Path) -> float:
    try:
        return file.stat().st_mtime
    except OSError:
        return 0.0
