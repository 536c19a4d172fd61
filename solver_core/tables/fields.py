"""The workbook layout. Tables, tooltips, import, export and the docs all read it from here."""

import math
from dataclasses import dataclass
from typing import Literal

Kind = Literal["name", "number", "fraction", "count", "choice"]
BOTH = ("CLSP", "DLSP")
CLSP_ONLY = ("CLSP",)
# Beyond this, floating point can no longer prove a limit to a fraction of a unit.
LARGEST_NUMBER = 1e12
UNLIMITED = "unlimited"


@dataclass(frozen=True)
class Field:
    """One column or setting."""

    label: str
    help: str
    kind: Kind = "number"
    unit: str = ""
    default: float | str | None = None
    blank: str = ""  # what a blank means, where `default` does not say it
    minimum: float = 0.0
    maximum: float = LARGEST_NUMBER
    positive: bool = False
    choices: tuple[str, ...] = ()
    models: tuple[str, ...] = BOTH  # the models that read it
    required: tuple[str, ...] = ()  # the models for which a blank is wrong
    by_period: bool = False
    synonyms: tuple[str, ...] = ()
    unlimited: bool = False  # the word UNLIMITED may stand for its number
    advanced: bool = False  # a simple plant does without it


@dataclass(frozen=True)
class Sheet:
    """One table: its fields in order, then one column per period if it has `period_field`."""

    name: str
    help: str
    fields: tuple[Field, ...]
    period_field: Field | None = None
    required: bool = False
    synonyms: tuple[str, ...] = ()
    keys: int = 1  # how many leading fields name a row, if it has no periods
    advanced: bool = False  # a simple plant does without it

    def column(self, field: Field) -> int:
        return self.fields.index(field)

    @property
    def key_width(self) -> int:
        """How many leading cells tell one row from another."""
        return len(self.fields) if self.period_field else self.keys


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


# fmt: off
PRODUCT = Field(
    "Product", "The product's name or code.", "name", required=BOTH,
    synonyms=_words("item, sku, article, part, material, product name, product code, product id, "
                    "item code, item no, item number, part number, article number, produkt, "
                    "artikel, artikelnummer, artikelnr, materialnummer"))
MACHINE = Field(
    "Machine", "The machine's or line's name.", "name", required=BOTH,
    synonyms=_words("line, resource, work center, work centre, machine name, production line, "
                    "maschine, linie, anlage, arbeitsplatz, ressource"))

INITIAL_STOCK = Field(
    "Initial stock", "Stock before the first period. Negative means demand still owed.",
    unit="units", default=0.0, minimum=-LARGEST_NUMBER,
    synonyms=_words("opening stock, starting stock, initial inventory, opening inventory, "
                    "on hand, stock on hand, anfangsbestand"))
MIN_STOCK = Field(
    "Min stock", "The least stock at the end of any period. It does not bind with a backlog cost. "
    "With a lost sale cost it does, so that no sale is lost inside the band.",
    unit="units", default=0.0, by_period=True,
    synonyms=_words("safety stock, minimum stock, min inventory, minimum inventory, "
                    "sicherheitsbestand, mindestbestand"))
MAX_STOCK = Field(
    "Max stock", "The most stock at the end of any period.",
    unit="units", default=math.inf, blank="no limit", by_period=True,
    synonyms=_words("maximum stock, max inventory, maximum inventory, storage limit, "
                    "höchstbestand, maximalbestand"))
HOLDING_COST = Field(
    "Holding cost", "The cost of one unit in stock at the end of a period.",
    unit="per unit and period", default=0.0, by_period=True,
    synonyms=_words("inventory cost, carrying cost, storage cost, lagerkosten, "
                    "lagerhaltungskosten"))
BACKLOG_COST = Field(
    "Backlog cost", "The cost of delivering one unit one period late.",
    unit="per unit and period", blank="late delivery not allowed", by_period=True,
    synonyms=_words("backorder cost, shortage cost, fehlmengenkosten, verzugskosten"))
LOST_SALE_COST = Field(
    "Lost sale cost", "Demand that stock cannot meet is lost at this cost, not owed. Give the "
    "selling price, not the margin: a lost unit saves its Unit cost. Not with a Backlog cost.",
    unit="per unit", blank="no demand is lost", synonyms=("lost sales cost",))
PRODUCT_UNCERTAINTY = Field(
    "Uncertainty", "How far this product's demand may lie above or below the forecast.",
    "fraction", unit="±", blank="the setting's", maximum=1.0,
    synonyms=_words("band, unsicherheit"))
