"""The horizon tests as they are usually stated, for lost sales and constant costs.

They work on one stock level at a time and import no planner code.
"""

from fractions import Fraction
from math import inf

import numpy as np

NOISE = 1e-9


def plain_problem(rng, periods):
    return {
        "demand": [rng.choice([0, rng.randint(0, 6), rng.randint(2, 8)]) for _ in range(periods)],
        "capacity": rng.randint(4, 9),
        "setup_cost": rng.choice([0, 2, 5, 9]),
        "unit_cost": 1,
        "holding_cost": rng.choice([0, 0.1, 0.3, 0.5, 1, 2]),
        "lost_sale_cost": rng.choice([0.5, 1, 1.2, 2, 3, 5]),
    }


def stock_costs(problem, beginning=()):
    """V(t, ·) for t = 1, 2, ..., over the plans that start with `beginning`."""
    capacity, table = problem["capacity"], []
    costs = np.append(0.0, np.full(capacity * len(problem["demand"]) + 9, inf))
    levels = np.arange(len(costs))
    for t, demand in enumerate(problem["demand"]):
        made = np.full(len(costs), inf)
        for lot in beginning[t : t + 1] or range(capacity + 1):
            cost = problem["setup_cost"] * (lot > 0) + problem["unit_cost"] * lot
            made[lot:] = np.minimum(made[lot:], costs[: len(costs) - lot] + cost)
        costs = np.append(made[demand:], np.full(demand, inf)) + problem["holding_cost"] * levels
        costs[0] = (made + problem["lost_sale_cost"] * (demand - levels))[: demand + 1].min()
        table.append(costs)
    return table


def regret(problem, free, held, within_capacity):
    """R, from V(t, ·) and from Vx(t, ·)."""
    levels = np.flatnonzero(free[: problem["capacity"] if within_capacity else None] < inf)
    more = levels[:, None] - levels[None, :]
    saving = problem["lost_sale_cost"] * more
    if within_capacity:
        saving = np.minimum(saving, problem["setup_cost"] + problem["unit_cost"] * more)
    return (np.where(more >= 0, held[levels] + saving, inf).min(axis=1) - free[levels]).max()


def first_zero_regret(problem, production, within_capacity):
    """The first forecast horizon and its longest decision horizon, or `None`."""
    free, first = stock_costs(problem), stock_costs(problem, production[:1])
    for t in range(len(production)):
        if within_capacity and max(problem["demand"][t + 1 :], default=0) > problem["capacity"]:
            continue
        if regret(problem, free[t], first[t], within_capacity) < NOISE:
            for decision in range(t + 1, 0, -1):
                held = stock_costs(problem, production[:decision])[t]
                if regret(problem, free[t], held, within_capacity) < NOISE:
                    return t + 1, decision
    return None


def theorems_proving(problem, production, forecast, decision):
    """Which of the paper's theorems prove the first `decision` periods at period `forecast`."""
    s, p, h = (Fraction(str(problem[f"{key}_cost"])) for key in ("lost_sale", "unit", "holding"))
    k = 0 if s <= p else (s - p) // h if h else forecast
    free = stock_costs(problem)

    def optimal_for(periods, length):
        held = stock_costs(problem, production[:length])
        return all(t >= length and held[t - 1][0] < free[t - 1][0] + NOISE for t in periods)

    found = set()
    if forecast > k and optimal_for(range(forecast - k, forecast + 1), decision):
        found.add("theorem 15")
    full = all(lot == problem["capacity"] for lot in production[max(forecast - k, 0) : forecast])
    if full and optimal_for([forecast], forecast):
        found.add("theorem 16" if forecast <= k else "theorem 17")
    return found
