"""When work must end."""

import time
from collections.abc import Callable
from dataclasses import dataclass


class Expired(Exception):
    """Raised to leave work that the timer has ended."""


@dataclass(frozen=True)
class Timer:
    """A deadline, and any other reason to stop early."""

    deadline: float
    stopped: Callable[[], bool] = lambda: False

    @property
    def left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def expired(self) -> bool:
        return self.left == 0 or self.stopped()

    def check(self) -> None:
        if self.expired():
            raise Expired

    def wait(self) -> None:
        while not self.expired():
            time.sleep(0.02)

    def within(self, seconds: float) -> "Timer":
        return Timer(min(self.deadline, time.monotonic() + seconds), self.stopped)

    def until(self, stopped: Callable[[], bool]) -> "Timer":
        return Timer(self.deadline, lambda: self.stopped() or stopped())
