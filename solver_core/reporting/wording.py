"""A result in the planner's words, the same in the window, the terminal and the export."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solver_core.diagnosis.coverage import budget_facts, coverage
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.listing import name_list
from solver_core.domain.plan import SHIFTS, Lot
from solver_core.domain.plant import Plant
from solver_core.domain.result import Progress, Result, Shortfall
from solver_core.reporting.figures import Figures
from solver_core.reporting.messages import METHOD_NAMES as METHOD_NAMES
from solver_core.reporting.messages import PLAYER_NAMES as PLAYER_NAMES
from solver_core.reporting.messages import message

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
}


class Statement(NamedTuple):
    """A headline figure: what it is, its value, and what that means."""

    title: str
    value: str
    sentence: str


class WorkItem(NamedTuple):
    lot: Lot
    quantity: float  # at the forecast
    smallest: float  # over the band, as is `largest`
    largest: float
    rule: str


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
        """For example: Make 180, plus the demand of T4 and T5."""
        terms = list(self._demand_terms(lot, plant))
        constant = self.quantity(abs(lot.constant))
        if constant != self.quantity(0) or not terms:
            terms.insert(0, (lot.constant >= 0, constant))
        added = ", plus ".join(text for adds, text in terms if adds) or self.quantity(0)
        taken = "".join(f", less {text}" for adds, text in terms if not adds)
        return f"Make {added}{taken}."

    def _demand_terms(self, lot: Lot, plant: Plant) -> Iterator[tuple[bool, str]]:
        """Per share of demand: whether it adds to the lot, and its words."""
        # A share has as many decimals as it takes to get the lot right to 0.01.
        high = plant.high[plant.product_index[lot.product]]
        read = sum(high[plant.period_index[label]] for label in lot.coefficients)
        decimals = max(3, math.ceil(math.log10(1 + read)))
        periods_by_share: dict[tuple[bool, str], list[int]] = {}
        for period in sorted(plant.period_index[label] for label in lot.coefficients):
            if share := lot.coefficients[plant.periods[period]]:
                key = share > 0, f"{self._trimmed(100 * abs(share), decimals)}%"
                periods_by_share.setdefault(key, []).append(period)
        for (adds, percent), periods in periods_by_share.items():
            part = "" if percent == self.percent(1) else f"{percent} of "
            yield adds, f"{part}the demand of {_period_list(periods, plant.periods)}"

    def work_list(self, result: Result, period: int = 0) -> list[WorkItem]:
        """One period's lots, machine by machine."""
        plant, audit = result.plant, result.audit
        items = [
            WorkItem(
                lot,
                float(audit.scenarios.quantity[1, index]),
                float(audit.smallest_lot[index]),
                float(audit.largest_lot[index]),
                self.rule(lot, plant),
            )
            for index, lot in enumerate(result.plan.lots)
            if lot.period == plant.periods[period]
        ]
        return sorted(
            items,
            key=lambda item: (
                plant.machines.index(item.lot.machine),
                SHIFTS.index(item.lot.shift),
                plant.product_index[item.lot.product],
            ),
        )

    def amount(self, item: WorkItem) -> str:
        """The lot at the forecast, with its range if it has one."""
        smallest, largest = self.quantity(item.smallest), self.quantity(item.largest)
        spread = "" if smallest == largest else f" ({smallest} to {largest})"
        return self.quantity(item.quantity) + spread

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
            quality = (
                f"At most {self.saving(result.objective - bound)} of setups, stock and overtime "
                f"could still be saved by a plan of its kind: {self.percent(gap)} of the cost "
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
            value = self.money(result.guaranteed_cost)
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
        return Statement("Cost at forecast", self.money(result.forecast_cost), sentence)

    def _scope(self, result: Result) -> str:
        """What a total covers, if that is not simply the whole horizon."""
        plant, spent = result.plant, result.cost_so_far
        ahead = f" It looks no further than {plant.periods[-1]}." if plant.lookahead else ""
        return ahead + (f" It includes {self.money(spent)} from closed periods." if spent else "")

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
        best = f"{elapsed}, best cost {self.money(progress.objective)}"
        if progress.lower_bound is None:
            return best
        return f"{best}, at most {self.saving(progress.objective - progress.lower_bound)} to save"


def _period_list(periods: Sequence[int], labels: Sequence[str]) -> str:
    """Rising periods as 'T1, T3 to T6 and T9'."""
    parts: list[str] = []
    for _, pairs in itertools.groupby(enumerate(periods), lambda pair: pair[1] - pair[0]):
        run = [labels[period] for _, period in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return name_list(parts, most=None)
