"""Marks the periods of an export, so that they come back as they were."""

import hashlib
import json
from collections.abc import Sequence

from solver_core.tables.calendar.matching import grain as grain
from solver_core.tables.calendar.matching import match_periods as match_periods
from solver_core.tables.calendar.reading import dated as dated
from solver_core.tables.calendar.reading import interpretations as interpretations

STAMP = "lotwise:"


def periods_stamp(periods: Sequence[str]) -> str:
    """An export stores this in its document keywords.

    While the headings still match it they are the periods, whatever they say and in that order.
    """
    return STAMP + hashlib.sha256(json.dumps(list(periods)).encode()).hexdigest()[:16]
