"""Finds the columns of one content on a sheet."""

from dataclasses import replace

from solver_core.files.factory.product_columns import is_vague
from solver_core.files.formats.grid import values_of
from solver_core.files.layout.columns import Known, layout_at
from solver_core.files.layout.stated_units import measure_column
from solver_core.files.mapping.contents import QUANTITY
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.proposing.top import EVERY_FIELD, Top
from solver_core.files.mapping.proposing.topics import FORECAST, SALES, STOCK, first_topic, topic_of
from solver_core.files.mapping.suppliers import names_price, names_supplier
from solver_core.files.mapping.units.stating import titles
from solver_core.files.parsing.headings import (
    field_vocabulary,
    is_remark_heading,
    unit_of,
)
from solver_core.files.parsing.unit_words import parse_unit
from solver_core.files.side_tables import ACTUALS
from solver_core.tables import fields
from solver_core.tables.calendar.matching import grain
from solver_core.tables.calendar.shapes import readings
from solver_core.tables.editable import Tables

_MAIN_FIELDS = (*fields.PRODUCTS.fields, *fields.MACHINES.fields, *fields.COSTS.fields)
# In each table, the column that a topic stands for.
SAME_AS = {SALES: ("Demand", "Quantity"), STOCK: ("Closing stock",), FORECAST: ("Quantity",)}


def propose(top: Top, mapping: ImportMapping, tables: Tables, known: Known) -> ImportMapping:
    """Fills in the columns and the usual options for the mapping's content."""
    sheet = _Sheet(top, mapping, known)
    columns = {label: tuple(map(sheet.names.__getitem__, at)) for label, at in sheet.found.items()}
    return replace(
        mapping,
        only=top.kinds.get(wanted_topic(mapping) or "", ()),
        sheet=top.grid.name,
        transposed=top.grid.flipped,
        heading_row=top.row,
        columns=columns,
        skipped=(*(sheet.names[at] for at in sheet.left_out()), *top.kind_headings),
        bucket=grain(tables.periods) or mapping.bucket,
        replaces=mapping.form == "orders" and not mapping.value,
        adds_names=not all(map(tables.rows, fields.HOMES.values()))
        and defines_names(replace(mapping, columns=columns)),
    )


def wanted_topic(mapping: ImportMapping) -> str | None:
    """What a grid or a list of periods must be about, to be proposed for this content."""
    value = mapping.content.value_field if mapping.content.wide else None
    if value is None or value in (fields.PAST_FORECAST, fields.PAST_STOCK):
        return None
    if mapping.target is ACTUALS:
        return SALES if value.label == FORECAST else STOCK
    return value.label


def defines_names(mapping: ImportMapping) -> bool:
    """Whether a name on this sheet is worth planning: a list of stock or sales has many others."""
    if mapping.target is fields.PRODUCTS:
        return not set(mapping.columns) <= {fields.PRODUCT.label, STOCK} and not mapping.value
    if mapping.target is fields.COSTS:
        return mapping.form in ("rows", "matrix") and not mapping.value
    return mapping.table in ("Demand", "Machines", "Components")


