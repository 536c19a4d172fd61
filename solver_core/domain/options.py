"""How to plan."""

import math
from dataclasses import dataclass, replace
from typing import Literal, cast, get_args

from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.setups import SETUP_RULES

Method = Literal["adaptive", "static", "forecast"]
Objective = Literal["scenarios", "worst-case"]
RuleKind = Literal["compact", "full"]
METHODS: tuple[Method, ...] = get_args(Method)
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
RULES: tuple[RuleKind, ...] = get_args(RuleKind)
DEFAULT_AVOIDABLE_GAP = 0.01


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to plan. A wrong value raises `InputError`.

    Args:
        method: `adaptive`, `static` or `forecast`. By default adaptive, and static for a DLSP.
        objective: what adaptive lots minimise: the weighted `scenarios`, or the `worst-case`.
        rules: `compact`, or the `full` affine rules, which suit small plants only.
        time_limit: seconds of wall time for one whole solve.
        gap: stop once the objective is proven to be at most this share above the best.
        avoidable_gap: stop once at most this share of the avoidable cost could still be saved.
            With neither gap, that is 1%, and the search also stops once it has stalled.
        patience: seconds before a gap may end a search that is short of the optimum.
        threads: 1 runs the search's two lanes one after the other.
        calm: a start's setups move only for a real saving.
        counterpart: with backlog, fixed lots minimise the thesis's robust counterpart, in which
            each period pays its worst holding and its worst backlog, not the true worst case.
        seed: for the search's random choices.
        work_limit: ends the search after this much counted work, about a second of one core per
            unit. The same data and seed then give the same plan, unless `time_limit` comes first.
    """

    method: Method | None = None
    objective: Objective = "scenarios"
    rules: RuleKind = "compact"
    time_limit: float = 30.0
    gap: float | None = None
    avoidable_gap: float | None = None
    patience: float = 1.5
    threads: int = 2
    calm: bool = True
    counterpart: bool = False
    seed: int = 0
    work_limit: float | None = None

    def __post_init__(self) -> None:
        choices = {"method": (*METHODS, None), "objective": OBJECTIVES, "rules": RULES}
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                listed = ", ".join(filter(None, allowed))
                raise InputError(f"Unknown {name} '{getattr(self, name)}'. Use one of: {listed}.")
        if not 0 < self.time_limit < math.inf:
            raise InputError("The time limit must be a number of seconds above 0.")
        if not all(gap is None or 0 <= gap < math.inf for gap in (self.gap, self.avoidable_gap)):
            raise InputError("The gap must be a number, 0 or more.")
        if not (self.work_limit is None or 0 < self.work_limit < math.inf):
            raise InputError("The work limit must be a number above 0.")
        if not (isinstance(self.seed, int) and self.seed >= 0):
            raise InputError("The seed must be a whole number, 0 or more.")
        if not (self.patience >= 0 and self.threads >= 1):
            raise InputError("Patience must be 0 or more, and threads 1 or more.")

    @property
    def asks_for_a_gap(self) -> bool:
        return not (self.gap is None and self.avoidable_gap is None)

    @property
    def avoidable_gap_asked(self) -> float | None:
        return self.avoidable_gap if self.asks_for_a_gap else DEFAULT_AVOIDABLE_GAP

    def with_method(self, method: str) -> "Options":
        """For a method's name that has not been checked yet."""
        return replace(self, method=cast(Method, method))

    def method_for(self, plant: Plant) -> Method:
        return self.method or plant.setup_rule.usual_method


def usual_method(model: str) -> Method:
    return SETUP_RULES[model].usual_method
