import logging
import os

import pytest

# Before Qt loads: tests draw off screen, whatever desktop they are started from.
os.environ["QT_QPA_PLATFORM"] = "offscreen"


@pytest.fixture(autouse=True)
def no_error_in_the_search(caplog):
    """The search logs an error, and carries on, when a bound lies above an audited cost."""
    yield
    errors = [
        record.getMessage()
        for phase in ("setup", "call")
        for record in caplog.get_records(phase)
        if record.name.startswith("solver_core.search") and record.levelno >= logging.ERROR
    ]
    assert not errors
