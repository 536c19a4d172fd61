"""Live formulas for lots that depend on each other, through components or lot multiples.

They stand on two hidden sheets, which cannot be sorted. One has a row for each lot, in the order in
which lots are rounded. The other has a row for each draw of a component, by component and period.
What a product makes or uses in any run of periods is then one range, so formulas stay short.
"""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from solver_core.domain.plan import Term
from solver_core.domain.proof.rules import Rules
from solver_core.files.export.book import FIRST_ROW, Book, SheetColumn
from solver_core.files.export.live_cells import (
    ACTUAL,
    Summand,
    demand_cells,
    demand_summands,
    fits,
    runs,
    total,
)
from solver_core.files.export.result_sheets import period_columns, quantity_style
from solver_core.files.export.rows import Entry, Formula
from solver_core.reporting.overview import LotGrid

SUMS, PARTS, STOCK = "Lot sums", "Lot parts", "Live stock"
# The columns. PARTS has the first three.
RULE, WAITING, MADE, RULE_SO_FAR, WAITING_SO_FAR, MADE_SO_FAR = "CDEFGH"
TITLES = "Rule", "Waiting", "Made", "Rule so far", "Waiting so far", "Made so far"
TOP = FIRST_ROW + 1  # as a formula counts rows
# Of a batch. The sums here have more rounding error than the plan's own, which must not add one.
DECIMALS = 7


