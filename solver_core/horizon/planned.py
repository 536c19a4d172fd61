"""A plan as a project keeps it: enough to prove it again without solving."""

from dataclasses import dataclass, replace
from functools import cached_property

from solver_core.diagnosis.coverage import covered_share
from solver_core.diagnosis.shortfalls import shortfalls
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import Result, Shortfall, Status, StoppedBy
from solver_core.horizon.active_plan import ActivePlan
from solver_core.horizon.booking import Booking, carry
from solver_core.horizon.changes import Change
from solver_core.horizon.inputs import Inputs
from solver_core.horizon.replanning import renewed_budget
from solver_core.models.goal import unavoidable_cost


@dataclass(frozen=True)
class Planned:
    """What a `Result` cannot work out again, and the inputs that it was made from."""

    plan: Plan
    inputs: Inputs
    periods: int  # how many open periods it covers
    options: Options
    status: Status
    objective: float
    lower_bound: float | None = None
    guaranteed_cost: float | None = None
    seconds: float = 0.0
    first_plan_seconds: float = 0.0
    stopped_by: StoppedBy = "stop"
    shortfalls: tuple[Shortfall, ...] = ()
    facts: tuple[Fact, ...] = ()
    impossible: bool = False
    changes: tuple[Change, ...] = ()  # against the plan that it replaced
    carried: bool = False  # the rest of an earlier plan, not yet replanned
    before_orders: "Planned | None" = None  # to go back to if the firm orders are corrected

    @classmethod
    def of(cls, result: Result, inputs: Inputs) -> "Planned":
        return cls(
            plan=result.plan,
            inputs=inputs,
            periods=len(result.plant.periods),
            options=result.options,
            status=result.status,
            objective=result.objective,
            lower_bound=result.lower_bound,
            guaranteed_cost=result.guaranteed_cost,
            seconds=result.seconds,
            first_plan_seconds=result.first_plan_seconds,
            stopped_by=result.stopped_by,
            shortfalls=result.shortfalls,
            facts=result.facts,
            impossible=result.impossible,
        )

    @property
    def period(self) -> str:
        """The first period that it covers."""
        return self.inputs.tables.periods[self.inputs.skipped]

    @cached_property
    def plant(self) -> Plant:
        return self.inputs.plant.window(0, self.periods)

    @property
    def active_plan(self) -> ActivePlan:
        method = self.options.method_for(self.plant)
        return ActivePlan(self.plan, self.plant, method, self.guaranteed_cost)

    @cached_property
    def result(self) -> Result:
        """A guarantee is never taken on trust: it is what the audit proves now."""
        plant = self.plant
        proof = audit(plant, self.plan)
        claimed = self.guaranteed_cost is not None
        broken = not proof.holds and (
            claimed or (self.carried and self.options.method != "forecast")
        )
        result = Result(
            status="best-effort" if broken else self.status,
            plan=self.plan,
            plant=plant,
            audit=proof,
            options=self.options,
            objective=self.objective,
            lower_bound=None if broken else self.lower_bound,
            guaranteed_cost=plant.cost_so_far + proof.worst_cost
            if claimed and not broken
            else None,
            forecast_cost=plant.cost_so_far + float(proof.scenarios.cost[1].sum()),
            seconds=self.seconds,
            first_plan_seconds=self.first_plan_seconds,
            stopped_by=self.stopped_by,
            shortfalls=shortfalls(plant, self.plan, proof) if broken else self.shortfalls,
            facts=self.facts + tuple(Fact(Kind.AUDIT_FAULT, text=one) for one in proof.faults),
            impossible=self.impossible,
            unavoidable_cost=min(unavoidable_cost(plant, self.options), self.objective),
        )
        return replace(result, covered_share=covered_share(result))

    def after(self, booking: Booking) -> "Planned | None":
        """The rest of this plan, on its own data, once its first period is booked."""
        rest = carry(self.active_plan, booking)
        if rest is None:
            return None
        inputs = replace(
            self.inputs,
            skipped=self.inputs.skipped + 1,
            opening=self.inputs.opening.after(booking),
            firm={},
            pins=rest.plant.pinned,
        )
        at_forecast = audit(rest.plant, rest.plan).scenarios.cost[1].sum()
        renewed = () if self.guaranteed_cost is None else renewed_budget(rest.plant)
        return Planned(
            plan=rest.plan,
            inputs=inputs,
            periods=self.periods - 1,
            options=self.options,
            status="feasible",
            objective=booking.cost_so_far + float(at_forecast),
            guaranteed_cost=self.guaranteed_cost,
            facts=(Fact(Kind.CARRIED), *renewed),
            carried=True,
        )
