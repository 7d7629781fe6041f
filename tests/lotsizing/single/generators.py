"""Seeded problems with all keys mixed, and futures that try to break a claim."""

from math import inf

from tests.lotsizing.single import oracle

PATTERN = [30, 45, 20, 60, 35, 25, 50, 40, 15, 55]
TERMS = {
    "capacity": 100,
    "setup_cost": 80,
    "unit_cost": 10,
    "holding_cost": 1,
    "lost_sale_cost": 200,
    "future_demand": "within_capacity",
}
"""With `PATTERN` as its demand, an ordinary item that gets a horizon soon."""


def random_problem(rng, periods, size=8, variety=0.3):
    """Each optional key is there with probability `variety`. Round costs make ties common."""

    def sometimes(share=1.0):
        return rng.random() < variety * share

    def series(*values):
        return [rng.choice(values) for _ in range(periods)] if sometimes() else rng.choice(values)

    def tiers():
        edges = sorted(rng.sample(range(size + 2), rng.randint(1, 2)))
        factors = sorted((rng.choice([0, 0.5, 0.8, 1]) for _ in edges), reverse=True)
        return [{"above": a, "factor": f} for a, f in zip(edges, factors, strict=True)]

    capacity = rng.randint(size * 2 // 3, 2 * size)
    problem = {
        "demand": [rng.choice([0, *[rng.randint(0, size)] * 4]) for _ in range(periods)],
        "setup_cost": series(0, 1, size // 2, size, 3 * size),
        "unit_cost": series(0, 1, 1.2, 2),
        "holding_cost": series(0, 0.1, 0.5, 1, 1, 2),
    }
    rule = rng.choice(["lost", "lost", "lost", "forbidden", "forbidden", "backlog"])
    if rule == "lost":
        problem["lost_sale_cost"] = rng.choice([0, 1, 2, 3, 4.2, 6, 20])
    elif rule == "backlog":
        problem["backlog_cost"] = series(0, 0.5, 1, 3, 5)
    usual = capacity if rng.random() < 0.75 else None
    unusual = [0, 0, None, capacity // 2, capacity + 1, *[usual] * rng.choice([3, 15])]
    problem["capacity"] = [rng.choice(unusual) for _ in range(periods)] if sometimes() else usual
    optional = {
        "opening_stock": lambda: rng.randint(0, 3 * size),
        "receipts": lambda: [
            rng.choice([0, 0, 0, rng.randint(1, 2 * size)]) for _ in range(periods)
        ],
        "lead_time": lambda: rng.randint(1, 2),
        "fixed": lambda: [
            rng.choice([0, rng.randint(1, 2 * size)]) if rng.random() < 0.2 else None
            for _ in range(periods)
        ],
        "min_lot": lambda: rng.randint(2, size),
        "lot_multiple": lambda: rng.randint(2, max(size // 2, 2)),
        "safety_stock": lambda: series(0, 1, size // 2, size),
        "discounts": tiers,
        "holding_discounts": tiers,
    }
    return problem | {key: make() for key, make in optional.items() if sometimes()}


def limited_problem(rng, periods, size=8, variety=0.3):
    """A `random_problem` with `max_stock`, a shelf life, or both."""
    problem = random_problem(rng, periods, size, variety)
    limits = [0, size // 2, size, size, 2 * size, 3 * size]
    by_period = [rng.choice([None, *limits]) for _ in range(periods)]
    max_stock = {"max_stock": by_period if rng.random() < 0.3 else rng.choice(limits)}
    shelf_life = {"shelf_life": rng.randint(1, 4)}
    return problem | rng.choice(
        [max_stock, max_stock, shelf_life, shelf_life, max_stock | shelf_life]
    )


def mixed_problem(rng, periods):
    """A small problem with any keys at all."""
    make = rng.choice([random_problem, limited_problem])
    problem = make(rng, periods, 4, rng.choice([0.1, 0.35]))
    return problem | {"future_demand": rng.choice(["any", "within_capacity"])}


def hostile_futures(rng, problem, assumes, count):
    """Demand that may follow: nothing, zeros, spikes, runs at the limit, and mixtures of these."""
    periods = range(len(problem["demand"]))
    peak = max(oracle.at(problem, "capacity", t, inf) for t in periods)
    if assumes == "any" or peak == inf:
        peak = 6 * max(*problem["demand"], 2)

    def stretch():
        length = rng.choice([1, 1, 2, 4, 9])
        kinds = [[0] * length, [peak] * length, [rng.randint(0, peak)], [rng.randint(0, peak // 4)]]
        return rng.choice([*kinds, [rng.randint(0, peak) for _ in range(length)]])

    futures = [[], [peak], [peak] * 12, [0] * 20]
    while len(futures) < count:
        start = [units for _ in range(rng.randint(1, 3)) for units in stretch()]
        futures.append(start + [0] * rng.choice([0, 0, 15]))
    return futures


def regret(problem, periods, future, beginning):
    """What `beginning` costs against hindsight when `future` follows the first `periods`."""
    longer = oracle.continued(problem, periods, future)
    best = oracle.least_cost(longer)
    return 0 if best == inf else oracle.least_cost(longer, beginning) - best


def scaled(problem, factor):
    """The same problem in units that are `factor` times smaller, with costs that much larger."""

    def times(value):
        if isinstance(value, list):
            return [times(entry) for entry in value]
        if isinstance(value, dict):
            return value | {"above": value["above"] * factor}
        return None if value is None else value * factor

    kept = (
        "unit_cost",
        "holding_cost",
        "lost_sale_cost",
        "backlog_cost",
        "lead_time",
        "shelf_life",
    )
    return {key: value if key in kept else times(value) for key, value in problem.items()}