FORECAST_ERROR = Field(
    "Forecast error", "The band in units: the forecast ± this, never under 0. It overrules "
    "Uncertainty; Demand low and Demand high overrule it.",
    unit="units", blank="by Uncertainty")
LEAD_TIME = Field(
    "Lead time", "Whole periods. A lot uses capacity and components in its own period, and enters "
    "stock this much later.",
    "count", unit="periods", default=0.0, maximum=10_000, advanced=True,
    synonyms=_words("lead time in periods, delivery time, lieferzeit, durchlaufzeit, vorlaufzeit, "
                    "wiederbeschaffungszeit"))
LOT_MULTIPLE = Field(
    "Lot multiple", "Every lot is a whole multiple of this: a batch, a pallet or a pack. A DLSP "
    "refuses it.",
    unit="units", default=0.0, blank="any size", advanced=True,
    synonyms=_words("lot size multiple, order multiple, batch multiple, rounding value, "
                    "rundungswert"))
MIN_COVER = Field(
    "Min cover", "The least stock, as the forecast of this many following periods. A component "
    "counts its parents' forecast too. It does not bind with a backlog cost.",
    unit="periods", default=0.0, maximum=10_000, advanced=True,
    synonyms=_words("minimum cover, min coverage, safety cover, mindestreichweite"))
MAX_COVER = Field(
    "Max cover", "The most stock, as the lowest demand of this many following periods. A component "
    "counts what lots use too. Nothing then waits longer: this is how to state a shelf life.",
    unit="periods", default=math.inf, blank="no limit", maximum=10_000, advanced=True,
    synonyms=_words("maximum cover, max coverage, shelf life, höchstreichweite, haltbarkeit"))
FAMILY = Field(
    "Family", "A group for changeovers, filters and totals.", "name", blank="none", advanced=True,
    synonyms=_words("product family, product group, produktfamilie, familie"))
UNIT = Field(
    "Unit", "What the product is counted in, such as kg. A label only.", "name", blank="none",
    advanced=True, synonyms=_words("unit of measure, uom, einheit, mengeneinheit"))

CAPACITY = Field(
    "Capacity", "The normal shift's capacity in a period, in any unit, usually hours. "
    "Type unlimited for a supplier, in a DLSP too.",
    unit="hours", models=CLSP_ONLY, required=CLSP_ONLY, by_period=True, unlimited=True,
    synonyms=_words("normal capacity, regular capacity, available hours, kapazität"))
OVERTIME_CAPACITY = Field(
    "Overtime capacity", "The overtime shift's capacity in a period.",
    unit="hours", default=0.0, models=CLSP_ONLY, by_period=True,
    synonyms=_words("overtime, overtime hours, überstunden, überstundenkapazität"))
PRODUCTIVITY = Field(
    "Productivity", "The usable share of the capacity: 0.9 means 90%.",
    "fraction", default=1.0, maximum=5.0, models=CLSP_ONLY, by_period=True,
    synonyms=_words("efficiency, oee, produktivität, nutzungsgrad"))
OVERTIME_PRODUCTIVITY = Field(
    "Overtime productivity", "The usable share of the overtime capacity.",
    "fraction", default=1.0, maximum=5.0, models=CLSP_ONLY, by_period=True,
    synonyms=_words("overtime efficiency, überstundenproduktivität"))
INITIAL_PRODUCT = Field(
    "Initial product", "What the machine ran just before the first period: it needs no setup. "
    "A CLSP reads it only with Setup carry-over.",
    "name", blank="none",
    synonyms=_words("initial setup, current product, anfangsprodukt, rüstzustand"))

RATE = Field(
    "Rate", "Units made per hour of capacity (CLSP), or in one whole period (DLSP).",
    unit="units per hour or period", default=1.0, positive=True, required=("DLSP",),
    synonyms=_words("production rate, speed, run rate, leistung, produktionsrate, ausbringung"))
UNIT_COST = Field(
    "Unit cost", "The cost of making one unit in the normal shift.",
    unit="per unit", default=0.0, by_period=True,
    synonyms=_words("production cost, cost per unit, variable cost, stückkosten, "
                    "produktionskosten"))
SETUP_COST = Field(
    "Setup cost", "Paid for each lot (CLSP), or each time the machine starts the product (DLSP).",
    unit="per setup", default=0.0, by_period=True,
    synonyms=_words("changeover cost, set-up cost, rüstkosten"))
OVERTIME_UNIT_COST = Field(
    "Overtime unit cost", "The cost of making one unit in overtime.",
    unit="per unit", blank="the normal one", models=CLSP_ONLY, by_period=True,
    synonyms=_words("overtime production cost, überstundenstückkosten"))
