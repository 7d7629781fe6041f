"""The plant model from its definition. It imports no planner code.

A small problem is a MIP that picks one of each item's plans, all of which the single model's oracle
lists and prices. So it knows every key without a formulation of its own for any.
"""

from math import inf

import highspy
import numpy as np

from tests.lotsizing.single import oracle as single


def blocks(resource, periods):
    """Each block's periods."""
    size = resource.get("block", 1)
    edges = [0, *np.cumsum(size)] if isinstance(size, list) else [*range(0, periods, size), periods]
    return [range(edges[index], edges[index + 1]) for index in range(len(edges) - 1)]


def item_load(item, production, name):
    """By period."""
    stocks = np.maximum(single.net_stocks(item, production), 0)
    lots = np.array(production)
    load = np.zeros(len(lots))
    for use in item.get("uses", []):
        if use["resource"] == name:
            load += use.get("setup", 0) * (lots > 0) + use.get("unit", 0) * lots
            load += use.get("holding", 0) * stocks
    return load


def limits(problem, resource):
    """For each block: its periods, its capacity, and the most load. What is decided stands."""
    periods = len(problem["items"][0]["demand"])
    decided = sum(
        item_load(item, [single.at(item, "fixed", t) for t in range(periods)], resource["name"])
        for item in problem["items"]
    )
    for index, block in enumerate(blocks(resource, periods)):
        capacity = single.at(resource, "capacity", index)
        extra = (
            single.at(resource, "overtime_limit", index, inf) if "overtime_cost" in resource else 0
        )
        yield block, capacity, max(capacity + extra, decided[block].sum())


def plan_cost(problem, productions):
    """The cost of a plan; infinite if it breaks a rule."""
    pairs = list(zip(problem["items"], productions, strict=True))
    cost = sum(single.plan_cost(item, lots) for item, lots in pairs)
    for resource in problem["resources"]:
        load = sum(item_load(item, lots, resource["name"]) for item, lots in pairs)
        for block, capacity, most in limits(problem, resource):
            if load[block].sum() > most * (1 + 1e-9):
                return inf
            cost += resource.get("overtime_cost", 0) * max(load[block].sum() - capacity, 0)
    return cost


def least_cost(problem):
    """The optimum; infinite if there is no plan."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    cells = [(each, *cell) for each in problem["resources"] for cell in limits(problem, each)]
    for row, (resource, _, capacity, most) in enumerate(cells):
        highs.addRow(-inf, capacity, 0, [], [])
        highs.addCol(resource.get("overtime_cost", 0), 0, most - capacity, 1, [row], [-1.0])
    for number, item in enumerate(problem["items"]):
        highs.addRow(1, 1, 0, [], [])
        columns = _undominated_plans(item, cells)
        if not columns:
            return inf
        for cost, *loads in columns:
            rows = [*range(len(cells)), len(cells) + number]
            highs.addCol(cost, 0, 1, len(rows), rows, [*loads, 1.0])
            highs.changeColIntegrality(highs.getNumCol() - 1, highspy.HighsVarType.kInteger)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return inf
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def _undominated_plans(item, cells):
    """Each plan's cost and its load on every cell, without those that another beats in all."""
    plans = []
    for lots in single.all_plans(item):
        if (cost := single.plan_cost(item, lots)) < inf:
            loads = {each["name"]: item_load(item, lots, each["name"]) for each, *_ in cells}
            plans.append([cost, *(loads[each["name"]][block].sum() for each, block, *_ in cells)])
    kept = []
    for plan in sorted(plans):
        if not kept or not (np.array(kept) <= plan).all(axis=1).any():
            kept.append(plan)
    return kept


def least_cost_of_line(problem):
    """The textbook program, for longer problems on one line with no lot rules."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    [line] = problem["resources"]
    periods = range(len(problem["items"][0]["demand"]))
    loads = [0 * highs.addVariable(0, 0) for _ in periods]
    for item in problem["items"]:
        [use] = item["uses"]
        most = sum(item["demand"])
        net = item.get("opening_stock", 0)
        for t in periods:
            lot = highs.addIntegral(0, most, single.at(item, "unit_cost", t))
            setup = highs.addBinary(single.at(item, "setup_cost", t))
            stock = highs.addVariable(0, inf, single.at(item, "holding_cost", t))
            lost = highs.addVariable(
                0, item["demand"][t] * ("lost_sale_cost" in item), item.get("lost_sale_cost", 0)
            )
            waits = "backlog_cost" in item and t < periods[-1]
            waiting = highs.addVariable(0, most * waits, single.at(item, "backlog_cost", t))
            highs.addConstr(lot <= most * setup)
            highs.addConstr(stock - waiting - lot - lost - net == -item["demand"][t])
            net = stock - waiting
            loads[t] = loads[t] + use["setup"] * setup + use["unit"] * lot
    for t in periods:
        most = line.get("overtime_limit", inf) if "overtime_cost" in line else 0
        overtime = highs.addVariable(0, most, line.get("overtime_cost", 0))
        highs.addConstr(loads[t] - overtime <= single.at(line, "capacity", t))
    highs.run()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if optimal else inf
