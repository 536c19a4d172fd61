"""Lets a bound or a heuristic say which plants it supports.

It names the features that it knows, and is skipped for a plant with any other. So a new field of
`Plant` can never make an old shortcut give a false bound.
"""

from collections.abc import Callable

from solver_core.domain.plant import Plant

# What one stage of production has in the thesis. Never add to these lists: name a new feature
# beside them, in each place that has learnt the feature.
SINGLE_STAGE = (
    *("min_stock", "max_stock", "backlog_cost", "setup_time", "min_lot", "max_lot", "running"),
    *("demand_known", "whole_units", "pinned"),
)
# What real factories add, each product still by itself; and what ties products together.
FACTORY = ("lead_time", "receipts", "lot_multiple", "max_cover")
TIES = ("components", "carry_over", "changeovers")


def knowing(*features: str) -> Callable[[Plant], bool]:
    """A `supports(plant)` that is false if the plant has a feature beyond these."""
    known = frozenset(features)
    return lambda plant: plant.features <= known
