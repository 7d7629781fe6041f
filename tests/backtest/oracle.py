"""Plans priced and optimised by plain enumeration, with none of the planner's code."""

from itertools import product
from math import inf


def play(item, demand, lots):
    """The cost of making `lots`, and the end stock, which is below 0 for a backlog."""
    stock, cost, lead_time = item.get("opening_stock", 0), 0, item.get("lead_time", 0)
    for period, (wanted, lot) in enumerate(zip(demand, lots, strict=True)):
        cost += item["setup_cost"] * bool(lot) + item.get("unit_cost", 0) * lot
        for tier in item.get("discounts", ()):
            cost -= item["unit_cost"] * (1 - tier["factor"]) * max(lot - tier["above"], 0)
        stock += (lots[period - lead_time] if period >= lead_time else 0) - wanted
        if stock >= 0:
            cost += item["holding_cost"] * stock
        elif item.get("backlog_cost"):
            cost -= item["backlog_cost"] * stock
        else:
            cost, stock = cost - (item.get("lost_sale_cost") or inf) * stock, 0
    return cost, stock


def cheapest(item, demand, first=(), end_value=0):
    """The least cost of any plan that begins with `first` and leaves no backlog."""
    sizes = range(0, item["capacity"] + 1, item.get("lot_multiple", 1))
    plans = product(sizes, repeat=len(demand) - len(first))
    played = (play(item, demand, (*first, *rest)) for rest in plans)
    return min((cost - end_value * left for cost, left in played if left >= 0), default=inf)


def play_chain(item, levels, demand, lots):
    """The cost of each level's `lots`, less what is left, and each level's end stocks.

    A plan that ships what a level does not have costs infinitely much, and has no stocks.
    """
    cost, value, stocks = 0, 0, []
    for level, inflow, outflow in zip(levels, lots, [*lots[1:], demand], strict=True):
        rules = item if outflow is demand else {}
        own, left = play(rules | level, outflow, inflow)
        if own == inf:
            return inf, None
        value += level["unit_cost"]
        cost += own - value * (left + sum(inflow[len(inflow) - level["lead_time"] :]))
        ends = (play(rules | level, outflow[:t], inflow[:t])[1] for t in range(1, len(demand) + 1))
        stocks.append([max(end, 0) for end in ends])
    return cost, stocks
