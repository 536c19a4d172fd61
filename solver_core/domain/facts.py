"""What can be said about a plan, as data. `reporting.messages` puts it into words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto


class Kind(StrEnum):
    """What a fact says. Project files store these names, so none may change."""

    # Sentences that were written elsewhere, in `Fact.text`.
    STORED_TEXT = auto()
    AUDIT_FAULT = auto()

    # Notes on a plan.
    UNPROVEN = auto()
    COUNTED_TWICE = auto()
    GUARANTEES_NOTHING = auto()
    BREAKS_LATER = auto()
    LOOKAHEAD_ENDS = auto()
    THAWED = auto()
    LOT_THAWED = auto()
    CARRIED = auto()
    REOPENED = auto()
    OUT_OF_DATE = auto()
    OWED_AT_END = auto()
    MORE_OWED = auto()
    SALES_LOST = auto()
    MORE_LOST = auto()
    BUDGET = auto()
    BUDGET_RENEWED = auto()

    # How much of the band a plan covers.
    COVERS_UP_TO = auto()
    COVERS_SHARE = auto()
    COVERS_FORECAST = auto()
    BREAKS_AT_FORECAST = auto()

    # Why a frozen lot was set free.
    FORECAST_FELL = auto()
    FORECAST_ROSE = auto()
    BAND_CHANGED = auto()
    LOT_DATA_CHANGED = auto()
    FROZEN_LOT_STARVED = auto()

    # Why stock runs short.
    NO_MACHINE = auto()
    FROZEN_TOO_SMALL = auto()
    PIN_TOO_SMALL = auto()
    FORBIDDEN = auto()
    AT_MAX_LOT = auto()
    MAX_STOCK_IN_THE_WAY = auto()
    ROOM_UNUSED = auto()
    LOSING_COSTS_LESS = auto()
    FORECAST_ALONE = auto()
    HOURS_MISSING = auto()
    RUNS_MISSING = auto()
    NO_ROOM_FOR_MIN_LOT = auto()
    OWING_COSTS_LESS = auto()
    NOT_COVERED_AHEAD = auto()
    COMPONENT_SHORT = auto()
    ARRIVES_LATE = auto()
    ARRIVES_AFTER_PLAN = auto()
    NO_ROOM_FOR_BATCH = auto()
    NO_ROOM_FOR_CHANGEOVER = auto()
    MAX_COVER_IN_THE_WAY = auto()
    PIN_LACKS_COMPONENT = auto()
    FROZEN_LACKS_COMPONENT = auto()
    LOT_LACKS_COMPONENT = auto()

    # What is added to a cause.
    CHANGEOVERS_TAKE = auto()
    IN_BATCHES = auto()
    SET_BY_MAX_COVER = auto()
    SET_BY_MIN_COVER = auto()

    # Why an empty machine cannot make a single lot.
    NO_HOURS = auto()
    CAPACITY_ZERO = auto()
    PRODUCTIVITY_ZERO = auto()
    MACHINE_STOPPED = auto()
    NO_LOT_ALLOWED = auto()
    MAX_LOT_ZERO = auto()
    MAX_LOT_TOO_SMALL = auto()
    SETUP_TOO_LONG = auto()
    UNIT_TOO_LONG = auto()
    MIN_LOT_TOO_LONG = auto()
    BATCH_TOO_LONG = auto()

    # Why stock cannot stay between its limits, or rises too high.
    DEMAND_SEEN_LATE = auto()
    FIXED_LOTS_VARY = auto()
    OPENING_TOO_HIGH = auto()
    FROZEN_TOO_LARGE = auto()
    PIN_TOO_LARGE = auto()
    RUN_TOO_LARGE = auto()
    MIN_LOT_TOO_LARGE = auto()
    BUILT_AHEAD = auto()
    LIMITS_CROSS = auto()
    SIZED_AHEAD = auto()
    BATCH_TOO_WIDE = auto()
    BATCH_TOO_LARGE = auto()
    RECEIPTS_TOO_HIGH = auto()

    # Remedies.
    SEARCH_LONGER = auto()
    UNFREEZE = auto()
    REMOVE_PINS = auto()
    USE_ADAPTIVE = auto()
    ADD_OVERTIME = auto()
    CHANGE_DATA = auto()
    SPLIT_UNITS = auto()
    SET_UNCERTAINTY = auto()
    NARROW_BANDS = auto()
    SET_BUDGET = auto()
    SHORTEN_CHANGEOVERS = auto()

    # The parts of a remedy: one change to the data each.
    EXTRA_HOURS = auto()
    NEW_MAX_STOCK = auto()
    NEW_MIN_STOCK = auto()
    NEW_MIN_LOT = auto()
    NEW_SETUP_TIME = auto()
    NEW_HOURS = auto()
    NO_MAX_LOT = auto()
    NO_STOPS = auto()
    FULL_PRODUCTIVITY = auto()
    NEW_MAX_STOCKS = auto()
    NEW_MIN_STOCKS = auto()
    NEW_MAX_COVER = auto()
    NEW_MIN_COVER = auto()
    NEW_LEAD_TIME = auto()
    NEW_LOT_MULTIPLE = auto()
    NO_LOT_MULTIPLE = auto()
    MORE_RECEIPTS = auto()

    # What was left out of History.
    HISTORY_UNNAMED = auto()
    HISTORY_UNKNOWN_PRODUCT = auto()
    HISTORY_UNREADABLE = auto()
    HISTORY_NEGATIVE = auto()
    HISTORY_DUPLICATE = auto()
    HISTORY_GAPS = auto()
    HISTORY_ABSENT = auto()
    HISTORY_ORDER_UNCLEAR = auto()
    HISTORY_SHORT = auto()
    HISTORY_EMPTY = auto()

    # Remarks on learnt bands.
    BAND_BORROWED = auto()
    BAND_NEVER_MISSED = auto()
    BAND_FREAK = auto()
    BAND_NO_FORECAST = auto()
    BAND_OVERRULED = auto()
    BANDS_LEARNT = auto()

    # How a method fared in a study.
    ONE_PERIOD_ONLY = auto()
    NEEDS_REPLANNING = auto()
    NO_FIRST_PLAN = auto()
    FIRST_PLAN_BREAKS_BAND = auto()
    FIRST_PLAN_BREAKS_FORECAST = auto()
    BREAKS_IN_SCENARIOS = auto()
    NO_PLAN_IN_SCENARIOS = auto()
    HOLDS_IN_SCENARIOS = auto()

    # Notes on a study.
    OF_METHOD = auto()
    SIMULATION_STOPPED = auto()
    OUTSIDE_BAND = auto()
    DRAWN_FROM_HISTORY = auto()
    OVER_BUDGET = auto()
    FRACTIONAL_DEMAND = auto()
    LOOKAHEAD_REPLANNED = auto()
    LOOKAHEAD_FOLLOWED = auto()
    NO_HINDSIGHT = auto()
    HINDSIGHT_UNPROVEN = auto()
    SWEEP_STOPPED = auto()
    SWEEP_LOOKAHEAD = auto()
    BANDS_REPLACED = auto()
    BANDS_KEPT = auto()

    # The ways of planning in a replay, notes on it, and what it proposes.
    SAFETY_STOCK = auto()
    LEAD_TIME_STOCK = auto()
    UNPROTECTED = auto()
    FOR_WHOLE_BAND = auto()
    FOR_BUDGET = auto()
    AT_COVERAGE = auto()
    REPLAY_LOOKAHEAD = auto()
    REPLAY_PRODUCTS_LEFT_OUT = auto()
    REPLAY_GAPS = auto()
    REPLAY_INITIAL_STOCK = auto()
    REPLAY_BY_PERIOD = auto()
    REPLAY_COMPONENTS = auto()
    REPLAY_PIPELINE = auto()
    REPLAY_UNPLANNED = auto()
    REPLAY_STOPPED = auto()
    TARGET_MET = auto()
    TARGET_MISSED = auto()
    HISTORY_TOO_SHORT = auto()
    FILL_RATE_RANGE = auto()
    CLOSE_RIVALS = auto()

    # What a study is doing.
    POLICIES_PLAYED = auto()
    PLANNING = auto()
    PLANNED = auto()
    SCENARIOS_PLAYED = auto()
    AT_LEVEL = auto()
    LEVEL_DONE = auto()
    FINDING_WIDEST_BAND = auto()
    FOUND_WIDEST_BAND = auto()
    SEARCHING_PATTERNS = auto()


@dataclass(frozen=True)
class Fact:
    """One statement, with the names and numbers that it speaks of. Unused names are empty.

    A kind's sentence in `reporting.messages` shows which names and numbers it takes. `parts` are
    its causes or, for a remedy, its changes.
    """

    kind: Kind
    product: str = ""
    machine: str = ""
    period: str = ""
    method: str = ""
    numbers: Mapping[str, float] = field(default_factory=dict, hash=False)
    parts: tuple["Fact", ...] = ()
    text: str = ""

    def __post_init__(self) -> None:
        # Not NumPy's scalars, which a project file cannot hold.
        numbers = {name: float(value) for name, value in self.numbers.items()}
        object.__setattr__(self, "numbers", numbers)

    def __str__(self) -> str:
        """The sentence for scripts. What a person reads comes from `Wording.message`."""
        # The one import that goes up the layers: see the contract in pyproject.toml.
        from solver_core.reporting.messages import message

        return message(self)
