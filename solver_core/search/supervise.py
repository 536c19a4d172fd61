"""Runs a search in the background, so that the caller can report progress and always return."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress

from solver_core.models.timer import Expired, Timer

PROGRESS_SECONDS = 0.2
# SCIP cannot be interrupted inside an LP. A search that overruns by this much is left to end alone.
GRACE_SECONDS = 0.3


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

    threading.Thread(target=run, name="lotwise-search", daemon=True).start()
    return future


def supervise(work: Callable[[Timer], object], timer: Timer, report: Callable[[], object]) -> None:
    abandoned = threading.Event()
    future = in_background(lambda: work(timer.until(abandoned.is_set)))
    try:
        while not timer.expired() and not wait([future], min(PROGRESS_SECONDS, timer.left)).done:
            report()
    finally:
        abandoned.set()
    if wait([future], GRACE_SECONDS).done:
        future.result()


def side_by_side(lanes: list[Callable[[], object]]) -> None:
    futures = [in_background(lane) for lane in lanes]
    wait(futures)
    for future in futures:
        future.result()
