"""Linear programs as sparse arrays, and the solvers that take them. No lot sizing here."""

import os

# On Windows, SCIP loads Intel's Fortran runtime, which would abort the program on Ctrl-C.
os.environ.setdefault("FOR_DISABLE_CONSOLE_CTRL_HANDLER", "1")
