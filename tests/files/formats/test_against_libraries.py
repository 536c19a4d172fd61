"""On random sheets, Lotwise, calamine and openpyxl all read what was written."""

import random
import re
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from solver_core.files.formats.grid import as_duration
from solver_core.files.formats.sources import open_pages
from tests.files.formats.writers import WRITERS

NUMBERS = ("General", "0.00", "#,##0_%", "0%", "0.00E+00", '0.0 "days"', r"0\h", "[Red]0;(0)")
DATES = ("yyyy-mm-dd", "d/m/yy h:mm", "[$-407]mmm yy", 'yyyy"年"m"月"')


def random_cell(rng):
    day = datetime(2020, 1, 1) + timedelta(rng.randrange(4000))
    return rng.choice(
        [
            (rng.randint(-(10**6), 10**6), rng.choice(NUMBERS)),
            (rng.randint(-9999, 9999) / rng.choice([10, 100, 1024]), rng.choice(NUMBERS)),
            (rng.uniform(-1, 1) * 10 ** rng.randint(-9, 12), rng.choice(NUMBERS)),
            ("".join(rng.choices("aZ09ßé表𠮷<&\"'", k=rng.randint(1, 9))), "General"),
            (rng.random() < 0.5, "General"),
            (day + timedelta(minutes=rng.choice([0, rng.randrange(1440)])), rng.choice(DATES)),
            (timedelta(minutes=rng.randrange(1440)), rng.choice(["h:mm", "h:mm:ss AM/PM"])),
            (timedelta(seconds=rng.randrange(10**6)), rng.choice(["[h]:mm", "[mm]:ss"])),
        ]
    )


def plain(value):
    """The libraries differ in their types, and writers keep 15 or 16 digits."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return pytest.approx(value, rel=1e-14, abs=0)
    if isinstance(value, str) and (span := re.fullmatch(r"PT(\d+)H(\d+)M(\d+)S", value)):
        # Calamine leaves a day or more in an .ods as it is stored.
        return timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=int(span[3]))
    if isinstance(value, time):
        return as_duration(value)
    return datetime.combine(value, time()) if type(value) is date else value


def by_place(lines):
    return {
        (row, column): plain(value)
        for row, line in enumerate(lines)
        for column, value in enumerate(line)
        if value not in (None, "")
    }


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", WRITERS)
def test_every_reader_finds_what_was_written(tmp_path, name, seed):
    rng, path = random.Random(seed), tmp_path / name
    cells = {(rng.randrange(40), rng.randrange(30)): random_cell(rng) for _ in range(150)}
    WRITERS[name](path, cells, in_1904=seed % 3 == 0)
    (page,) = open_pages(path)
    grid = page.load(None)
    ours = {(row, at): raw for row, line in grid.rows.items() for at, raw in line.items()}
    assert (ours, grid.remarks) == ({at: plain(value) for at, (value, _) in cells.items()}, ())
    assert page.load(3).rows == dict(list(grid.rows.items())[:3])

    with path.open("rb") as file:
        sheet = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0)
        theirs = by_place(sheet.to_python(skip_empty_area=False))
    assert ours == theirs
    if path.suffix == ".xlsx":
        assert ours == by_place(openpyxl.load_workbook(path).active.values)
