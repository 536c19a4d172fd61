"""The sentence for each kind of fact that always has the same shape."""

from solver_core.domain.facts import Kind

METHOD_NAMES = {"adaptive": "Adaptive lots", "static": "Fixed lots", "forecast": "Forecast only"}
PLAYER_NAMES = METHOD_NAMES | {"safety-stock": "Safety stock"}  # all that a simulation can play

_MISSES = "{budget:full miss} of each product, or smaller ones that add up to as much."
_TOO_CLOSE = "but Min stock and Max stock are only {allowed} apart."
_NO_LESS = "and making less could leave demand unmet."
_NO_SIZE = "its rule can give a size that cannot be made."
_TOO_LONG = "takes {needed:hour} on {machine}, setup included, but a period has only {hours}."
_BEST_EFFORT = "Its first plan is a best effort: none was found that keeps every limit"
_NO_TOTAL = (
    "With a lookahead of {periods}, no plan covers the whole horizon, so none has a guaranteed "
    "total. A new plan is made"
)

# A field is one of the fact's names or numbers. {x:%} is a percentage, and {x:hour} counts
# hours. The fact's parts follow its own sentence.
TEMPLATES = {
    Kind.STORED_TEXT: "{text}",
    Kind.AUDIT_FAULT: "{text}",
    Kind.UNPROVEN: (
        "The search ended before it found a plan with a guarantee. "
        "One may still exist: allow more time."
    ),
    Kind.COUNTED_TWICE: (
        "Fixed lots are compared as if each period paid both its most holding and its most "
        "backlog. The gap refers to that sum, so another plan may have a lower guaranteed cost."
    ),
    Kind.GUARANTEES_NOTHING: (
        "This method guarantees nothing. Only the first period is a schedule: later periods "
        "assume that a machine can split its time, so the cost is an estimate, and usually too "
        "low. Replan every period, or use the static method for a guarantee."
    ),
    Kind.BREAKS_LATER: (
        "Even with split machine time, some demand in the band breaks a stock limit."
    ),
    Kind.LOOKAHEAD_ENDS: (
        "The Lookahead ends with {period}: later periods are not planned or costed."
    ),
    Kind.THAWED: (
        "The frozen lots of {machine} in {period} no longer fit, so they were planned afresh."
    ),
    Kind.LOT_THAWED: "The frozen lot of {product} on {machine} in {period} was planned afresh.",
    Kind.FORECAST_FELL: "With the lower forecast of {product}, " + _NO_SIZE,
    Kind.FORECAST_ROSE: "With the higher forecast of {product}, " + _NO_SIZE,
    Kind.BAND_CHANGED: "With the new band of {product}, " + _NO_SIZE,
    Kind.LOT_DATA_CHANGED: "A lot limit, a rate or a setting has changed, and no longer allows it.",
    Kind.FROZEN_LOT_STARVED: "Its component {product} may no longer be there in time.",
    Kind.MORE_OWED: "Demand can also stay owed for {count:more product}.",
    Kind.MORE_LOST: "Sales can also be lost for {count:more product}.",
    Kind.LOSING_COSTS_LESS: (
        "A machine has room, but no way was found to cover them for less than the Lost sale cost."
    ),
    Kind.FORECAST_ALONE: "The lots are sized for the forecast alone.",
    Kind.BUDGET: (
        "The budget covers " + _MISSES + " More than that is not covered, even inside the band."
    ),
    Kind.BUDGET_RENEWED: (
        "Each plan has the whole budget again, on top of the misses that are past. So its "
        "guarantee can cost more than the last one, or be out of reach."
    ),
    Kind.COVERS_UP_TO: "The plan holds up to ±{covered:%}, not the ±{asked:%} asked for.",
    Kind.COVERS_SHARE: (
        "The plan holds while demand stays within {covered:%} of the way from the forecast to "
        "either end of its band."
    ),
    Kind.COVERS_FORECAST: "The plan holds at the forecast, with next to no margin.",
    Kind.BREAKS_AT_FORECAST: "The plan breaks a limit even at the forecast.",
    Kind.CARRIED: "This is the rest of the previous plan. Plan again to take in the closed period.",
    Kind.REOPENED: (
        "Only this period's lots are left of the plan that was in force. Plan again for the rest."
    ),
    Kind.OUT_OF_DATE: (
        "This plan is out of date: the data, the pins or the method have changed since it was "
        "made. Plan again before you use it."
    ),
    Kind.NO_MACHINE: "No machine can make {product}.",
    Kind.FROZEN_TOO_SMALL: "The plan is frozen up to {period}, so no more can be made in time.",
    Kind.PIN_TOO_SMALL: "A pinned lot of {product} cannot grow, though its machine has room.",
    Kind.FORBIDDEN: (
        "Up to {period}, a machine has room only where {product} is forbidden or Max lot is 0."
    ),
    Kind.AT_MAX_LOT: (
        "Up to {period}, the lots of {product} are at their Max lot wherever there is room."
    ),
    Kind.MAX_STOCK_IN_THE_WAY: (
        "Making more in time could take the stock above its Max stock of {most}."
    ),
    Kind.ROOM_UNUSED: "A machine has room that this plan does not use. Plan again, with more time.",
    Kind.NO_ROOM_FOR_MIN_LOT: (
        "Up to {period}, {machine} has at most {hours:hour} free in a period, and the Min lot of "
        "{product} takes {needed}."
    ),
    Kind.OWING_COSTS_LESS: "A machine has room, but in this plan owing them costs less.",
    Kind.NOT_COVERED_AHEAD: (
        "The last lot is settled before that demand is known, and does not cover all of the band."
    ),
    Kind.ARRIVES_LATE: "{product} cannot arrive before {period}: its Lead time is {lead:period}.",
    Kind.ARRIVES_AFTER_PLAN: "{product} cannot arrive by {period}: its Lead time is {lead:period}.",
    Kind.NO_ROOM_FOR_BATCH: (
        "Up to {period}, {machine} has {hours:hour} free at best, and one more batch of {product}, "
        "its Lot multiple of {batch}, takes {needed}."
    ),
    Kind.NO_ROOM_FOR_CHANGEOVER: (
        "Up to {period}, {machine} has {hours:hour} free at best, and fitting {product} into its "
        "running order takes {needed:hour} of changeovers."
    ),
    Kind.MAX_COVER_IN_THE_WAY: (
        "Making more in time could take the stock of {product} above its Max cover of "
        "{cover:period}, which allows {most} in {period}."
    ),
    Kind.PIN_LACKS_COMPONENT: "The pinned lot of {product} on {machine} uses it.",
    Kind.FROZEN_LACKS_COMPONENT: "The frozen lot of {product} on {machine} uses it.",
    Kind.LOT_LACKS_COMPONENT: "The lot of {product} on {machine} uses it.",
    Kind.CHANGEOVERS_TAKE: "Changeovers take {hours:hour} of {machine} by then.",
    Kind.IN_BATCHES: "{product} comes in batches of {batch}, its Lot multiple.",
    Kind.SET_BY_MAX_COVER: "The upper limit of {product} is its Max cover of {cover:period}.",
    Kind.SET_BY_MIN_COVER: "The lower limit of {product} is its Min cover of {cover:period}.",
    Kind.NO_HOURS: "{machine} has no hours up to {period}: its Capacity or Productivity is 0.",
    Kind.CAPACITY_ZERO: "{machine} has a Capacity of 0 up to {period}.",
    Kind.PRODUCTIVITY_ZERO: "{machine} has a Productivity of 0, so its hours cannot be used.",
    Kind.MACHINE_STOPPED: "{machine} is stopped up to {period}: By period gives it Capacity 0.",
    Kind.NO_LOT_ALLOWED: (
        "Up to {period}, every lot of {product} on {machine} is forbidden or has a Max lot of 0."
    ),
    Kind.MAX_LOT_ZERO: "The Max lot of {product} on {machine} is 0, which allows no lot at all.",
    Kind.MAX_LOT_TOO_SMALL: (
        "The Max lot of {product} on {machine} is {most}, below the smallest lot of {lot}."
    ),
    Kind.SETUP_TOO_LONG: (
        "The setup of {product} takes {needed:hour} on {machine}, and a period has only {hours}."
    ),
    Kind.UNIT_TOO_LONG: "One whole unit of {product} " + _TOO_LONG,
    Kind.MIN_LOT_TOO_LONG: "The Min lot of {product}, {lot:unit}, " + _TOO_LONG,
    Kind.DEMAND_SEEN_LATE: "Demand is known only at the end and can vary by {spread}, "
    + _TOO_CLOSE,
    Kind.FIXED_LOTS_VARY: "With fixed lots the stock can vary by {spread} by then, " + _TOO_CLOSE,
    Kind.BATCH_TOO_LONG: "One batch of {product}, its Lot multiple of {lot}, " + _TOO_LONG,
    Kind.LIMITS_CROSS: "The stock of {product} must be at least {least}, but at most {most}.",
    Kind.SIZED_AHEAD: (
        "With a Lead time of {lead:period}, demand for {product} can vary by {spread} after its "
        "lot is sized, " + _TOO_CLOSE
    ),
    Kind.BATCH_TOO_WIDE: "The Lot multiple of {product} is {batch}, " + _TOO_CLOSE,
    Kind.BATCH_TOO_LARGE: "The Lot multiple is {batch}, " + _NO_LESS,
    Kind.RECEIPTS_TOO_HIGH: (
        "The opening stock of {stock} and Receipts of {received} up to {period} are too much, "
        "even if none of it is made."
    ),
    Kind.OPENING_TOO_HIGH: "The opening stock of {stock} is too high, even if nothing is made.",
    Kind.FROZEN_TOO_LARGE: "The plan is frozen up to {period}, so its lots cannot shrink.",
    Kind.PIN_TOO_LARGE: "A pinned lot of {product} cannot shrink.",
    Kind.RUN_TOO_LARGE: "A period's run makes at least {lot}, " + _NO_LESS,
    Kind.MIN_LOT_TOO_LARGE: "The Min lot is {lot}, " + _NO_LESS,
    Kind.BUILT_AHEAD: "Stock is built ahead, because later demand could not be met otherwise.",
    Kind.SEARCH_LONGER: "Search for longer: a plan with a guarantee exists as the data stands.",
    Kind.UNFREEZE: "Let this replan change the frozen periods: set Frozen periods to 0.",
    Kind.REMOVE_PINS: "Remove the pinned and forbidden lots.",
    Kind.USE_ADAPTIVE: (
        f"Plan with {METHOD_NAMES['adaptive']} (method adaptive): lots then follow demand."
    ),
    Kind.SPLIT_UNITS: "Set Whole units to no, so that a unit can be made over several periods.",
    Kind.SET_UNCERTAINTY: "Narrow the band: set Uncertainty to ±{share:%}.",
    Kind.NARROW_BANDS: (
        "Narrow every band to {share:%} of its width, around the forecast. Bands stated in the "
        "data, as by Forecast error, do not follow the Uncertainty setting."
    ),
    Kind.SET_BUDGET: "Set a Budget of {budget}: the plan then survives " + _MISSES,
    Kind.SHORTEN_CHANGEOVERS: "Shorten every Time in Changeovers by {share:%}.",
    Kind.NEW_MAX_STOCKS: "{product} to {value}",
    Kind.NEW_MIN_STOCKS: "{product} to {value}",
    Kind.NEW_MAX_COVER: "{product} to {value:period}",
    Kind.NEW_MIN_COVER: "{product} to {value:period}",
    Kind.NEW_LEAD_TIME: "{product} to {value:period}",
    Kind.NEW_LOT_MULTIPLE: "{product} to {value}",
    Kind.NO_LOT_MULTIPLE: "{product}",
    Kind.MORE_RECEIPTS: "{value} of {product} in {period}",
    Kind.EXTRA_HOURS: "{hours:hour} on {machine} in {period}",
    Kind.NEW_MAX_STOCK: "{product} to {value}",
    Kind.NEW_MIN_STOCK: "{product} to {value}",
    Kind.NEW_MIN_LOT: "{product} on {machine} to {value}",
    Kind.NEW_SETUP_TIME: "{product} on {machine} to {value:hour}",
    Kind.NEW_HOURS: "{machine} to {value:usable hour} in every period",
    Kind.NO_MAX_LOT: "{product} on {machine}",
    Kind.NO_STOPS: "{machine}",
    Kind.FULL_PRODUCTIVITY: "{machine}",
    Kind.ONE_PERIOD_ONLY: "On a DLSP it guarantees nothing and plans one period at a time.",
    Kind.NEEDS_REPLANNING: "Replan each period to compare it.",
    Kind.NO_FIRST_PLAN: "No plan was found in the time given.",
    Kind.FIRST_PLAN_BREAKS_BAND: _BEST_EFFORT + " for all the demand planned for.",
    Kind.FIRST_PLAN_BREAKS_FORECAST: _BEST_EFFORT + " at the forecast.",
    Kind.BREAKS_IN_SCENARIOS: (
        "Breaks stock limits in {count} of {total} scenarios, so its cost is not a fair comparison."
    ),
    Kind.NO_PLAN_IN_SCENARIOS: "Has no plan in {count} of {total} scenarios.",
    Kind.HOLDS_IN_SCENARIOS: "Keeps every limit in every scenario.",
    Kind.OF_METHOD: "{method}:",
    Kind.SIMULATION_STOPPED: "Stopped after {count} of {total} scenarios.",
    Kind.OUTSIDE_BAND: "Some demand lies outside the band, where no guarantee applies.",
    Kind.FRACTIONAL_DEMAND: (
        "Some demand is not in whole units. Rules read it rounded, so no guarantee of adaptive "
        "lots applies there."
    ),
    Kind.OVER_BUDGET: (
        "In {count} of {total} scenarios a product misses by more than the budget allows, so no "
        "guarantee applies there."
    ),
    Kind.LOOKAHEAD_REPLANNED: _NO_TOTAL + " in every period.",
    Kind.LOOKAHEAD_FOLLOWED: _NO_TOTAL + " only when the last one has run out.",
    Kind.NO_HINDSIGHT: (
        "In {count} of {total} scenarios no plan was found that keeps every limit, even with "
        "hindsight. They are left out of the costs above hindsight."
    ),
    Kind.HINDSIGHT_UNPROVEN: (
        "Hindsight is not proven to within {gap:%} in every scenario, so the costs above it may "
        "be understated. See its bound, or allow more time."
    ),
    Kind.HISTORY_UNNAMED: "Left out of History: {count:row} without a product or a period.",
    Kind.HISTORY_UNKNOWN_PRODUCT: (
        "Left out of History: {count:row} whose product is not in Products, such as '{product}'."
    ),
    Kind.HISTORY_UNREADABLE: (
        "Left out of History: {count:cell} with no clear number, first for {product} in {period}."
    ),
    Kind.HISTORY_NEGATIVE: (
        "Left out of History: {count:figure} below 0, first for {product} in {period}. "
        "Give demand before returns."
    ),
    Kind.HISTORY_DUPLICATE: (
        "Left out of History: {count:duplicate}, first for {product} in {period}. The last row "
        "for a product and period counts. If a label has come round again, add the year to it."
    ),
    Kind.HISTORY_GAPS: (
        "History has {count:gap} without a forecast or an actual, first for {product} in "
        "{period}. A gap does not count as 0."
    ),
    Kind.HISTORY_ABSENT: "History has nothing for {count:product}, such as {product}.",
    Kind.HISTORY_ORDER_UNCLEAR: (
        "The products in History list their periods in different orders, so each period is "
        "taken where it first stands. Sort the rows, oldest first."
    ),
    Kind.HISTORY_SHORT: (
        "History has only {count:period}, so each band leans on the other products and may "
        "change a good deal."
    ),
    Kind.HISTORY_EMPTY: (
        "History has no period with a forecast and an actual, so these bands are only a rule of "
        "thumb."
    ),
    Kind.BAND_BORROWED: "No history: borrowed from the other products.",
    Kind.BAND_NEVER_MISSED: "Demand was exactly the forecast. Were the actuals entered?",
    Kind.BAND_FREAK: "The miss in {period} was a freak, and counts only in part.",
    Kind.BAND_NO_FORECAST: "Nothing is forecast for it, so it gets no band.",
    Kind.BAND_OVERRULED: "Cells in Demand low and Demand high stay in force over this band.",
    Kind.BANDS_LEARNT: (
        "The bands of {count:product} are learnt from {periods:period} of History, for "
        "{share:%} coverage. Any guarantee is for these bands: the next plan learns them again."
    ),
    Kind.DRAWN_FROM_HISTORY: "Demand is drawn from the misses in {periods:period} of History.",
    Kind.SWEEP_STOPPED: "The sweep was stopped before its end.",
    Kind.SWEEP_LOOKAHEAD: "Whether a band is covered is judged on the first {periods} periods.",
    Kind.BANDS_REPLACED: (
        "Each level replaces the bands stated in the data, Forecast error too. Firm orders stay."
    ),
    Kind.BANDS_KEPT: (
        "Bands stated for a product or a period, as by Forecast error, stay as they are at every "
        "level."
    ),
    Kind.SAFETY_STOCK: "Safety stock",
    Kind.LEAD_TIME_STOCK: "Safety stock for the lead time",
    Kind.UNPROTECTED: "{method}",
    Kind.FOR_WHOLE_BAND: "{method}, whole band",
    Kind.FOR_BUDGET: "{method}, budget {budget}",
    Kind.REPLAY_LOOKAHEAD: "Lookahead is blank, so each replan looked {count:period} ahead.",
    Kind.REPLAY_PRODUCTS_LEFT_OUT: (
        "Products without history are left out, so the machines had more room than they did."
    ),
    Kind.REPLAY_GAPS: (
        "In a gap, demand was played at the forecast, or at 0 without one. It is left out of the "
        "fill rate and of the bands."
    ),
    Kind.REPLAY_INITIAL_STOCK: (
        "History gives no Opening stock in {period} for {count:product}, so Initial stock was used."
    ),
    Kind.REPLAY_BY_PERIOD: (
        "By period speaks of other periods than History. Base values were used in their place, "
        "or the median of a row that is filled throughout."
    ),
    Kind.REPLAY_COMPONENTS: (
        "The stock includes {count:component}, each in its own unit. The fill rate counts only "
        "customers' demand, and each order from a supplier counts as a setup."
    ),
    Kind.REPLAY_PIPELINE: (
        "History does not say what was on its way in {period}. For {count:product}, what the "
        "forecast needed within the lead time was taken to arrive."
    ),
    Kind.REPLAY_UNPLANNED: (
        "In {count:replan} no plan was found in time, so the last plan stood. Allow more time."
    ),
    Kind.REPLAY_STOPPED: "Stopped after {count} of {total} ways of planning.",
    Kind.HISTORY_TOO_SHORT: (
        "A history of {count:period} is too short to tell whether {target:%} can be kept up. "
        "Leave a margin, and replay when you have more."
    ),
    Kind.FILL_RATE_RANGE: (
        "By how it varied from period to period, expect {least:%} to {most:%} in the long run."
    ),
    Kind.CLOSE_RIVALS: (
        "The choice is close: {count:other setting} met it for at most {share:%} more."
    ),
    Kind.POLICIES_PLAYED: "{count} of {total} ways of planning",
    Kind.PLANNING: "Planning: {method}",
    Kind.PLANNED: "Planned",
    Kind.SCENARIOS_PLAYED: "{count} of {total} scenarios",
    Kind.AT_LEVEL: "±{level:%}:",
    Kind.LEVEL_DONE: "±{level:%}: done",
    Kind.FINDING_WIDEST_BAND: "Finding the widest band for {method}",
    Kind.FOUND_WIDEST_BAND: "Found the widest band for {method}",
    Kind.SEARCHING_PATTERNS: "Searching for bad demand patterns",
}
