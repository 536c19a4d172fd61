"""A replay as tables and sentences, the same in the window and the terminal."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.proof.service import fill_rate
from solver_core.reporting.headline import Notice
from solver_core.reporting.studies.study_tables import Table
from solver_core.reporting.wording import METHOD_NAMES, Wording
from solver_core.studies.replay.outcomes import Proposal, Replay, ReplayPoint
from solver_core.studies.replay.policies import Policy
from solver_core.tables.editable import Row


def point_table(replay: Replay, wording: Wording) -> Table:
    headers = ("Settings", "Fill rate", "Mean stock", "Net cost", "Setups made", "Setups moved")
    rows: list[Row] = [
        (
            wording.message(point.policy.name),
            point.fill_rate,
            _units(point.mean_stock),
            point.net_cost,
            point.setups,
            point.setups_moved,
            point.best_efforts,
        )
        for point in replay.points
    ]
    return Table((*headers, "Best efforts"), rows)


def period_table(replay: Replay, point: ReplayPoint) -> Table:
    """What is made counts only products that customers ask for, to compare with their demand."""
    sold = replace(point, made=point.made * point.demand.any(axis=1, keepdims=True))
    rows = _rows(replay.periods, sold, 1, point.on_hand.sum(axis=0))
    return Table(("Period", "Fill rate", "Demand", "Unmet", "Made", "Closing stock"), rows)


def product_table(replay: Replay, point: ReplayPoint) -> Table:
    rows = _rows(replay.products, point, 0, point.on_hand.mean(axis=1))
    return Table(("Product", "Fill rate", "Demand", "Unmet", "Made", "Mean stock"), rows)


def _rows(names: Iterable[str], point: ReplayPoint, axis: int, held: Floats) -> list[Row]:
    """One for each product (axis 0) or period (axis 1)."""
    demand, made, stock, lost = np.moveaxis(
        np.stack([point.demand, point.made, point.stock, point.lost]), axis + 1, 1
    )
    rows: list[Row] = []
    for at, name in enumerate(names):
        rate, total = fill_rate(demand[at], stock[at], lost[at]), demand[at].sum()
        units = map(_units, (total, (1 - rate) * total, made[at].sum(), held[at]))
        rows.append((name, rate if total else None, *units))
    return rows


def _units(value: float) -> float:
    """Decimals would only clutter a large total."""
    return float(round(value) if value >= 100 else round(value, 2))


def replay_verdict(replay: Replay, proposal: Proposal | None, wording: Wording) -> Notice:
    """What meets the target and how sure that is; what was really held; what was left out."""
    sentences = list(map(wording.message, proposal.facts if proposal else ()))
    if replay.actual_mean_stock is not None:
        held = wording.quantity(_units(replay.actual_mean_stock))
        sentences.append(f"The plant really held {held}.")
    sentences += map(wording.message, replay.facts)
    doubtful = proposal is not None and (proposal.point is None or proposal.too_short)
    return Notice(" ".join(sentences), "warning" if doubtful else "info")


def policy_sentence(policy: Policy, wording: Wording) -> str:
    """What adopting a policy changes."""
    method = f"Plans with {METHOD_NAMES[policy.method]}"
    if policy.method == "forecast":
        return f"{method}."
    budget = (
        "no Budget" if policy.budget is None else f"a Budget of {wording.quantity(policy.budget)}"
    )
    return (
        f"{method}, {budget} and a Band coverage of {wording.percent(policy.coverage)}. About "
        f"{wording.percent(1 - policy.coverage)} of demands will then fall outside their band, "
        "where nothing is guaranteed. Typed Forecast errors are cleared, so that every band "
        "follows the history. Undo takes it back."
    )
