"""The setup rules. `factory.sequencing` applies one to a plan's lots."""

from dataclasses import dataclass, replace
from typing import Literal

Model = Literal["CLSP", "DLSP"]


@dataclass(frozen=True)
class SetupRule:
    """Ask this, rather than compare the model's name."""

    name: Model
    whole_periods: bool  # a lot takes its machine for one whole period, and makes `rate` units
    carries_over: bool  # a machine that goes on with the same product needs no new setup
    shifts: int  # 1: the normal shift alone; 2: overtime too
    usual_method: Literal["adaptive", "static"]
    keeps_when_idle: bool = False  # and it need not go on at once

    def with_carry_over(self) -> "SetupRule":
        """The same model with the Setup carry-over setting."""
        return replace(self, carries_over=True, keeps_when_idle=True)


CLSP = SetupRule("CLSP", whole_periods=False, carries_over=False, shifts=2, usual_method="adaptive")
DLSP = SetupRule("DLSP", whole_periods=True, carries_over=True, shifts=1, usual_method="static")
SETUP_RULES: dict[str, SetupRule] = {rule.name: rule for rule in (CLSP, DLSP)}
