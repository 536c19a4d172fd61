"""The planning grid: per product and period, the stock and all that moves it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.domain.factory.cover import lasting
from solver_core.domain.result import Result
from solver_core.reporting.figures import Figures
from solver_core.reporting.overview import COST_HEADERS, ends_early
from solver_core.tables.calendar.reading import period_noun

CASES = COST_HEADERS[1:]  # low, forecast and high demand, as the audit plays them
FORECAST = 1
NOTHING = "–"


class Line(StrEnum):
    """The rows of a product, in their order."""

    OPENING = "Opening stock"
    DEMAND = "Demand"
    LOST = "Of which lost"
    USED = "Used in products"
    RECEIPTS = "Receipts"
    MAKE = "Make"
    ARRIVING = "Lots arriving"
    CLOSING = "Closing stock"
    COVER = "Cover"

    @property
    def is_flow(self) -> bool:
        """Whether its periods add up to a total."""
        return self not in (Line.OPENING, Line.CLOSING, Line.COVER)


class Block(NamedTuple):
    """The rows of one product, or the totals of a family's products that share a unit."""

    name: str
    unit: str
    family: str
    members: tuple[int, ...]
    lines: tuple[Line, ...]  # those that can apply to it
    is_summed: bool = False  # in the totals above it

    @property
    def product(self) -> int | None:
        """None for a family."""
        return self.members[0] if len(self.members) == 1 else None

    def is_like(self, other: "Block") -> bool:
        """Whether both are the same product or family, in this plan or in another."""
        return self[:2] == other[:2] and (self.product is None) == (other.product is None)

    @property
    def title(self) -> str:
        name = f"All {self.name}" if self.product is None else self.name
        return f"{name} ({self.unit})" if self.unit else name


class GridRow(NamedTuple):
    """A row as it is shown: one of a block's lines, or with None the block's heading."""

    block: Block
    line: Line | None
    title: str

    @property
    def is_alone(self) -> bool:
        """Whether it is its block's only row, and so bears the block's title."""
        return self.line is not None and self.title == self.block.title


