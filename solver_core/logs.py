"""What --verbose does. Modules log to `logging.getLogger(__name__)`, and set nothing up."""

import logging
import sys

from solver_core.terminal import printable

PACKAGES = ("solver_core", "planner_gui")
FORMAT = "%(asctime)s %(levelname)s %(name)s: %(message)s"


class _StandardError(logging.Handler):
    """Looks the stream up for each record: it may be redirected, and a window may have none."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            if sys.stderr is not None:
                sys.stderr.write(printable(self.format(record)) + "\n")
        except Exception:
            self.handleError(record)


_HANDLER = _StandardError()
_HANDLER.setFormatter(logging.Formatter(FORMAT))


def set_verbose(verbose: bool) -> None:
    """Starts or stops writing all that Lotwise logs to standard error."""
    if verbose == is_verbose():
        return
    for logger in map(logging.getLogger, PACKAGES):
        logger.setLevel(logging.DEBUG if verbose else logging.NOTSET)
        (logger.addHandler if verbose else logger.removeHandler)(_HANDLER)


def is_verbose() -> bool:
    return _HANDLER in logging.getLogger(PACKAGES[0]).handlers
