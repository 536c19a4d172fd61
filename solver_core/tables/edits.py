"""Edits of the tables that keep their shape and their references whole."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from solver_core.domain.problems import InputError
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Row, Tables, product_labels
from solver_core.tables.fields import Sheet

# For each table that defines names, the fields of other tables that use them.
_REFERENCES = {
    fields.PRODUCTS.name: (
        *(fields.PRODUCT, fields.ANY_PRODUCT, fields.INITIAL_PRODUCT),
        *(fields.COMPONENT, fields.FROM, fields.TO),
    ),
    fields.MACHINES.name: (fields.MACHINE, fields.ANY_MACHINE),
}


def home_of(field: fields.Field) -> Sheet | None:
    """The table that defines the names in this column."""
    homes = (name for name, columns in _REFERENCES.items() if field in columns)
    return fields.SHEET_BY_NAME.get(next(homes, ""))


def blank_row(tables: Tables, sheet: Sheet) -> Row:
    return (None,) * len(tables.headers(sheet))


def names_in(tables: Tables, sheet: Sheet) -> list[str]:
    return [row[0] for row in tables.rows(sheet) if isinstance(row[0], str)]


def families_in(tables: Tables) -> list[str]:
    return list(dict.fromkeys(product_labels(tables, fields.FAMILY).values()))


def set_cells(tables: Tables, sheet: Sheet, cells: Mapping[tuple[int, int], Cell]) -> Tables:
    """Sets cells by row and column. A filled cell beyond the last row adds rows."""
    rows = list(tables.rows(sheet))
    by_row: dict[int, dict[int, Cell]] = defaultdict(dict)
    for (row, column), cell in cells.items():
        if row < len(rows) or cell is not None:
            by_row[row][column] = cell
    rows += [blank_row(tables, sheet)] * (max(by_row, default=-1) + 1 - len(rows))
    for row, changes in by_row.items():
        rows[row] = tuple(changes.get(column, cell) for column, cell in enumerate(rows[row]))
    return tables.with_rows(sheet, rows)


def insert_rows(tables: Tables, sheet: Sheet, position: int, count: int = 1) -> Tables:
    rows = list(tables.rows(sheet))
    rows[position:position] = [blank_row(tables, sheet)] * count
    return tables.with_rows(sheet, rows)


def delete_rows(tables: Tables, sheet: Sheet, rows: Collection[int]) -> Tables:
    """A deleted product or machine takes its rows in the other tables with it.

    So does a family whose last product goes.
    """
    doomed = set(rows)
    kept = tables.with_rows(
        sheet, (row for index, row in enumerate(tables.rows(sheet)) if index not in doomed)
    )
    gone = set(names_in(tables, sheet)) - set(names_in(kept, sheet))
    if sheet is fields.PRODUCTS:
        lost = _changeover_names(tables) - _changeover_names(kept)
        changeovers = (row for row in kept.rows(fields.CHANGEOVERS) if lost.isdisjoint(row[1:3]))
        kept = kept.with_rows(fields.CHANGEOVERS, changeovers)
    for other, column in _references(sheet):
        if other.fields[column] in (fields.FROM, fields.TO):
            continue
        if other.fields[column] is fields.INITIAL_PRODUCT:
            kept = _replace_in(kept, other, column, dict.fromkeys(gone))
        else:
            kept = kept.with_rows(
                other, (row for row in kept.rows(other) if row[column] not in gone)
            )
    return kept


def _changeover_names(tables: Tables) -> set[str]:
    return {*names_in(tables, fields.PRODUCTS), *families_in(tables)}


def with_families_followed(before: Tables, after: Tables) -> Tables:
    """Changeovers follow a family whose products have all been given the same new one."""
    old, new = (product_labels(one, fields.FAMILY) for one in (before, after))
    successors: dict[str, set[str | None]] = defaultdict(set)
    for product, family in old.items():
        successors[family].add(new.get(product))
    taken, left = _changeover_names(before), _changeover_names(after)
    names = {
        family: name
        for family, (name, *others) in successors.items()
        if name and not others and name not in taken and family not in left
    }
    for field in (fields.FROM, fields.TO):
        after = _replace_in(after, fields.CHANGEOVERS, fields.CHANGEOVERS.column(field), names)
    return after


def rename(tables: Tables, home: Sheet, names: Mapping[str, str]) -> Tables:
    """Renames products or machines, old to new, wherever they stand."""
    for sheet, column in [(home, 0), *_references(home)]:
        tables = _replace_in(tables, sheet, column, names)
    return tables


def renames_between(before: Tables, after: Tables, home: Sheet) -> dict[str, str]:
    """Names that gave way to a new one in their own row. Names that only moved are not renamed."""
    if home.name not in _REFERENCES:
        return {}
    old_names: set[Cell] = set(names_in(before, home))
    new_names: Counter[Cell] = Counter(names_in(after, home))
    pairs = zip(before.rows(home), after.rows(home), strict=False)
    return {
        str(old[0]): str(new[0])
        for old, new in pairs
        if old[0] in old_names
        and old[0] not in new_names
        and new_names[new[0]] == 1
        and new[0] not in old_names
    }


def with_product_rows(tables: Tables, sheet: Sheet, products: Sequence[str]) -> Tables:
    """Adds an empty row to a demand table for each of these products that has none."""
    listed, rest = set(names_in(tables, sheet)), blank_row(tables, sheet)[1:]
    added = [(name, *rest) for name in dict.fromkeys(products) if name not in listed]
    return tables.with_rows(sheet, [*tables.rows(sheet), *added])


def with_every_setting(tables: Tables) -> Tables:
    """Adds a blank row for each setting that has none."""
    given = names_in(tables, fields.SETTINGS)
    missing = [(name, None) for name in fields.SETTING.choices if name not in given]
    return tables.with_rows(fields.SETTINGS, [*tables.rows(fields.SETTINGS), *missing])


def with_cost_rows(tables: Tables) -> Tables:
    """Lets every machine make each product that no machine can make yet."""
    made, rest = set(names_in(tables, fields.COSTS)), blank_row(tables, fields.COSTS)[2:]
    added = [
        (product, machine, *rest)
        for product in dict.fromkeys(names_in(tables, fields.PRODUCTS))
        if product not in made
        for machine in dict.fromkeys(names_in(tables, fields.MACHINES))
    ]
    return tables.with_rows(fields.COSTS, [*tables.rows(fields.COSTS), *added])


def insert_periods(tables: Tables, position: int, labels: Sequence[str]) -> Tables:
    periods = (*tables.periods[:position], *labels, *tables.periods[position:])
    _check_labels(periods, labels)
    sheets = dict(tables.sheets)
    for sheet in _period_sheets():
        at, blanks = len(sheet.fields) + position, (None,) * len(labels)
        sheets[sheet.name] = tuple(row[:at] + blanks + row[at:] for row in tables.rows(sheet))
    return Tables(periods, sheets)


def with_periods(tables: Tables, horizon: Sequence[str]) -> Tables:
    """Inserts the periods of `horizon` that are new, each at its place there."""
    for position, label in enumerate(horizon):
        if label not in tables.periods:
            tables = insert_periods(tables, position, [label])
    return tables


def delete_periods(tables: Tables, positions: Collection[int]) -> Tables:
    kept = [index for index in range(len(tables.periods)) if index not in positions]
    sheets = dict(tables.sheets)
    for sheet in _period_sheets():
        first = len(sheet.fields)
        columns = [*range(first), *(first + index for index in kept)]
        sheets[sheet.name] = tuple(tuple(row[at] for at in columns) for row in tables.rows(sheet))
    return Tables(tuple(tables.periods[index] for index in kept), sheets)


def rename_period(tables: Tables, old: str, new: str) -> Tables:
    periods = list(tables.periods)
    periods[periods.index(old)] = new
    _check_labels(periods, [new])
    return replace(tables, periods=tuple(periods))


def _check_labels(periods: Sequence[str], labels: Sequence[str]) -> None:
    for label in labels:
        if not label.strip():
            raise InputError("A period needs a label. Type one, such as 'Week 12'.")
        if periods.count(label) > 1:
            raise InputError(f"There is already a period '{label}'. Choose another label.")


def _period_sheets() -> list[Sheet]:
    return [sheet for sheet in fields.SHEETS if sheet.period_field]


def _references(home: Sheet) -> Iterator[tuple[Sheet, int]]:
    for sheet in fields.SHEETS:
        for column, field in enumerate(sheet.fields):
            if sheet is not home and field in _REFERENCES.get(home.name, ()):
                yield sheet, column


def _replace_in(
    tables: Tables, sheet: Sheet, column: int, names: Mapping[str, str | None]
) -> Tables:
    cells = {
        (index, column): names[name]
        for index, row in enumerate(tables.rows(sheet))
        if isinstance(name := row[column], str) and name in names
    }
    return set_cells(tables, sheet, cells)
