"""Full enumeration and random problems. Nothing here imports the planner."""

from itertools import pairwise, product
from math import inf

RULES = ("forbidden", "backlog", "lost_sales")


def value(keys, key, t, default=0):
    given = keys.get(key, default)
    return given[t] if isinstance(given, list) else given


def tiered(quantity, discounts):
    factors = [
        min([1] + [tier["factor"] for tier in discounts if unit > tier["above"]])
        for unit in range(1, quantity + 1)
    ]
    return sum(factors)


def net_stocks(keys, production):
    """Each period's stock, or its shortage as a negative number."""
    net, nets, lead_time = keys.get("opening_stock", 0), [], keys.get("lead_time", 0)
    for t, demand in enumerate(keys["demand"]):
        net += value(keys, "receipts", t) - demand
        net += production[t - lead_time] if t >= lead_time else 0
        nets.append(net)
        net = net if "backlog_cost" in keys else max(net, 0)
    return nets


def cost(keys, production, nets):
    total = 0
    for t, (lot, net) in enumerate(zip(production, nets, strict=True)):
        if lot:
            total += value(keys, "setup_cost", t)
            total += value(keys, "unit_cost", t) * tiered(lot, keys.get("discounts", []))
        total += value(keys, "holding_cost", t) * tiered(net, keys.get("holding_discounts", []))
        total += (value(keys, "backlog_cost", t) + keys.get("lost_sale_cost", 0)) * max(-net, 0)
    return round(total, 7)


def allowed_lots(problem, t, most):
    if value(problem, "fixed", t, None) is not None:
        return [problem["fixed"][t]]
    capacity = value(problem, "capacity", t, None)
    lots = range(1, (most if capacity is None else capacity) + 1)
    smallest, multiple = problem.get("min_lot", 0), problem.get("lot_multiple", 1)
    return [0] + [lot for lot in lots if lot >= smallest and lot % multiple == 0]


def stock_limits(keys, largest_lots):
    """Each period's least and most end stock, from the fullest plan and from the leanest."""
    floors, ceilings, lead_time = [], [], keys.get("lead_time", 0)
    fullest = leanest = keys.get("opening_stock", 0)
    for t, demand in enumerate(keys["demand"]):
        change = value(keys, "receipts", t) - demand
        fullest += change + (largest_lots[t - lead_time] if t >= lead_time else 0)
        leanest += change + ((value(keys, "fixed", t - lead_time) or 0) if t >= lead_time else 0)
        limit = value(keys, "max_stock", t, None)
        ceilings.append(inf if limit is None else max(limit, leanest))
        fullest = min(fullest, ceilings[-1])
        floors.append(min(value(keys, "safety_stock", t), fullest))
        fullest = fullest if "backlog_cost" in keys else max(fullest, 0)
        leanest = max(leanest, min(value(keys, "safety_stock", t), fullest))
    return floors, ceilings


def all_plans(problem):
    """Every feasible production plan that is not plainly wasteful, with its costs."""
    scenarios = [problem | scenario for scenario in problem["scenarios"]]
    periods = range(len(scenarios[0]["demand"]))
    most = max(sum(keys["demand"]) for keys in scenarios)
    most += max(value(problem, "safety_stock", t) for t in periods)
    most += problem.get("min_lot", 0) + problem.get("lot_multiple", 1) - 1
    choices = [allowed_lots(problem, t, most) for t in periods]
    fixed = sum(lots[0] for lots in choices)
    limits = [stock_limits(keys, [lots[-1] for lots in choices]) for keys in scenarios]
    plans = {}
    for production in product(*choices):
        if sum(production) > most + fixed:
            continue
        costs = []
        for keys, (floors, ceilings) in zip(scenarios, limits, strict=True):
            nets = net_stocks(keys, production)
            due = [] if "lost_sale_cost" in keys else nets[-1:] if "backlog_cost" in keys else nets
            if min(due, default=0) < 0 or not all(
                floor <= max(net, 0) <= ceiling
                for floor, net, ceiling in zip(floors, nets, ceilings, strict=True)
            ):
                break
            costs.append(cost(keys, production, nets))
        else:
            plans[production] = tuple(costs)
    return plans


