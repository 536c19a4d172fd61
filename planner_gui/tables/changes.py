"""The lots in which two plans differ."""

from collections.abc import Sequence

from planner_gui.common.formats import wording
from planner_gui.tables.report import CellStyle, ReportTable
from solver_core.horizon.changes import Change


class ChangesTable(ReportTable):
    """A row for each lot that was added, dropped or resized, with both quantities."""

    def __init__(self) -> None:
        super().__init__(frozen=0)
        self.setAccessibleName("Changed lots")

    def show_changes(
        self, changes: Sequence[Change], before: str = "Before", after: str = "Now"
    ) -> None:
        rows = [
            (one.period, one.product, one.kind, one.before, one.after, one.machine, one.shift)
            for one in changes
        ]
        self.set_rows(
            ["Period", "Product", "Change", before, after, "Machine", "Shift"],
            rows,
            dict.fromkeys((3, 4), wording.short),
            lambda row, column: CellStyle(bold=column == 2 and changes[row].moves_setup),
        )
