"""Pareto alternatives for a plant: cost against a resource's use, its overtime, or stock value.

Each alternative is the search's plan for cost plus a weight times the measure. The weights rise
evenly on a logarithmic scale. So the plans are a sample of the front, with no proven error.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.lotsizing.core.instance import HOLDING, UNIT, Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.plant.alone import plan_alone
from planner.lotsizing.plant.coordination import coordinate
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.group import Group, Item, with_items
from planner.lotsizing.plant.group_search import GroupSearch
from planner.lotsizing.plant.problem import TradeOff
from planner.lotsizing.plant.relaxation.pricers import priced_instance
from planner.lotsizing.plant.report import GroupPlan
from planner.lotsizing.plant.schedule import schedule_of, total_cost

MOST_ALTERNATIVES = 50
_LIGHTEST = 0.1
_HEAVIEST = 30.0
"""The weights, as multiples of the one at which the measure costs as much as setups and holding."""
_GOOD_ENOUGH = 0.002
"""The gap at which the search for an alternative stops."""

Parts = Sequence[GroupPlan]


def alternatives(trade_off: TradeOff, chosen: Parts, count: int, effort: Effort) -> list[Parts]:
    """Up to `count` plans with less of the measure than `chosen`, from the cheapest on."""
    first_measure = measure_of(trade_off, chosen)
    if first_measure == 0:
        return []
    moving = [part for part in chosen if measure_of(trade_off, [part]) > 0]
    even_weight = (sum(map(_avoidable_cost, moving)) or 1.0) / first_measure
    count = min(count, MOST_ALTERNATIVES)
    found: list[Parts] = []
    for number, factor in enumerate(np.geomspace(_LIGHTEST, _HEAVIEST, count + 1)[-count:]):
        if effort.deadline.passed:
            break
        share = effort.share(1 / (count - number))
        moved = _replanned(trade_off, moving, factor * even_weight, share)
        found.append([moved.get(id(part), part) for part in chosen])
    found = [
        plan
        for plan in found
        if measure_of(trade_off, plan) < first_measure * (1 - EQUAL_OBJECTIVES)
    ]
    if not found:
        return []
    objectives = np.array([[_cost_of(plan), measure_of(trade_off, plan)] for plan in found])
    return [found[row] for row in efficient(objectives)]


def measure_of(trade_off: TradeOff, parts: Parts) -> float:
    """What a plan has of the measure."""
    total = 0.0
    for group, schedule, _ in parts:
        if trade_off.measure == "stock_value":
            values = np.array([_stock_value(item) for item in group.items])
            total += float(values @ schedule.stock.mean(axis=1))
            continue
        load = schedule.load
        if trade_off.measure == "overtime":
            load = (load - group.cells["capacity"]).clip(0)
        total += float(load @ _is_measured(trade_off, group))
    return total


def _replanned(
    trade_off: TradeOff, parts: Parts, weight: float, effort: Effort
) -> dict[int, GroupPlan]:
    searches = []
    for part in parts:
        weighted = _weighted(trade_off, part.group, weight)
        search = GroupSearch(weighted, plan_alone(weighted, effort.deadline), _GOOD_ENOUGH)
        search.consider(schedule_of(weighted, part.schedule.production))
        searches.append(search)
    coordinate(searches, effort)
    return {
        id(part): GroupPlan(
            part.group, schedule_of(part.group, search.best.production), search.prices
        )
        for part, search in zip(parts, searches, strict=True)
        if search.best is not None
    }


def _weighted(trade_off: TradeOff, group: Group, weight: float) -> Group:
    """The group in which the measure has a price."""
    if trade_off.measure == "overtime":
        cells = group.cells.copy()
        cells["overtime_cost"] += weight * _is_measured(trade_off, group)
        return replace(group, cells=cells)
    prices = weight * _is_measured(trade_off, group)
    items = []
    for place, item in enumerate(group.items):
        instance = priced_instance(group, place, prices)
        if trade_off.measure == "stock_value":
            instance.rates[HOLDING] += weight * _stock_value(item) / group.periods
        items.append(replace(item, instance=instance))
    return with_items(group, items)


def _is_measured(trade_off: TradeOff, group: Group) -> Floats:
    """By cell, 1 if it is one of the measure's resource, and else 0."""
    wanted = None if trade_off.measure == "stock_value" else trade_off.resource
    is_wanted = np.array([resource.name == wanted for resource in group.resources], float)
    by_cell: Floats = is_wanted[group.cells["resource"]]
    return by_cell


def _stock_value(item: Item) -> float:
    value = item.keys.stock_value
    return float(item.instance.rates[UNIT, 0] if value is None else value)


def _cost_of(parts: Parts) -> float:
    return sum(total_cost(part.group, part.schedule) for part in parts)


def _avoidable_cost(part: GroupPlan) -> float:
    """The cost without the units', which hardly changes from plan to plan."""
    unit_rates = np.array([item.instance.rates[UNIT] for item in part.group.items])
    unit_cost = float((unit_rates * part.schedule.production).sum())
    cost = total_cost(part.group, part.schedule)
    return cost - unit_cost if cost > unit_cost else cost
