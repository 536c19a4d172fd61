"""Remedies that change a column of Products on which others of the plant's limits are built.

A Min cover, and with it a Lead time, goes into the min stock. So only the tables can try them.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solver_core.diagnosis.factory_trials import LATE
from solver_core.diagnosis.trials import Effort, Trial, blamed_products
from solver_core.domain.arrays import Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.edits import set_cells
from solver_core.tables.fields import Field
from solver_core.tables.values import Values

COVER_SHARES = (0.9, 0.75, 0.5, 0.25, 0.0)


def column_ladders(
    project: Project, result: Result, plant_of: Callable[[Project], Plant]
) -> list[list[Trial]]:
    """`plant_of` gives the plant that a changed project would plan."""
    plant, values = result.plant, Values(project.tables)

    def trials(field: Field, kind: Kind, effort: Effort, steps: list[Floats]) -> Iterator[Trial]:
        now, column = values.column(fields.PRODUCTS, field), fields.PRODUCTS.column(field)
        for step in steps:
            lower = {values.products[one]: step.item(one) for one in np.flatnonzero(step < now)}
            cells = {(values.row_of(fields.PRODUCTS, one), column): lower[one] for one in lower}
            parts = tuple(Fact(kind, name, numbers={"value": lower[name]}) for name in lower)
            if parts:
                changed = partial(edited, cells)
                yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), field.label, changed, effort)

    def edited(cells: dict[tuple[int, int], float]) -> Plant:
        return plant_of(project.with_tables(set_cells(project.tables, fields.PRODUCTS, cells)))

    late = blamed_products(plant, result, *LATE, Kind.SIZED_AHEAD)
    # Lead times add up along the bill, so those above a late component count too.
    late |= plant.bill.rolled_up(late.astype(float)) > 0
    lead = 1.0 * plant.lead_time
    leads = [(lead - late * cut).clip(0) for cut in range(1, int((lead * late).max()) + 1)]
    cover = values.column(fields.PRODUCTS, fields.MIN_COVER)
    tight = blamed_products(plant, result, Kind.SET_BY_MIN_COVER)
    covers = [np.where(tight, (share * cover).round(2), cover) for share in COVER_SHARES]
    ladders = (
        trials(fields.LEAD_TIME, Kind.NEW_LEAD_TIME, Effort.FACTORY, leads),
        trials(fields.MIN_COVER, Kind.NEW_MIN_COVER, Effort.LESS_COVER, covers),
    )
    return [ladder for ladder in map(list, ladders) if ladder]
