"""The planning grid as a sheet."""

from collections.abc import Iterator

from solver_core.domain.result import Result
from solver_core.files.export.book import Book, SheetColumn
from solver_core.files.export.result_sheets import period_columns, quantity_style
from solver_core.files.export.rows import Entry, StyledRow
from solver_core.reporting.views.planning_grid import Line, PlanningGrid

NOTE = (
    "The stock and all that moves it, if demand is exactly the forecast. A family's totals have no "
    "Product: leave them out of a sum. Cover is blank where nothing needs the stock."
)


def write_planning_grid(book: Book, result: Result) -> None:
    """Every row bears its names, so that Excel can filter and pivot it."""
    grid, plant = PlanningGrid(result), result.plant
    named = {"Family": bool(plant.families), "Product": True, "Unit": bool(plant.units)}

    def rows() -> Iterator[list[Entry]]:
        for block in grid.blocks:
            names = block.family, "" if block.product is None else block.name, block.unit
            kept = [name or None for name, used in zip(names, named.values(), strict=True) if used]
            for line in block.lines:
                *values, total = grid.row(block, line)
                cells: list[Entry] = [*kept, grid.title(block, line), total, *values]
                if line is Line.COVER:
                    cells[-len(values) :] = (one and round(one, 2) for one in values)
                style = "bold" * (block.product is None or line is Line.MAKE)
                style += " tenths" * (line is Line.COVER)
                yield StyledRow(cells, style)

    columns = [SheetColumn(title) for title, used in named.items() if used] + [SheetColumn("Row")]
    frozen = len(columns)
    columns += [SheetColumn("Total", quantity_style(plant)), *period_columns(plant)]
    book.report("Planning grid", NOTE, columns, rows(), frozen=frozen)
