"""Times imports and refusals, each in a fresh process, and exits 1 if one misses its goal.

python -m benchmarks.importing [WORKBOOK ...]

Workbooks given by path are timed too, against the goal for a plant of 1,000 products.
"""

import argparse
import multiprocessing
import random
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Sequence
from pathlib import Path

import xlsxwriter

from benchmarks.common import Goals
from solver_core.domain.problems import InputError
from solver_core.files.formats import limits
from solver_core.files.read import read_tables

GOAL_SECONDS, GOAL_REFUSAL_SECONDS, GOAL_GROWTH, GOAL_STRAY = 3.0, 2.0, 13.0, 1.3


def write_plant(
    path: Path, products: int, periods: int = 52, stray: bool = False, form: str = "grid"
) -> Path:
    rng, names = random.Random(0), [f"P{index}" for index in range(products)]
    sheets: dict[str, Sequence[Sequence[object]]] = {
        "Products": [
            ["Product", "Initial stock", "Min stock", "Holding cost"],
            *([name, rng.randrange(500), 10, rng.random()] for name in names),
        ],
        "Machines": [["Machine", "Capacity"], *([f"M{index}", 160] for index in range(40))],
        "Costs": [
            ["Product", "Machine", "Rate", "Unit cost", "Setup cost"],
            *([name, f"M{at}", 25, 3.5, 90] for name in names for at in rng.sample(range(40), 2)),
        ],
        "Demand": [
            ["Product", *(f"T{index + 1}" for index in range(periods))],
            *([name, *rng.choices(range(300), k=periods)] for name in names),
        ],
    }
    labels, *demand = sheets["Demand"]
    if form == "transposed":
        sheets["Demand"] = list(zip(labels, *demand, strict=True))
    elif form == "list":
        lines = ([row[0], labels[at], row[at]] for at in range(1, len(labels)) for row in demand)
        sheets["Demand"] = [["Product", "Period", "Demand"], *lines]
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
            if stray:
                sheet.write("XFD1048576", "x")
    return path


def _read(path: Path, trace: bool) -> tuple[float, float, str]:
    if trace:
        tracemalloc.start()
    started = time.perf_counter()
    try:
        outcome = "read" if read_tables(path).plant else "read, with errors"
    except InputError as error:
        outcome = str(error)
    return time.perf_counter() - started, tracemalloc.get_traced_memory()[1] / 1e6, outcome


def measure(path: Path, trace: bool = False) -> tuple[float, float, str]:
    """Seconds, peak megabytes if traced (which slows it down), and the outcome."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_read, (path, trace))


def best_of_three(path: Path) -> tuple[float, float, str]:
    return min(measure(path) for _ in range(3))


def refused_files(folder: Path, sound: Path) -> dict[str, Path]:
    (cut := folder / "cut.xlsx").write_bytes(sound.read_bytes()[:-5000])
    (misnamed := folder / "misnamed.xlsx").write_text("Product,T1\n" * 100_000)
    with zipfile.ZipFile(swollen := folder / "swollen.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (limits.UNPACKED_BYTES + 1))
    return {
        "cut off": cut,
        "misnamed": misnamed,
        "too large unpacked": swollen,
        "one product too many": write_plant(folder / "a.xlsx", limits.PRODUCTS + 1, 12),
        "one period too many": write_plant(folder / "b.xlsx", 300, limits.PERIODS + 1),
        "too many products × periods": write_plant(folder / "c.xlsx", 4001, 500),
        "the same, transposed": write_plant(folder / "d.xlsx", 4001, 500, form="transposed"),
        "one period too many in a list": write_plant(
            folder / "e.xlsx", 300, limits.PERIODS + 1, form="list"
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", nargs="*", type=Path)
    given, goals = parser.parse_args().workbooks, Goals()

    def report(name: str, value: float, unit: str, goal: float, sound: bool = True) -> None:
        wanted = f"{goal:g} {unit}" if sound else "another outcome"
        goals.report(f"{name:44}{value:7.2f} {unit}", sound and value <= goal, wanted)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = write_plant(folder / "1,000 products.xlsx", 1000)
        large = write_plant(folder / "large.xlsx", 10_000)
        for path in (*given, small):
            seconds, _, outcome = best_of_three(path)
            report(path.stem, seconds, "s", GOAL_SECONDS, outcome == "read")
        longer, _, outcome = best_of_three(large)
        report("ten times the rows: time", longer / seconds, "×", GOAL_GROWTH, outcome == "read")
        less, more = (measure(path, trace=True)[1] for path in (small, large))
        report(f"ten times the rows: memory, from {less:.0f} MB", more / less, "×", GOAL_GROWTH)
        longer, _, outcome = best_of_three(write_plant(folder / "stray.xlsx", 1000, stray=True))
        report("a cell at XFD1048576: time", longer / seconds, "×", GOAL_STRAY, outcome == "read")
        for case, path in refused_files(folder, small).items():
            seconds, _, outcome = measure(path)
            refused = not outcome.startswith("read")
            report(f"refusal: {case}", seconds, "s", GOAL_REFUSAL_SECONDS, refused)
    raise SystemExit(goals.exit_code)


if __name__ == "__main__":
    main()
