"""Bands from history as a table, the same in the window and the terminal."""

from collections.abc import Callable

from solver_core.horizon.operations.bands import BandAdvice
from solver_core.reporting.wording import Wording
from solver_core.tables.editable import Row

COLUMNS = {
    "Product": "",
    "Periods": "Past periods with a forecast or a sale.",
    "Bias": "Demand against forecast, in all. Above 0, forecasts ran low.",
    "Band now": "In units: the Forecast error, or else the Uncertainty of the mean forecast.",
    "Held": "How often demand fell inside the band as it is now.",
    "Suggested": "In units, above and below the forecast.",
    "Would hold": "How often demand fell inside the suggested band.",
    "Remark": "",
}


def band_row(advice: BandAdvice, wording: Wording) -> Row:
    return (
        *(advice.product, advice.periods, advice.bias, advice.current, advice.held),
        *(advice.suggested, advice.would_hold, " ".join(map(wording.message, advice.facts))),
    )


def band_formats(wording: Wording) -> dict[str, Callable[[float], str]]:
    """How the figures under each header are written."""

    def width(units: float) -> str:
        return f"±{wording.quantity(float(f'{units:.3g}'))}"

    def share(value: float) -> str:
        return wording.percent(round(value, 2) + 0.0)

    return {
        "Periods": wording.quantity,
        "Bias": lambda value: "+" * (round(value, 2) > 0) + share(value),
        **dict.fromkeys(("Band now", "Suggested"), width),
        **dict.fromkeys(("Held", "Would hold"), share),
    }


def use_sentence(typed: int, follows: bool, wording: Wording) -> str:
    """What using the bands does to the data."""
    products = wording.counted(typed, "product")
    if not follows:
        return f"Sets the Forecast error of {products}, which overrules Uncertainty."
    but = f", except for {products} with a typed one" if typed else ""
    return (
        f"Bands are learnt again for every plan{but}. When one widens, the guaranteed total can "
        "rise and frozen lots can be set free."
    )