class _Sheet:
    """`found` has the columns of each field that the headings, or the cells, give away."""

    def __init__(self, top: Top, mapping: ImportMapping, known: Known) -> None:
        self.top, self.mapping, self.shape, self.known = top, mapping, mapping.shape, known
        self.names, self.layout = top.names, layout_at(self.shape, top.grid, top.row)
        self.found = dict(self.layout.columns)
        rate = self.found.get(fields.RATE.label)
        if rate and parse_unit(unit_of(self.names[rate[0]])).money:
            del self.found[fields.RATE.label]
        for one in self.shape.fields:
            if one.label in self.found and is_vague(one, self.names[self.found[one.label][0]]):
                del self.found[one.label]
        if mapping.target is fields.COSTS and mapping.form == "rows" and not mapping.value:
            self._find_purchase()
        for one in mapping.needed:
            if one.kind == "name" and one.label not in ("Period", "Due date"):
                self._find_names(one.label)
        if not self.shape.period_field:
            self._find_figures()
        if fields.PRODUCT.label in self.found:
            self._join()

    def _find_purchase(self) -> None:
        """Beside a supplier, and only there, a price is what a unit costs."""
        if fields.MACHINE.label in self.found:
            return
        for field, is_named in ((fields.MACHINE, names_supplier), (fields.UNIT_COST, names_price)):
            if not (columns := [at for at in self._free() if is_named(self.names[at])]):
                return
            self.found.setdefault(field.label, (columns[0],))

    def _free(self) -> list[int]:
        used = {column for columns in self.found.values() for column in columns}
        kinds = self.top.kind_headings
        return [at for at, name in self.names.items() if at not in used and name not in kinds]

    def _hits(self, label: str, *columns: int) -> int:
        return len(set(self.top.texts(*columns)).intersection(self.known.get(label, ())))

    def _find_names(self, label: str) -> None:
        """Known names outweigh a heading: one sheet may go by codes, and another by names."""
        home = label if label in self.known else fields.PRODUCT.label
        headed, free = self.found.get(label), self._free()
        unclaimed = [at for at in free if not field_vocabulary(EVERY_FIELD).find(self.names[at])]
        rivals = [at for at in free if self.top.is_wordy(at) or at in unclaimed[:3]]
        best = max(rivals, key=lambda at: self._hits(home, at), default=None)
        if best is not None and self._hits(home, best) > (
            2 * self._hits(home, *headed) if headed else 0
        ):
            self.found[label] = (best,)
        elif not headed and self.shape.fields[0].label == label:
            # The corner of a turned grid names what runs along it.
            turned = self.layout.grid.flipped
            first = next((at for at in (free if turned else unclaimed) if self.top.texts(at)), None)
            if first is not None and (self.top.is_wordy(first) or first == min(self.names)):
                self.found[label] = (first,)

    def _find_figures(self) -> None:
        """By what a heading is about; and a lone column of figures by what the sheet is about."""
        labels = [one.label for one in self.shape.fields if one.kind == "number"]

        def take(topic: str | None, column: int) -> None:
            meant = (topic, *SAME_AS.get(topic or "", ()))
            if label := next((one for one in meant if one in labels), None):
                self.found.setdefault(label, (column,))

        figures = [at for at in self._free() if self.top.has_figures(at)]
        # Beside the hours of a shift, the number of shifts is the capacity.
        for column in sorted(
            figures, key=lambda at: parse_unit(self.names[at]).per_time == "shift"
        ):
            if not field_vocabulary(_MAIN_FIELDS).find(name := self.names[column]) or (
                parse_unit(unit_of(name)).money and topic_of(name) == fields.UNIT_COST.label
            ):
                take(topic_of(name), column)
        if not set(labels).intersection(self.found):
            counted = [at for at in figures if field_vocabulary((QUANTITY,)).find(self.names[at])]
            lone = [at for at in figures if not topic_of(self.names[at])]
            for column in counted[:1] or (lone if len(figures) == 1 else ()):
                take(first_topic(titles(self.layout)), column)

    def _join(self) -> None:
        """A second column is part of the name if that gives known names, or tells rows apart."""
        label = fields.PRODUCT.label
        (first,) = self.found[label]
        others = [at for name, own in self.found.items() if name != label for at in own]
        keys = [at for at in others if self._is_key(at)]
        keys += (at for at, name in self.names.items() if name in self.top.kind_headings)
        beside = [
            at
            for at in (first + 1, first - 1)
            if at in self._free() and at != measure_column(self.layout)
            if self.top.is_wordy(at) or self._hits(label, *sorted((first, at)))
        ]
        for pair in ((first, at) if at > first else (at, first) for at in beside):
            better = self._hits(label, *pair) > self._hits(label, first)
            described = is_remark_heading(self.names[sum(pair) - first])
            apart = self._repeats(first, *keys) and not self._repeats(*pair, *keys)
            if better or (apart and self.mapping.form != "orders" and not described):
                self.found[label] = pair
                return

    def _is_key(self, column: int) -> bool:
        return any(
            self.found.get(one.label) == (column,)
            for one in self.shape.fields
            if one.kind == "name"
        )

    def _repeats(self, *columns: int) -> bool:
        texts = self.top.texts(*columns)
        return len(set(texts)) < len(texts)

    def left_out(self) -> list[int]:
        """Beside periods or machines, only columns of words and those of another table."""
        if not self.shape.period_field:
            return self._free()
        first = min((own[0] for own in self.found.values()), default=0)
        named = {name for own in self.known.values() for name in own}
        return [
            at
            for at in self._free()
            if not readings(name := self.names[at]) and name not in named
            if is_remark_heading(name)
            or (at < first and not self.top.texts(at))
            or field_vocabulary(EVERY_FIELD).find(name)
            or (self.top.is_wordy(at) and not any(values_of(row.get(at)) for row in self.top.rows))
        ]