class PlanningGrid:
    """A plan played against one of the `CASES`. Each family's totals stand above its products."""

    def __init__(self, result: Result, case: int = FORECAST) -> None:
        self.result, self.case, self.plant = result, case, result.plant
        plant, played = result.plant, result.audit.scenarios
        stock, demand = played.stock[case], plant.uncertainty_set.scenarios[case]
        amounts = {
            Line.OPENING: np.column_stack([plant.initial_stock, stock[:, :-1]]),
            Line.DEMAND: demand,
            Line.LOST: played.lost[case],
            Line.USED: played.used[case],
            Line.RECEIPTS: plant.receipts,
            Line.MAKE: played.made[case],
            Line.ARRIVING: played.arrived[case],
            Line.CLOSING: stock,
        }
        self._values = {
            line: np.where(np.abs(values) <= plant.stock_tolerance, 0.0, values)
            for line, values in amounts.items()
        }
        self._need = demand + played.used[case]
        self._need_beyond = plant.bill.exploded(demand)[:, -1]
        self._values[Line.COVER] = self._cover(
            self._values[Line.CLOSING], self._need, self._need_beyond
        )
        self._totals: dict[tuple[Block, Line], Floats] = {}
        own_routes = plant.route_product[~plant.is_supplier[plant.route_machine]]
        everyone = np.arange(len(plant.products))
        self._bought: Flags = np.isin(everyone, plant.route_product) & ~np.isin(
            everyone, own_routes
        )
        self.cover_unit = f"{period_noun(plant.periods)}s"

    @cached_property
    def blocks(self) -> list[Block]:
        plant = self.plant
        families: dict[str, list[int]] = defaultdict(list)
        for product, name in enumerate(plant.products):
            families[plant.families.get(name, "")].append(product)
        families[""] = families.pop("", [])  # those without one come last
        return [one for family in families.items() for one in self._family_blocks(*family)]

    def _family_blocks(self, family: str, products: list[int]) -> Iterator[Block]:
        names, units = self.plant.products, self.plant.units
        by_unit: dict[str, list[int]] = defaultdict(list)
        for product in products:
            by_unit[units.get(names[product], "")].append(product)
        for unit, members in by_unit.items():
            if is_summed := bool(family) and len(members) > 1:
                yield Block(family, unit, family, tuple(members), self._lines(members))
            for product in members:
                yield Block(
                    names[product], unit, family, (product,), self._lines([product]), is_summed
                )

    @cached_property
    def _applies(self) -> dict[Line, list[bool]]:
        """Per product, for the lines that not every product has."""
        plant = self.plant
        applies = {
            Line.DEMAND: plant.high.any(axis=1) | ~plant.bill.is_component,
            Line.LOST: plant.loses_sales,
            Line.USED: plant.bill.is_component,
            Line.RECEIPTS: plant.receipts.any(axis=1),
            Line.ARRIVING: plant.lead_time > 0,
        }
        return {line: np.asarray(flags).tolist() for line, flags in applies.items()}

    def _lines(self, members: Iterable[int]) -> tuple[Line, ...]:
        applies = self._applies
        return tuple(
            line for line in Line if line not in applies or any(applies[line][at] for at in members)
        )

    def values(self, block: Block, line: Line) -> Floats:
        """By period."""
        if block.product is not None:
            return np.asarray(self._values[line][block.product])
        if (block, line) not in self._totals:
            self._totals[block, line] = self._summed(np.array(block.members), line)
        return self._totals[block, line]

    def _summed(self, members: Ints, line: Line) -> Floats:
        if line is not Line.COVER:
            return np.asarray(self._values[line][members].sum(axis=0))
        parts = self._values[Line.CLOSING], self._need, self._need_beyond
        stock, need, beyond = (part[members].sum(axis=0, keepdims=True) for part in parts)
        return np.asarray(self._cover(stock, need, beyond)[0])

    def _cover(self, stock: Floats, need: Floats, beyond: Floats) -> Floats:
        """Stock that the plan does not need may be needed after it, if it ends before the data."""
        cover = lasting(stock, need, beyond)
        return np.where(np.isinf(cover), np.nan, cover) if ends_early(self.result) else cover

    def row(self, block: Block, line: Line) -> list[float | None]:
        """`values`, and then their total if they have one."""
        values = self.values(block, line)
        return [*values.tolist(), float(values.sum()) if line.is_flow else None]

    def rows(self, blocks: Iterable[Block], only: Line | None = None) -> list[GridRow]:
        """Each block's heading and lines, or just one line of each."""
        if only:
            return [GridRow(block, only, block.title) for block in blocks]
        return [row for block in blocks for row in self.all_rows[block]]

    @cached_property
    def all_rows(self) -> dict[Block, list[GridRow]]:
        return {
            block: [GridRow(block, None, block.title)]
            + [GridRow(block, line, self.title(block, line)) for line in block.lines]
            for block in self.blocks
        }

    @cached_property
    def widest(self) -> dict[Line, tuple[float, float]]:
        """Per line, the cell and the total that take most room."""
        families, found = [block for block in self.blocks if block.product is None], {}
        for line, own in self._values.items():
            values = np.vstack([own, *(self.values(block, line) for block in families)])
            values = np.where(np.isfinite(values), values, 0.0)
            sign = -1 if values.min() < 0 else 1
            found[line] = sign * np.abs(values).max(), values.sum(axis=1).max() * line.is_flow
        return found

    def title(self, block: Block, line: Line) -> str:
        if line is Line.COVER:
            return f"{line} ({self.cover_unit})"
        if line is Line.MAKE and all(self._bought[at] for at in block.members):
            return "Order"
        return str(line)

    def broken(self, block: Block) -> Flags:
        """By period, whether a closing stock is outside its limits in this case."""
        violated = self.result.audit.scenarios.violated[self.case]
        return np.asarray(violated[list(block.members)].any(axis=0))


def cell_text(line: Line, value: float | None, figures: Figures) -> str:
    """Rounded for reading. No movement is a dash, and no stock a 0."""
    if value is None or math.isnan(value):
        return ""
    if line is Line.COVER:
        return "∞" if value == np.inf else figures.number(value, int(value < 100))
    return NOTHING if line.is_flow and not value else figures.short(value)
