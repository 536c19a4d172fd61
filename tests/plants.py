"""Builds small tables and plants for tests."""

from dataclasses import replace

import numpy as np

from solver_core.tables import fields
from solver_core.tables.build import build_plant
from solver_core.tables.editable import Tables


def make_tables(demand, products=None, machines=None, costs=None, settings=None, **by_sheet):
    """`demand`, `low` and `high` map a product to its periods' values.

    `products`, `machines` and `costs` map a name (or a product and machine) to {column: value}.
    `by_period` lists (field, product, machine, values). By default, M makes every product.
    `receipts` is like `demand`, and `components` and `changeovers` list their sheets' rows.
    """
    periods = tuple(f"T{t + 1}" for t in range(len(next(iter(demand.values())))))
    products = {name: (products or {}).get(name, {}) for name in demand}
    machines = machines or {"M": {"Capacity": 100}}
    costs = costs or {(product, machine): {} for product in products for machine in machines}

    def named(sheet, rows):
        for key, cells in rows.items():
            names = key if isinstance(key, tuple) else (key,)
            assert set(cells) <= {field.label for field in sheet.fields}
            yield (*names, *(cells.get(field.label) for field in sheet.fields[len(names) :]))

    def grid(rows):
        return [(name, *values) for name, values in rows.items()]

    sheets = {
        "Settings": (settings or {}).items(),
        "Products": named(fields.PRODUCTS, products),
        "Machines": named(fields.MACHINES, machines),
        "Costs": named(fields.COSTS, costs),
        "Demand": grid(demand),
        "Demand low": grid(by_sheet.get("low", {})),
        "Demand high": grid(by_sheet.get("high", {})),
        "By period": [(*row[:3], *row[3]) for row in by_sheet.get("by_period", ())],
        "Receipts": grid(by_sheet.get("receipts", {})),
        "Components": [(*row, None, None)[:4] for row in by_sheet.get("components", ())],
        "Changeovers": by_sheet.get("changeovers", ()),
    }
    return Tables(periods, {name: tuple(map(_row, rows)) for name, rows in sheets.items()})


def _row(cells):
    return tuple(cell if cell is None or isinstance(cell, str) else float(cell) for cell in cells)


def make_plant(*args, **kwargs):
    return build_plant(make_tables(*args, **kwargs))


def random_tables(seed, model="CLSP", products=2, machines=2, periods=4, settings=None):
    """A small plant that uses a random choice of the columns. Most have a guaranteed plan."""
    rng = np.random.default_rng(seed)

    def maybe(chance, value):
        return value if rng.random() < chance else None

    names = [f"P{index + 1}" for index in range(products)]
    lines = [f"M{index + 1}" for index in range(machines)]
    demand = {name: rng.integers(5, 40, periods) * (rng.random(periods) > 0.15) for name in names}
    stock = {
        name: {
            "Initial stock": rng.integers(20, 60),
            "Min stock": maybe(0.5, rng.integers(0, 10)),
            "Max stock": maybe(0.5, rng.integers(120, 200)),
            "Holding cost": rng.choice([0.1, 0.5, 2]),
            "Backlog cost": maybe(0.2, rng.integers(3, 12)),
        }
        for name in names
    }
    share = 45 * products / machines
    shifts = {
        line: {
            "Capacity": round(share * rng.uniform(0.8, 1.4)),
            "Overtime capacity": maybe(0.5, round(share / 3)),
            "Productivity": maybe(0.3, 0.9),
            "Initial product": maybe(0.5, str(rng.choice(names))),
        }
        for line in lines
    }
    costs = {
        (name, line): {
            "Rate": rng.integers(4, 8) * 10 if model == "DLSP" else rng.choice([1, 1.5, 2]),
            "Unit cost": rng.integers(0, 8),
            "Setup cost": rng.integers(0, 60),
            "Overtime unit cost": maybe(0.7, rng.integers(8, 12)),
            "Setup time": maybe(0.4, rng.integers(1, 5)),
            "Min lot": maybe(0.25, rng.integers(5, 15)),
            "Max lot": maybe(0.25, rng.integers(40, 80)),
        }
        for name in names
        for line in lines
    }
    chosen = {
        "Model": model,
        "Uncertainty": rng.choice([0.1, 0.2, 0.3]),
        "Demand known": str(rng.choice(["start", "end"])),
    }
    by_period = [("Unit cost", names[0], None, [maybe(0.3, 9) for _ in range(periods)])]
    return make_tables(demand, stock, shifts, costs, chosen | (settings or {}), by_period=by_period)


def random_plant(seed, **kwargs):
    return build_plant(random_tables(seed, **kwargs))


