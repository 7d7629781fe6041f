"""Seeded random problems."""

from random import Random

TABLE_6 = {
    "model": "budget",
    "demand": [10, 10, 4, 2, 1, 40, 10, 10, 10, 10, 10, 3, 4, 7, 3],
    "setup_cost": 25,
    "unit_cost": 5,
    "holding_cost": 1,
    "expenditure": {"unit": 5, "holding": 1},
    "block": 1,
}
METHODS = {
    "4.2": "least holding for each number of setups",
    "5.2": "subplans with tight periods",
    "6.2": "shortest path over setups in a block",
    "6.3": "tight blocks, setups and units",
    "6.4": "tight blocks, units",
}


def _rate(random, periods, values):
    if random.random() < 0.6:
        return random.choice(values)
    return [random.choice(values) for _ in range(periods)]


def tiny(seed, model="budget"):
    """A problem small enough to enumerate, with a random mix of every key."""
    random = Random(seed)
    periods = random.choice([1, 3, 4, 4, 4, 5])

    def each(values):
        return [random.choice(values) for _ in range(periods)]

    problem = {
        "model": model,
        "demand": each([0, 1, 2, 3] if periods < 5 else [0, 1, 1, 2]),
        "setup_cost": _rate(random, periods, [0, 3, 7, 12]),
        "unit_cost": _rate(random, periods, [0, 1, 2.5]),
        "holding_cost": _rate(random, periods, [0, 0.3, 1, 1, 2]),
    }
    optional = {
        "capacity": _rate(random, periods, [0, 2, 3, 4, 5]),
        "opening_stock": random.randint(1, 3),
        "receipts": each([0, 0, 1, 3]),
        "lead_time": random.choice([1, 1, 2, 6]),
        "fixed": each([None, None, None, 0, 3]),
        "min_lot": random.randint(2, 4),
        "lot_multiple": random.randint(2, 3),
        "safety_stock": _rate(random, periods, [0, 1, 2]),
        "discounts": [{"above": 1, "factor": 0.8}, {"above": 3, "factor": 0.2}],
        "holding_discounts": [{"above": 2, "factor": 0.5}],
    }
    share = random.choice([0, 0.15, 0.3])
    problem |= {key: value for key, value in optional.items() if random.random() < share}
    shortages = [{"lost_sale_cost": random.choice([2, 6])}, {"backlog_cost": each([0.5, 2])}]
    problem |= random.choice([{}, {}, *shortages])
    if periods == 5 or ("safety_stock" in problem and "lot_multiple" not in problem):
        problem.setdefault("capacity", 4 if periods == 5 else 7)
    if model == "budget":
        values = {"setup": [0, 1, 4], "unit": [0, 1, 1.5], "holding": [0, 0.1, 1, 1 / 8]}
        problem["expenditure"] = {
            key: _rate(random, periods, values[key]) for key in values if random.random() < 0.7
        }
        uneven = [1, periods - 1] if periods > 1 else [1]
        problem |= random.choice([{}, {"block": 1}, {"block": 2}, {"block": uneven}])
        problem |= random.choice([{}, {}, {"already_spent": 2.5}])
    return problem


def with_max_stock(seed, model="budget"):
    """A tiny problem whose limit on stock is low enough to matter."""
    random = Random(-seed)
    problem = tiny(seed, model) | {"setup_cost": random.choice([7, 12])}
    limits = _rate(random, len(problem["demand"]), [0, 1, 1, 2, 3])
    if isinstance(limits, list):
        limits[random.randrange(len(limits))] = None
    return problem | {"max_stock": limits}


def mid_year(section, seed, periods=12):
    """A problem of a class, with supply on its way, a lead time, and periods that are closed."""
    random = Random(-seed)
    problem = of_class(section, seed, periods) | {"unit_cost": 3}
    rates = problem["expenditure"]
    lead_time = random.choice([0, 1, 3])
    if section == "5.2" and lead_time:  # Either the lots spend or the stock does.
        problem["expenditure"] = random.choice([rates | {"holding": 0}, {"holding": 0.3}])
    fixed = [random.choice([None, None, 0, 14, 45]) for _ in range(3)]
    fixed += [random.choice([None] * 8 + [0, 9]) for _ in range(periods - 3)]
    problem |= {"lead_time": lead_time, "fixed": fixed, "already_spent": random.choice([0, 4.5])}
    problem["opening_stock"] = sum(problem["demand"][: lead_time + 2]) + random.randint(0, 9)
    optional = {
        "receipts": [random.choice([0, 0, 0, 25]) for _ in range(periods)],
        "safety_stock": random.choice([6, [random.randint(0, 9) for _ in range(periods)]]),
        "capacity": [random.choice([0, 1000, 1000, None]) for _ in range(periods)],
    }
    return problem | {key: value for key, value in optional.items() if random.random() < 0.4}


def of_class(section, seed, periods=10):
    """A problem that meets the assumptions of a section of the paper, and little more."""
    random = Random(seed)

    def each(low, high):
        return [random.randint(low, high) for _ in range(periods)]

    holding = [value / 4 for value in each(0, 6)]
    unit = [10]
    for rate in holding[:-1]:
        unit.append(max(unit[-1] + rate - random.choice([0, 0.5, 1.5]), 0))
    problem = {
        "model": "budget",
        "demand": [max(value, 0) for value in each(-6, 30)],
        "setup_cost": each(10, 70),
        "unit_cost": unit,
        "holding_cost": holding,
        "block": random.randint(2, 4),
    }
    setup, per_unit = random.randint(1, 15), random.choice([1, 0.7, 3])
    if section == "4.2":
        factor = random.choice([0, 0.5, 2])
        spending = {"setup": setup, "unit": 1, "holding": [factor * rate for rate in holding]}
        problem |= {"setup_cost": random.choice([2, 40]), "unit_cost": 3, "block": periods}
    elif section == "5.2":
        spending = {"setup": setup - 1, "unit": random.choice([0, per_unit, per_unit])}
        spending["holding"] = random.choice([0, 0.3, 1])
        problem |= {"setup_cost": sorted(problem["setup_cost"], reverse=True), "block": 1}
    else:
        spending = {"setup": setup * (section != "6.4"), "unit": per_unit * (section != "6.2")}
        problem |= random.choice([{}, {"opening_stock": 20, "already_spent": setup}])
    return problem | {"expenditure": spending}


def weekly(seed, periods=52):
    """An item as the cycle sends it: capacity, lost sales, opening stock and firm orders."""
    random = Random(seed)
    return {
        "demand": [random.randint(40, 190) for _ in range(periods)],
        "setup_cost": random.randint(40, 120),
        "unit_cost": 13,
        "holding_cost": random.choice([0.065, 0.18]),
        "lost_sale_cost": 30.5,
        "capacity": random.choice([220, 470]),
        "opening_stock": 60,
    }
