import multiprocessing
import os
from threading import Event

import pytest

from solver_core.studies import runner


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(runner, "cores", lambda: 2)


def square_or_die(item, _stop):
    if item == 5 and multiprocessing.parent_process():
        os._exit(1)
    return item * item


def fail_or_wait(item, stop):
    if item == 0:
        raise ValueError("first")
    return stop.wait(60)


def test_threads_finish_what_a_dead_process_left():
    results = list(runner.spread(square_or_die, range(12), Event(), processes=True))
    assert sorted(results) == [(item, item * item) for item in range(12)]


@pytest.mark.parametrize("processes", [False, True])
def test_an_error_is_raised_and_leaves_no_worker(processes):
    stop = Event()
    with pytest.raises(ValueError, match="first"):
        list(runner.spread(fail_or_wait, range(9), stop, processes))
    assert not stop.is_set() and not multiprocessing.active_children()
