"""The words for units of time, amount and money in six languages, and what a unit's text says."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

# Every pattern is for text that went through `plain`.
CLOCK = {
    "second": r"s|secs?|seconds?|sek|sekunden?|segs?|segundos?|secondes?|second[oi]",
    "minute": r"mins?|minutes?|minuten?|minutos?|minuti|mn",
    "hour": r"h|hs|hrs?|hours?|std|stunden?|horas?|heures?|or[ae]|hh?:mm(?::ss)?",
}
SPANS = {
    "shift": r"shifts?|schicht(?:en)?|turnos?|turni|equipes?|postes?",
    "day": r"d|days?|tag(?:en?)?|dias?|j|jours?|giorn[oi]|gg",
    "week": r"wks?|weeks?|wochen?|sem|semanas?|semaines?|settiman[ae]",
    "month": r"months?|monat(?:en?)?|mes|meses|mois|mes[ei]",
    "year": r"yr|years?|annum|jahr(?:en?)?|p\.? ?a|anos?|ans?|annees?|ann[oi]",
}
CURRENCIES = {
    "reais": r"r\$|brl|reais",
    "euros": r"€|eur|euros?",
    "dollars": r"(?:us)?\$|usd",
    "pounds": r"£|gbp",
    "francs": "chf",
    "pesos": "mxn|ars|clp|cop|pesos",
}
AMOUNTS = {
    "pieces": r"pcs?|pce|pieces?|ea|each|stk|stuck|stueck|pecas?|piezas?|pzas?|pz|pezz[oi]",
    "dozens": r"dozens?|doz|dz|dutzend|duzias?|docenas?|douzaines?|dozzin[ae]",
    "grams": r"g|grams?|gramm|gramas?|gramos?|grammes?|grammi",
    "kilograms": r"kgs?|kilos?|kilograms?|quilos?",
    "tonnes": r"t|tons?|tonnes?|tonnen?|toneladas?|tonnellat[ae]",
    "pounds (lb)": r"lbs?",
    "litres": r"l|lt|litres?|liters?|litros?|litri",
    "hectolitres": "hl",
    "metres": r"m|metres?|meters?|metros?|metri",
    "kilometres": "km",
    "pallets": r"pal|pallets?|paletten?|palettes?|paletes?|palets?|bancali",
    "cases": r"cs|cases?|box(?:es)?|ctn|cartons?|kartons?|cx|caixas?|cajas?|caisses?|cartoni",
    "packs": r"packs?|pk|pacotes?|paquetes?|paquets?|confezioni",
}
# These count whatever the product is counted in.
ANY_AMOUNT = r"units?|u|un|und|unid|uds?|unidades?|unidad|unites?|unita|parts?|items?"
_SCALES = {
    1e6: r"m(?:eur|usd|chf)|mio|million(?:s|en|es|i)?|milhoes|millones|milioni|m(?=€)",
    1e3: r"1000|1[ ,.']000|000s?|thousands?|tausend|tsd|[tk](?:eur|usd|chf)|k|t(?=€)"
    r"|mil|milhares|milheiros?|miles|millar(?:es)?|milliers?|migliaia",
    1e2: "100",
    1e-2: r"ct|cents?|centavos|centimes|centesimi",
}
SCALE = rf"\b(?:{'|'.join(_SCALES.values())})\b"
PER = r"/|\b(?:per|pro|je|por|par|al|all)\b|(?=\bp\.? ?a\b)"
_ADVERBS = {
    "hour": r"hourly|horari[ao]|horaire|orari[ao]",
    "day": r"daily|taglich|diari[ao]s?|journalier(?:e|es|s)?|giornalier[aoe]",
    "week": r"weekly|wochentlich|semana(?:l|is|les)|hebdomadaires?|hebdo|settimanal[ei]",
    "month": r"monthly|monatlich|mensa(?:l|is)|mensual(?:es)?|mensuel(?:le)?s?|mensil[ei]",
    "year": r"yearly|annual|jahrlich|anua(?:l|is|les)|annuel(?:le)?s?|annu[aoe]|annual[ei]",
}
ADVERB = "|".join(_ADVERBS.values())
# 'Capacity (3 shifts)' and 'Capacity (night shift)' are in hours; 'Capacity (shifts)' is not.
_SPAN_ALONE = re.compile(
    rf"\W*(?:(?:in|em|en|no\.? of|number of|working|work) )?(?:{'|'.join(SPANS.values())})"
    r"(?: (?:uteis|habiles|ouvres|lavorativi))?\W*"
)


@dataclass(frozen=True)
class Unit:
    """What is counted, and per what. '€/100 kg' has money, a `per_amount` and a `per_scale`."""

    time: str | None = None
    amount: str | None = None  # "units" if it is the product's own
    money: str | None = None
    share: bool = False
    scale: float = 1.0
    per_time: str | None = None
    per_amount: str | None = None
    per_scale: float = 1.0
    mentions_time: bool = False  # also where the time is no unit, as in '(3 shifts)'


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def named(text: str, units: Mapping[str, str]) -> str | None:
    """The first of the units that the text has a word for. A figure may touch it, as in '8h'."""
    found = (
        name for name, one in units.items() if re.search(rf"(?<![^\W\d])(?:{one})(?!\w)", text)
    )
    return next(found, None)


def is_one_span(text: str) -> bool:
    """'(week)', as opposed to '(weeks)'."""
    singular = "day|tag|dia|jour|giorno|week|woche|semana|semaine|settimana|month|monat|mese?|mois"
    return re.fullmatch(rf"\W*(?:{singular}|year|jahr|ann?o|annee)\W*", plain(text)) is not None


def amount_named(text: str) -> str | None:
    """The amount that a whole cell names, as in a column of units of measure."""
    word = plain(text).strip(" .")
    if re.fullmatch(ANY_AMOUNT, word) or word == "st":
        return "pieces"
    return next((name for name, one in AMOUNTS.items() if re.fullmatch(one, word)), None)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    text = plain(text)
    for name, adverb in _ADVERBS.items():
        text = re.sub(rf"\b(?:{adverb})\b", f"/{name}", text)
    text = re.sub(r"\b(?:[up]ph)\b", "units/h", text)
    counted, *rest = re.split(PER, text)
    per = " ".join(rest)
    time, per_time = named(counted, CLOCK), named(per, CLOCK | SPANS)
    if not time and _SPAN_ALONE.fullmatch(counted):
        time = named(counted, SPANS)
    per_scale = _scale(per)
    if per_time and (length := re.match(rf" ?(\d+) ?(?:{(CLOCK | SPANS)[per_time]})\b", per)):
        per_scale = float(length[1]) or 1.0
    unscaled = re.sub(SCALE, " ", counted)
    amounts = AMOUNTS | {"units": ANY_AMOUNT}
    return Unit(
        time=time,
        amount=named(unscaled, amounts),
        money=named(re.sub(r"\b[tkm](?=€|eur|usd|chf)", " ", counted), CURRENCIES),
        share="%" in counted,
        scale=_scale(counted),
        per_time=per_time,
        per_amount=named(per, amounts),
        per_scale=per_scale,
        mentions_time=bool(named(counted, SPANS | {"hour": CLOCK["hour"]})),
    )


def _scale(text: str) -> float:
    return next((size for size, one in _SCALES.items() if re.search(rf"\b(?:{one})\b", text)), 1.0)
