"""How the window's thread shares the interpreter with the workers."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Python's default of 5 ms makes each of Qt's calls into Python wait that long for a busy worker.
# Windows waits in whole milliseconds, and takes less as no wait at all.
SECONDS_BETWEEN_SWITCHES = 0.001 if sys.platform == "win32" else 0.0005
LONGEST_TURN = 0.05


class StopEvent(threading.Event):
    """Tells work to stop. Work looks at it often, so it can also make the work pause."""

    _resume_at = 0.0

    def pause(self, seconds: float) -> None:
        """Until then, or until it is set, `is_set` blocks every thread but the window's."""
        self._resume_at = time.monotonic() + seconds

    def is_set(self) -> bool:
        left = self._resume_at - time.monotonic()
        if left > 0 and threading.current_thread() is not threading.main_thread():
            return self.wait(left)
        return super().is_set()


@contextmanager
def undisturbed() -> Iterator[None]:
    """For short work in Python alone, which beside a search would get a third of the time."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(LONGEST_TURN)
    try:
        yield
    finally:
        sys.setswitchinterval(min(usual, SECONDS_BETWEEN_SWITCHES))
