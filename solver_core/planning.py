"""The one way from a plant to a result: the search, then the diagnosis."""

from collections.abc import Callable
from threading import Event

from solver_core.diagnosis.findings import diagnosed
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.result import OnPlan, Progress, Result
from solver_core.search.solve import find_plan


def solve(
    plant: Plant,
    options: Options | None = None,
    *,
    start: Plan | None = None,
    guarantee_cap: float | None = None,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: OnPlan | None = None,
) -> Result:
    """Plans the periods that the planner can see, audits the plan and explains its shortfalls.

    Args:
        plant: What to plan.
        options: The method, and when to stop. By default `Options()`.
        start: A plan to begin from. If it holds it is never made worse, and its setups move only
            for a real saving.
        guarantee_cap: A `start` that holds gives way to no plan whose guarantee is above this.
        stop: Set it, from any thread, to end the search with the best plan so far.
        on_progress: Called now and then with the best cost and bound so far.
        on_plan: Called now and then if there is a better plan, with a function that gives it as
            a `Result`: audited, but without a bound or shortfalls.

    Returns:
        The plan with its proof. Where no plan keeps every limit, a best-effort one.

    Raises:
        NoPlanError: The search ended before it had any plan.
        InputError: The pinned lots cannot be made, or the plant is too large for these options.
    """
    found = find_plan(
        plant,
        options,
        start=start,
        guarantee_cap=guarantee_cap,
        stop=stop,
        on_progress=on_progress,
        on_plan=on_plan,
    )
    return diagnosed(found)