OVERTIME_SETUP_COST = Field(
    "Overtime setup cost", "Paid for each overtime lot.",
    unit="per setup", blank="the normal one", models=CLSP_ONLY, by_period=True,
    synonyms=_words("overtime changeover cost, überstundenrüstkosten"))
SETUP_TIME = Field(
    "Setup time", "The capacity that each lot takes before it makes anything.",
    unit="hours", default=0.0, models=CLSP_ONLY,
    synonyms=_words("changeover time, set-up time, rüstzeit"))
MIN_LOT = Field(
    "Min lot", "The smallest lot, in either shift.",
    unit="units", default=0.0, models=CLSP_ONLY,
    synonyms=_words("minimum lot, min lot size, minimum lot size, min batch, moq, "
                    "mindestlosgröße"))
MAX_LOT = Field(
    "Max lot", "The largest lot in the normal shift.",
    unit="units", default=math.inf, blank="no limit", models=CLSP_ONLY, by_period=True,
    synonyms=_words("maximum lot, max lot size, maximum lot size, max batch, maximale losgröße"))
OVERTIME_MAX_LOT = Field(
    "Overtime max lot", "The largest lot in overtime.",
    unit="units", default=math.inf, blank="no limit", models=CLSP_ONLY, by_period=True,
    synonyms=_words("overtime maximum lot, overtime max lot size"))

MODEL = Field(
    "Model", "CLSP: several products share a machine in a period. "
    "DLSP: a machine makes one product for a whole period, or idles.",
    "choice", default="CLSP", choices=BOTH, synonyms=("modell",))
UNCERTAINTY = Field(
    "Uncertainty", "How far demand may lie above or below the forecast.",
    "fraction", unit="±", default=0.0, maximum=1.0, synonyms=_words("band, unsicherheit"))
BUDGET = Field(
    "Budget", "How many full misses of each product the plan must survive. "
    "A miss of half the way to the band's edge counts as half.",
    unit="full misses", blank="the whole band",
    synonyms=_words("uncertainty budget, budget of uncertainty, gamma"))
BAND_COVERAGE = Field(
    "Band coverage", "Set, each plan learns every blank Forecast error from History, for demand "
    "to fall inside the band in this share of periods.",
    "fraction", blank="bands stay as typed", minimum=0.01, maximum=0.9999)
DEMAND_KNOWN = Field(
    "Demand known", "start: a period's demand is known before its lots are made. "
    "end: only afterwards.",
    "choice", default="start", choices=("start", "end"), synonyms=("bedarf bekannt",))
WHOLE_UNITS = Field(
    "Whole units",
    "yes: lots are whole, the band is rounded outward, and the guarantee is for whole demand.",
    "choice", default="no", choices=("no", "yes"), synonyms=_words("integer, ganze einheiten"))
LOOKAHEAD = Field(
    "Lookahead", "How many periods the planner can see. Set, it gives a rolling horizon.",
    "count", unit="periods", blank="all", minimum=1, synonyms=_words("look-ahead, vorausschau"))
FROZEN_PERIODS = Field(
    "Frozen periods", "Leading periods whose setups and rules a replan keeps.",
    "count", unit="periods", default=0.0, synonyms=_words("frozen, fixierte perioden"))
CARRY_OVER = Field(
    "Setup carry-over",
    "yes: a machine stays set up for its last product, across periods, shifts and idle time.",
    "choice", default="no", choices=("no", "yes"),
    synonyms=_words("carry-over, setup carryover, rüstzustand erhalten"))
CURRENCY = Field(
    "Currency", "What costs are counted in, such as EUR. A label only.", "name", blank="none",
    synonyms=("währung",))
HOLDING_RATE = Field(
    "Holding rate", "Fills each blank Holding cost: this share a year of the product's lowest "
    "Unit cost, with that of its components.",
    "fraction", blank="none", maximum=2.0,
    synonyms=_words("holding cost rate, carrying rate, lagerkostensatz, lagerhaltungskostensatz"))
PERIODS_PER_YEAR = Field(
    "Periods per year", "For the Holding rate: 52 for weeks, 12 for months.",
    blank="from the labels", minimum=1, synonyms=("perioden pro jahr",))
LOW_WEIGHT = Field(
    "Low weight", "How much the cost at the lowest demand counts when planning.", default=1.0)
FORECAST_WEIGHT = Field(
    "Forecast weight", "How much the cost at the forecast counts when planning.", default=1.0)
HIGH_WEIGHT = Field(
    "High weight", "How much the cost at the highest demand counts when planning.", default=1.0)
