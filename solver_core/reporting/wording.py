"""A result in the planner's words, the same in the window, the terminal and the export."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from solver_core.diagnosis.coverage import budget_facts, coverage
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.result import Progress, Result, Shortfall, possible_saving
from solver_core.reporting.figures import Figures
from solver_core.reporting.lots.instructions import Instructions
from solver_core.reporting.lots.lists import WorkItem, changeover_words, due_in
from solver_core.reporting.lots.reasons import forced_words, reasons
from solver_core.reporting.lots.restating import Recipe
from solver_core.reporting.lots.rule_words import RuleWords
from solver_core.reporting.messages import message
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.templates import METHOD_NAMES as METHOD_NAMES
from solver_core.reporting.templates import PLAYER_NAMES as PLAYER_NAMES

METHOD_HELP = {
    "adaptive": "Setups are fixed now, and each lot follows the demand seen so far.",
    "static": "Every lot is fixed now, so stock must absorb every miss that is planned for.",
    "forecast": "Every lot is fixed now for the forecast, with no protection against other demand.",
}
OBJECTIVE_NAMES = {"scenarios": "Lowest typical cost", "worst-case": "Lowest guaranteed cost"}
# For a text that stands beside any plan. `Wording.covered` is for one plan.
COVERED = "inside the band, and within the Budget if one is set"
MOST_NOTES_OF_A_KIND = 5
COUNTED_NOTES = {Kind.OWED_AT_END: Kind.MORE_OWED, Kind.SALES_LOST: Kind.MORE_LOST}
LIMIT_BREACHES = {
    "demand": "up to {} units of demand are not met",
    "min stock": "stock can fall {} units below its minimum",
    "max stock": "stock can rise {} units above its maximum",
    "component": "the lots that use it can lack {} units",
}


class Statement(NamedTuple):
    """A headline figure: what it is, its value, and what that means."""

    title: str
    value: str
    sentence: str


class Wording(Figures):
    """Words a result, with numbers as `Figures` writes them."""

    def message(self, fact: Fact) -> str:
        """A note, a shortfall's cause or a remedy, as a sentence."""
        return message(fact, self)

    def notes(self, result: Result) -> list[str]:
        """The sentences that must be shown with the plan. Many debts or losses are counted."""
        facts = [fact for fact in result.facts if fact.kind not in COUNTED_NOTES]
        for kind, rest in COUNTED_NOTES.items():
            alike = [fact for fact in result.facts if fact.kind == kind]
            facts += alike[:MOST_NOTES_OF_A_KIND]
            if more := alike[MOST_NOTES_OF_A_KIND:]:
                facts.append(Fact(rest, numbers={"count": len(more)}))
        return list(map(self.message, facts))

    def rule(self, lot: Lot, plant: Plant) -> str:
        """For a lot apart from its plan. For example: Make 180, plus the demand of T4 and T5."""
        return RuleWords(plant, self).sentence(lot, Recipe.of(lot))

    def items(self, grid: LotGrid, lots: Iterable[int]) -> list[WorkItem]:
        """The plan's lots of these indices, as they are listed."""
        result, times, recipes = grid.result, grid.timetable, grid.recipes
        plant, audit, words = result.plant, result.audit, RuleWords(result.plant, self)
        return [
            WorkItem(
                result.plan.lots[at],
                grid.quantity.item(at),
                audit.smallest_lot.item(at),
                audit.largest_lot.item(at),
                words.sentence(result.plan.lots[at], recipes.by_use(at), recipes.plain(at)),
                at,
                grid.bought.item(at),
                due_in(plant, grid.product.item(at), grid.period.item(at)),
                grid.sets_up.item(at),
                changeover_words(plant, grid.changes.before.item(at), grid.sets_up.item(at)),
                times.step.item(at),
                times.start.item(at),
                times.setup.item(at),
                times.run.item(at),
            )
            for at in lots
        ]

    def instructed(self, grid: LotGrid, lots: Iterable[int]) -> list[WorkItem]:
        """`items`, each with its product's instruction for the period."""
        words = Instructions(grid, self)
        return [one._replace(instruction=words.of(one.number)) for one in self.items(grid, lots)]

    def why(self, grid: LotGrid, lot: int) -> list[str]:
        """Why the plan's lot of this index is there."""
        result = grid.result
        return reasons(grid.purposes.of(lot), result.plan.lots[lot], result.plant, self)

    def raised_lots(self, grid: LotGrid, items: Iterable[WorkItem]) -> list[str]:
        """A sentence for each lot that its Min lot or Lot multiple at least doubles."""
        plant = grid.result.plant
        return [
            f"{item.lot.product} on {item.lot.machine} in {item.lot.period}: "
            + forced_words(purpose, item.lot, plant, self)
            for item in items
            if plant.min_lot[grid.route[item.number]]
            or plant.lot_multiple[grid.product[item.number]]
            for purpose in [grid.purposes.of(item.number)]
            if purpose.forced_by in ("min lot", "multiple") and 2 * purpose.forced >= item.quantity
        ]

    def work_list(self, grid: LotGrid, period: int = 0) -> list[WorkItem]:
        """The lots that the plant makes in one period, machine by machine, as they run."""
        return self.instructed(grid, grid.listed(~grid.bought & (grid.period == period)))

    def purchase_list(self, grid: LotGrid, period: int | None = None) -> list[WorkItem]:
        """The suppliers' lots that are ordered in one period, or in all."""
        chosen = grid.bought if period is None else grid.bought & (grid.period == period)
        return self.instructed(grid, grid.listed(chosen))

    def amount(self, item: WorkItem) -> str:
        """The lot at the forecast, with its range if it has one."""
        smallest, largest = self.short(item.smallest), self.short(item.largest)
        spread = "" if smallest == largest else f" ({smallest} to {largest})"
        return self.short(item.quantity) + spread

    def status(self, result: Result) -> Statement:
        if result.status == "best-effort":
            return Statement("Status", "No guarantee", self.cover(result))
        value = "Plan without a guarantee" if result.guaranteed_cost is None else "Guaranteed plan"
        gap, bound = result.avoidable_gap, result.lower_bound
        if gap is None or bound is None:
            quality = "How close it is to the cheapest plan of its kind is not known."
        elif gap < 5e-5:
            quality = "It is the cheapest plan of its kind."
        else:
            saving = f"{self.saving(possible_saving(result))} {result.plant.currency}".rstrip()
            quality = (
                f"This method could save at most {saving} more: {self.percent(gap)} of the cost "
                "that a plan can change."
            )
        if result.status == "feasible" and result.stopped_by != "finished":
            ended = "The search was stopped" if result.stopped_by == "stop" else "Time ran out"
            quality += f" {ended}; a longer search may find a cheaper one."
        return Statement("Status", value, quality)

    def saving(self, value: float) -> str:
        """An upper limit on money, rounded up to three digits."""
        step = max(10.0 ** (math.floor(math.log10(max(value, 0.01))) - 2), 0.01)
        return self.quantity(math.ceil(max(value, 0.0) / step - 1e-9) * step)

    def covered(self, plant: Plant) -> str:
        """Completes "any demand ..." with what a guarantee on this plant is for."""
        budget = plant.uncertainty_set.budget
        if budget is None:
            return "inside the band"
        return f"inside the band and within {self.counted(budget, 'full miss')} of each product"

    def guaranteed_cost(self, result: Result) -> Statement:
        covered = self.covered(result.plant)
        if result.guaranteed_cost is not None:
            sentence = f"No demand {covered} costs more than this, or breaks a limit."
            value = self.priced(result.guaranteed_cost, result.plant.currency, at_most=True)
            return Statement("Guaranteed cost", value, sentence + self._scope(result))
        if result.status == "best-effort":
            sentence = f"Some demand {covered} breaks a stock limit, so nothing is guaranteed."
        elif result.options.method == "forecast":
            sentence = "The lots fit the forecast alone: other demand may break a limit."
        else:
            sentence = "Only this period is planned, so nothing is guaranteed for later ones."
        return Statement("Guaranteed cost", "None", sentence)

    def forecast_cost(self, result: Result) -> Statement:
        sentence = "What the plan costs if demand is exactly the forecast." + self._scope(result)
        value = self.priced(result.forecast_cost, result.plant.currency)
        return Statement("Cost at forecast", value, sentence)

    def _scope(self, result: Result) -> str:
        """What a total covers, if that is not simply the whole horizon."""
        plant, spent = result.plant, result.cost_so_far
        ahead = f" It looks no further than {plant.periods[-1]}." if plant.lookahead else ""
        return ahead + (
            f" It includes {self.priced(spent, plant.currency)} from closed periods."
            if spent
            else ""
        )

    def cover(self, result: Result) -> str:
        """For a plan without a guarantee: how narrow a band it holds for, and for how long."""
        fact, periods = coverage(result), self.safe_periods(result)
        budget = "".join(f" {self.message(one)}" for one in budget_facts(result.plant))
        if fact is None:
            return periods + budget
        if result.covered_share is not None:
            whole = "At the band's full width" if budget else "Over the whole band"
            periods = f"{whole}, {periods[0].lower()}{periods[1:]}"
        return f"{self.message(fact)} {periods}{budget}"

    def safe_periods(self, result: Result) -> str:
        periods, safe = result.plant.periods, result.audit.safe_periods
        if safe == len(periods):
            return "Every stock limit holds in every period."
        if safe == 0:
            return f"A stock limit can break from the first period, {periods[0]}."
        return (
            f"Every limit holds up to and including {periods[safe - 1]}; "
            f"a stock limit can break from {periods[safe]}."
        )

    def shortfall(self, shortfall: Shortfall) -> str:
        breach = LIMIT_BREACHES[shortfall.limit].format(self.quantity(shortfall.quantity))
        reason = self.message(shortfall.cause)
        return f"{shortfall.product} in {shortfall.period}: {breach}. {reason}".strip()

    def progress(self, progress: Progress) -> str:
        elapsed = f"{self.number(progress.seconds, 0)} s"
        if progress.objective is None:
            return f"{elapsed}, looking for a first plan"
        best = f"{elapsed}, best cost {self.priced(progress.objective)}"
        if progress.lower_bound is None:
            return best
        return f"{best}, at most {self.saving(progress.objective - progress.lower_bound)} to save"
