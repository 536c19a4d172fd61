"""A lot's rule as a sentence that gives its size when followed to the letter."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from solver_core.domain.listing import name_list
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.reporting.figures import Figures
from solver_core.reporting.lots.restating import Recipe

SETUP_ONLY = "Set up only: make nothing."
FEW_PARTS, MOST_PARTS = 4, 12  # of other products' demand: what reads easily, and at all
Part = tuple[bool, str]  # whether it adds to the lot, and its words


class RuleWords:
    def __init__(self, plant: Plant, figures: Figures) -> None:
        self.plant, self.figures = plant, figures

    def sentence(self, lot: Lot, recipe: Recipe, plain: Recipe | None = None) -> str:
        """`plain` is the same rule in terms of demand, if `recipe` speaks of use."""
        if plain and recipe.unrounded and len(self._of_others(plain)) <= FEW_PARTS:
            recipe = plain  # demand can be looked up, and unrounded use cannot
        others = self._of_others(recipe)
        if len(others) > MOST_PARTS:
            names = name_list(list(dict.fromkeys(term.product for term in lot.reads())), most=3)
            return (
                f"It follows the demand for {names} in too many parts to list. For its size, "
                "enter firm orders, or type the demand into the export."
            )
        parts = [*self._of_own_demand(lot, recipe), *self._of_use(lot, recipe), *others]
        multiple = self.plant.lot_multiple.item(self.plant.product_index[lot.product])
        quantity = self.figures.quantity
        # Whole batches leave an earlier round-up as it is.
        odd = bool(multiple) and bool(parts or round(recipe.constant / multiple, 9) % 1)
        if odd and recipe.follows_round_up:
            parts.append((False, "the last round-up"))
        constant = quantity(abs(recipe.constant))
        if constant != quantity(0):
            parts.insert(0, (recipe.constant >= 0, constant))
        if not parts:
            return SETUP_ONLY
        added = ", plus ".join(text for adds, text in parts if adds) or quantity(0)
        taken = "".join(f", less {text}" for adds, text in parts if not adds)
        batches = f", in batches of {quantity(multiple)}" if multiple else ""
        verb = "Order" if self.plant.is_supplier[self.plant.machines.index(lot.machine)] else "Make"
        return f"{verb} {added}{taken}{batches}."

    def _of_own_demand(self, lot: Lot, recipe: Recipe) -> Iterator[Part]:
        high = self.plant.high[self.plant.product_index[lot.product]]
        read = sum(high.item(self.plant.period_index[label]) for label in recipe.own)
        for adds, share, periods in self._grouped(recipe.own, read):
            yield adds, f"{share}the demand of {periods}"

    def _of_use(self, lot: Lot, recipe: Recipe) -> Iterator[Part]:
        if not recipe.used:
            return
        read = self.plant.gross_high[self.plant.product_index[lot.product]].sum()
        # The lots of its own period may well be made after it.
        tense = "is" if lot.period in recipe.used else "was"
        for adds, share, periods in self._grouped(recipe.used, read):
            if recipe.unrounded:
                yield adds, f"{share}what would be used in {periods} without rounding"
            else:
                yield adds, f"{share}what {tense} used in {periods}"

    def _of_others(self, recipe: Recipe) -> list[Part]:
        by_product: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for product, period, share in recipe.terms:
            by_product[product][period] += share
        return [
            (adds, f"{share}the demand for {product} in {periods}")
            for product, shares in by_product.items()
            for read in [self.plant.high[self.plant.product_index[product]].sum()]
            for adds, share, periods in self._grouped(shares, read, times=True)
        ]

    def _grouped(
        self, shares: Mapping[str, float], read: float, times: bool = False
    ) -> Iterator[tuple[bool, str, str]]:
        """Per share: whether it adds, its words and its periods. `read` is the most it is of."""
        # A share has as many decimals as it takes to get the lot right to 0.01.
        decimals, trimmed = max(3, math.ceil(math.log10(1 + read))), self.figures.trimmed
        groups: dict[tuple[bool, str], list[int]] = {}
        for period in sorted(self.plant.period_index[label] for label in shares):
            if share := shares[self.plant.periods[period]]:
                if round(abs(share), decimals + 2) == 1:
                    words = ""
                elif times and abs(share) > 1:
                    words = f"{trimmed(abs(share), decimals + 2)} × "
                else:
                    words = f"{trimmed(100 * abs(share), decimals)}% of "
                groups.setdefault((share > 0, words), []).append(period)
        for (adds, words), periods in groups.items():
            yield adds, words, period_list(periods, self.plant.periods)


def period_list(periods: Sequence[int], labels: Sequence[str]) -> str:
    """Rising periods as 'T1, T3 to T6 and T9'."""
    parts: list[str] = []
    for _, pairs in itertools.groupby(enumerate(periods), lambda pair: pair[1] - pair[0]):
        run = [labels[period] for _, period in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return name_list(parts, most=None)