WEIGHTS = (LOW_WEIGHT, FORECAST_WEIGHT, HIGH_WEIGHT)
SETTING_FIELDS = (
    MODEL, UNCERTAINTY, BUDGET, BAND_COVERAGE, DEMAND_KNOWN, WHOLE_UNITS, LOOKAHEAD,
    FROZEN_PERIODS, CARRY_OVER, CURRENCY, *WEIGHTS, HOLDING_RATE, PERIODS_PER_YEAR)

SETTING = Field(
    "Setting", "The setting's name.", "choice", required=BOTH,
    choices=tuple(field.label for field in SETTING_FIELDS),
    synonyms=_words("parameter, option, einstellung"))
VALUE = Field("Value", "The setting's value.", blank="the default", synonyms=("wert",))

SETTINGS = Sheet(
    "Settings", "One row per setting.", (SETTING, VALUE),
    synonyms=_words("parameters, options, einstellungen, parameter"))
PRODUCTS = Sheet(
    "Products", "One row per product.",
    (PRODUCT, INITIAL_STOCK, MIN_STOCK, MAX_STOCK, HOLDING_COST, BACKLOG_COST,
     PRODUCT_UNCERTAINTY, FORECAST_ERROR, LOST_SALE_COST,
     LEAD_TIME, LOT_MULTIPLE, MIN_COVER, MAX_COVER, FAMILY, UNIT),
    required=True,
    synonyms=_words("product, items, skus, articles, materials, produkte, artikel"))
MACHINES = Sheet(
    "Machines", "One row per machine.",
    (MACHINE, CAPACITY, OVERTIME_CAPACITY, PRODUCTIVITY, OVERTIME_PRODUCTIVITY, INITIAL_PRODUCT),
    required=True,
    synonyms=_words("machine, lines, resources, work centers, maschinen, linien, anlagen"))
COSTS = Sheet(
    "Costs", "One row per product on a machine that can make it.",
    (PRODUCT, MACHINE, RATE, UNIT_COST, SETUP_COST, OVERTIME_UNIT_COST, OVERTIME_SETUP_COST,
     SETUP_TIME, MIN_LOT, MAX_LOT, OVERTIME_MAX_LOT),
    required=True, keys=2, synonyms=_words("cost, routings, routing, kosten, arbeitspläne"))
DEMAND = Sheet(
    "Demand", "The forecast: one row per product, one column per period.", (PRODUCT,),
    Field("Demand", "The forecast demand in this period.", unit="units", default=0.0,
          synonyms=_words("forecast, quantity, qty, bedarf, nachfrage, prognose, menge")),
    required=True,
    synonyms=_words("forecast, forecasts, demands, sales forecast, bedarf, nachfrage, prognose"))
DEMAND_LOW = Sheet(
    "Demand low", "A filled cell replaces the low end of the band.", (PRODUCT,),
    Field("Demand low", "The lowest demand in this period. Equal to the high end, a firm order.",
          unit="units", blank="forecast × (1 − uncertainty)",
          synonyms=_words("low, low demand, min demand")),
    synonyms=_words("low demand, min demand, demand min, forecast low, bedarf min"))
DEMAND_HIGH = Sheet(
    "Demand high", "A filled cell replaces the high end of the band.", (PRODUCT,),
    Field("Demand high", "The highest demand in this period.",
          unit="units", blank="forecast × (1 + uncertainty)",
          synonyms=_words("high, high demand, max demand")),
    synonyms=_words("high demand, max demand, demand max, forecast high, bedarf max"))
RECEIPTS = Sheet(
    "Receipts", "Open orders: units that arrive whatever the plan does, at no cost or capacity.",
    (PRODUCT,),
    Field("Receipts", "The units that arrive in this period.", unit="units", default=0.0,
          synonyms=_words("receipt, quantity, qty, open quantity, open qty, menge, offene menge")),
    advanced=True,
    synonyms=_words("scheduled receipts, open orders, open purchase orders, on order, in transit, "
                    "zugänge, offene bestellungen"))

COMPONENT = Field(
    "Component", "What the product is made from. It is a row of Products too.", "name",
    required=BOTH,
    synonyms=_words("child, child item, component item, component code, component no, "
                    "component name, ingredient, raw material, komponente"))
QUANTITY = Field(
    "Quantity", "How much of the component goes into one unit of the product.",
    unit="units", default=1.0, positive=True,
    synonyms=_words("qty, quantity per, qty per, usage, menge, einsatzmenge"))
SCRAP = Field(
    "Scrap", "The share that is used on top of Quantity: 0.02 means 2% more.",
    "fraction", default=0.0, maximum=1.0,
    synonyms=_words("scrap rate, scrap factor, waste, ausschuss"))
