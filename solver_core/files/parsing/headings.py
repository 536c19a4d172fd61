"""Recognises the names of sheets, columns and settings, however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from solver_core.files.parsing import translations, unit_words
from solver_core.files.parsing.unit_words import is_one_span, plain
from solver_core.tables.fields import Field, Sheet

_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
_TRAILING_UNIT = re.compile(r"(?: in |[ ,/]+)(?:[%€$£]|eur|usd|h|hours|units|pcs|stk|stück)\W*$")
_TIME = "|".join((*unit_words.CLOCK.values(), *unit_words.SPANS.values()))
_COUNTED = "|".join(
    (_TIME, unit_words.ANY_AMOUNT, *unit_words.AMOUNTS.values(), *unit_words.CURRENCIES.values())
)
# A unit without brackets: 'Rate per day', 'Rate pcs/h', 'Setup time in minutes', 'Daily capacity'.
_LOOSE_UNIT = re.compile(
    rf"(?:(?:^|[ ,_]+)(?:(?:in|em|en) )?(?:{_COUNTED}))?"
    r"(?:(?:[ _]*/ ?|[ _](?:per|pro|je|por|par|al)[ _])"
    rf"(?:\d+ ?)?(?:{_COUNTED}))*\.?$"
)
_ADVERB = re.compile(rf"\b(?:{unit_words.ADVERB})\b")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_TOTAL = (
    r"(?:grand |sub ?|overall )?totals?|sum|(?:gesamt|zwischen)?(?:summe|ergebnis)|(?:ins)?gesamt"
    r"|average|avg|mean|durchschnitt|mittelwert|σ|ø"
    r"|all (?:products|items)|alle (?:artikel|produkte)"
    rf"|{translations.TOTALS}"
)
_TOTAL_ALONE = re.compile(_TOTAL)
_TOTAL_OF = re.compile(rf"(?:{_TOTAL}) .+|.+ (?:{_TOTAL})")
_NOTE = re.compile(
    r"[*#†]|//|(?:notes?|source|hinweis|quelle|stand|generated|exported|printed|page|seite)\b"
    rf"|(?:{translations.NOTES})\b|\W+$|.*: |(?:\S+ ){{4}}",
    re.IGNORECASE,
)
_REMARKS = re.compile(
    r"(?:product |item )?(?:description|name|family|group)|notes?|comments?|remarks?|units?|uom"
    r"|category|customer|bezeichnung|beschreibung|bemerkung(?:en)?|kommentar|notiz|einheit|kunde"
    rf"|{translations.REMARKS}"
)
_LONGEST_HEADING = 100
_NAMES = ("Product", "Machine", "Period", "Component", "From", "To")
EXACT, SYNONYM, DESCRIPTIVE, TRANSLATED = range(4)
_LOOSE = 100  # added to the rank of a heading that matches only without its loose unit


def words(text: str) -> list[str]:
    folded = unicodedata.normalize("NFKC", text.replace("∑", "Σ")).casefold().translate(_UMLAUTS)
    return re.findall(r"[^\W_]+", folded)


def fold(text: str) -> str:
    return "".join(words(text))


def unit_of(heading: str) -> str:
    """What a heading says in brackets or beside its name: '%' for 'Uncertainty in %'."""
    text = heading.casefold()
    rest = _BRACKETS.sub("", text).strip()
    loose = _loose_unit(rest)
    # In 'Stock min' and 'Lote mín' the last word is no minute.
    if loose.strip(" ,_.") == "min" and not re.search("time|zeit|temp|tiempo|cycle|ciclo", rest):
        loose = ""
    loose = rest.rstrip(".")[-len(loose) :] if loose and len(plain(rest)) == len(rest) else loose
    beside = [loose.strip(" ,_")] if loose else _TRAILING_UNIT.findall(rest)
    return " ".join(_BRACKETS.findall(text) + beside + _ADVERB.findall(plain(rest)))


def _loose_unit(text: str) -> str:
    """A heading that is one word, such as 'Hours' or 'Item', is a name and no unit."""
    text = plain(text)
    found = _LOOSE_UNIT.search(text) if len(text) <= _LONGEST_HEADING else None
    unit = found[0].rstrip(".") if found else ""
    alone = len(words(unit)) == 1
    # Nor is the last word of 'Stock at the end of the month'.
    return (
        "" if alone and (len(words(text)) == 1 or is_one_span(unit.replace("/", "per "))) else unit
    )


def _spellings(parts: list[str]) -> tuple[str, ...]:
    nouns = [one for one in map(plain, parts) if one not in translations.SMALL_WORDS] or parts
    return "".join(parts), " ".join(sorted(parts)), " ".join(sorted(nouns))


@lru_cache(maxsize=4096)
def _keys(text: str) -> tuple[str, ...]:
    """Spellings to try in turn. 'Capacity (overtime)' must be tried before 'Capacity'."""
    bare = _TRAILING_UNIT.sub("", _BRACKETS.sub(" ", text.casefold()))
    return (*_spellings(words(text)), *_spellings(words(bare)))


@lru_cache(maxsize=4096)
def _loose_keys(text: str) -> tuple[str, ...]:
    rest = plain(_BRACKETS.sub("", text)).strip().rstrip(".")
    return _spellings(words(_ADVERB.sub(" ", rest.removesuffix(_loose_unit(rest)))))


class Vocabulary:
    """Finds which of some labels a text means, and how closely."""

    def __init__(
        self,
        synonyms: dict[str, tuple[str, ...]],
        translated: Mapping[str, tuple[str, ...]] = translations.HEADINGS,
    ) -> None:
        self._meanings: dict[str, tuple[str, int]] = {}
        for label, others in synonyms.items():
            alike = (one for other in others for one in translations.BY_SYNONYM.get(other, ()))
            for position, other in enumerate(dict.fromkeys((*translated.get(label, ()), *alike))):
                # 'Código' beside 'Produto' is no clash; two columns of figures for one field are.
                rank = TRANSLATED + position * (label in ("Product", "Machine", "Due date"))
                for key in _keys(other):
                    self._meanings.setdefault(key, (label, rank))
        for label, others in synonyms.items():
            for other in others:
                # Beside a code, 'Product name' only describes.
                rank = DESCRIPTIVE if other.endswith(" name") else SYNONYM
                self._meanings.update(dict.fromkeys(_keys(other), (label, rank)))
        for label in synonyms:
            self._meanings.update(dict.fromkeys(_keys(label), (label, EXACT)))

    def find(self, text: object) -> tuple[str, int] | None:
        """The label, and a rank that is lower for a closer match."""
        if not isinstance(text, str) or len(text) > _LONGEST_HEADING:
            return None
        if found := self._lookup(_keys(text)):
            return found
        found = self._lookup(_loose_keys(text))
        # 'Line H' and 'Part/day' are not the column of names.
        return (found[0], found[1] + _LOOSE) if found and found[0] not in _NAMES else None

    def _lookup(self, keys: Iterable[str]) -> tuple[str, int] | None:
        return next((self._meanings[key] for key in keys if key in self._meanings), None)


@cache
def field_vocabulary(fields: tuple[Field, ...]) -> Vocabulary:
    return Vocabulary({field.label: field.synonyms for field in fields})


def sheet_vocabulary(sheets: Iterable[Sheet]) -> Vocabulary:
    return _sheet_vocabulary(tuple((sheet.name, sheet.synonyms) for sheet in sheets))


@cache
def _sheet_vocabulary(names: tuple[tuple[str, tuple[str, ...]], ...]) -> Vocabulary:
    return Vocabulary(dict(names), translations.SHEET_NAMES)


def _phrase(text: str) -> str:
    return plain(" ".join(words(text)))


def is_total(text: object) -> bool:
    """'Total', 'Summe:', 'Average (units)'."""
    if not isinstance(text, str):
        return False
    return _TOTAL_ALONE.fullmatch(_phrase(_BRACKETS.sub(" ", text))) is not None


def mentions_total(text: object) -> bool:
    """Also 'Total 2024' and 'Bottles total', which might be a name."""
    if not isinstance(text, str):
        return False
    return is_total(text) or _TOTAL_OF.fullmatch(_phrase(text)) is not None


def is_note(text: str) -> bool:
    return _NOTE.match(text) is not None


def is_remark_heading(text: str) -> bool:
    return _REMARKS.fullmatch(_phrase(text)) is not None
