"""Makes a project plan as one of a replay's policies did."""

from dataclasses import replace

from solver_core.horizon.operations.bands import with_bands
from solver_core.horizon.project import Project
from solver_core.studies.replay.policies import Policy
from solver_core.tables import fields

_ANY = Policy("static", 0.5, 1.0)


def adopted(project: Project, policy: Policy) -> Project:
    """With its method and budget, and with every band learnt from History for each plan."""
    project = project.with_options(project.options.with_method(policy.method))
    if policy.method == "forecast":
        return project
    project = with_bands(project, {}, follow=policy.coverage)
    return project.with_tables(project.tables.with_setting(fields.BUDGET, policy.budget))


def replay_alike(one: Project, other: Project) -> bool:
    """Whether the two differ in no more than a policy sets, so that one replay speaks for both."""
    if one.tables is other.tables:
        return replace(one.options, method=None) == replace(other.options, method=None)
    one, other = adopted(one, _ANY), adopted(other, _ANY)
    return (one.tables, one.options) == (other.tables, other.options)
