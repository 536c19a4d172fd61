"""The kinds of file that the open and save dialogs offer."""

from solver_core.files.formats.sources import SUFFIXES
from solver_core.files.project.project_file import SUFFIX

_TABLE_PATTERNS = " ".join(f"*{suffix}" for suffix in SUFFIXES)
PROJECTS = f"Lotwise projects (*{SUFFIX})"
TABLES = f"Workbooks and CSV files ({_TABLE_PATTERNS});;All files (*)"
ANYTHING = f"Projects and workbooks (*{SUFFIX} {_TABLE_PATTERNS});;{PROJECTS};;{TABLES}"
EXCEL = "Excel workbook (*.xlsx)"
PDF = "PDF document (*.pdf)"
