"""Whether tables are what a plan was made from."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from solver_core.domain.plant import Plant
from solver_core.horizon.history.following import with_learnt_bands
from solver_core.tables.build import check_tables
from solver_core.tables.editable import Tables


def differences(tables: Tables, planned: Plant) -> list[str]:
    """The fields in which the tables' plant is not the planned one. No field can be forgotten."""
    stated, _ = check_tables(with_learnt_bands(tables))
    if stated is None:
        return ["cells that are wrong"]
    if not planned.frozen_periods:  # a project freezes nothing until a period is under way
        stated = replace(stated, frozen_periods=0)
    return list(_unlike_fields(stated.visible(), planned))


def _unlike_fields(first: Any, second: Any) -> Iterator[str]:
    for name in (field.name for field in fields(first) if not field.name.startswith("_")):
        if not _same(getattr(first, name), getattr(second, name)):
            yield name


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    if is_dataclass(first) and type(first) is type(second):
        return not any(_unlike_fields(first, second))
    return bool(first == second)