COMPONENTS = Sheet(
    "Components", "The bill of materials: one row per product and component.",
    (PRODUCT, COMPONENT, QUANTITY, SCRAP), keys=2, advanced=True,
    synonyms=_words("bom, boms, bill of materials, bill of material, recipes, stückliste, "
                    "stücklisten, komponenten, rezepturen"))

BY_PERIOD_FIELDS = {
    field.label: (sheet, field)
    for sheet in (PRODUCTS, MACHINES, COSTS) for field in sheet.fields if field.by_period
}
FIELD = Field(
    "Field", "The column whose value changes from period to period.", "choice", required=BOTH,
    choices=tuple(BY_PERIOD_FIELDS), synonyms=("feld",))
ANY_PRODUCT = Field(
    "Product", "The product that the row is for.", "name", blank="all", synonyms=PRODUCT.synonyms)
ANY_MACHINE = Field(
    "Machine", "The machine that the row is for.", "name", blank="all", synonyms=MACHINE.synonyms)
BY_PERIOD = Sheet(
    "By period", "Values that differ in some periods; the more specific row wins. "
    "In a DLSP, a Capacity of 0 stops the machine for that period.",
    (FIELD, ANY_PRODUCT, ANY_MACHINE),
    Field("Value", "The field's value in this period.", blank="the base value"),
    synonyms=_words("per period, overrides, je periode, nach periode"))

FROM = Field(
    "From", "The product or family that the machine made last.", "name", blank="any",
    synonyms=_words("from product, from family, from item, previous, previous product, von, "
                    "vorgänger"))
TO = Field(
    "To", "The product or family that it makes next.", "name", blank="any",
    synonyms=_words("to product, to family, to item, next, next product, nach, nachfolger"))
CHANGEOVER_TIME = Field(
    "Time", "The capacity that the changeover takes, in the shift of the lot after it.",
    unit="hours", default=0.0, models=CLSP_ONLY,
    synonyms=_words("changeover time, setup time, duration, zeit, rüstzeit"))
CHANGEOVER_COST = Field(
    "Cost", "What the changeover costs.", unit="per setup", default=0.0,
    synonyms=_words("changeover cost, setup cost, kosten, rüstkosten"))
CHANGEOVERS = Sheet(
    "Changeovers", "Replaces the setup in Costs when a machine changes from one product or family "
    "to another. The most specific row wins.",
    (ANY_MACHINE, FROM, TO, CHANGEOVER_TIME, CHANGEOVER_COST), keys=3, advanced=True,
    synonyms=_words("changeover, changeover matrix, setup matrix, rüstmatrix, umrüstungen"))

PERIOD = Field(
    "Period", "The period's label or date.", "name", required=BOTH,
    synonyms=_words("date, week, month, day, bucket, periods, periode, zeitraum, datum, woche, "
                    "kw, kalenderwoche, monat, tag"))
PAST_FORECAST = Field(
    "Forecast", "The demand that was forecast for the period.", unit="units", required=BOTH,
    synonyms=_words("prognose, sales forecast"))
PAST_ACTUAL = Field(
    "Actual", "The demand that came, whether or not it was met.", unit="units", required=BOTH,
    synonyms=_words("actuals, actual demand, demand, sales, sold, shipped, ist, istbedarf, "
                    "bedarf, absatz"))
PAST_STOCK = Field(
    "Opening stock", "The stock when the period began. Negative means demand still owed.",
    unit="units", blank="not known", minimum=-LARGEST_NUMBER,
    synonyms=_words("starting stock, opening inventory, anfangsbestand"))
HISTORY = Sheet(
    "History", "Past forecasts and the demand that came, oldest first. Closed periods are added. "
    "Its periods need not be those of Demand.",
    (PRODUCT, PERIOD, PAST_FORECAST, PAST_ACTUAL, PAST_STOCK), keys=2, synonyms=("historie",))
# fmt: on

# The sheets that a plant is built from.
PLANT_SHEETS = (
    *(SETTINGS, PRODUCTS, MACHINES, COSTS, DEMAND, DEMAND_LOW, DEMAND_HIGH, BY_PERIOD),
    *(RECEIPTS, COMPONENTS, CHANGEOVERS),
)
SHEETS = (*PLANT_SHEETS, HISTORY)
SHEET_BY_NAME = {sheet.name: sheet for sheet in SHEETS}
HOMES = {PRODUCT.label: PRODUCTS, MACHINE.label: MACHINES}  # where names are defined
LABELS = (FAMILY, UNIT, CURRENCY)  # names that stand for no row of any sheet
