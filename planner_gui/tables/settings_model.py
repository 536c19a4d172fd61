"""The Settings sheet."""

from planner_gui.tables.ordered import Look
from planner_gui.tables.sheet_model import SheetModel
from solver_core.tables import edits, fields
from solver_core.tables.editable import Cell, Row, Tables, field_at
from solver_core.tables.fields import Field

_MEANING = Field("What it means", "What the setting does.", "name")


class SettingsModel(SheetModel):
    """Lists every setting, given or not, with its meaning in a third column."""

    spare_rows = 0
    MEANING = 2

    @property
    def tables(self) -> Tables:
        return edits.with_every_setting(self.document.project.tables)

    def _read(self) -> tuple[tuple[Row, ...], tuple[str, ...]]:
        rows = tuple(
            (*row, field_at(self.sheet, row, 1).help) for row in self.tables.rows(self.sheet)
        )
        return rows, (*self.tables.headers(self.sheet), _MEANING.label)

    def arranged(self) -> list[int]:
        rank: dict[Cell, int] = {name: at for at, name in enumerate(fields.SETTING.choices)}
        return sorted(super().arranged(), key=lambda row: rank.get(self.rows[row][0], len(rank)))

    def field(self, row: int, column: int) -> Field:
        return _MEANING if column == self.MEANING else super().field(row, column)

    def advice(self, row: int, column: int) -> str:
        return super().advice(row, column if (row, column) in self.marks else 1)

    def look(self, row: int, column: int) -> Look:
        look = super().look(row, column)
        if column != 1:
            return look
        arrow = " ▾" if self.field(row, column).choices else ""
        return look._replace(text=look.text + arrow, right=True)

    def is_locked(self, row: int, column: int) -> bool:
        return row >= len(self.rows) or (column != 1 and (row, column) not in self.marks)

    def choices(self, row: int, column: int) -> list[str]:
        return list(self.field(row, column).choices)
