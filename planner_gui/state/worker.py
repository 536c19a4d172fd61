"""Runs all background work, with progress and Stop, and drops results that come too late."""

import gc
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from planner_gui.common.threads import StopEvent
from solver_core.domain.result import Progress, Result

Value = TypeVar("Value")
TICK_MILLISECONDS = 100
TICKS_PER_FULL_COLLECTION = 600
SECONDS_TO_WAIT_ON_CLOSE = 30


@dataclass(eq=False)
class Job:
    """One piece of background work, through which it reports progress and learns of Stop.

    A job without a title runs unseen, and Stop spares it. A `tied` job is cancelled when the
    document changes.
    """

    title: str
    tied: bool
    writes: bool = False  # a file that the user asked for
    stop: StopEvent = field(default_factory=StopEvent)
    started: float = field(default_factory=time.monotonic)
    dropped: bool = False
    text: str = ""
    fraction: float | None = None
    solving: Progress | None = None
    best_plan: Callable[[], Result] | None = None

    def report(self, text: str, fraction: float | None = None) -> None:
        self.text, self.fraction = text, fraction

    def report_solve(self, progress: Progress) -> None:
        self.solving = progress

    def report_plan(self, best_plan: Callable[[], Result]) -> None:
        self.best_plan = best_plan

    def cancel(self) -> None:
        """Stops the work and drops whatever it returns."""
        self.dropped = True
        self.stop.set()


@dataclass
class _JobThread:
    """A job's thread, callbacks and outcome.

    Held by the GUI thread until the worker has ended, so that no widget dies on a worker.
    """

    work: Callable[[Job], Any]
    on_done: Callable[[Any], object]
    on_failed: Callable[[Exception], object] | None
    on_finished: Callable[[], object] | None
    thread: threading.Thread
    value: Any = None
    error: Exception | None = None


class Runner(QObject):
    """Runs each job on a thread of its own, and hands its result to the GUI thread."""

    changed = Signal()  # a job started, was told to stop, or ended
    ticked = Signal()  # time to redraw progress
    failed = Signal(str, object)  # the title and error of a job without `on_failed`
    outdated = Signal(str)  # the title of a job whose data changed under it
    _ended = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._runs: dict[Job, _JobThread] = {}
        self._closed = False
        self._ticks = 0
        self._timer = QTimer(self, interval=TICK_MILLISECONDS)
        self._timer.timeout.connect(self._tick)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def shown(self) -> list[Job]:
        """The jobs that the user is waiting for, oldest first."""
        return [job for job in self._runs if job.title and not job.dropped]

    @property
    def busy(self) -> bool:
        return any(job.tied for job in self.shown)

    @property
    def idle(self) -> bool:
        return not self._runs

    def start(
        self,
        title: str,
        work: Callable[[Job], Value],
        on_done: Callable[[Value], object],
        on_failed: Callable[[Exception], object] | None = None,
        on_finished: Callable[[], object] | None = None,
        tied: bool = True,
        writes: bool = False,
    ) -> Job:
        """Runs `work`, which must not touch Qt, on a thread; and the callbacks on this one.

        A tied job works from the document as it is now. A change to it, or another tied job,
        cancels the job. `on_finished` runs however the job ends.
        """
        job = Job(title, tied, writes)
        if self._closed:
            job.cancel()
            return job
        if tied:
            self._cancel_tied()
        thread = threading.Thread(target=self._work, args=(job,), name=title, daemon=True)
        self._runs[job] = _JobThread(work, on_done, on_failed, on_finished, thread)
        # A collection runs on whichever thread triggers it, and Qt objects must die on this one.
        gc.disable()
        if not self._timer.isActive():
            self._timer.start()
        thread.start()
        self.changed.emit()
        return job

    def stop(self) -> None:
        """Asks the work to return what it has."""
        for job in self.shown:
            job.stop.set()
        self.changed.emit()

    def drop_stale(self) -> None:
        for job in self._cancel_tied():
            self.outdated.emit(job.title)
            self.changed.emit()

    def finish(self, job: Job) -> None:
        """Blocks until a job has ended, and delivers its result."""
        self._deliver(job)

    def close(self) -> None:
        """Cancels everything, and waits for the threads. No callback runs after this."""
        self._closed = True
        for job in self._runs:
            job.cancel()
        for run in self._runs.values():
            run.thread.join(SECONDS_TO_WAIT_ON_CLOSE)
        self._runs = {job: run for job, run in self._runs.items() if run.thread.is_alive()}
        self._rest()

    def _cancel_tied(self) -> list[Job]:
        jobs = [job for job in self.shown if job.tied]
        for job in jobs:
            job.cancel()
        return jobs

    def _work(self, job: Job) -> None:
        run = self._runs[job]
        try:
            run.value = run.work(job)
        except Exception as error:
            run.error = error
        self._ended.emit(job)

    def _tick(self) -> None:
        self._ticks += 1
        gc.collect(1 if self._ticks % TICKS_PER_FULL_COLLECTION else 2)
        self.ticked.emit()
        # Not on delivery: the collection that is due would fall into drawing the result.
        self._rest()

    def _rest(self) -> None:
        if not self._runs:
            self._timer.stop()
            gc.enable()

    def _deliver(self, job: Job) -> None:
        if job not in self._runs or self._closed:
            return
        self._runs[job].thread.join()
        run = self._runs.pop(job)
        self.changed.emit()
        try:
            if job.dropped:
                return
            if run.error is None:
                run.on_done(run.value)
            elif run.on_failed:
                run.on_failed(run.error)
            else:
                self.failed.emit(job.title, run.error)
        finally:
            if run.on_finished:
                run.on_finished()
