"""When work must end: by the clock, or after a set amount of work."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace


class Expired(Exception):
    """Raised to leave work that the timer has ended."""


class Clock:
    """Seconds of wall time."""

    counts_work = False

    def now(self) -> float:
        return time.monotonic()

    def charge(self, seconds: float) -> None:
        """Says about how long the work just done takes."""


class WorkClock(Clock):
    """Moves only by the work charged to it, so a search on one thread repeats itself exactly."""

    counts_work = True

    def __init__(self) -> None:
        self._work = 0.0

    def now(self) -> float:
        return self._work

    def charge(self, seconds: float) -> None:
        self._work += seconds


@dataclass(frozen=True)
class Timer:
    """A deadline on a clock, and any other reason to stop early."""

    deadline: float
    stopped: Callable[[], bool] = lambda: False
    clock: Clock = field(default_factory=Clock)

    @property
    def left(self) -> float:
        return max(self.deadline - self.clock.now(), 0.0)

    def expired(self) -> bool:
        return self.left == 0 or self.stopped()

    def check(self, seconds_of_work: float = 0.0) -> None:
        self.clock.charge(seconds_of_work)
        if self.expired():
            raise Expired

    def within(self, seconds: float) -> "Timer":
        return replace(self, deadline=min(self.deadline, self.clock.now() + seconds))

    def share(self, fraction: float) -> "Timer":
        """Ends after this fraction of the time that is left."""
        return self.within(fraction * self.left)

    def extended(self, seconds: float = 0.5) -> "Timer":
        """For the short work without which a result would be lost."""
        return replace(self, deadline=self.deadline + seconds)

    def until(self, stopped: Callable[[], bool]) -> "Timer":
        return replace(self, stopped=lambda: self.stopped() or stopped())


@contextmanager
def watched(timer: Timer, interrupt: Callable[[], object]) -> Iterator[None]:
    """Calls `interrupt` from another thread once the timer ends, and again until the work does.

    SCIP loses an interrupt that comes before its solve has started.
    """
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            if timer.expired():
                interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
