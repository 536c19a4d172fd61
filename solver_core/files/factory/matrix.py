"""Reads from-to matrices of changeover times or costs as rows of Changeovers."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from solver_core.domain.problems import (
    MOST_SUGGESTIONS,
    InputError,
    Problem,
    did_you_mean,
    errors_in,
)
from solver_core.files.factory.context import Context, context_of
from solver_core.files.factory.matrix_layout import (
    Block,
    captions,
    end_down,
    ends_named,
    find_blocks,
    stray_figure,
)
from solver_core.files.formats.grid import Cells, Grid, Raw, shown, values_of
from solver_core.files.layout.cells import hours_in, read_cell
from solver_core.files.layout.columns import names_of
from solver_core.files.layout.table import EVERY, by_number
from solver_core.files.parsing.headings import words
from solver_core.files.parsing.numerals import is_dash, pasted_mark, tidy
from solver_core.files.parsing.unit_words import CLOCK, CURRENCIES, SCALE, named, plain
from solver_core.files.parsing.units import Stated, scale_fault
from solver_core.tables.editable import Cell, Tables
from solver_core.tables.fields import CHANGEOVER_COST, CHANGEOVER_TIME, Field
from solver_core.tables.lists.changeover_rows import Key

CHANGEOVER_WORD = (
    r"change[ -]?overs?|set[ -]?ups?|(?:um)?rue?st\w*|trocas?|cambi\w*|changements?|attrezz\w*"
)
_KINDS = {
    CHANGEOVER_TIME: r"times?|durations?|\w*zeit(?:en)?|\w*dauer|tempos?|tiempos?|temp[si]|duree",
    CHANGEOVER_COST: r"costs?|\w*kosten|custos?|cost[oe]s?|couts?|costi",
}
# Spelt out, since 'or' is an Italian hour too, and 's' the end of "Anna's".
_CLOCK = {
    "second": r"(?<=[(\[])s|secs?|seconds?|sek\w*|seg\w*",
    "minute": CLOCK["minute"],
    "hour": r"h|hrs?|hours?|std|stunden?|horas?|heures?|ore|hh?:mm",
}
_UNITS = {CHANGEOVER_TIME: _CLOCK | {"day": "days", "shift": "shifts"}, CHANGEOVER_COST: CURRENCIES}
# Words in a title that do not narrow its matrix down to some machine.
_GENERAL = re.compile(
    "|".join((CHANGEOVER_WORD, *_KINDS.values(), *CLOCK.values(), *CURRENCIES.values()))
    + r"|\w*matri\w*|table|products?|famil\w+|all|alle|every|machines|lines|maschinen|sequence"
    r"|dependent|rows?|columns?|in|of|for|by|per|and|the|between|di|em|en|set|up|change|over|mm"
)


class Entry(NamedTuple):
    """One time or cost, and the cell that gives it."""

    key: Key
    field: Field
    value: Cell
    place: str


class Matrices:
    """All of a sheet's matrices. `found` is False if it has none."""

    def __init__(self, grid: Grid, context: Context) -> None:
        self.grid, self.context = grid, context
        known = context.known.get("From", ())
        self.names: dict[str, str | None] = dict.fromkeys([*EVERY, *map(str.title, EVERY)])
        self.names |= by_number(known) | {name: name for name in known}
        self.entries: list[Entry] = []
        self.problems: list[Problem] = list(grid.remarks)
        self.stated: list[Stated] = []
        self._unknown: set[str] = set()
        blocks = find_blocks(grid, self.names)
        self.found = bool(blocks)
        for block in blocks:
            self._read(block, captions(grid, block, blocks))
        if blocks and (cell := stray_figure(grid, blocks)):
            message = "This figure is ignored, like any that is in no matrix of known names."
            self.problems.append(Problem(message, grid.place(*cell), warning=True))

    def _read(self, block: Block, said: list[list[str]]) -> None:
        corner = self.grid.place(block.top, block.left)
        machines, texts = _without_machines(said, self.context.known.get("Machine", ()))
        raws = [raw for row in block.rows for raw in map(self.grid.rows[row].get, block.columns)]
        durations = any(hours_in(raw) is not None for raw in raws)
        field, down = _kind(texts, durations), end_down(self.grid, block)
        if field is None:
            message = "The matrix does not say whether it holds times or costs. "
            self.problems.append(Problem(message + "Type Time or Cost in its corner.", corner))
        if down is None:
            message = "The matrix does not say whether its rows are From or To. "
            self.problems.append(Problem(message + "Type From \\ To in its corner.", corner))
        if field is None or down is None:
            return
        self._note_unit(field, texts, durations, corner)
        if not machines and block.machine_column is None and (word := _stray_word(texts)):
            message = f"The matrix is read for every machine, since '{word}' is not in Machines. "
            message += "If it is for one, write that machine's name over it."
            self.problems.append(Problem(message, corner, warning=True))
        mark = pasted_mark((raw for raw in raws if isinstance(raw, str)), self.grid.usual_decimal)
        cells = list(self._cells(block, machines or [None]))
        for (machine, *pair), raw, place in cells:
            source, target = pair if down == "From" else reversed(pair)
            value, fault = read_cell(raw, field, mark)
            if source == target and source is not None:
                # Within a family there is a changeover, unless the cell is crossed out.
                is_product = source in self.context.known.get("Product", ())
                if is_product or is_dash(shown(raw)) or shown(raw).casefold() == "x":
                    continue
            if is_dash(shown(raw)):
                value = shown(raw)
                fault = "A dash could mean 0, or that this change is not allowed. Type a number."
            if fault:
                self.problems.append(Problem(fault, place))
            self.entries.append(Entry((machine, source, target), field, value, place))
        pairs = {key[1:] for key, *_ in cells if key[1] != key[2]}
        square = {pair[0] for pair in pairs} & {pair[1] for pair in pairs}
        if square and not any(pair[::-1] in pairs for pair in pairs):
            message = "The matrix is filled in one direction only, so the way back pays the setup "
            message += "in Costs. If both ways are alike, fill in the other half."
            self.problems.append(Problem(message, corner, warning=True))

    def _cells(
        self, block: Block, machines: Collection[str | None]
    ) -> Iterator[tuple[Key, Raw, str]]:
        """Each filled cell, under its machine, its row's name and its column's."""
        across = {at: self._name(block.top, at) for at in block.columns}
        for row in block.rows:
            cells, name = self.grid.rows[row], self._name(row, block.left)
            # A machine is often written once, beside the first of its rows.
            if block.machine_column in cells:
                text = shown(cells[block.machine_column])
                every = text.casefold() in EVERY and text not in self.context.known["Machine"]
                machines = [None if every else text]
            for column, other in across.items():
                if column in cells and "" not in (name, other):
                    place = self.grid.place(row, column)
                    yield from (((one, name, other), cells[column], place) for one in machines)

    def _name(self, row: int, column: int) -> str | None:
        """None is any product. An unknown name is empty, and its cells are left out."""
        text = shown(self.grid.rows[row][column])
        if text not in self.names and text not in self._unknown:
            self._unknown.add(text)
            near = self.context.known["From"] if len(self._unknown) <= MOST_SUGGESTIONS else ()
            message = f"'{text}' is no product and no Family, so its changeovers are left out."
            place = self.grid.place(row, column)
            self.problems.append(Problem(message + did_you_mean(text, near), place, warning=True))
        return self.names.get(text, "")

    def _note_unit(self, field: Field, texts: list[str], durations: bool, place: str) -> None:
        units, said = _UNITS[field], " ".join(texts)
        unit = next(filter(None, (named(text, units) for text in texts)), "hour" * durations)
        if durations and unit != "hour":
            message = f"The matrix is in {unit}s, but has cells such as 1:30, which are hours and "
            self.problems.append(Problem(message + "minutes. Type plain numbers.", place))
        elif unit:
            word = re.search(units[unit], said) if unit in CURRENCIES else None
            self.stated.append(Stated(field, word[0] if word else f"{unit}s", place))
        if scale := re.search(SCALE, said):
            self.problems.append(Problem(scale_fault(scale[0]), place))


