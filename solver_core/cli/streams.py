"""Results go to standard output; everything else goes to standard error."""

import errno
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import numpy as np

from solver_core import terminal
from solver_core.domain.problems import Problem

STDOUT, STDERR = 1, 2


def allow_any_name() -> None:
    """A name that the terminal's encoding lacks is escaped, not a failure."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def stdout_reserved() -> Iterator[None]:
    """Sends whatever is printed meanwhile, by SCIP or a child process too, to standard error."""
    saved = os.dup(STDOUT)
    os.dup2(STDERR, STDOUT)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, STDOUT)
        os.close(saved)


def json_text(data: dict[str, Any]) -> str:
    return json.dumps(_plain(data), allow_nan=False)


def _plain(value: Any) -> Any:
    """JSON has no NaN, no infinity and no NumPy."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_result(text: str) -> bool:
    """False if the reader has left, as `| head` does once it has seen enough."""
    try:
        print(terminal.printable(text), flush=True)
    except OSError as error:
        terminal.discard(STDOUT)  # Python flushes again on exit, and would fail again
        # On Windows, a closed pipe is an invalid argument.
        if error.errno in (errno.EPIPE, errno.EINVAL):
            return False
        raise
    return True


def print_problems(problems: Iterable[Problem]) -> None:
    for problem in problems:
        line = terminal.printable_line(f"{'Warning' if problem.warning else 'Error'}: {problem}")
        try:
            print(line, file=sys.stderr, flush=True)
        except OSError:  # there is nowhere left to say it, and the exit code must stay true
            terminal.discard(STDERR)
