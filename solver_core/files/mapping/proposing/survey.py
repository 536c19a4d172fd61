"""Proposes what to take from each sheet of a workbook, so that none overwrites another."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from solver_core.domain.problems import InputError
from solver_core.files.aliased import any_name
from solver_core.files.formats.grid import Grid, Page, shown
from solver_core.files.layout.columns import HEADING_ROWS, names_of
from solver_core.files.mapping.applying import periods
from solver_core.files.mapping.applying.apply import Stage
from solver_core.files.mapping.applying.reading import Read, read_mapped
from solver_core.files.mapping.contents import ACTUALS_CONTENTS, PLANT_CONTENTS
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.proposing.guess import Guess, guesses
from solver_core.files.mapping.proposing.top import SAMPLE
from solver_core.files.mapping.proposing.topics import FORECAST, SALES, says_opening
from solver_core.files.mapping.suppliers import lists_suppliers
from solver_core.files.mapping.units.stating import counted_in, titles
from solver_core.files.parsing.unit_words import amount_named
from solver_core.tables import fields
from solver_core.tables.calendar.matching import grain, match_periods

Part = tuple[int, ImportMapping]  # a page, and one thing that is read from it
MOST_SHEETS = 40


def survey(pages: Sequence[Page], stage: Stage, saved: Iterable[ImportMapping] = ()) -> list[Part]:
    """For the stage's tables; or, if it has a period, for that period's actuals.

    A hidden sheet is left alone. `saved` mappings lend their columns and units to the same sheets.
    """
    grids = {}
    for index, page in enumerate(pages[:MOST_SHEETS]):
        with suppress(InputError):  # it is explained when the planner chooses that sheet
            if not page.hidden:
                grids[index] = page.load(HEADING_ROWS + SAMPLE)
    contents = (ACTUALS_CONTENTS if stage.period else PLANT_CONTENTS).values()
    known = any_name(names_of(stage.tables), stage.aliases)
    parts = _chosen(
        {at: guesses(grid, stage.tables, contents, known) for at, grid in grids.items()}, grids
    )
    # The names that one sheet brings tell which columns of the others have them.
    if lacking := [label for label, names in known.items() if not names and len(grids) > 1]:
        for label, home in (("Product", fields.DEMAND), ("Machine", fields.MACHINES)):
            for at, mapping in parts:
                read = _read(stage, mapping, grids[at]) if mapping.target is home else None
                known[label] |= set(read.names.get(label, ()) if read and label in lacking else ())
        ranked = {at: guesses(grid, stage.tables, contents, known) for at, grid in grids.items()}
        parts = _chosen(ranked, grids)
    earlier = list(saved)
    parts = [(page, _like_saved(mapping, earlier, grids[page])) for page, mapping in parts]
    amount = next((one.amount for one in earlier if one.amount), "")
    return _fitted_together(parts, pages, grids, stage, amount)


def claims(mapping: ImportMapping) -> set[tuple[str, str]]:
    """The table and the columns that a mapping sets."""
    if value := mapping.content.value_field:
        return {(mapping.table, value.label)}
    keys = [one.label for one in mapping.target.fields[: mapping.target.key_width]]
    return {(mapping.table, label) for label in mapping.columns if label not in keys}


def _chosen(ranked: dict[int, list[Guess]], grids: dict[int, Grid]) -> list[Part]:
    """Each sheet's best content, the surest first; then what its other columns hold."""
    parts: list[Part] = []

    def take(page: int, mapping: ImportMapping) -> None:
        beside = (one for at, one in parts if at == page and one.only == mapping.only)
        used = {name for one in beside for name in _figure_columns(one)}
        wanted = claims(mapping)
        own = _listed_products(mapping, grids[page])
        rivals = (
            one
            for at, one in parts
            if not own or (other := _listed_products(one, grids[at])) is None or own & other
        )
        lost = {label for one in rivals for _, label in wanted & claims(one)}
        lost |= {label for _, label in wanted if used.intersection(mapping.columns.get(label, ()))}
        if len(lost) < len(wanted) or not (
            wanted or any(one.table == mapping.table for _, one in parts)
        ):
            dropped = tuple(name for label in lost for name in mapping.columns[label])
            columns = {label: own for label, own in mapping.columns.items() if label not in lost}
            mapping = replace(mapping, columns=columns, skipped=mapping.skipped + dropped)
            parts.append((page, mapping))

    surest = sorted(
        (page for page, own in ranked.items() if own[0].score > 0),
        key=lambda page: -ranked[page][0].score,
    )
    for page in surest:
        take(page, ranked[page][0].mapping)
    for page, main in list(parts):
        for score, mapping in ranked[page][1:]:
            if score > 0 and _goes_beside(mapping, main):
                take(page, mapping)
    return sorted(parts, key=lambda part: part[0])


def _listed_products(mapping: ImportMapping, grid: Grid) -> set[str] | None:
    """If the sheet is a short list of products. Two of those may fill one column between them."""
    is_list = mapping.form == "rows" and mapping.target in (fields.PRODUCTS, fields.COSTS)
    layout = mapping.locate(grid) if is_list and not mapping.value else None
    if layout is None or len(rows := layout.grid.below(layout.heading_row)) >= SAMPLE:
        return None
    columns = layout.columns.get(fields.PRODUCT.label, ())
    return {" ".join(shown(cells.get(at)) for at in columns) for cells in rows.values()} - {""}


