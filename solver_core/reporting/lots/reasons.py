"""Why a lot is there, in sentences."""

from solver_core.diagnosis.lots.purposes import Purpose
from solver_core.domain.listing import name_list
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.reporting.figures import Figures
from solver_core.reporting.lots.rule_words import period_list

FORCED = {
    "pin": "The pin adds {units} to what is needed by then.",
    "run": "A whole period's run adds {units} to what is needed by then.",
    "min lot": "The Min lot of {least} adds {units} to what is needed by then.",
    "multiple": "The Lot multiple of {multiple} adds {units}.",
}


def reasons(purpose: Purpose, lot: Lot, plant: Plant, figures: Figures) -> list[str]:
    """Its parts at the forecast, then why any are made early, and what it goes into."""
    product, unit = plant.product_index[lot.product], plant.units.get(lot.product, "")
    need = "what is used or sold in" if plant.bill.is_component[product] else "the demand of"
    covers, ahead, no_room, setups = (
        period_list(list(periods), plant.periods) if periods else ""
        for periods in (purpose.covers, purpose.ahead, purpose.no_room, purpose.saves_setup)
    )
    parts = {
        f"for {need} {covers}": sum(purpose.covers.values()),
        "to keep the minimum stock": purpose.min_stock,
        "as protection against other demand than the forecast": purpose.protection,
        f"built ahead for {ahead}": sum(purpose.ahead.values()),
        "that no period of this plan needs": purpose.spare,
    }
    told = [f"{figures.rough(units, unit)} {words}" for words, units in parts.items() if units]
    lines = [f"At the forecast, oldest stock first: {'; '.join(told)}."] if told else []
    if purpose.forced:
        lines.append(forced_words(purpose, lot, plant, figures))
    if no_room:
        lines.append(
            f"It is made early: at high demand, {lot.machine} lacks normal hours in {no_room}."
        )
    if setups:
        lines.append(f"Making it now saves a setup in {setups}.")
    if purpose.feeds:
        lines.append(f"It goes into {name_list([plant.products[at] for at in purpose.feeds])}.")
    return lines or ["It makes nothing at the forecast."]


def forced_words(purpose: Purpose, lot: Lot, plant: Plant, figures: Figures) -> str:
    """For a lot that is larger than it need be: what made it so, and what is left of it."""
    route, unit = plant.locate(lot.slot)[0], plant.units.get(lot.product, "")
    words = FORCED[purpose.forced_by].format(
        units=figures.rough(purpose.forced, unit),
        least=figures.quantity(plant.min_lot[route]),
        multiple=figures.quantity(plant.lot_multiple[plant.route_product[route]]),
    )
    if purpose.left_over:
        left = figures.rough(purpose.left_over, unit)
        words += f" Left over after {plant.periods[-1]}: {left}."
    return words
