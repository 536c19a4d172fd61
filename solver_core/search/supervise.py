"""Runs a search in the background, so that the caller can report progress and always return."""

import atexit
import itertools
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress

from solver_core.models.solvers.timer import Expired, Timer

PROGRESS_SECONDS = 0.2
LOOKS = 5  # at the reasons to stop, for each report
# SCIP cannot be interrupted inside an LP. A search that overruns by this much is left to end alone.
GRACE_SECONDS = 0.15
LAST_WAIT_SECONDS = 5.0
THREAD_NAME = "lotwise-search"
SWITCH_SECONDS = 1e-3 if sys.platform == "win32" else 2e-4  # Windows takes less as no wait at all

_exiting = threading.Event()


def in_background(work: Callable[[], object]) -> Future[None]:
    """On a daemon thread, which unlike an executor's does not hold up the program's exit."""
    future: Future[None] = Future()

    def run() -> None:
        try:
            with suppress(Expired):
                work()
        except BaseException as error:
            future.set_exception(error)
        else:
            future.set_result(None)

    threading.Thread(target=run, name=THREAD_NAME, daemon=True).start()
    return future


@atexit.register
def _let_searches_end() -> None:
    """A thread that comes back from a solver while Python shuts down can abort the process."""
    deadline = time.monotonic() + LAST_WAIT_SECONDS
    _exiting.set()
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME:
            thread.join(max(deadline - time.monotonic(), 0))


def supervise(
    work: Callable[[Timer], object],
    timer: Timer,
    report: Callable[[], object],
    give_up: Callable[[], bool],
) -> None:
    """Waits for `work` until it is done, or until `give_up` says so."""
    abandoned = threading.Event()
    future = in_background(lambda: work(timer.until(abandoned.is_set).until(_exiting.is_set)))
    try:
        for look in itertools.count(1):
            if give_up() or wait([future], PROGRESS_SECONDS / LOOKS).done:
                break
            if look % LOOKS == 0:
                report()
    finally:
        abandoned.set()
    if wait([future], GRACE_SECONDS).done:
        future.result()


def side_by_side(lanes: list[Callable[[], object]]) -> None:
    """Threads switch sooner meanwhile, or a lane back from a solver would wait for the GIL."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, SWITCH_SECONDS))
    try:
        futures = [in_background(lane) for lane in lanes]
        wait(futures)
    finally:
        if usual > SWITCH_SECONDS:  # else another search has lowered it, and will restore it
            sys.setswitchinterval(usual)
    for future in futures:
        future.result()
