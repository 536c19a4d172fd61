"""Adds to a result all that can be told from its plan, without solving."""

from dataclasses import replace

from solver_core.diagnosis.shortfalls import shortfalls
from solver_core.domain.audit import audit
from solver_core.domain.result import Result


def diagnosed(result: Result) -> Result:
    """The result with its shortfalls, over the demand that its method plans for."""
    plant, proof = result.plant, result.audit
    if result.options.method == "forecast":
        plant = plant.with_known_demand(plant.forecast)
        proof = audit(plant, result.plan)
    return replace(result, shortfalls=() if proof.holds else shortfalls(plant, result.plan, proof))
