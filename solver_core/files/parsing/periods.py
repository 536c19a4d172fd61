"""Marks the periods of an export, so that they come back as they were."""

import hashlib
import json
from collections.abc import Sequence

STAMP = "lotwise:"


def periods_stamp(periods: Sequence[str]) -> str:
    """An export stores this in its document keywords.

    While the headings still match it they are the periods, whatever they say and in that order.
    """
    return STAMP + hashlib.sha256(json.dumps(list(periods)).encode()).hexdigest()[:16]


INPUT_NOTE = "About the input"  # the sheet of an export whose tables are not all that was planned
