"""What must be said beside a plan wherever it is shown, on screen or on paper."""

from planner_gui.formats import wording
from solver_core.domain.result import Result
from solver_core.domain.wording import METHOD_NAMES, Statement

STALE = (
    "This plan is out of date: the data, the pins or the method have changed since it was made. "
    "Plan again before you use it."
)


def figures(result: Result, stale: bool) -> list[Statement]:
    """The guaranteed cost, the cost at forecast and the status."""
    guaranteed, status = wording.guaranteed_cost(result), wording.status(result)
    method = METHOD_NAMES[result.options.method_for(result.plant)]
    if stale and result.guaranteed_cost is not None:
        sentence = f"It was {guaranteed.value}. Plan again for a guarantee on today's data."
        guaranteed = guaranteed._replace(value="Out of date", sentence=sentence)
    forecast = wording.forecast_cost(result)
    if stale:
        forecast = forecast._replace(sentence="What the plan cost with the earlier data.")
        status = status._replace(value="Out of date", sentence="It was made for earlier data.")
    return [guaranteed, forecast, status._replace(title=f"{status.title} · {method}")]


def caution(result: Result, stale: bool) -> tuple[str, str]:
    """The warnings and notes that go with a plan, and how grave they are."""
    sentences, kind = [STALE] * stale, "warning" if stale else "info"
    if result.status == "best-effort":
        kind = "danger"
        sentences += ["Best-effort plan, with no guarantee.", wording.safe_periods(result)]
    elif result.guaranteed_cost is None:
        kind = "warning"
        sentences.append("This method guarantees nothing.")
        if not result.audit.holds:
            sentences.append(wording.safe_periods(result))
    return " ".join([*sentences, *result.notes]), kind
