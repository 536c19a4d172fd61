"""The example plants that come with Lotwise."""

from dataclasses import dataclass, field
from importlib import resources

from solver_core.domain.options import Options
from solver_core.domain.problems import InputError, did_you_mean
from solver_core.files.read import read_tables
from solver_core.tables.editable import Tables


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    options: Options = field(default_factory=Options)  # those that the window opens it with


EXAMPLES = {
    "preserves": Example(
        "Jam and sauce factory",
        "Start here. 6 products are cooked in batches and filled, from bought fruit and jars, "
        "for 12 weeks. With a year of history. All figures are invented.",
        Options(time_limit=8),
    ),
    "factory-clsp": Example(
        "Factory, by day", "10 products share 2 machines for 30 days. Demand is known to ±10%."
    ),
    "factory-dlsp": Example(
        "Factory, by hour", "10 machines each run one of 10 products at a time, for 24 hours."
    ),
    "backlog": Example("Late delivery", "2 products that may be delivered late, at a price."),
    "rolling": Example("Rolling horizon", "One product, planned 4 periods ahead at a time."),
    "history": Example(
        "With a history", "8 products with 24 periods of made-up forecasts and sales, to replay."
    ),
    "ben-tal": Example(
        "Seasonal demand", "One product from 3 plants. Demand is known only after each period."
    ),
}


def example_tables(name: str) -> Tables:
    if name not in EXAMPLES:
        message = f"There is no example '{name}'.{did_you_mean(name, EXAMPLES)} "
        raise InputError(message + f"Use one of: {', '.join(EXAMPLES)}.")
    return read_tables(str(resources.files("lotwise_resources") / "examples" / name)).tables
