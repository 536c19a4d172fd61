"""Spreads a study's solves over the cores, with progress and a way to stop."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from threading import Event, Thread
from typing import Any, TypeVar

from solver_core import logs
from solver_core.domain.facts import Fact, Kind

Item = TypeVar("Item")
Value = TypeVar("Value")
MOST_WORKERS = 8  # each holds a plant and a solver
SOLVES_WORTH_PROCESSES = 40
POLL_SECONDS = 0.05


@dataclass(frozen=True)
class StudyProgress:
    """How many of a study's steps are done, and what it is doing now."""

    done: int
    total: int
    activity: Fact

    @property
    def text(self) -> str:
        """The activity in words."""
        return str(self.activity)


OnProgress = Callable[[StudyProgress], None]


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


class Watch:
    """A study's progress, and its caller's stop flag."""

    def __init__(self, stop: Event | None, on_progress: OnProgress | None, total: int) -> None:
        self.stop = stop or Event()
        self._on_progress, self._total = on_progress, total
        self._done = 0

    def advance(self, activity: Fact, steps: int = 1) -> None:
        self._done += steps
        if self._on_progress:
            self._on_progress(StudyProgress(self._done, self._total, activity))


def count_fact(kind: Kind, count: int, total: int) -> Fact:
    return Fact(kind, numbers={"count": count, "total": total})


def gather(
    work: Callable[[Item, Event], Value | None],
    items: Sequence[Item],
    watch: Watch,
    processes: bool,
    progress: Kind,
) -> tuple[Value, ...]:
    """The finished items' values, in the items' order. `work` gives None if it was stopped."""
    finished: dict[int, Value] = {}
    watch.advance(count_fact(progress, 0, len(items)), 0)
    for index, value in spread(work, items, watch.stop, processes):
        if value is not None:
            finished[index] = value
            watch.advance(count_fact(progress, len(finished), len(items)))
    return tuple(finished[index] for index in sorted(finished))


def spread(
    work: Callable[[Item, Event], Value], items: Sequence[Item], stop: Event, processes: bool
) -> Iterator[tuple[int, Value]]:
    """Yields each item's index and `work(item, stop flag)` as it ends. A stop begins no more.

    Threads overlap only inside SCIP, so many small solves are faster in processes. Those are
    spawned, and need a main guard in the calling program. If they fail, threads take over.
    """
    workers, left = min(cores(), MOST_WORKERS, len(items)), dict(enumerate(items))
    if processes and workers > 1:
        with suppress(BrokenExecutor, OSError, NotImplementedError):
            context = multiprocessing.get_context("spawn")
            # A pipe, not an event: it also closes if this process is killed.
            lifeline, halt = context.Pipe(duplex=False)
            with lifeline, halt:
                pool = ProcessPoolExecutor(
                    workers, context, _start_worker, (lifeline, logs.is_verbose())
                )
                yield from _run(pool, partial(_in_worker, work), left, workers, stop, halt.close)
    if left:
        halted = Event()
        threads = ThreadPoolExecutor(workers, "study")
        yield from _run(threads, lambda item: work(item, halted), left, workers, stop, halted.set)


def _run(
    executor: Executor,
    task: Callable[[Item], Value],
    left: dict[int, Item],
    workers: int,
    stop: Event,
    halt: Callable[[], None],
) -> Iterator[tuple[int, Value]]:
    """Takes finished items out of `left`. `halt` tells the running ones to stop."""
    waiting = iter(list(left))
    running: dict[Future[Value], int] = {}
    with executor:
        try:
            while True:
                if stop.is_set():
                    halt()
                else:
                    for index in islice(waiting, 2 * workers - len(running)):
                        with _ctrl_c_held():
                            running[executor.submit(task, left[index])] = index
                if not running:
                    return
                for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                    index, value = running.pop(future), future.result()
                    del left[index]
                    yield index, value
        finally:
            halt()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A worker spawned meanwhile inherits this, so Ctrl-C cannot end it while it starts up."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


_worker_stop = Event()


def _start_worker(lifeline: Any, verbose: bool) -> None:
    """Leaves Ctrl-C to the parent, stops when it says so, and never outlives it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logs.set_verbose(verbose)

    def follow_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        _worker_stop.set()
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    Thread(target=follow_parent, daemon=True).start()


def _in_worker(work: Callable[[Item, Event], Value], item: Item) -> Value:
    return work(item, _worker_stop)