class LinkedLots:
    def __init__(self, grid: LotGrid) -> None:
        self.grid, self.plant = grid, grid.result.plant
        plant, product, period = self.plant, grid.product.tolist(), grid.period.tolist()
        shift = plant.route_shift[grid.route]
        self._order: list[int] = np.lexsort((grid.machine, shift, period, product)).tolist()
        self._row: list[int] = (TOP + np.argsort(self._order)).tolist()
        self._lots = [(product[lot], period[lot]) for lot in self._order]
        self._draws = sorted(
            (int(child), period[lot], lot, float(quantity))
            for parent, child, quantity in zip(*plant.bill.links, strict=True)
            for lot in np.flatnonzero(grid.product == parent).tolist()
        )
        rules = Rules(plant, grid.result.plan)
        self._usual: list[float] = rules.unrounded(plant.forecast[None])[0].tolist()
        self._waits = [lot.is_rule for lot in grid.result.plan.lots]
        self._spilt: list[Summand] = []  # of rules too long for one cell

    def lot(self, lot: int) -> Summand:
        """The formulas for the size of the plan's lot of this index, from any sheet."""
        rounded = self.plant.lot_multiple[self.grid.product[lot]] > 0
        waiting = WAITING_SO_FAR if rounded else WAITING
        return Summand(
            f"='{SUMS}'!${MADE}${self._row[lot]}", f"'{SUMS}'!${waiting}${self._row[lot]}"
        )

    def write(self, book: Book) -> None:
        names = [SheetColumn("Product"), SheetColumn("Period")]
        columns = names + [SheetColumn(title, "decimal") for title in TITLES]
        book.hidden(SUMS, "Each lot's rule, and its rounding to batches.", columns, self._sums())
        book.hidden(PARTS, "What each lot draws of each component.", columns[:5], self._parts())

    def _sums(self) -> Iterator[list[Entry]]:
        plant, so_far = self.plant, np.zeros(3)
        for place, lot in enumerate(self._order):
            row, (product, period) = TOP + place, self._lots[place]
            rule, waiting = self._rule(lot)
            values = self._usual[lot], float(self._waits[lot]), self.grid.quantity.item(lot)
            formulas = [rule, f"={waiting}", f"={RULE}{row}"]
            if multiple := plant.lot_multiple[product]:
                follows = place > 0 and self._lots[place - 1][0] == product
                last = f"{{}}{row - 1}" if follows else "0"
                so_far = so_far * follows + values
                batches = f"ROUND({RULE_SO_FAR}{row}/{multiple:.15G},{DECIMALS})"
                formulas[2:] = [
                    f"={MADE_SO_FAR}{row}-{last.format(MADE_SO_FAR)}",
                    f"={RULE}{row}+{last.format(RULE_SO_FAR)}",
                    f"={WAITING}{row}+{last.format(WAITING_SO_FAR)}",
                    f"=-INT(-{batches})*{multiple:.15G}",
                ]
            cells = map(Formula, formulas, [*values, *so_far.tolist()])
            yield [plant.products[product], plant.periods[period], *cells]

    def _rule(self, lot: int) -> Summand:
        plant, recipe = self.plant, self.grid.recipes.by_use(lot)
        product, name = self.grid.product.item(lot), self.grid.result.plan.lots[lot].product
        own = (Term(name, *one) for one in recipe.own.items())
        summands = demand_summands(plant, [*own, *recipe.terms])
        used = ((product, plant.period_index[label], one) for label, one in recipe.used.items())
        for _, first, last, share in runs(used):
            summands.append(_part(share, self._drawn(product, first, last)))
        if not fits(total(recipe.constant, summands)):
            start = TOP + len(self._draws) + len(self._spilt)
            self._spilt += summands
            summands = [_part(1.0, range(start, start + len(summands)))]
        return total(recipe.constant, summands)

    def _drawn(self, product: int, first: int, last: int) -> range:
        """The rows of PARTS that draw the product in these periods."""
        ends = (product, first), (product, last + 1)
        return range(*(TOP + bisect_left(self._draws, end) for end in ends))

    def _parts(self) -> Iterator[list[Entry]]:
        for child, period, lot, quantity in self._draws:
            rule, waiting, made = (f"'{SUMS}'!{at}{self._row[lot]}" for at in (RULE, WAITING, MADE))
            yield [
                self.plant.products[child],
                self.plant.periods[period],
                Formula(f"={quantity:.15G}*{rule}", quantity * self._usual[lot]),
                Formula(f"={waiting}", float(self._waits[lot])),
                Formula(f"={quantity:.15G}*{made}", quantity * self.grid.quantity.item(lot)),
            ]
        for units, waiting in self._spilt:
            yield [None, None, Formula(f"=0{units}", ""), Formula(f"=0{waiting}", "")]

    def write_stock(self, book: Book) -> None:
        plant = self.plant
        columns = [SheetColumn("Product"), SheetColumn("Opening", quantity_style(plant))]
        rows = (
            [name, plant.initial_stock[product], *self._stock(product)]
            for product, name in enumerate(plant.products)
        )
        note = f"The stock at each period's end, with the live lots and the demand in {ACTUAL}."
        book.live(STOCK, note, columns + period_columns(plant), rows)

    def _stock(self, product: int) -> Iterator[Formula]:
        """Laid out like ACTUAL, with the opening stock just before the first period."""
        plant = self.plant
        for period, usual in enumerate(self.grid.result.audit.scenarios.stock[1, product].tolist()):
            started = period - plant.lead_time.item(product)
            ends = (product, started), (product, started + 1)
            arriving = range(*(TOP + bisect_left(self._lots, end) for end in ends))
            typed = f"'{ACTUAL}'!{demand_cells(product, period, period)}"
            stock = demand_cells(product, period - 1, period - 1)
            if arriving:
                stock += f"+{_sum(SUMS, MADE, arriving)}"
            if received := plant.receipts[product, period]:
                stock += f"+{received:.15G}"
            if drawn := self._drawn(product, period, period):
                stock += f"-{_sum(PARTS, MADE, drawn)}"
            stock += f'-IF({typed}="",{plant.forecast[product, period]:.15G},{typed})'
            stock = f"MAX(0,{stock})" if plant.loses_sales[product] else stock
            yield Formula(f"=ROUND({stock},9)", round(usual, 9) + 0.0)


def _sum(sheet: str, column: str, rows: range) -> str:
    return f"SUM('{sheet}'!{column}{rows[0]}:{column}{rows[-1]})"


def _part(share: float, rows: range) -> Summand:
    return Summand(f"{share:+.15G}*{_sum(PARTS, RULE, rows)}", f"+{_sum(PARTS, WAITING, rows)}")
