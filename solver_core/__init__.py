"""Robust lot sizing. The names here are the whole public API: see docs/developer/python-api.md.

Each loads on first use, so that the window opens without waiting for the solver.
"""

import importlib
import logging
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver_core.domain.options import Options as Options
    from solver_core.domain.plan import Lot as Lot
    from solver_core.domain.plan import Plan as Plan
    from solver_core.domain.plan import Slot as Slot
    from solver_core.domain.plant import Plant as Plant
    from solver_core.domain.problems import InputError as InputError
    from solver_core.domain.problems import Problem as Problem
    from solver_core.domain.proof.audit import Audit as Audit
    from solver_core.domain.proof.audit import audit as audit
    from solver_core.domain.result import NoPlanError as NoPlanError
    from solver_core.domain.result import Progress as Progress
    from solver_core.domain.result import Result as Result
    from solver_core.domain.result import Shortfall as Shortfall
    from solver_core.files.export.workbooks import export_plan as export_plan
    from solver_core.files.from_rows import plant_from_rows as plant_from_rows
    from solver_core.files.from_rows import tables_from_rows as tables_from_rows
    from solver_core.files.project.project_file import load_project as load_project
    from solver_core.files.project.project_file import save_project as save_project
    from solver_core.files.read import read_plant as read_plant
    from solver_core.files.read import read_tables as read_tables
    from solver_core.horizon.actuals import Actuals as Actuals
    from solver_core.horizon.closing import close_period as close_period
    from solver_core.horizon.closing import reopen_period as reopen_period
    from solver_core.horizon.operations.bands import suggest_bands as suggest_bands
    from solver_core.horizon.operations.bands import with_bands as with_bands
    from solver_core.horizon.project import Project as Project
    from solver_core.planning import solve as solve
    from solver_core.studies.competitive.durable import analyse_durable as analyse_durable
    from solver_core.studies.competitive.lookahead import analyse_lookahead as analyse_lookahead
    from solver_core.studies.competitive.one_product import one_product_plant as one_product_plant
    from solver_core.studies.competitive.perishable import analyse_perishable as analyse_perishable
    from solver_core.studies.replay.outcomes import Replay as Replay
    from solver_core.studies.replay.replay import replay as replay
    from solver_core.studies.simulation.outcomes import Simulation as Simulation
    from solver_core.studies.simulation.past_misses import (
        draw_past_scenarios as draw_past_scenarios,
    )
    from solver_core.studies.simulation.scenarios import draw_scenarios as draw_scenarios
    from solver_core.studies.simulation.simulate import simulate as simulate
    from solver_core.studies.simulation.sweep import Sweep as Sweep
    from solver_core.studies.simulation.sweep import sweep as sweep

_MODULES = {
    "domain.proof.audit": ["Audit", "audit"],
    "domain.options": ["Options"],
    "domain.plan": ["Lot", "Plan", "Slot"],
    "domain.plant": ["Plant"],
    "domain.problems": ["InputError", "Problem"],
    "domain.result": ["NoPlanError", "Progress", "Result", "Shortfall"],
    "files.export.workbooks": ["export_plan"],
    "files.from_rows": ["plant_from_rows", "tables_from_rows"],
    "files.project.project_file": ["load_project", "save_project"],
    "files.read": ["read_plant", "read_tables"],
    "horizon.actuals": ["Actuals"],
    "horizon.closing": ["close_period", "reopen_period"],
    "horizon.operations.bands": ["suggest_bands", "with_bands"],
    "horizon.project": ["Project"],
    "planning": ["solve"],
    "studies.competitive.durable": ["analyse_durable"],
    "studies.competitive.lookahead": ["analyse_lookahead"],
    "studies.competitive.one_product": ["one_product_plant"],
    "studies.simulation.outcomes": ["Simulation"],
    "studies.competitive.perishable": ["analyse_perishable"],
    "studies.simulation.past_misses": ["draw_past_scenarios"],
    "studies.replay.outcomes": ["Replay"],
    "studies.replay.replay": ["replay"],
    "studies.simulation.scenarios": ["draw_scenarios"],
    "studies.simulation.simulate": ["simulate"],
    "studies.simulation.sweep": ["Sweep", "sweep"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)

# Without a handler, Python would print warnings in programs that have set up no logging.
logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
