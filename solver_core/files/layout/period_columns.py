"""Tells the headings that are periods from those that only stand among them."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from solver_core.tables.calendar.names import MONTHS, WEEKDAYS, plain
from solver_core.tables.calendar.period import Period, family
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
_QUANTITIES = re.compile("qty|quantity|.*menge|anzahl|quantidade|qtde?|cantidad|quantit[ae]|qt[ae]")


class Headings(NamedTuple):
    """By index. A heading in neither list may be a period of another length."""

    periods: list[int]  # those of the usual kind
    strangers: list[int]


def sort_headings(labels: Sequence[str]) -> Headings:
    series = as_periods(labels)[0]
    kinds = [_kind(label, period) for label, period in zip(labels, series, strict=True)]
    usual, count = Counter(filter(None, kinds)).most_common(1)[0] if any(kinds) else (None, 0)
    periods = [at for at, kind in enumerate(kinds) if usual and kind == usual]
    others = [at for at in range(len(labels)) if at not in periods]
    known = series[periods[0]] if periods else None
    if count >= 2 and 2 * count > len(labels):
        dated = bool(known and known.is_dated)
        strangers = [at for at in others if not (dated and family(series[at]) == "calendar")]
    elif any(one and (one.year or (one.kind != "number" and count >= 2)) for one in series):
        strangers = [at for at, one in enumerate(series) if not _is_calendar(one)]
        periods = [at for at in range(len(labels)) if at not in strangers]
    else:
        counted = [at for at, label in enumerate(labels) if _says(_QUANTITIES, label)]
        strangers = [
            at
            for at, label in enumerate(labels)
            if _says(_FIGURES, label) or (at in counted and len(counted) < len(labels))
        ]
        periods = [at for at in periods if at not in strangers and count >= 2]
    return Headings(periods, strangers)


def _is_calendar(period: Period | None) -> bool:
    return period is not None and (period.kind != "number" or period.year is not None)


def _kind(label: str, period: Period | None) -> Hashable:
    """Labels that are not understood are still alike if only their numbers and months differ."""
    if period and _is_calendar(period):
        return period.kind, family(period)
    shape = tuple(
        "#" if word.isdigit() else "@" if word in MONTHS or word in WEEKDAYS else word
        for word in _words(label)
    )
    return shape if "#" in shape or "@" in shape else None


def _says(words: re.Pattern[str], label: str) -> bool:
    return any(map(words.fullmatch, _words(label)))


def _words(label: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", plain(label))


def no_period(label: str, example: str | None) -> str:
    if example is None:
        return f"'{label}' does not look like a period. Give it a period's label, or remove it."
    message = f"'{label}' does not look like the other periods, such as '{example}'. "
    return message + "Label it like them, or remove the column."