def _figure_columns(mapping: ImportMapping) -> set[str]:
    keys = {one.label for one in mapping.shape.fields if one.kind == "name"}
    return {name for label, own in mapping.columns.items() if label not in keys for name in own}


def _goes_beside(mapping: ImportMapping, main: ImportMapping) -> bool:
    """A product's stock may stand beside its forecast, and its costs beside its stock."""
    key = mapping.shape.fields[0].label
    if main.only or mapping.only:
        return bool(main.only) and mapping.form == main.form and mapping.only not in ((), main.only)
    if mapping.form == main.form == "rows" and mapping.content.wide and main.content.wide:
        both = {one.value or one.table for one in (mapping, main)} == {FORECAST, SALES}
        return both and _figure_columns(mapping).isdisjoint(_figure_columns(main))
    one_row_each = main.content.key_width == 1 and (main.form != "rows" or not main.content.wide)
    one_row_each |= lists_suppliers(main) and mapping.target is fields.PRODUCTS
    return (
        not (mapping.content.wide or mapping.form == "matrix" or main.form == "orders")
        and one_row_each
        and mapping.content.key_width == 1
        and bool(claims(mapping))
        and (mapping.heading_row, mapping.transposed) == (main.heading_row, main.transposed)
        and mapping.columns.get(key) == main.columns.get(key)
        and (not main.shape.period_field or _figure_columns(mapping) <= set(main.skipped))
    )


def _like_saved(
    mapping: ImportMapping, saved: Sequence[ImportMapping], grid: Grid
) -> ImportMapping:
    """This month's actuals stand on the sheet that history, or the first stock, came from."""
    for old in saved:
        if (
            (old.sheet, old.form, old.only) == (mapping.sheet, mapping.form, mapping.only)
            and old.value
            and mapping.value
        ):
            same = replace(mapping, columns={"Product": old.columns.get("Product", ())})
            if old.form == "grid" and old.transposed == mapping.transposed and same.locate(grid):
                mapping = replace(same, skipped=old.skipped)
            label = {old.value: mapping.value}
            return replace(
                mapping,
                opening=old.opening,
                decimal=old.decimal,
                day_first=old.day_first,
                figures=old.figures,
                units={label.get(key, key): unit for key, unit in old.units.items()},
                confirmed=tuple(key.replace(old.value, mapping.value, 1) for key in old.confirmed),
            )
    return mapping


def _read(stage: Stage, mapping: ImportMapping, grid: Grid) -> Read | None:
    try:
        return read_mapped(stage.tables, mapping, grid, stage.aliases)
    except InputError:
        return None


def _fitted_together(
    parts: list[Part], pages: Sequence[Page], grids: dict[int, Grid], stage: Stage, amount: str
) -> list[Part]:
    """One unit of amount and one length of period, and a plan that starts where the sales end."""

    def read(part: Part, whole: bool = False) -> Read | None:
        return _read(stage, part[1], pages[part[0]].load(None) if whole else grids[part[0]])

    demand = next((part for part in parts if part[1].target is fields.DEMAND), None)
    units = {row[fields.PRODUCTS.column(fields.UNIT)] for row in stage.tables.rows(fields.PRODUCTS)}
    if len(units) == 1:
        amount = amount_named(str(units.pop() or "")) or amount
    if not amount:
        layouts = ((m, m.locate(grids[at])) for at, m in filter(None, [demand, *parts]))
        stated = next((one for m, own in layouts if own and (one := counted_in(own, m))), set())
        amount = stated.pop() if len(stated) == 1 else ""
    horizon = list(stage.tables.periods)
    if not horizon and demand and (forecast := read(demand, demand[1].form != "grid")):
        horizon = list(forecast.table.in_time_order().periods)
    bucket = grain(horizon)
    parts = [(at, replace(m, amount=amount, bucket=bucket or m.bucket)) for at, m in parts]
    start = ""
    for part in parts:
        if part[1].value == SALES and not stage.tables.periods and (sales := read(part, True)):
            sold = match_periods(periods.filled_periods(sales.table.in_time_order()), horizon)
            after = max((horizon.index(one) + 1 for one in sold if one), default=0)
            start = horizon[after] if 0 < after < len(horizon) else ""
    horizon = horizon[horizon.index(start) :] if start else horizon
    fitted = []
    for page, mapping in parts:
        if mapping.target is fields.DEMAND and mapping.form != "orders":
            mapping = replace(mapping, start=start)
        elif mapping.value.endswith(" stock") and (stock := read((page, mapping))):
            mapping = replace(
                mapping, opening=mapping.opening or _is_opening(stock, horizon, stage)
            )
        fitted.append((page, mapping))
    return fitted


def _is_opening(stock: Read, horizon: Sequence[str], stage: Stage) -> bool:
    """Unless a title says, a stock is a closing one; but not if its columns start with the plan."""
    if (said := says_opening([*stock.mapping.only[1:], *titles(stock.layout)])) is not None:
        return said
    own = match_periods(stock.table.in_time_order().periods, horizon)
    return not stage.period and bool(own and horizon) and own[0] == horizon[0]
