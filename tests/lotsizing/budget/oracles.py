"""Answers that share no code with the planner: enumeration, and a textbook MIP."""

from fractions import Fraction
from itertools import accumulate, pairwise, product

import highspy

from tests.lotsizing.single.oracle import allowed_nets


def series(problem, key, default=0):
    value = problem.get(key, default)
    periods = len(problem["demand"])
    return list(value) if isinstance(value, list) else [value] * periods


def rates(problem):
    """The expenditure's setup, unit and holding series."""
    spending = {"demand": problem["demand"], **problem.get("expenditure", {"holding": 1})}
    return [series(spending, key) for key in ("setup", "unit", "holding")]


def blocks(problem):
    periods, block = len(problem["demand"]), problem.get("block")
    if isinstance(block, list):
        edges = [0, *accumulate(block)]
    else:
        edges = [*range(0, periods, block or periods), periods]
    return [range(start, end) for start, end in pairwise(edges)]


def _priced(quantity, discounts):
    if not discounts:
        return quantity
    tiers = [(0, 1), *((tier["above"], tier["factor"]) for tier in discounts), (10**9, 0)]
    return sum(
        factor * max(min(quantity, end) - at, 0) for (at, factor), (end, _) in pairwise(tiers)
    )


def _levels(problem, production):
    lead, level = problem.get("lead_time", 0), problem.get("opening_stock", 0)
    receipts, levels = series(problem, "receipts"), []
    for t, demand in enumerate(problem["demand"]):
        level += receipts[t] + (production[t - lead] if t >= lead else 0) - demand
        levels.append(level)
        level = level if "backlog_cost" in problem else max(level, 0)
    return levels


def play(problem, production):
    """A plan's cost and its blocks' expenditures."""
    return _player(problem)(production, _levels(problem, production))


def _player(problem):
    setup, unit, holding = (series(problem, f"{key}_cost") for key in ("setup", "unit", "holding"))
    short = series(problem, "backlog_cost", problem.get("lost_sale_cost", 0))
    spend_setup, spend_unit, spend_holding = rates(problem)
    discounts, stock_discounts = problem.get("discounts"), problem.get("holding_discounts")
    spans = blocks(problem)

    def played(production, levels):
        cost, spent = 0, []
        for t, (lot, level) in enumerate(zip(production, levels, strict=True)):
            stock, made = max(level, 0), lot > 0
            cost += setup[t] * made + unit[t] * _priced(lot, discounts)
            cost += holding[t] * _priced(stock, stock_discounts) + short[t] * (stock - level)
            spent.append(spend_setup[t] * made + spend_unit[t] * lot + spend_holding[t] * stock)
        totals = [sum(spent[block.start : block.stop]) for block in spans]
        totals[0] += problem.get("already_spent", 0)
        return round(cost, 9), [round(total, 9) for total in totals]

    return played


def every_plan(problem):
    """(production, cost, block expenditures) of every feasible plan of a tiny problem."""
    safety, step = series(problem, "safety_stock"), problem.get("lot_multiple", 1)
    least = max(problem.get("min_lot", 0), 1)
    top = max(sum(problem["demand"]) + max(safety), least) + step - 1
    options = []
    for fixed, capacity in zip(
        series(problem, "fixed", None), series(problem, "capacity", None), strict=True
    ):
        lots = range(least, (top if capacity is None else min(top, capacity)) + 1)
        options.append([0, *(x for x in lots if x % step == 0)] if fixed is None else [fixed])
    highest = _levels(problem, [lots[-1] for lots in options])
    floors = [min(wanted, max(level, 0)) for wanted, level in zip(safety, highest, strict=True)]
    ceilings = [float("inf")] * len(floors)
    if "max_stock" in problem:
        floors, ceilings = zip(*allowed_nets(problem), strict=True)
    plans, played = [], _player(problem)
    for production in product(*options):
        levels = _levels(problem, production)
        if any(floor > 0 and level < floor for floor, level in zip(floors, levels, strict=True)):
            continue
        if any(level > ceiling for ceiling, level in zip(ceilings, levels, strict=True)):
            continue
        must_serve = levels[-1:] if "backlog_cost" in problem else levels
        if "lost_sale_cost" in problem or min(must_serve) >= 0:
            plans.append((production, *played(production, levels)))
    return plans


def front_of(plans):
    """The efficient (cost, largest expenditure) pairs, by rising cost."""
    front = []
    for cost, peak in sorted({(cost, max(spent)) for _, cost, spent in plans}):
        if not front or peak < front[-1][1]:
            front.append((cost, peak))
    return front


def weight_range(front, point):
    """The weights of cost for which a point of the front is best, in exact arithmetic."""
    low, high = Fraction(0), Fraction(1)
    for other in front:
        dearer, leaner = (
            Fraction(str(a)) - Fraction(str(b)) for a, b in zip(other, point, strict=True)
        )
        if dearer > 0:
            low = max(low, -leaner / (dearer - leaner))
        elif dearer < 0:
            high = min(high, leaner / (leaner - dearer))
    return (float(low), float(high)) if low <= high else None


def by_mip(problem, limit=None, least=False):
    """The least cost within a limit, or the least limit; `None` if there is no plan.

    It knows capacity, opening stock, lost sales and `already_spent`.
    """
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in {**options, "mip_feasibility_tolerance": 1e-9}.items():
        assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk
    demand, capacity = problem["demand"], series(problem, "capacity", 10**9)
    costs = [series(problem, f"{key}_cost") for key in ("setup", "unit", "holding")]
    add_lot = highs.addIntegral if problem.get("whole_units", True) else highs.addVariable
    peak = highs.addVariable(0, highspy.kHighsInf if limit is None else limit)
    stock, cost, spent = problem.get("opening_stock", 0), 0, []
    for t, wanted in enumerate(demand):
        most = min(capacity[t], sum(demand[t:]))
        setup, lot, left = highs.addBinary(), add_lot(0, most), highs.addVariable(0)
        lost = highs.addVariable(0, wanted if "lost_sale_cost" in problem else 0)
        highs.addConstr(lot <= most * setup)
        highs.addConstr(stock + lot + lost - left == wanted)
        stock, used = left, (setup, lot, left)
        cost += problem.get("lost_sale_cost", 0) * lost
        cost += sum(rate[t] * amount for rate, amount in zip(costs, used, strict=True))
        spent.append(sum(rate[t] * x for rate, x in zip(rates(problem), used, strict=True)))
    for number, block in enumerate(blocks(problem)):
        before = 0 if number else problem.get("already_spent", 0)
        highs.addConstr(sum(spent[t] for t in block) + before <= peak)
    highs.minimize(peak if least else cost)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
