"""The setup rules: when a lot needs a setup, and what sizes go with that."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver_core.domain.arrays import Flags, Floats

Model = Literal["CLSP", "DLSP"]


@dataclass(frozen=True)
class SetupRule:
    """Ask this, rather than compare the model's name."""

    name: Model
    whole_periods: bool  # a lot takes its machine for one whole period, and makes `rate` units
    carries_over: bool  # a machine that goes on with the same product needs no new setup
    shifts: int  # 1: the normal shift alone; 2: overtime too
    usual_method: Literal["adaptive", "static"]

    def needs_setup(self, lots: Flags, running: Flags) -> Flags:
        """Routes × periods: which lots pay a setup. `running` ran just before the first period."""
        if not self.carries_over:
            return lots
        before: Flags = np.column_stack([running, lots[:, :-1]])
        return lots & ~before

    def smallest_lot(self, min_lot: Floats, rate: Floats) -> Floats:
        """Per route, the least that a lot makes."""
        return rate if self.whole_periods else min_lot


CLSP = SetupRule("CLSP", whole_periods=False, carries_over=False, shifts=2, usual_method="adaptive")
DLSP = SetupRule("DLSP", whole_periods=True, carries_over=True, shifts=1, usual_method="static")
SETUP_RULES: dict[str, SetupRule] = {rule.name: rule for rule in (CLSP, DLSP)}
