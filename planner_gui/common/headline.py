"""What must be said beside a plan wherever it is shown, on screen or on paper."""

from planner_gui.common.formats import counted, wording
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Slot
from solver_core.domain.result import Result
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.wording import METHOD_NAMES, Statement

MOST_NOTES = 6  # a plan from an altered file can have one for every lot
NO_GUARANTEE = "This method guarantees nothing."
STALE = wording.message(Fact(Kind.OUT_OF_DATE))


def figures(result: Result, stale: bool) -> list[Statement]:
    """The guaranteed cost, the cost at forecast and the status."""
    guaranteed, status = wording.guaranteed_cost(result), wording.status(result)
    plant, method = result.plant, result.options.method_for(result.plant)
    if stale and result.guaranteed_cost is not None:
        sentence = f"It was {guaranteed.value}, for the earlier data."
        guaranteed = guaranteed._replace(value="Out of date", sentence=sentence)
    forecast = wording.forecast_cost(result)
    if result.audit.scenarios.shortage[1].any():
        unpriced = "The plan leaves demand unmet even at the forecast, and no price is put on that."
        forecast = forecast._replace(sentence=unpriced)
    if stale:
        forecast = forecast._replace(sentence="What the plan cost with the earlier data.")
        status = status._replace(value="Out of date", sentence="It was made for earlier data.")
    costs = [guaranteed, forecast]
    if plant.lookahead or (plant.model, method) == ("DLSP", "adaptive"):
        costs = [cost._replace(title=f"{cost.title} up to {plant.periods[-1]}") for cost in costs]
    return [*costs, status._replace(title=f"{status.title} · {METHOD_NAMES[method]}")]


def caution(result: Result, stale: bool) -> tuple[str, str]:
    """The warnings and notes that go with a plan, and how grave they are."""
    notes = wording.notes(result)
    sentences, kind = [STALE] * stale, "warning" if stale else "info"
    if result.status == "best-effort":
        kind = "danger"
        sentences += ["Best-effort plan, with no guarantee.", wording.safe_periods(result)]
    elif result.guaranteed_cost is None:
        kind = "warning"
        if not any(NO_GUARANTEE in note for note in notes):
            sentences.append(NO_GUARANTEE)
        if not result.audit.holds:
            sentences.append(wording.safe_periods(result))
    sentences += notes[:MOST_NOTES]
    if rest := notes[MOST_NOTES:]:
        sentences.append(f"The export to Excel has {counted(len(rest), 'more note')}.")
    return " ".join(sentences), kind


def lot_kinds(result: Result, grid: LotGrid, period: int) -> tuple[str, dict[Slot, str]]:
    """A work list's column: each lot's shift, or for a DLSP whether the machine changes over."""
    lots = {index: result.plan.lots[index] for index in grid.lots_in(period)}
    if result.plant.model == "CLSP":
        return "Shift", {lot.slot: lot.shift.capitalize() for lot in lots.values()}
    words = {True: "Set up", False: "Runs on"}
    return "Setup", {lot.slot: words[bool(grid.sets_up[index])] for index, lot in lots.items()}
