"""Other names for products and machines, and what becomes of two rows that get the same name."""

from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType

from solver_core.tables import fields
from solver_core.tables.editable import Cell, Row
from solver_core.tables.fields import Field, Sheet

# Under "Product" and "Machine": a name in the plant's other files, and the project's name for it.
Aliases = Mapping[str, Mapping[str, str]]
NO_ALIASES: Aliases = MappingProxyType({})
LEFT_OUT = ""  # in place of the project's name: rows with this alias are not read
_ADDED_UP = (
    *("Initial stock", "Opening stock", "Closing stock", "Demand", "Demand low", "Demand high"),
    *("Next demand", "Receipts", "Forecast", "Actual", "Received", "Still due", "Made"),
)


def in_force(aliases: Aliases, known: Mapping[str, Collection[str]]) -> dict[str, dict[str, str]]:
    """A name of the project's own is never an alias, and one for a deleted name is void."""
    return {
        label: {
            alias: name
            for alias, name in aliases.get(label, {}).items()
            if alias not in names and (name == LEFT_OUT or name in names)
        }
        for label, names in known.items()
    }


def with_aliases(aliases: Aliases, label: str, more: Mapping[str, str]) -> Aliases:
    """`more` overrules. An alias of a name that becomes an alias itself follows it."""
    own = {alias: more.get(name) or name for alias, name in aliases.get(label, {}).items()}
    own = {alias: name for alias, name in (own | dict(more)).items() if alias != name}
    return {key: names for key, names in {**aliases, label: own}.items() if names}


def combined(sheet: Sheet, first: Row, second: Row) -> tuple[Row, list[Field]]:
    """One row for two, and the fields in which they disagree.

    Demand and stock are added up. Otherwise `first` counts, and `second` fills its blanks.
    """
    across = [sheet.period_field] * (len(first) - len(sheet.fields)) if sheet.period_field else []
    cells: list[Cell] = []
    clashes = []
    for field, ours, theirs in zip([*sheet.fields, *across], first, second, strict=True):
        if field.label in _ADDED_UP and isinstance(ours, float) and isinstance(theirs, float):
            cells.append(ours + theirs)
            continue
        cells.append(theirs if ours is None else ours)
        if theirs not in (None, cells[-1]) and field not in clashes:
            clashes.append(field)
    return tuple(cells), clashes


def merged_rows(sheet: Sheet, before: Sequence[Row], after: Sequence[Row], width: int) -> list[Row]:
    """The rows `after` a renaming, with each renamed one folded into the row that has its key."""
    kept = {new[:width]: at for at, new in enumerate(after) if new[:width] == before[at][:width]}
    rows: dict[int, Row] = dict(enumerate(after))
    for at, row in enumerate(after):
        if row[:width] != before[at][:width] and (twin := kept.setdefault(row[:width], at)) != at:
            rows[twin] = combined(sheet, rows[twin], rows.pop(at))[0]
    return list(rows.values())


def label_of(home: Sheet) -> str:
    return next(label for label, sheet in fields.HOMES.items() if sheet is home)
