"""Tells the headings that are periods from those that only stand among them."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from solver_core.tables.calendar.names import MONTHS, WEEKDAYS, plain
from solver_core.tables.calendar.period import family
from solver_core.tables.calendar.reading import as_periods

# Words of headings over numbers that are no demand, in the languages of `calendar.names`.
_FIGURES = re.compile(
    "price|costs?|value|amount|revenue|margin|weight|volume|stock|inventory|backlog|overdue|due"
    "|date|lead|leadtime|moq|ean|gtin|upc|id|no|nr|number|code|plant|site|warehouse|order|priority"
    "|rank|abc|size|pack|pallet|year|ytd|budget|balance"
    "|.*preis|.*kosten|wert|betrag|umsatz|gewicht|.*bestand|ruckstand|.*termin|.*datum|werk|lager"
    "|.*nummer|auftrag|jahr|preco|custo|valor|peso|estoque|saldo|data|codigo|pedido|ano"
    "|precio|coste|costo|importe|existencias|fecha|prix|cout|valeur|poids|montant|echeance"
    "|commande|annee|prezzo|valore|giacenza|scorta|scadenza|codice|ordine|anno"
)
_QUANTITIES = re.compile(
    "qty|quantity|pieces|pcs|units|.*menge|anzahl|stuck|quantidade|qtde?|cantidad|quantit[ae]"
    "|qt[ae]|actuals?|ist|sold"
)


class Headings(NamedTuple):
    """By index. A heading in neither list may be a period of another length."""

    periods: list[int]  # those of the usual kind
    strangers: list[int]


def sort_headings(labels: Sequence[str]) -> Headings:
    series = as_periods(labels)[0]
    shapes = [_shape(label) for label in labels]
    kinds: list[Hashable] = [
        (one.kind, family(one)) if one and one.is_calendar else shape
        for one, shape in zip(series, shapes, strict=True)
    ]
    usual, count = Counter(filter(None, kinds)).most_common(1)[0] if any(kinds) else (None, 0)
    periods = [at for at, kind in enumerate(kinds) if usual and kind == usual]
    if periods and set(shapes[periods[0]]) - {"#", "@"}:  # Week 60 is like Week 6
        periods = [
            at for at, kind in enumerate(kinds) if kind == usual or shapes[at] == shapes[periods[0]]
        ]
    others = [at for at in range(len(labels)) if at not in periods]
    most = len(periods) > max(1, len(others))
    if most and (known := series[periods[0]]):
        dated = (known.is_dated and family(one) == "calendar" for one in series)
        return Headings(periods, [at for at, fits in enumerate(dated) if at in others and not fits])
    if most:
        return Headings(
            periods, [at for at in others if not shapes[at] or names_figures(labels[at])]
        )
    if any(one and (one.year or (one.is_calendar and count >= 2)) for one in series):
        fit = [
            bool(one and (one.is_calendar or (not one.prefix and 2000 < one.number < 2100)))
            for one in series
        ]
    else:
        # 'Qty Jan' and 'Qty Feb' are periods, and so is a lone 'Quantity' or 'Year 1'.
        shared = all(_says(_QUANTITIES, label) for label in labels) or (
            len(labels) == 1 and shapes[0]
        )
        fit = [bool(shared) or not names_figures(label) for label in labels]
    examples = [at for at, fits in enumerate(fit) if fits and series[at]]
    return Headings(examples, [at for at, fits in enumerate(fit) if not fits])


def names_figures(heading: str) -> bool:
    """Whether it names a price, a date, a quantity or the like, rather than a time."""
    return _says(_FIGURES, heading) or _says(_QUANTITIES, heading)


def is_quantity(heading: str) -> bool:
    return _says(_QUANTITIES, heading) and not _shape(heading)


def _shape(label: str) -> tuple[str, ...]:
    """Labels that are not understood are still alike if only their numbers and months differ."""
    shape = tuple(
        "#" if word.isdigit() else "@" if word in MONTHS or word in WEEKDAYS else word
        for word in _words(label)
    )
    return shape if "#" in shape or "@" in shape else ()


def _says(words: re.Pattern[str], label: str) -> bool:
    return any(map(words.fullmatch, _words(label)))


def _words(label: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", plain(label))


def no_period(label: str, example: str | None) -> str:
    if example is None:
        return f"'{label}' does not look like a period. Give it a period's label, or remove it."
    message = f"'{label}' does not look like the other periods, such as '{example}'. "
    return message + "Label it like them, or remove the column."
