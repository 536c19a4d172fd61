"""Recognises the names of sheets, columns and settings, however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from solver_core.tables.fields import Field, Sheet

_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
_TRAILING_UNIT = re.compile(r"(?: in |[ ,/]+)(?:[%€$£]|eur|usd|h|hours|units|pcs|stk|stück)\W*$")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_TOTAL = (
    r"(?:grand |sub ?|overall )?totals?|sum|(?:gesamt|zwischen)?(?:summe|ergebnis)|(?:ins)?gesamt"
    r"|average|avg|mean|durchschnitt|mittelwert|σ|ø"
    r"|all (?:products|items)|alle (?:artikel|produkte)"
)
_TOTAL_ALONE = re.compile(_TOTAL)
_TOTAL_OF = re.compile(rf"(?:{_TOTAL}) .+|.+ (?:{_TOTAL})")
_NOTE = re.compile(
    r"[*#†]|//|(?:notes?|source|hinweis|quelle|stand|generated|exported|printed|page|seite)\b"
    r"|\W+$|.*: |(?:\S+ ){4}",
    re.IGNORECASE,
)
_REMARKS = re.compile(
    r"(?:product |item )?(?:description|name|family|group)|notes?|comments?|remarks?|units?|uom"
    r"|category|customer|bezeichnung|beschreibung|bemerkung(?:en)?|kommentar|notiz|einheit|kunde"
)
EXACT, SYNONYM, DESCRIPTIVE = range(3)


def words(text: str) -> list[str]:
    folded = unicodedata.normalize("NFKC", text.replace("∑", "Σ")).casefold().translate(_UMLAUTS)
    return re.findall(r"[^\W_]+", folded)


def fold(text: str) -> str:
    return "".join(words(text))


def unit_of(heading: str) -> str:
    """What a heading says in brackets or after its name: '%' for 'Uncertainty in %'."""
    text = heading.casefold()
    return " ".join(_BRACKETS.findall(text) + _TRAILING_UNIT.findall(_BRACKETS.sub("", text)))


@lru_cache(maxsize=4096)
def _keys(text: str) -> tuple[str, ...]:
    """Spellings to try in turn. 'Capacity (overtime)' must be tried before 'Capacity'."""
    bare = _TRAILING_UNIT.sub("", _BRACKETS.sub(" ", text.casefold()))
    spellings = (words(text), words(bare))
    return tuple(key for parts in spellings for key in ("".join(parts), " ".join(sorted(parts))))


class Vocabulary:
    """Finds which of some labels a text means, and how closely."""

    def __init__(self, synonyms: dict[str, tuple[str, ...]]) -> None:
        self._meanings: dict[str, tuple[str, int]] = {}
        for label, others in synonyms.items():
            for other in others:
                # Beside a code, 'Product name' only describes.
                rank = DESCRIPTIVE if other.endswith(" name") else SYNONYM
                self._meanings.update(dict.fromkeys(_keys(other), (label, rank)))
        for label in synonyms:
            self._meanings.update(dict.fromkeys(_keys(label), (label, EXACT)))

    def find(self, text: object) -> tuple[str, int] | None:
        """The label, and a rank that is lower for a closer match."""
        if not isinstance(text, str) or len(text) > 100:
            return None
        return next((self._meanings[key] for key in _keys(text) if key in self._meanings), None)


@cache
def field_vocabulary(fields: tuple[Field, ...]) -> Vocabulary:
    return Vocabulary({field.label: field.synonyms for field in fields})


def sheet_vocabulary(sheets: Iterable[Sheet]) -> Vocabulary:
    return Vocabulary({sheet.name: sheet.synonyms for sheet in sheets})


def is_total(text: object) -> bool:
    """'Total', 'Summe:', 'Average (units)'."""
    if not isinstance(text, str):
        return False
    return _TOTAL_ALONE.fullmatch(" ".join(words(_BRACKETS.sub(" ", text)))) is not None


def mentions_total(text: object) -> bool:
    """Also 'Total 2024' and 'Bottles total', which might be a name."""
    if not isinstance(text, str):
        return False
    return is_total(text) or _TOTAL_OF.fullmatch(" ".join(words(text))) is not None


def is_note(text: str) -> bool:
    return _NOTE.match(text) is not None


def is_remark_heading(text: str) -> bool:
    return _REMARKS.fullmatch(" ".join(words(text))) is not None
