"""What the solving commands share: their options, progress on a terminal, and Ctrl-C."""

import argparse
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from solver_core.cli.command import given
from solver_core.domain.options import METHODS, OBJECTIVES, RULES, Options
from solver_core.domain.result import Progress
from solver_core.reporting.wording import Wording
from solver_core.tables import fields
from solver_core.terminal import printable_line

ONE_RUN = ("time_limit", "gap", "avoidable_gap", "work_limit")
OPTION_NAMES = ("method", "objective", "rules", "counterpart", *ONE_RUN)


def add_solve_options(parser: argparse.ArgumentParser, method: bool = True) -> None:
    """An option that is not given is None, so that a project's own value stands."""
    group, usual = parser.add_argument_group("solving"), Options()
    if method:
        group.add_argument(
            "--method", choices=METHODS, help="default: adaptive for a CLSP, static for a DLSP"
        )
    group.add_argument(
        "--objective", choices=OBJECTIVES, help=f"for adaptive only (default: {usual.objective})"
    )
    group.add_argument(
        "--rules", choices=RULES, help=f"full is for small plants (default: {usual.rules})"
    )
    group.add_argument(
        "--uncertainty", type=fraction, metavar="U", help="replaces the setting: 0.2 or 20%%"
    )
    group.add_argument(
        "--budget",
        type=budget,
        default=argparse.SUPPRESS,  # None is a value: the whole band
        metavar="N",
        help="replaces the setting: full misses of each product, or 'all' for the whole band",
    )
    group.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=f"wall time of one whole solve (default: {usual.time_limit:g})",
    )
    group.add_argument(
        "--gap",
        type=fraction,
        metavar="G",
        help="stop when the total cost is proven this close to the best",
    )
    group.add_argument(
        "--avoidable-gap",
        type=fraction,
        metavar="G",
        help="stop when at most this share of the cost that a plan can change could be saved "
        f"(with neither gap: {usual.avoidable_gap_asked:g}, or when the search has stalled)",
    )
    group.add_argument(
        "--work-limit",
        type=float,
        metavar="UNITS",
        help="stop after this much counted work, about a second each: the plan is then repeatable",
    )
    if method:  # a study's own --seed is for its scenarios
        group.add_argument(
            "--seed",
            dest="search_seed",
            metavar="N",
            type=int,
            help="for the search's random choices (default: 0)",
        )
    group.add_argument(
        "--counterpart",
        action=argparse.BooleanOptionalAction,
        help="with backlog, fixed lots minimise the thesis's robust counterpart",
    )


def fraction(text: str) -> float:
    """An argument from 0 to 1, or a percentage."""
    try:
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        value = -1.0
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not 0 to 1, or a percentage such as 20%")
    return value


def budget(text: str) -> float | None:
    """An argument that is a number of full misses, or 'all' for the whole band."""
    if text.strip().lower() == "all":
        return None
    with suppress(ValueError):
        if 0 <= float(text) <= fields.BUDGET.maximum:
            return float(text)
    raise argparse.ArgumentTypeError(f"'{text}' is not a number, 0 or more, or 'all'")


def options_from(args: argparse.Namespace, base: Options) -> Options:
    chosen = given(**{name: vars(args).get(name) for name in OPTION_NAMES})
    chosen |= given(seed=vars(args).get("search_seed"))
    if chosen.keys() & {"gap", "avoidable_gap"}:  # the project's other gap must not stop it sooner
        base = replace(base, gap=None, avoidable_gap=None)
    return replace(base, **chosen)


def lasting(options: Options, usual: Options) -> Options:
    """What a saved project keeps: the method, but one hurried run must not hurry later ones."""
    return replace(options, **{name: getattr(usual, name) for name in (*ONE_RUN, "seed")})


class Watch:
    """One line of progress on a terminal, and the flag that Ctrl-C sets."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._shown = 0

    def on_progress(self, progress: Progress) -> None:
        self.show(Wording().progress(progress))

    def show(self, text: str) -> None:
        hint = "stopping; Ctrl-C again gives up" if self.stop.is_set() else "Ctrl-C stops"
        self._draw(f"{text} ({hint})")

    def clear(self) -> None:
        self._draw("")

    def _draw(self, line: str) -> None:
        # Spaces, not escape codes, which older Windows consoles print as they are.
        if sys.stderr.isatty() and (line or self._shown):
            line = printable_line(line)[: shutil.get_terminal_size().columns - 1]
            print(line.ljust(self._shown), end="\r", file=sys.stderr, flush=True)
            self._shown = len(line)


@contextmanager
def watching() -> Iterator[Watch]:
    """Meanwhile, Ctrl-C asks the work to stop and keep what it has. A second one gives up."""
    watch = Watch()

    def interrupt(*_: object) -> None:
        if watch.stop.is_set():
            raise KeyboardInterrupt
        watch.stop.set()

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, previous)
        watch.clear()
