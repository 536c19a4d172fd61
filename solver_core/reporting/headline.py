"""What must be said beside a plan wherever it is shown, on screen or on paper."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.listing import name_list
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.reporting.figures import UNGROUPED
from solver_core.reporting.overview import ends_early
from solver_core.reporting.wording import METHOD_NAMES, Statement, Wording

MOST_NOTES = 6  # a plan from an altered file can have one for every lot
NO_GUARANTEE = "This method guarantees nothing."
OUT_OF_DATE = Fact(Kind.OUT_OF_DATE)
Severity = Literal["info", "warning", "danger"]


class Notice(NamedTuple):
    """Sentences to stand above a result, and how grave they are."""

    text: str
    severity: Severity


def plant_summary(plant: Plant) -> str:
    """What kind of plant the data describes, in one sentence."""
    counted, levels = UNGROUPED.counted, plant.bill.level.max(initial=0) + 1
    products = counted(len(plant.products), "product") + f" on {levels} levels" * int(levels > 1)
    suppliers = int(plant.is_supplier.sum())
    sizes = [products, counted(len(plant.machines) - suppliers, "machine")]
    sizes += [counted(suppliers, "supplier")] * bool(suppliers)
    sizes.append(counted(len(plant.periods), "open period"))
    rules = {
        "lead times": plant.lead_time.any(),
        "receipts": plant.receipts.any(),
        "lot multiples": plant.lot_multiple.any(),
        "setup carry-over": plant.carry_over,
        "changeovers": plant.changeovers,
    }
    used = name_list([name for name, applies in rules.items() if applies])
    return f"A {plant.model} with {name_list(sizes)}." + f" It has {used}." * bool(used)


def headline(result: Result, stale: bool, wording: Wording) -> list[Statement]:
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
    if ends_early(result):
        costs = [cost._replace(title=f"{cost.title} up to {plant.periods[-1]}") for cost in costs]
    return [*costs, status._replace(title=f"{status.title} · {METHOD_NAMES[method]}")]


def preview_headline(result: Result, wording: Wording) -> list[Statement]:
    """`headline` for the best plan so far, which the search may yet mend or better."""
    guaranteed, forecast, status = headline(result, False, wording)
    if result.status == "best-effort":
        guaranteed = guaranteed._replace(value="None yet", sentence="This plan can break a limit.")
    costs = [cost._replace(title=f"{cost.title}, so far") for cost in (guaranteed, forecast)]
    advice = "This is the best plan so far. Stop ends the search, and keeps its best plan."
    return [*costs, status._replace(value="Searching…", sentence=advice)]


def caution(result: Result, stale: bool, wording: Wording) -> Notice:
    """The warnings and notes that go with a plan. The text is empty if there are none."""
    sentences = [wording.message(OUT_OF_DATE)] * stale
    severity: Severity = "warning" if stale else "info"
    if result.status == "best-effort":
        severity = "danger"
        sentences += ["Best-effort plan, with no guarantee.", wording.cover(result)]
    elif result.guaranteed_cost is None:
        severity = "warning"
        if not any(map(_denies_guarantee, result.facts)):
            sentences.append(NO_GUARANTEE)
        if not result.audit.holds:
            sentences.append(wording.cover(result))
    sentences += map(wording.message, result.facts[:MOST_NOTES])
    if rest := result.facts[MOST_NOTES:]:
        sentences.append(f"The export to Excel has {wording.counted(len(rest), 'more note')}.")
    return Notice(" ".join(sentences), severity)


def _denies_guarantee(fact: Fact) -> bool:
    # Older projects store the sentence, not its kind.
    return fact.kind == Kind.GUARANTEES_NOTHING or fact.text.startswith(NO_GUARANTEE)


def remedy_paragraphs(remedies: Sequence[Fact], wording: Wording) -> list[str]:
    """Each remedy for a plan without a guarantee, and then how far they can be trusted."""
    if not remedies:
        return ["No single remedy was found in the time. Try several on the What-if page."]
    subject = "Each of these is enough alone" if len(remedies) > 1 else "This is enough"
    closing = f"{subject}: a plan was made with it, and it holds."
    return [*(f"• {wording.message(remedy)}" for remedy in remedies), closing]
