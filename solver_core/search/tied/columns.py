"""Whose each variable of a model is, and when."""

import numpy as np

from solver_core.search.tied.solution import Solution


class Columns:
    """Per variable: its product, period and, for the order of lots, machine. −1 where it has none.

    That follows from the shape of its array. A wrong guess only makes a poorer neighbourhood.
    """

    def __init__(self, solution: Solution) -> None:
        model, count = solution.model, len(solution.model.program.lower)
        self.product, self.period, self.machine = np.full((3, count), -1)
        self.is_lot = np.zeros(count, dtype=bool)
        for shape, columns, cells in model.program.blocks:
            if shape == model.route.shape:
                self.product[columns], self.period[columns] = (
                    model.product[cells],
                    model.period[cells],
                )
                self.is_lot[columns] = True
            elif shape == model.plant.low.shape:
                self.product[columns], self.period[columns] = np.divmod(cells, shape[1])
            elif shape == model.plant.low.shape[:1]:
                self.product[columns] = cells
        if model.sequences:
            ordering, machine, period = np.hstack(model.sequences.columns)
            self.machine[ordering], self.period[ordering] = machine, period
            self.product[ordering], self.is_lot[ordering] = -1, False
        self.is_lot[model.setup.column] = False
        self.is_stock = ~self.is_lot & (self.machine < 0)
        self.is_stock[model.setup.column] = False
        self._from_neighbours(solution)

    def _from_neighbours(self, solution: Solution) -> None:
        """The rest go with the stocks that they share a row with."""
        matrix, before = solution.matrix, -1
        while before != len(unknown := np.flatnonzero(self.is_stock & (self.product < 0))) > 0:
            before = len(unknown)
            rows, row, entry = matrix.rows_of(unknown)
            column, owner = matrix.rows.column[entry], np.full(len(rows), -1)
            np.maximum.at(owner, row, np.where(self.is_stock[column], self.product[column], -1))
            lacks = self.is_stock[column] & (self.product[column] < 0)
            np.maximum.at(self.product, column[lacks], owner[row[lacks]])