def pasted_matrices(
    block: Sequence[Sequence[str]], tables: Tables, field: Field, machine: str | None, decimal: str
) -> Matrices | None:
    """A copied block that has names across and down. Unless it says otherwise, it holds `field`
    for `machine`. Raises InputError if a cell is in doubt."""
    lines = ({at: tidy(text) for at, text in enumerate(line) if tidy(text)} for line in block)
    rows: dict[int, Cells] = {row: dict(cells) for row, cells in enumerate(lines) if cells}
    if values_of(rows.get(0, {}).get(0)):
        return None  # figures alone, even if products have such codes
    grid = Grid(f"{field.label} {machine or 'all'}", rows, plain_text=True, usual_decimal=decimal)
    read = Matrices(grid, context_of(Tables(), tables, names_of(tables), None, False))
    if errors := errors_in(read.problems):
        raise InputError(f"Nothing was pasted. {errors[0].message}")
    return read if read.found else None


def _without_machines(
    said: list[list[str]], machines: Collection[str]
) -> tuple[list[str], list[str]]:
    """The machines of the nearest caption that names any; and each caption without such names."""
    chosen: list[str] | None = None
    rest = []
    for text in (" ".join(texts).replace("_", " ") for texts in said):
        own = []
        for name in sorted(machines, key=len, reverse=True):
            # A machine called A or H is not the 'a' or the '(h)' of a title.
            pattern = rf"(?<!\w){re.escape(name.replace('_', ' '))}(?!\w)"
            text, times = re.subn(pattern, " ", text, flags=re.IGNORECASE * (len(name) > 1))
            own += [name] * bool(times)
        if chosen is None and (own or {"all", "alle", "every"} & set(words(text))):
            chosen = own
        rest.append(plain(text))
    return chosen or [], rest


def _kind(texts: list[str], durations: bool) -> Field | None:
    """From the nearest caption that says either. One that says both leaves it open."""
    if durations:
        return CHANGEOVER_TIME
    for text in texts:
        kinds = [one for one, word in _KINDS.items() if named(text, {"kind": word})]
        kinds = kinds or [one for one, units in _UNITS.items() if named(text, units)]
        if kinds:
            return kinds[0] if len(kinds) == 1 else None
    return None


def _stray_word(texts: list[str]) -> str:
    """What the captions say besides, which may be a misspelt machine."""
    for text in texts:
        if stray := [
            one for one in words(text) if not _GENERAL.fullmatch(one) if not ends_named(one)
        ]:
            return " ".join(stray)
    return ""
