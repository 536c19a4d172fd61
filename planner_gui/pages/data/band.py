"""Draws one product's demand band."""

import numpy as np

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE
from planner_gui.state.document import Document


class BandChart(Chart):
    """The forecast and band of the product whose row is selected in a demand sheet."""

    def __init__(self) -> None:
        super().__init__(empty="Select a product's row to see its band.")
        self._drawn: object = None

    def show_product(self, document: Document, product: object) -> None:
        plant = document.plant
        if document.checking or self._drawn == (plant, product):
            return
        self._drawn = plant, product
        if plant is None or product not in plant.product_index:
            self.clear()
            return
        row, periods = plant.product_index[str(product)], np.arange(len(plant.periods))
        self.begin(f"Demand of {product}", x="Period", y="Units", x_labels=plant.periods)
        self.band(periods, plant.low[row], plant.high[row], BLUE, "Band")
        self.line(periods, plant.forecast[row], BLUE, "Forecast", dots=len(periods) <= 60)
        self.include(y=0)
