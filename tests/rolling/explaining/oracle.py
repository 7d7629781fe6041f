"""Every plan of a tiny problem, priced by plain loops. It shares no code with the product."""

from itertools import product
from math import inf

MOST = 9
"""No lot of the tests' problems needs to be larger."""


def at(problem, key, period, default=0):
    value = problem.get(key, default)
    value = value[period] if isinstance(value, list) else value
    return default if value is None else value


def allowed_lots(problem, period):
    fixed = at(problem, "fixed", period, None)
    if fixed is not None:
        return [fixed]
    least, multiple = problem.get("min_lot", 0), problem.get("lot_multiple", 1)
    lots = range(min(at(problem, "capacity", period, MOST), MOST) + 1)
    return [lot for lot in lots if lot == 0 or (lot >= least and lot % multiple == 0)]


def play(problem, lots, demand, level=None):
    """The cost and the end stocks of one stock point, or None if it breaks a rule."""
    costs = level or problem
    stock = costs.get("opening_stock", 0)
    lead_time = costs.get("lead_time", 0)
    cost = 0
    stocks = []
    for period, wanted in enumerate(demand):
        cost += at(costs, "setup_cost", period) * bool(lots[period])
        cost += at(costs, "unit_cost", period) * lots[period]
        stock += (lots[period - lead_time] if period >= lead_time else 0) - wanted
        if stock < 0 and "lost_sale_cost" in problem:
            cost -= stock * problem["lost_sale_cost"]
            stock = 0
        if stock < 0 and "backlog_cost" in problem and period < len(demand) - 1:
            cost -= stock * problem["backlog_cost"]
        elif not problem.get("safety_stock", 0) <= stock <= problem.get("max_stock", inf):
            return None
        cost += max(stock, 0) * costs.get("holding_cost", 0)
        stocks.append(max(stock, 0))
    return cost, stocks


def plans(problem):
    """The cost of each plan that keeps the rules, by the lots of each of its levels."""
    scenarios = problem.get("scenarios", [problem])
    periods = len(scenarios[0]["demand"])
    found = {}
    for lots in product(*(allowed_lots(problem, period) for period in range(periods))):
        if "levels" in problem:
            found |= _chain_plans(problem, lots)
            continue
        played = [play(problem, lots, scenario["demand"]) for scenario in scenarios]
        if None not in played and _second(problem, lots, played[0][1]) <= problem.get("limit", inf):
            found[lots,] = sum(cost for cost, _ in played) / len(played)
    return found


def _second(problem, lots, stocks):
    if "expenditure" not in problem:
        return sum(stocks)
    rates = problem["expenditure"]
    return rates["setup"] * sum(map(bool, lots)) + rates["holding"] * sum(stocks)


def _chain_plans(problem, lots):
    factory, depot = problem["levels"]
    found = {}
    for shipments in product(*(range(sum(lots[: stop + 1]) + 1) for stop in range(len(lots)))):
        made = play({}, lots, shipments, factory)
        sold = made and play(problem, shipments, problem["demand"], depot)
        if sold:
            found[lots, shipments] = made[0] + sold[0]
    return found


def cheapest(priced, level, pins):
    """The least cost with these lots at that level, or None if there is no such plan."""
    fitting = (
        cost
        for lots, cost in priced.items()
        if all(lots[level - 1][period] == lot for period, lot in pins.items())
    )
    return min(fitting, default=None)
