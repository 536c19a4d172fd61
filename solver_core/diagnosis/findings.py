"""Adds to a result all that can be told from its plan, without solving."""

from dataclasses import replace

from solver_core.diagnosis.coverage import covered_share
from solver_core.diagnosis.shortfalls import lost_sales, owed_at_end, shortfalls
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import Result


def diagnosed(result: Result) -> Result:
    """The result with its shortfalls, what it owes or loses, and how much band it covers."""
    plant, proof = result.plant, result.audit
    unmet = owed_at_end(result) + lost_sales(result)
    if result.options.method == "forecast" and not proof.holds:  # it promises no more than that
        plant = plant.with_known_demand(plant.forecast)
        proof = audit(plant, result.plan)
    return replace(
        result,
        shortfalls=() if proof.holds else shortfalls(plant, result.plan, proof),
        facts=result.facts + unmet,
        covered_share=covered_share(result),
    )
