"""What a study found, in the few sentences that stand above its tables."""

from typing import TYPE_CHECKING

from solver_core.reporting.headline import Notice
from solver_core.reporting.studies.study_tables import (
    column_format,
    limit_sentence,
    lookahead_sentence,
)
from solver_core.reporting.wording import PLAYER_NAMES, Wording
from solver_core.studies.competitive.lookahead import LookaheadAnalysis
from solver_core.studies.competitive.one_product import Analysis
from solver_core.studies.simulation.outcomes import Simulation, Summary

if TYPE_CHECKING:
    from solver_core.studies.simulation.sweep import Sweep  # which loads the solver


NOT_REPLANNED = "Without replanning, only adaptive lots can answer a miss, which flatters them."


def favours_rules(study: Simulation) -> bool:
    """Whether adaptive lots were compared with fixed ones that were never replanned."""
    played = study.scenarios and "adaptive" in study.scenarios[0].runs
    return bool(played) and len(study.methods) > 1 and not study.replanned


def method_verdict(summary: Summary, wording: Wording) -> str:
    """How one method fared over all scenarios, to be shown beside its costs."""
    return " ".join(map(wording.message, summary.findings + summary.caveats))


def simulation_verdict(study: Simulation, wording: Wording) -> Notice:
    """The cheapest method that keeps every limit, and what is wrong with any other."""
    holding = {name: one for name, one in study.summary.items() if one.status == "holds"}
    played = wording.counted(len(study.scenarios), "scenario")
    played += ", replanned each period" if study.replanned else ""
    rest = [
        f"{PLAYER_NAMES[name]}: {method_verdict(one, wording)}"
        for name, one in study.summary.items()
        if name not in holding or one.caveats
    ]
    rest += map(wording.message, study.facts)
    rest += [NOT_REPLANNED] * favours_rules(study)
    if not holding:
        return Notice(" ".join([f"Over {played}, no method keeps every limit.", *rest]), "danger")
    if study.stopped and all(one.name != "high" for one in study.scenarios):
        lead = f"Over {played}, without high demand, no method can be recommended."
        return Notice(" ".join([lead, *rest]), "warning")
    best = min(holding, key=lambda name: holding[name].mean_cost or 0.0)
    lead = f"Over {played}, the cheapest method that keeps every limit is {PLAYER_NAMES[best]}"
    if (gap := holding[best].mean_gap) is not None:
        lead += f", on average {wording.percent(gap)} above hindsight"
    return Notice(" ".join([f"{lead}.", *rest]), "info")


def sweep_verdict(study: "Sweep", wording: Wording) -> Notice:
    """The widest band that each method can cover."""
    limits = [limit_sentence(method, one, wording) for method, one in study.limits.items()]
    return Notice(" ".join([*limits, *map(wording.message, study.facts)]), "info")


def analysis_verdict(study: Analysis, wording: Wording) -> Notice:
    """What a competitive analysis found, and whether the data meets its assumptions."""
    unmet = sum(not one.met for one in study.assumptions)
    failed = sum(check.verdict == "fails" for check in study.checks)
    tried = wording.counted(len(study.checks), "claim")
    sentences = [f"{study.title}. Of {tried} checked, enumeration refutes {failed}."]
    if isinstance(study, LookaheadAnalysis):
        sentences = [lookahead_sentence(study, wording)]
        if study.given:
            ratio = column_format("Ratio", wording)(study.given.ratio)
            sentences.append(f"Your demand's cost over hindsight's: {ratio}.")
        if study.stopped:
            sentences.append("The search was stopped before its end.")
    sentences.append(
        f"The data does not meet {wording.counted(unmet, 'assumption')}: see below."
        if unmet
        else "The data meets every assumption."
    )
    return Notice(" ".join(sentences), "warning" if unmet else "info")
