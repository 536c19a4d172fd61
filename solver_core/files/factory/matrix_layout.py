"""Finds the from-to matrices on a sheet: blocks with the same kind of names across and down."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from solver_core.files.formats.grid import Cells, Grid, is_words, shown, values_of
from solver_core.files.parsing.headings import field_vocabulary, is_total, words
from solver_core.tables import fields

_ENDS = field_vocabulary((fields.FROM, fields.TO))
_MACHINE = field_vocabulary((fields.MACHINE,))


class Block(NamedTuple):
    """One matrix. Its corner is where the row of names meets the column of names."""

    top: int
    left: int
    rows: list[int]
    columns: list[int]
    machine_column: int | None  # names each row's machine


def find_blocks(grid: Grid, names: Collection[str]) -> list[Block]:
    """Most of the names on each side must be known: one misspelt does not hide the matrix."""
    blocks: list[Block] = []
    taken: set[tuple[int, int]] = set()
    for top, cells in grid.rows.items():
        for start in sorted(at for at in cells if at - 1 not in cells):
            if (top, start) in taken:
                continue
            # The corner may be blank, and a Machine or a From may stand before it.
            corners = (_block(grid, top, left, names) for left in range(start - 1, start + 2))
            if block := next(filter(None, corners), None):
                blocks.append(block)
                span = range(block.left - 1, block.columns[-1] + 1)
                taken.update((row, column) for row in (top, *block.rows) for column in span)
    return blocks


def _block(grid: Grid, top: int, left: int, names: Collection[str]) -> Block | None:
    heading = grid.rows[top]
    run = _columns(grid, top, left, names)
    columns = [at for at in run if shown(heading[at]) in names or not is_total(heading[at])]
    if not _mostly_known([shown(heading[at]) for at in columns], names):
        return None
    rows = list(_rows(grid, top, left, columns, names))
    if not _mostly_known([shown(grid.rows[row][left]) for row in rows], names):
        return None
    by_machine = _MACHINE.find(heading.get(left - 1)) is not None
    return Block(top, left, rows, columns, left - 1 if by_machine else None)


def _mostly_known(texts: list[str], names: Collection[str]) -> bool:
    return 2 * sum(text in names for text in texts) >= len(texts) > 0


def _columns(grid: Grid, top: int, left: int, names: Collection[str]) -> Iterator[int]:
    """Up to a blank, unless that is only an empty column between two groups of names."""
    heading = grid.rows[top]
    for column in count(left + 1):
        if column in heading:
            yield column
            continue
        before = (heading.get(at) for at in range(left + 1, column))
        following = heading.get(column + 1)
        if column == left + 1 or shown(following) not in names or following in before:
            return
        if any(column in cells for row, cells in grid.rows.items() if top < row <= top + 2):
            return  # the names of another matrix


def _rows(
    grid: Grid, top: int, left: int, columns: list[int], names: Collection[str]
) -> Iterator[int]:
    """Down to a title or the next matrix's names. Blank rows may stand between its groups."""
    heading = grid.rows[top]
    for row in count(top + 1):
        if (cells := grid.rows.get(row)) is None:
            if shown(grid.rows.get(row + 1, {}).get(left)) in names:
                continue
            return
        name, values = shown(cells.get(left)), [cells[at] for at in columns if at in cells]
        if row == top + 1 and not values and name not in names and _ENDS.find(name):
            continue  # the corner's second line
        repeated = all(cells.get(at) == heading[at] for at in columns) and name not in names
        named = any(is_words(raw) and raw in names for raw in values)
        if not name or repeated or named or (name not in names and (not values or is_total(name))):
            return
        yield row


def stray_figure(grid: Grid, blocks: list[Block]) -> tuple[int, int] | None:
    """The first figure under or beside a block that belongs to none, and to no total."""
    inside: dict[int, set[int]] = defaultdict(set)
    for one in blocks:
        for row in (one.top, *one.rows):
            inside[row].update((one.left - 1, one.left, *one.columns))
    totals = {at for one in blocks for at, raw in grid.rows[one.top].items() if is_total(raw)}
    for row, cells in grid.below(blocks[0].top).items():
        figures = [at for at in cells.keys() - totals - inside[row] if values_of(cells[at])]
        if figures and not any(map(is_total, cells.values())):
            return row, min(figures)
    return None


def captions(grid: Grid, block: Block, blocks: list[Block]) -> list[list[str]]:
    """What is written about a block, the nearest first: in its corner, over it, and over all."""
    first = min(one.top for one in blocks)
    span = range(block.left - 1, block.columns[-1] + 1)
    over = [one.rows[-1] for one in blocks if one.top < block.top and one.left in span]
    others = {row for one in blocks for row in (one.top, *one.rows)}
    corner = _corner(grid, block)
    near = [
        _texts(grid.rows[row], span)
        for row in range(block.top - 1, max(over, default=-1), -1)
        if row in grid.rows and row not in others
    ]
    # The line right over the first matrix is its own title, unless its corner is that.
    named = shown(grid.rows[first].get(blocks[0].left))
    own = first if len(words(named)) > len(ends_named(named)) else first - 1
    titles = [row for row in grid.rows if row < own]
    far = [_texts(grid.rows[row], range(block.columns[-1] + 1)) for row in reversed(titles)]
    return [corner, *near, *far, [grid.name]]


def _corner(grid: Grid, block: Block) -> list[str]:
    lines = (grid.rows.get(row, {}) for row in range(block.top, block.rows[0]))
    return [text for cells in lines for text in _texts(cells, [block.left])]


def _texts(cells: Cells, columns: Collection[int]) -> list[str]:
    return [raw for at, raw in sorted(cells.items()) if at in columns and isinstance(raw, str)]


def end_down(grid: Grid, block: Block) -> str | None:
    """Which end of a changeover the rows name: From, unless the sheet says so. None if unclear."""
    down = {"From": "From", "To": "To"}
    across = {"From": "To", "To": "From"}
    side = [grid.rows[row].get(block.left - 1) for row in block.rows]
    beside = side if block.machine_column is None else []
    above = _texts(grid.rows.get(block.top - 1, {}), block.columns)
    under = _corner(grid, block)[1:]
    for texts, meaning in ((under, down), (beside, down), (above, across)):
        # 'A' is the Spanish To, but more often a name.
        if ends := {found[0] for text in texts if text != "A" and (found := _ENDS.find(text))}:
            return meaning[ends.pop()] if len(ends) == 1 else None
    corner = shown(grid.rows[block.top].get(block.left))
    for part in re.split(r"[/\\\n|,;]", corner):
        if "↓" in part and len(ends_named(part)) == 1:
            return ends_named(part)[0]
    named = ends_named(corner)
    # A lone To could head the rows, or point along the columns.
    return None if named == ["To"] else next(iter(named), "From")


def ends_named(text: str) -> list[str]:
    return [found[0] for word in words(text) if (found := _ENDS.find(word))]