def is_extreme(problem, production):
    """ZIO or property 11 as the paper states them, and nothing made past the largest total."""
    nets = [net_stocks(problem | scenario, production) for scenario in problem["scenarios"]]
    made = [t for t, lot in enumerate(production) if lot]
    return min(net[-1] for net in nets) == 0 and all(
        any(net[t] == 0 for net in nets for t in range(first, second))
        for first, second in pairwise(made)
    )


def pareto(vectors):
    front = []
    for vector in sorted(set(vectors)):
        if not any(all(a <= b for a, b in zip(kept, vector, strict=True)) for kept in front):
            front.append(vector)
    return front


def rule_value(problem, costs, best_costs):
    rule = problem.get("choose", "minimax_regret")
    if rule == "expected":
        shares = [part.get("probability", 1 / len(costs)) for part in problem["scenarios"]]
        return sum(share * cost for share, cost in zip(shares, costs, strict=True))
    if rule == "minimax_cost":
        return max(costs)
    return max(cost - best for cost, best in zip(costs, best_costs, strict=True))


def random_problem(random, rule, periods=4, most_demand=3, plain=False):
    """A small problem. Unless `plain`, each common key is present about a third of the time."""
    periods = random.randint(1, periods) if random.random() < 0.2 else periods

    def series(*choices):
        if random.random() < 0.3:
            return random.choice(choices)
        return [random.choice(choices) for _ in range(periods)]

    def discounts():
        count = random.randint(1, 2)
        breaks = sorted(random.sample(range(2 * most_demand), count))
        factors = sorted(random.sample([0, 0.25, 0.6, 0.9], count), reverse=True)
        return [{"above": a, "factor": f} for a, f in zip(breaks, factors, strict=True)]

    def costs(share):
        keys = {
            "setup_cost": series(0, 1, 4, 9),
            "unit_cost": series(0, 1, 2.1, 5),
            "holding_cost": series(0, 0.3, 1, 2),
        }
        keys |= {key: discounts() for key in ("discounts", "holding_discounts") if rare()}
        if rule == "backlog":
            keys["backlog_cost"] = series(0, 0.7, 2, 5)
        if rule == "lost_sales":
            keys["lost_sale_cost"] = random.choice([0, 2, 4.5, 8, 30])
        return {key: given for key, given in keys.items() if random.random() < share}

    def rare():
        return random.random() < 0.3

    scenarios = [
        {"demand": [random.randint(0, most_demand) for _ in range(periods)]} | costs(0.6)
        for _ in range(random.choice([1, 2, 2, 3, 3, 4]))
    ]
    if rare():
        shares = [random.randint(0, 3) for _ in scenarios[1:]] + [1]
        for scenario, share in zip(scenarios, shares, strict=True):
            scenario["probability"] = share / sum(shares)
    choose = random.choice(["minimax_regret", "minimax_regret", "expected", "minimax_cost"])
    common = {
        "capacity": series(0, most_demand - 1, most_demand, most_demand + 1, 2 * most_demand),
        "opening_stock": random.randint(1, 2 * most_demand),
        "receipts": [random.choice([0, 0, 1, most_demand]) for _ in range(periods)],
        "lead_time": random.choice([1, 1, 1, 2]),
        "fixed": [random.choice([None, None, None, 0, most_demand]) for _ in range(periods)],
        "min_lot": random.randint(2, most_demand + 1),
        "lot_multiple": random.randint(2, 3),
        "safety_stock": series(0, 0, 1, 2),
    }
    problem = {"model": "scenarios", "scenarios": scenarios, "choose": choose} | costs(1)
    return problem | {key: given for key, given in common.items() if not plain and rare()}
