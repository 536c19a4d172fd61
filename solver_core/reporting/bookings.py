"""Closing, replanning and pins in words, the same in the window and the terminal."""

import math
from collections.abc import Iterable
from functools import partial

from solver_core.domain.listing import name_list, plural
from solver_core.domain.result import possible_saving
from solver_core.horizon.booking import Booking
from solver_core.horizon.changes import Change
from solver_core.horizon.operations.pins import Price
from solver_core.horizon.project import Project
from solver_core.reporting.history import receipt_remark
from solver_core.reporting.wording import Wording


def booking_sentences(booking: Booking, wording: Wording, currency: str = "") -> list[str]:
    """What the period cost, then anything that did not go as the plan assumed."""
    entries, money = booking.entries.items(), partial(wording.priced, currency=currency)
    sentences = [
        f"Closed {booking.period} at a cost of {money(booking.cost)}; "
        f"{money(booking.cost_so_far)} so far."
    ]
    groups = {
        "Demand was outside the band for": [name for name, one in entries if not one.in_band],
        "Demand is still owed for": [name for name, one in entries if one.closing_stock < -1e-6],
        "Sales were lost for": [name for name, one in entries if one.lost > 1e-6],
        "Stock closed below its minimum for": [
            name for name, one in entries if one.breach < 0 and one.closing_stock >= -1e-6
        ],
        "Stock closed above its maximum for": [name for name, one in entries if one.breach > 0],
    }
    sentences += [f"{words} {name_list(names)}." for words, names in groups.items() if names]
    remarks = {name: receipt_remark(one, wording) for name, one in entries}
    if odd := [f"{name} ({remark})" for name, remark in remarks.items() if remark]:
        late = " What is late is expected next period." * any(
            one.still_due > 0 for _, one in entries
        )
        sentences.append(f"Receipts differed for {name_list(odd)}.{late}")
    return sentences + count_doubts(booking, wording)


def count_doubts(booking: Booking, wording: Wording) -> list[str]:
    """A sentence on counts that are far from the calculated stock, and one on odd demand."""
    far = [
        f"{name} ({wording.quantity(one.closing_stock)} against "
        f"{wording.quantity(one.calculated_stock)})"
        for name, one in booking.entries.items()
        if one.count_is_far_off
    ]
    words = "Check the Closing stock, which is far from the calculated one, for"
    doubts = [f"{words} {name_list(far)}."] if far else []
    entries = booking.entries.items()
    if sold := [name for name, one in entries if one.used and one.demand and not one.high]:
        doubts.append(f"Check the Demand of {name_list(sold)}: what lots use is booked on top.")
    return doubts


def promise_sentence(
    before: float | None, after: float | None, wording: Wording, currency: str = ""
) -> str:
    """How the guaranteed total moved; nothing if there is none to compare."""
    if before is None or after is None:
        return ""
    verb = "rose" if after > before else "fell"
    old, new = (wording.priced(one, currency, at_most=True) for one in (before, after))
    if old == new:
        return "The guaranteed total is unchanged."
    return f"The guaranteed total {verb} from {old} to {new}."


def changes_sentence(setups_moved: int, lots_resized: int, listed: Iterable[Change] = ()) -> str:
    if not (setups_moved or lots_resized):
        return "No lot has changed since the last plan."
    how = (
        "added, dropped or reordered"
        if any(one.reordered for one in listed)
        else "added or dropped"
    )
    setups = f"{setups_moved or 'no'} {plural('setup', setups_moved)} {how}"
    lots = f"{lots_resized or 'no'} {plural('lot', lots_resized)} resized"
    return f"Since the last plan: {setups}, {lots}."


def pin_sentence(chosen: Project, product: str, period: str, typed: float, wording: Wording) -> str:
    """Where a typed quantity is made, and whether it had to be rounded."""
    lots = [lot for lot in chosen.pins if (lot.product, lot.period) == (product, period)]
    places = [
        f"{wording.quantity(lot.constant)} on {lot.machine}"
        + " in overtime" * (lot.shift == "overtime")
        for lot in lots
    ]
    rounded = not math.isclose(sum(lot.constant for lot in lots), typed)
    note = f" Its lots cannot come to exactly {wording.quantity(typed)}." * rounded
    return f"{product} in {period}: {name_list(places) or 'nothing is made'}.{note}"


def price_sentence(price: Price, wording: Wording) -> str:
    """What a pinned or forbidden lot does to the costs and the guarantee."""

    def effect(extra: float) -> str:
        if abs(extra) < 0.005:
            return "stays the same"
        amount = wording.priced(abs(extra), price.chosen.plant.currency)
        return f"{'rises' if extra > 0 else 'falls'} by {amount}"

    text = f"The cost at forecast {effect(price.at_forecast)}"
    if price.guaranteed is not None:
        gap = max(possible_saving(price.chosen), possible_saving(price.other))
        doubt = " A longer search could move either plan's cost by as much."
        doubt *= 0.005 <= abs(price.at_forecast) <= gap
        return f"{text}, and the guaranteed cost {effect(price.guaranteed)}.{doubt}"
    if price.chosen.status != "best-effort":
        regained = price.other.status == "best-effort"
        return f"{text}." + " Every stock limit now holds." * regained
    lost = "The guarantee is lost. " * (price.other.status != "best-effort")
    return f"{lost}{wording.shortfall(price.chosen.shortfalls[0])} {text}."
