"""Robust lot sizing. The names here are the whole public API: see docs/python-api.md."""

from solver_core.domain.audit import Audit, audit
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError, Problem
from solver_core.domain.result import NoPlanError, Progress, Result, Shortfall
from solver_core.files.project_file import load_project, save_project
from solver_core.files.read import read_plant
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.horizon.project import Project
from solver_core.search.solve import solve
from solver_core.studies.durable import analyse_durable
from solver_core.studies.lookahead import analyse_lookahead
from solver_core.studies.one_product import one_product_plant
from solver_core.studies.outcomes import Simulation
from solver_core.studies.perishable import analyse_perishable
from solver_core.studies.scenarios import draw_scenarios
from solver_core.studies.simulate import simulate
from solver_core.studies.sweep import Sweep, sweep

__all__ = [
    "Actuals",
    "Audit",
    "InputError",
    "Lot",
    "NoPlanError",
    "Options",
    "Plan",
    "Plant",
    "Problem",
    "Progress",
    "Project",
    "Result",
    "Shortfall",
    "Simulation",
    "Slot",
    "Sweep",
    "analyse_durable",
    "analyse_lookahead",
    "analyse_perishable",
    "audit",
    "close_period",
    "draw_scenarios",
    "load_project",
    "one_product_plant",
    "read_plant",
    "reopen_period",
    "save_project",
    "simulate",
    "solve",
    "sweep",
]
