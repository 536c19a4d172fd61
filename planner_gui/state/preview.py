"""The best plan so far, while a search goes on. It is for looking at, and is never stored."""

import time

from PySide6.QtCore import QObject, Signal

from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.worker import Job, Runner

FIRST_SECONDS = 0.7  # a search that ends sooner shows only its result
PAUSE_SECONDS = 3.0  # between two plans, so that one can be read
PAUSE_PER_SECOND = 15  # that the last one took to prepare: the search needs the processor
DRAW_SECONDS = 0.12  # for which the search rests: beside it, drawing takes three times as long


class Preview(QObject):
    """Follows the job that plans the document, and has its best plan audited now and then."""

    changed = Signal()
    began = Signal()

    def __init__(self, runner: Runner, parent: QObject) -> None:
        super().__init__(parent)
        self.plan: PlanCache | None = None
        self._runner = runner
        self._followed: Job | None = None
        self._preparing: Job | None = None
        self._next = 0.0
        runner.ticked.connect(self._look)
        runner.changed.connect(self._end_with_job)

    def follow(self, job: Job) -> None:
        """`job` must report its plans through `report_plan`."""
        self._followed, self._next = job, job.started + FIRST_SECONDS

    def _look(self) -> None:
        job = self._followed
        if job and job.best_plan and not self._preparing and time.monotonic() >= self._next:
            source, job.best_plan = job.best_plan, None
            self._preparing = self._runner.start(
                "", lambda _: PlanCache(source(), is_preview=True).filled(), self._show, tied=False
            )

    def _show(self, plan: PlanCache) -> None:
        assert self._preparing and self._followed
        self._followed.stop.pause(DRAW_SECONDS)
        took, first = time.monotonic() - self._preparing.started, self.plan is None
        self._next = time.monotonic() + max(PAUSE_SECONDS, PAUSE_PER_SECOND * took)
        self.plan, self._preparing = plan, None
        self.changed.emit()
        if first:
            self.began.emit()

    def _end_with_job(self) -> None:
        if self._followed and self._followed not in self._runner.shown:
            if self._preparing:
                self._preparing.cancel()
            was_shown = self.plan is not None
            self.plan = self._followed = self._preparing = None
            if was_shown:
                self.changed.emit()
