"""What a sheet's name, title or heading is about. Looser than the reader: a planner checks it."""

from collections.abc import Iterable
from functools import cache, lru_cache

from solver_core.files.layout.stated_units import is_speed
from solver_core.files.mapping.units.stating import names_cycle_time
from solver_core.files.parsing import translations
from solver_core.files.parsing.headings import Vocabulary, field_vocabulary, unit_of, words
from solver_core.files.parsing.unit_words import CLOCK, parse_unit
from solver_core.tables import fields

FORECAST, SALES, STOCK = "Demand", "Actual", "Initial stock"
_LONGEST_PHRASE = 4
# fmt: off
_MORE = {
    FORECAST: "forecast, forecasts, fcst, fcast, absatzplan, planabsatz, orders, order book, "
              "aufträge, pedidos, carteira, commandes, ordini, previsões, pronósticos",
    SALES: "sales, sold, actuals, actual demand, actual sales, shipments, shipped, invoices, "
           "invoiced, absatz, ist, faturamento, facturación, history, historie, histórico, "
           "vendida, vendidas, vendidos, vendues, vendute",
    STOCK: "stock, stocks, inventory, bestand, bestände, lager, lagerbestand, closing stock",
    "Receipts": "purchase orders, bestellungen, pedidos de compra, commandes fournisseurs",
    "Rate": "rates, speeds, output, throughput, taxas, tasas, velocidades, cadências, tempi ciclo",
    "Capacity": "capacities, hours, shifts, availability, calendar, stunden, schichten, horas, "
                "turnos, disponibilidade, disponibilidad, calendário, heures, équipes, ore, turni",
    "Unit cost": "cost, costs, kosten, custo, custos, costo, costos, coste, costes, coût, coûts, "
                 "costi",
    "Setup cost": "setup costs, changeover costs, custos de setup, costes de cambio",
    "Setup time": "setup, setups, set-up, changeover, setup times, changeover times, rüstzeiten, "
                  "tempos de setup, tiempos de cambio, réglage, attrezzaggio, troca, preparação, "
                  "cambio, changement",
}
_PLANNED = frozenset((
    "plan", "planned", "budget", "target", "expected", "plano", "piano", "orçamento", "meta",
    "presupuesto", "previstas", "prevista", "estimadas", "prévues", "previste", "objectif"))
_OPENING = frozenset((
    "opening", "initial", "starting", "beginning", "start", "anfangsbestand", "inicial",
    "iniciales", "iniziale", "ouverture", "début", "início", "inicio"))
_CLOSING = frozenset((
    "closing", "ending", "end", "endbestand", "final", "finales", "finale", "clôture", "fin",
    "fim"))
# fmt: on


@cache
def _vocabulary() -> Vocabulary:
    sheets = (fields.PRODUCTS, fields.MACHINES, fields.COSTS)
    figures = {one.label: one.synonyms for sheet in sheets for one in sheet.fields if one.unit}
    grids = {
        sheet.name: tuple(one for one in sheet.synonyms if one != "open orders")  # customers' too
        for sheet in fields.SHEETS
        if sheet.fields == (fields.PRODUCT,) or sheet is fields.COMPONENTS
    }
    synonyms = {SALES: (), **figures, **grids}
    more = {label: (*own, *_MORE.get(label, label).split(", ")) for label, own in synonyms.items()}
    translated = translations.HEADINGS | translations.SHEET_NAMES
    return Vocabulary(more, translated | {SALES: translations.SOLD, STOCK: translated[STOCK]})


@lru_cache(maxsize=4096)
def topic_of(text: str) -> str | None:
    """The field, or sheet, that the longest known phrase in the text stands for."""
    if names_cycle_time(text):
        return fields.RATE.label
    # Any sheet may count a quantity.
    parts = [one for one in words(text)[:12] if not field_vocabulary((fields.QUANTITY,)).find(one)]
    for length in range(min(_LONGEST_PHRASE, len(parts)), 0, -1):
        phrases = (parts[at : at + length] for at in range(len(parts) - length + 1))
        # 'Sales in' is no phrase of two words.
        whole = (one for one in phrases if not {one[0], one[-1]} & translations.SMALL_WORDS)
        found = [one[0] for phrase in whole if (one := _vocabulary().find(" ".join(phrase)))]
        if found:
            topic = _strongest(found)
            return _by_unit(FORECAST if topic == SALES and _PLANNED & set(parts) else topic, text)
    return fields.RATE.label if is_speed(text) else None


def _strongest(topics: list[str]) -> str:
    """'Sales, forecast' is a forecast, 'Demand history' is sales, and 'Machine rates' are rates."""
    if topics[:2] == [FORECAST, SALES] or (SALES in topics and STOCK in topics):
        return STOCK if STOCK in topics else SALES
    return FORECAST if FORECAST in topics and SALES in topics else topics[0]


def _by_unit(topic: str, text: str) -> str | None:
    """'Setup (€)' is a cost, 'Capacity (kg/h)' a rate, and 'Rate (€/h)' a cost."""
    said = parse_unit(unit_of(text))
    if said.money:
        costs = {"Setup time": "Setup cost", "Rate": "Unit cost"}
        return costs.get(topic) or (topic if topic.endswith("cost") else None)
    if topic == fields.CAPACITY.label and said.amount and said.per_time in CLOCK:
        return fields.RATE.label
    return topic


def first_topic(texts: Iterable[str]) -> str | None:
    """A sheet that is called 'Sales' holds a forecast if its title is 'Sales forecast'."""
    first, *later = [text for text in texts if topic_of(text)] or [""]
    fuller = (text for text in later if set(words(first)) < set(words(text)))
    if topic_of(first) == SALES and FORECAST in map(topic_of, fuller):
        return FORECAST
    return topic_of(first)


def says_opening(texts: Iterable[str]) -> bool | None:
    """Whether a stock is that at a period's start, if any of the texts says."""
    for own in map(words, texts):
        if not (_OPENING | _CLOSING).isdisjoint(own):
            return _CLOSING.isdisjoint(own)
    return None
