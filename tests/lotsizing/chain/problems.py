"""Seeded random chains of each class."""

from random import Random


def paper_chain(seed, shipping, *, periods, levels, size, capacity=True, opening=False):
    """A chain with the paper's keys. `shipping` is "linear", "fixed charge" or "concave"."""
    random = Random(seed)

    def rate(most):
        values = [random.randint(0, 2 * most) / 2 for _ in range(periods)]
        return values if random.random() < 0.5 else values[0]

    def discounts():
        cuts = sorted(random.sample(range(2 * size + 1), random.randint(1, 2)))
        factors = sorted((random.choice([0, 0.25, 0.5, 0.75]) for _ in cuts), reverse=True)
        return [{"above": cut, "factor": f} for cut, f in zip(cuts, factors, strict=True)]

    chain, holding = [], [0] * periods
    for place in range(levels):
        level = {"setup_cost": rate(4 * size), "unit_cost": rate(3), "holding_cost": rate(3)}
        if shipping == "linear" and place:
            level["setup_cost"] = 0
        if shipping == "fixed charge":
            added = level["holding_cost"]
            added = added if isinstance(added, list) else [added] * periods
            level["holding_cost"] = holding = [
                a + b / 2 for a, b in zip(holding, added, strict=True)
            ]
            if place and isinstance(level["unit_cost"], list):
                level["unit_cost"].sort(reverse=True)
        if (place == 0 or shipping == "concave") and random.random() < 0.3:
            level["discounts"] = discounts()
        if shipping == "concave" and random.random() < 0.3:
            level["holding_discounts"] = discounts()
        if opening:
            level["opening_stock"] = random.randint(
                0, random.choice([size, size, size * periods // 2])
            )
        chain.append(level)
    demand = [random.randint(0, size) for _ in range(periods)]
    problem = {"model": "chain", "demand": demand, "levels": chain}
    if capacity:
        problem["capacity"] = random.randint(size // 2 + 1, 2 * size)
    return problem


def extended_chain(seed, shipping, *, periods, levels, size, backlog=True, safety=True):
    """A chain with a random choice of the keys that the paper does not have."""
    random = Random(f"extended {seed}")
    shape = {"periods": periods, "levels": levels, "size": size}
    problem = paper_chain(
        seed, shipping, **shape, capacity=random.random() < 0.8, opening=random.random() < 0.8
    )

    def sparse(blank, chance):
        return [
            random.randint(0, size) if random.random() < chance else blank for _ in range(periods)
        ]

    for level in problem["levels"]:
        if random.random() < 0.4:
            level["lead_time"] = random.choice([1, 1, 2])
        if random.random() < 0.4:
            level["receipts"] = sparse(0, 0.3)
        if random.random() < 0.4:
            level["fixed"] = sparse(None, 0.25)
    if shipping == "fixed charge" and any("lead_time" in level for level in problem["levels"]):
        for level in problem["levels"]:
            level["holding_cost"] = level["holding_cost"][0]
    if random.random() < 0.3:
        problem["capacity"] = [random.choice([0, None, size, size + 1]) for _ in range(periods)]
    if random.random() < 0.2:
        problem["min_lot"] = random.randint(1, size + 1)
    if random.random() < 0.2:
        problem["lot_multiple"] = random.randint(2, size // 2 + 2)
    if safety and random.random() < 0.3:
        problem["safety_stock"] = random.choice([sparse(0, 0.4), size // 2])
    shortage = random.random()
    if shortage < 0.6:
        problem["lost_sale_cost"] = random.choice([1, 6, 12, 40])
    elif backlog and shortage < 0.8:
        problem["backlog_cost"] = random.choice(
            [0.5, 3, [random.randint(0, 4) for _ in range(periods)]]
        )
    return problem


def mid_year_chain(seed, shipping, *, periods, levels, size):
    """One of the paper's chains after some cycles: lead times, goods in transit, leading orders."""
    random = Random(f"mid-year {seed}")
    shape = {"periods": periods, "levels": levels, "size": size}
    problem = paper_chain(seed, shipping, **shape, capacity=random.random() < 0.8)
    if "capacity" in problem:
        problem["capacity"] = random.randint(size * 2 // 3, size)
    decided = random.choice([0, 1, 2])
    for index, level in enumerate(problem["levels"]):
        level["opening_stock"] = random.randint(0, size)
        lead_time = random.choice([0, 1, 1, 2, 3][: 7 - levels])
        level["lead_time"] = lead_time
        level["receipts"] = [random.randint(0, size) * (t < lead_time) for t in range(periods)]
        most = size if index == 0 else size // 2
        level["fixed"] = [random.randint(0, most) if t < decided else None for t in range(periods)]
        if shipping == "fixed charge":
            level["holding_cost"] = level["holding_cost"][0]
    # Until new goods can arrive, little is sold, or most of these chains would be infeasible.
    wait = decided + sum(level["lead_time"] for level in problem["levels"])
    problem["demand"][:wait] = [demand // 2 for demand in problem["demand"][:wait]]
    if "capacity" in problem and random.random() < 0.5:  # The first open period is under way.
        capacities = [problem["capacity"]] * periods
        capacities[problem["levels"][0]["fixed"].index(None)] = random.randint(0, capacities[0])
        problem["capacity"] = capacities
    return problem


def scaled(problem, units, money):
    """The same problem in smaller units and another currency: it costs units × money as much."""
    quantities = ("demand", "capacity", "min_lot", "lot_multiple", "safety_stock", "above")
    factors = dict.fromkeys((*quantities, "opening_stock", "receipts", "fixed"), units)
    factors |= dict.fromkeys(("unit_cost", "holding_cost", "lost_sale_cost", "backlog_cost"), money)
    factors["setup_cost"] = units * money

    def convert(value, key):
        if isinstance(value, dict):
            return {name: convert(entry, name) for name, entry in value.items()}
        if isinstance(value, list):
            return [convert(entry, key) for entry in value]
        return value * factors[key] if key in factors and value is not None else value

    return convert(problem, None)
