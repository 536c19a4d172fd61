"""Tells a table's own rows and columns from the totals, notes and blanks around them."""

import math
from collections.abc import Iterable, Iterator
from datetime import date
from difflib import get_close_matches

from solver_core.domain.problems import Problem, did_you_mean
from solver_core.files.formats.grid import (
    Cells,
    Merged,
    Raw,
    Unreadable,
    is_words,
    shown,
    values_of,
)
from solver_core.files.layout.columns import Known, Layout, key_fields
from solver_core.files.layout.periods.period_columns import is_quantity, no_period, sort_headings
from solver_core.files.layout.stated_units import is_cycle_time
from solver_core.files.parsing.headings import (
    field_vocabulary,
    is_note,
    is_remark_heading,
    is_total,
    mentions_total,
)
from solver_core.files.parsing.numerals import is_dash
from solver_core.tables import fields
from solver_core.tables.calendar.reading import interpretations

# Not those of Changeovers: 'A' means To in Spanish, and may well be a period.
_EVERY_FIELD = tuple(
    one for sheet in fields.PLANT_SHEETS if not sheet.advanced for one in sheet.fields
)


class Body:
    """`rows` are the table's own. `across` labels its period columns. The rest is in `problems`."""

    def __init__(self, layout: Layout, known: Known, periods_across: bool = True) -> None:
        self._layout, self._known = layout, known
        self.problems: list[Problem] = []
        names = (one.label for one in key_fields(layout.sheet) if one.kind != "number")
        self._keys = {label: layout.columns[label][0] for label in names}
        spare = {
            c: raw
            for c, raw in sorted(layout.headings.items())
            if c not in layout.used | layout.skipped
        }
        wide = layout.sheet.period_field is not None
        self._inside = layout.used | set(spare if wide else ())
        self.rows = self._own_rows()
        self.across: dict[int, str] = {}
        self.verbatim = layout.is_verbatim
        if wide and self.verbatim:
            self.across = {column: shown(raw) for column, raw in spare.items()}
        elif wide:
            self.across = self._value_columns(spare)
            if periods_across:
                self._drop_strangers()
        else:
            for column in spare:
                self._ignore(column)
        self._check_unheaded()

    def _column(self, column: int) -> list[Raw]:
        return [cells[column] for cells in self.rows.values() if column in cells]

    def _own_rows(self) -> dict[int, Cells]:
        layout = self._layout
        rows: dict[int, Cells] = {}
        since_total: list[Cells] = []
        for row, cells in layout.grid.below(layout.heading_row).items():
            inside = self._inside.intersection(cells)
            if not inside or (
                len(inside) > 1 and all(cells[at] == layout.headings.get(at) for at in inside)
            ):
                continue  # beside the table, or the headings again on a new page
            if not rows and (self._is_units(cells, inside) or self._is_dates(cells, inside)):
                continue
            if len(inside) == 2 and self._is_caption(caption := cells[min(inside)]):
                if values_of(cells[max(inside)]):
                    self._warn(
                        f"The row '{caption}' is ignored.", layout.grid.place(row, min(inside))
                    )
                continue
            if not self._is_known(cells):
                if self._is_total(row, cells, rows.values(), since_total):
                    since_total = []
                    continue
                if self._is_note(row, cells, inside):
                    continue
            rows[row] = cells
            since_total.append(cells)
        return rows

    def _is_units(self, cells: Cells, inside: set[int]) -> bool:
        """A row of units under the headings has a dash, or nothing, under the names."""
        filled = {column for column in inside if not is_dash(shown(cells[column]))}
        nameless = filled.isdisjoint(self._keys.values()) and filled != inside
        named = any(
            cells.get(at) in self._known.get(label, ())
            for label, (at, *_) in self._layout.columns.items()
        )
        return nameless and not named and all(is_words(cells[column]) for column in filled)

    def _is_dates(self, cells: Cells, inside: set[int]) -> bool:
        """Under the weeks may stand a row such as 'Week starting', with their dates."""
        values = [cells[column] for column in inside - self._layout.used]
        dates = len(values) > 1 and all(isinstance(raw, date) for raw in values)
        return dates and bool(self._known) and not self._is_known(cells)

    def _is_known(self, cells: Cells) -> bool:
        """A product called 'Total' is one if other tables use it as such."""
        names = {label: shown(cells.get(column)) for label, column in self._keys.items()}
        if not all(names.values()):
            return False
        if len(names) == 1:
            return any(name in self._known.get(label, ()) for label, name in names.items())
        return all(
            name in self._known.get(label, ()) or not mentions_total(name)
            for label, name in names.items()
        )

    def _is_total(
        self, row: int, cells: Cells, above: Iterable[Cells], section: list[Cells]
    ) -> bool:
        names = [cells.get(column) for column in self._keys.values()]
        if any(map(is_total, names)):
            return True
        if not any(names) and (
            mentions_total(cells[min(cells)]) or any(map(is_total, cells.values()))
        ):
            return True
        unknown = [name for name in names if not any(name in own for own in self._known.values())]
        if None in names and any(map(mentions_total, unknown)):
            return True
        # What is left must add up: 'Bottles total', or a last row without a name.
        last = not any(names) and self._inside.isdisjoint(self._layout.grid.rows.get(row + 1, ()))
        if not last and not any(map(mentions_total, names)):
            return False
        columns = [column for column in self._inside if values_of(cells.get(column))]
        if not columns:  # 'Total 2024' over formulas that were never calculated
            return any(isinstance(raw, Unreadable) for raw in cells.values())
        return any(
            all(_adds_up(cells[column], [one.get(column) for one in rows]) for column in columns)
            for rows in (section, above)
        )

    def _is_note(self, row: int, cells: Cells, inside: set[int]) -> bool:
        if not any(column in cells for column in self._keys.values()):
            named = any(
                shown(cells.get(columns[0])) in self._known.get(label, ())
                for label, columns in self._layout.columns.items()
            )
            # Under week numbers may stand their dates.
            return not named and all(
                is_words(cells[at]) or isinstance(cells[at], date) for at in inside
            )
        text = cells[min(inside)]
        if len(inside) > 1 or not isinstance(text, str):
            return False
        sheet = self._layout.sheet
        if sheet is fields.SETTINGS or sheet is fields.BY_PERIOD:
            return (
                is_note(text)
                or field_vocabulary(_EVERY_FIELD + fields.SETTING_FIELDS).find(text) is None
            )
        if any(text in names for names in self._known.values()):
            return False
        if not self._known:
            return False
        rows = self._layout.grid.rows
        apart = row - 1 not in rows and row + 1 not in rows
        if is_note(text) or (apart and " " in text):
            return True
        under_note = is_note(shown(rows.get(row - 1, {}).get(min(inside)))) and row - 2 not in rows
        if sheet in (fields.PRODUCTS, fields.MACHINES) and not (apart or under_note):
            return False  # a name alone is a whole row here
        message = f"The row '{text}' is ignored: it has no values, and no other table names it."
        self._warn(message, self._layout.grid.place(row, min(inside)))
        return True

    def _is_caption(self, raw: Raw) -> bool:
        """'Updated:' before a date, unless it may be a name or a setting."""
        if not isinstance(raw, str) or not raw.endswith(":"):
            return False
        first = self._layout.sheet.fields[0]
        names = [*first.choices, *(name for own in self._known.values() for name in own)]
        setting = first.choices and field_vocabulary(_EVERY_FIELD + fields.SETTING_FIELDS).find(raw)
        return bool(names) and not setting and not get_close_matches(raw, names, cutoff=0.7)

    def _value_columns(self, spare: Cells) -> dict[int, str]:
        """The headed columns, but for totals, remarks, and notes in the heading row."""
        across: dict[int, str] = {}
        machines = self._known.get(fields.MACHINE.label, ())
        last_filled = max(
            (max(self._inside & set(cells)) for cells in self.rows.values()), default=0
        )
        for column, heading in spare.items():
            label, values = shown(heading), self._column(column)
            if isinstance(heading, Merged) or (mentions_total(label) and label not in machines):
                continue
            above = self._layout.grid.flipped and column < min(self._layout.used)
            dated = interpretations([label])[0][0] is not None
            if above and (not dated or all(map(is_words, values))):
                continue  # a title over a transposed table
            if isinstance(heading, Unreadable):
                self.problems.append(Problem(heading.reason, self._layout.place(column)))
            apart = bool(across) and column - 1 not in spare
            # Even a date, as in 'Printed on', if it trails the table and has nothing under it.
            trailing = (
                column > last_filled
                and column - 1 not in across
                and max(across, default=0) - 1 in across
            )
            if trailing and self.rows and label not in machines:
                if dated and not (column - 1 in spare and not is_total(spare[column - 1])):
                    message = f"The empty column '{label}' stands apart, and is not a period."
                    self._warn(message, self._layout.place(column))
                continue
            wordy = all(map(is_words, values)) and (values or apart or is_note(label))
            figures = self._is_own_field(label)
            if (
                not dated
                and not figures
                and (
                    wordy or is_remark_heading(label) or field_vocabulary(_EVERY_FIELD).find(label)
                )
            ):
                self._ignore(column)
            else:
                across[column] = label
        return across

    def _is_own_field(self, heading: str) -> bool:
        """'Quantity' alone is a demand for one period, though other sheets have that column."""
        own = self._layout.sheet.period_field
        return own is fields.DEMAND.period_field and bool(
            own and field_vocabulary((own,)).find(heading)
        )

    def _drop_strangers(self) -> None:
        """Among months, 'Q1' is a subtotal if it adds up, and 'Price' is no period."""
        columns = list(self.across)
        periods, strangers = (
            [columns[at] for at in one] for one in sort_headings(list(self.across.values()))
        )
        if len(columns) == 1 and not strangers and is_quantity(label := self.across[columns[0]]):
            message = f"'{label}' is read as one single period. For more, add a column Period."
            self._warn(message, self._layout.place(columns[0]))
        run: list[int] = []
        for column in columns:
            if column in periods or not (periods or column in strangers):
                run.append(column)
                continue
            apart = periods and not set(range(periods[-1], column)) <= set(self._layout.headings)
            if self._sums(column, run) or self._sums(column, periods):
                del self.across[column]
            elif apart or all(map(is_words, self._column(column))):
                self._ignore(column)
                del self.across[column]
            elif column in strangers and not self._reported(column):
                message = no_period(
                    self.across[column], self.across[periods[0]] if periods else None
                )
                self.problems.append(Problem(message, self._layout.place(column)))
            run = []

    def _reported(self, column: int) -> bool:
        return any(problem.place == self._layout.place(column) for problem in self.problems)

    def _sums(self, column: int, parts: list[int]) -> bool:
        rows = [cells for cells in self.rows.values() if column in cells]
        return (
            len(parts) > 1
            and bool(rows)
            and all(_adds_up(cells[column], [cells.get(part) for part in parts]) for cells in rows)
        )

    def _ignore(self, column: int) -> None:
        if is_total(heading := shown(self._layout.headings[column])):
            return
        beside = column > max(self._layout.used) and column - 1 not in self._layout.headings
        values = self._column(column)
        signs = (beside, is_note(heading), not values)
        if sum(signs) >= 2 and all(map(is_words, values)):
            return  # a note beside the table
        free = [
            one.label for one in self._layout.sheet.fields if one.label not in self._layout.columns
        ]
        hint = "" if is_cycle_time(heading) else did_you_mean(heading, free)
        message = f"The column '{heading}' is ignored.{hint}"
        self._warn(message, self._layout.place(column))

    def _check_unheaded(self) -> None:
        layout = self._layout
        headed = set(layout.headings) | layout.used | layout.skipped
        for column, row in sorted(dict(self._unheaded_numbers(headed)).items()):
            if column > max(headed) + 1 or self._sums(column, list(self.across)):
                continue
            # A decimal comma in a comma-separated line pushes the cells to the right.
            lost = column > min(self.across or headed) and (self.across or layout.grid.plain_text)
            message = "This number stands in a column without a heading"
            message += ". Give it one, or remove the cell." if lost else ", which is ignored."
            self.problems.append(Problem(message, layout.grid.place(row, column), warning=not lost))

    def _unheaded_numbers(self, headed: set[int]) -> Iterator[tuple[int, int]]:
        for row, cells in reversed(self.rows.items()):
            yield from (
                (column, row) for column in cells.keys() - headed if values_of(cells[column])
            )

    def _warn(self, message: str, place: str) -> None:
        self.problems.append(Problem(message, place, warning=True))


def _adds_up(total: Raw, parts: list[Raw | None]) -> bool:
    values = [values_of(part) for part in parts]
    return bool(parts) and any(
        math.isclose(value, sum(part.get(mark, 0.0) for part in values), rel_tol=1e-6, abs_tol=0.01)
        for mark, value in values_of(total).items()
    )
