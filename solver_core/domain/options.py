"""How to plan."""

import math
from dataclasses import dataclass

from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError

METHODS = ("adaptive", "static", "forecast")
OBJECTIVES = ("scenarios", "worst-case")
RULES = ("compact", "full")


@dataclass(frozen=True, kw_only=True)
class Options:
    method: str | None = None  # adaptive for a CLSP, static for a DLSP
    objective: str = "scenarios"  # read by the adaptive method only
    rules: str = "compact"
    time_limit: float = 30.0  # seconds of wall time for one whole solve
    gap: float = 0.005
    patience: float = 1.5  # seconds before `gap` may end a search short of the optimum
    threads: int = 2
    calm: bool = True  # a start's setups move only for a real saving

    def __post_init__(self) -> None:
        choices = {"method": (*METHODS, None), "objective": OBJECTIVES, "rules": RULES}
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                listed = ", ".join(filter(None, allowed))
                raise InputError(f"Unknown {name} '{getattr(self, name)}'. Use one of: {listed}.")
        if not 0 < self.time_limit < math.inf:
            raise InputError("The time limit must be a number of seconds above 0.")
        if not 0 <= self.gap < math.inf:
            raise InputError("The gap must be a number, 0 or more.")
        if not (self.patience >= 0 and self.threads >= 1):
            raise InputError("Patience must be 0 or more, and threads 1 or more.")

    def method_for(self, plant: Plant) -> str:
        return self.method or usual_method(plant.model)


def usual_method(model: str) -> str:
    return "static" if model == "DLSP" else "adaptive"