STAGES = ("components", "lead times", "receipts", "multiples", "cover", "suppliers", "late")


def factory_tables(seed, using=STAGES, model="CLSP", products=4, periods=4, settings=None):
    """A small plant that is `using` some of STAGES, "changeovers" and "carry-over", at random.

    The first two products sell. Most such plants have a guaranteed plan.
    """
    rng = np.random.default_rng(seed)

    def maybe(feature, chance, value):
        return value if rng.random() < chance and feature in using else None

    names, whole_periods = [f"P{index + 1}" for index in range(products)], model == "DLSP"
    components = [
        (parent, child, rng.choice([1, 1, 2, 0.5]), maybe("components", 0.2, 0.05))
        for place, child in enumerate(names)
        for parent in names[:place]
        if maybe("components", 0.55 if place > 1 else 0.15, True)
    ]
    used = {row[1] for row in components}
    demand = {
        name: rng.integers(5, 30, periods) * (rng.random(periods) > 0.15) * sells
        for name in names
        for sells in [name in names[:2] or name not in used]
    }
    stock = {}
    for name in names:
        late = maybe("late", 0.35, rng.choice(["Backlog cost", "Lost sale cost"]))
        stock[name] = {
            "Initial stock": rng.integers(20, 90 if name in used else 60),
            "Holding cost": rng.choice([0.1, 0.5, 2]),
            "Lead time": maybe("lead times", 0.4, 1 + (rng.random() < 0.2)),
            "Lot multiple": None if whole_periods else maybe("multiples", 0.4, rng.choice([5, 12])),
            "Min cover": None if late else maybe("cover", 0.2, rng.choice([0.5, 1])),
            "Max cover": maybe("cover", 0.25, rng.choice([6, 8.5])),
            "Family": maybe("changeovers", 0.6, f"F{rng.integers(2)}"),
        } | ({str(late): rng.integers(8, 30)} if late else {})
    machines = {name: {"Capacity": rng.integers(25, 50) * products} for name in ("M1", "M2")}
    machines["M1"]["Overtime capacity"] = rng.choice([0, 30])
    places = {name: [["M1"], ["M2"], ["M1", "M2"]][rng.integers(3)] for name in names}
    if maybe("suppliers", 0.6, True):
        machines["S"], places[names[-1]] = {"Capacity": "unlimited"}, ["S"]
    costs = {
        (name, machine): {
            "Rate": rng.integers(4, 10) * 10 if whole_periods else rng.choice([1, 2]),
            "Unit cost": rng.integers(0, 6),
            "Setup cost": rng.integers(0, 60),
            "Overtime unit cost": 7,
            "Setup time": rng.choice([0, 4]),
            "Min lot": 10 if rng.random() < 0.15 and not whole_periods else None,
        }
        for name in names
        for machine in places[name]
    }
    for name, machine in costs:
        if machine != "S" and maybe("carry-over", 0.3, True):
            machines[machine]["Initial product"] = name
    families = sorted({own["Family"] for own in stock.values()} - {None})
    changeovers = [
        (None, source, target, rng.integers(0, 12) * (not whole_periods), rng.integers(0, 90))
        for group in (names, families)
        for source in group
        for target in group
        if (source != target or group is families) and maybe("changeovers", 0.6, True)
    ]
    chosen = {
        "Model": model,
        "Uncertainty": rng.choice([0.1, 0.25]),
        "Demand known": str(rng.choice(["start", "end"])),
        "Setup carry-over": "yes" if "carry-over" in using else "no",
    }
    receipts = {name: [maybe("receipts", 0.25, 25) for _ in range(periods)] for name in names}
    more = {"components": components, "receipts": receipts, "changeovers": changeovers}
    return make_tables(demand, stock, machines, costs, chosen | (settings or {}), **more)


def factory_plant(*args, **kwargs):
    return build_plant(factory_tables(*args, **kwargs))


def losing(plant, seed):
    """The plant with a Lost sale cost for each product, in place of backlog and Min stock."""
    cost = np.random.default_rng(seed).choice([3, 9, 14, 40], len(plant.products))
    nothing = np.zeros(plant.low.shape)
    return replace(plant, lost_sale_cost=cost, backlog_cost=nothing, min_stock=nothing)


def losing_tables(cost=9, settings=None):
    """One product, on a machine that is too small for its second period."""
    return make_tables(
        {"A": [20, 30, 10]},
        {"A": {"Lost sale cost": cost, "Holding cost": 1}},
        {"M": {"Capacity": 20}},
        {("A", "M"): {"Unit cost": 2}},
        {"Uncertainty": 0.2} | (settings or {}),
    )
