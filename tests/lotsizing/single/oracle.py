"""The single-item model from its definition, one stock level at a time. It imports no planner code.

Problems are JSON objects in whole units. One may also have `curves`: a tuple with the (levels,
costs) that each period adds to the cost of its stock.
"""

from itertools import pairwise, product
from math import inf

import numpy as np


def at(problem, key, t, default=0):
    value = problem.get(key)
    value = value[t] if isinstance(value, list) else value
    return default if value is None else value


def tiered(units, tiers):
    """Units weighted by their discount, band by band."""
    if not tiers:
        return np.maximum(units, 0)
    edges = [(0, 1), *((tier["above"], tier["factor"]) for tier in tiers), (inf, 0)]
    return sum(
        factor * np.clip(units - low, 0, high - low) for (low, factor), (high, _) in pairwise(edges)
    )


def enough(problem):
    """A lot that alone covers all demand and safety stock, whatever the lot rules."""
    safety_stock = problem.get("safety_stock", 0)
    highest = max(safety_stock) if isinstance(safety_stock, list) else safety_stock
    lot_rules = problem.get("min_lot", 0) + problem.get("lot_multiple", 1)
    buffer = max((int(levels[-1]) for levels, _ in problem.get("curves", ())), default=0)
    return sum(problem["demand"]) + highest + lot_rules + buffer


def allowed_lots(problem, t):
    """Every lot of period t, up to one that is enough."""
    if at(problem, "fixed", t, None) is not None:
        return [problem["fixed"][t]]
    least, multiple = problem.get("min_lot", 0), problem.get("lot_multiple", 1)
    most = min(at(problem, "capacity", t, inf), enough(problem))
    return [0, *range(max(least + -least % multiple, multiple), most + 1, multiple)]


def sellable(problem, t):
    """The end stock that later demand takes before any of it is too old."""
    last = t + problem.get("shelf_life", inf) - 1
    return sum(problem["demand"][t + 1 : last + 1]) if last < len(problem["demand"]) else inf


def net_stocks(problem, production):
    """Each period's stock less its shortage."""
    net, nets = problem.get("opening_stock", 0), []
    for t, demand in enumerate(problem["demand"]):
        made = t - problem.get("lead_time", 0)
        net += at(problem, "receipts", t) + (production[made] if made >= 0 else 0) - demand
        net = min(net, sellable(problem, t))
        nets.append(net)
        if "backlog_cost" not in problem:
            net = max(net, 0)
    return nets


def allowed_nets(problem):
    """The lowest and the highest net stock that each period allows."""
    periods, lead = len(problem["demand"]), problem.get("lead_time", 0)
    most = least = problem.get("opening_stock", 0)
    allowed = []
    for t in range(periods):
        lots = allowed_lots(problem, t - lead) if t >= lead else [0]
        change = at(problem, "receipts", t) - problem["demand"][t]
        least = min(least + lots[0] + change, sellable(problem, t))
        highest = max(at(problem, "max_stock", t, inf), least)
        most = min(most + lots[-1] + change, sellable(problem, t), highest)
        wanted = min(at(problem, "safety_stock", t), most)
        may_wait = "backlog_cost" in problem and t < periods - 1
        may_fall_short = may_wait or "lost_sale_cost" in problem
        allowed.append((wanted if wanted > 0 else -inf if may_fall_short else 0, highest))
        least = max(least, wanted)
        if "backlog_cost" not in problem:
            most, least = max(most, 0), max(least, 0)
    return allowed


def lowest_nets(problem):
    return [lowest for lowest, _ in allowed_nets(problem)]


def lot_cost(problem, t, lot):
    units = tiered(lot, problem.get("discounts"))
    return (lot > 0) * at(problem, "setup_cost", t) + at(problem, "unit_cost", t) * units


def stock_cost(problem, t, net):
    short = at(problem, "lost_sale_cost", t) + at(problem, "backlog_cost", t)
    held = tiered(net, problem.get("holding_discounts"))
    error = np.interp(net, *problem["curves"][t]) if "curves" in problem else 0
    return at(problem, "holding_cost", t) * held + short * np.maximum(-net, 0) + error


def plan_cost(problem, production):
    """The cost of a plan; infinite if it breaks a rule."""
    cost, allowed = 0.0, allowed_nets(problem)
    for t, net in enumerate(net_stocks(problem, production)):
        if (
            production[t] not in allowed_lots(problem, t)
            or not allowed[t][0] <= net <= allowed[t][1]
        ):
            return inf
        cost += lot_cost(problem, t, production[t]) + stock_cost(problem, t, net)
    return cost


def all_plans(problem):
    """Every plan that keeps to capacity and the lot rules."""
    return product(*(allowed_lots(problem, t) for t in range(len(problem["demand"]))))


def after_lots(costs, lots, lot_costs, span):
    """The least cost of each of the lowest `span` levels after one of `lots`."""
    padding = np.full(lots[-1], inf)
    levels = np.arange(min(len(costs) + lots[-1], span))
    before = np.concatenate([padding, costs, padding])[levels[:, None] - lots + len(padding)]
    return (before + lot_costs).min(axis=1)


def least_cost(problem, beginning=()):
    """The cost of the best plan that starts with `beginning`; infinite if there is none."""
    periods, lead = len(problem["demand"]), problem.get("lead_time", 0)
    lots = [
        [beginning[t]] if t < len(beginning) else allowed_lots(problem, t) for t in range(periods)
    ]
    never_arrives = sum(
        lot_cost(problem, t, lots[t][0]) for t in range(max(periods - lead, 0), periods)
    )
    # A plan that has made this much more than the least can leave a lot, or a part of one, out.
    span = enough(problem) + sum(beginning) + sum(filter(None, problem.get("fixed") or ())) + 1
    low, costs = problem.get("opening_stock", 0), np.array([float(never_arrives)])
    for t, (lowest, highest) in enumerate(allowed_nets(problem)):
        if t >= lead:
            choices = np.array(lots[t - lead])
            costs = after_lots(costs, choices, lot_cost(problem, t - lead, choices), span)
        low += at(problem, "receipts", t) - problem["demand"][t]
        if (limit := sellable(problem, t)) < low + len(costs):
            kept = max(limit - low, 0)
            low, costs = min(low, limit), np.append(costs[:kept], costs[kept:].min())
        nets = np.arange(low, low + len(costs))
        costs = np.where(
            (lowest <= nets) & (nets <= highest), costs + stock_cost(problem, t, nets), inf
        )
        if low < 0 and "backlog_cost" not in problem:
            low, costs = 0, np.append(costs[nets <= 0].min(), costs[nets > 0])
    return float(costs.min())


def continued(problem, periods, demand):
    """The problem's first `periods`, followed by `demand`. Supply ends; the rest stays as last."""
    length, longer = periods + len(demand), dict(problem)
    for key, value in problem.items():
        if isinstance(value, list) and "discounts" not in key:
            filler = {"receipts": 0, "fixed": None}.get(key, value[-1])
            longer[key] = (value + [filler] * length)[:length]
    return longer | {"demand": problem["demand"][:periods] + list(demand)}
