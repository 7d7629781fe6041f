"""Pareto alternatives for a plant: cost against a resource's use, its overtime, or stock value.

Each alternative is the search's plan for cost plus a weight times the measure. A heavy weight finds
the far end of the front. Each later weight is the slope between the two neighbouring plans that
span the largest box, and finds a plan between them if one lies below that line. The searches are
short and prove little, so the plans are a sample of the front, with no proven error.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import HOLDING, LOST_SALES, SHORTAGE, UNIT, Floats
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
_HEAVIEST = 30.0
"""As a multiple of the weight at which the measure costs as much as setups and holding."""
_SHARE_OF_MARGIN = 0.5
_GOOD_ENOUGH = 0.005
"""The gap at which the search for an alternative stops, as a share of the avoidable cost."""

Parts = Sequence[GroupPlan]


class _Point(NamedTuple):
    cost: float
    measure: float
    parts: Parts


def alternatives(trade_off: TradeOff, chosen: Parts, count: int, effort: Effort) -> list[Parts]:
    """Up to `count` plans with less of the measure than `chosen`, from the cheapest on."""
    first = _point(trade_off, chosen)
    if first.measure == 0:
        return []
    moving = [place for place, part in enumerate(chosen) if measure_of(trade_off, [part]) > 0]
    far_weights = _far_weights(trade_off, [chosen[place] for place in moving], first.measure)
    found: list[_Point] = []
    tried: set[float] = set()
    for left in range(min(count, MOST_ALTERNATIVES), 0, -1):
        weights = _slopes([first, *found]) + far_weights
        weight = next((each for each in weights if each not in tried), None)
        if weight is None or effort.deadline.passed:
            break
        tried.add(weight)
        known = [each.parts for each in (first, *found)]
        plan = _replanned(trade_off, known, moving, weight, effort.share(1 / left))
        point = _point(trade_off, plan)
        if point.measure < first.measure * (1 - EQUAL_OBJECTIVES):
            found.append(point)
            found = [found[row] for row in efficient(np.array([each[:2] for each in found]))]
    return [each.parts for each in found]


def _point(trade_off: TradeOff, parts: Parts) -> _Point:
    return _Point(_cost_of(parts), measure_of(trade_off, parts), parts)


def _slopes(points: Sequence[_Point]) -> list[float]:
    """The weight at which two neighbours tie, for the pairs with the most room between first."""
    steps = [
        (dearer.cost - cheaper.cost, cheaper.measure - dearer.measure)
        for cheaper, dearer in pairwise(points)
    ]
    steps.sort(key=lambda step: -step[0] * step[1])
    return [extra / saved for extra, saved in steps if extra > 0 and saved > 0]


def _far_weights(trade_off: TradeOff, parts: Parts, measure: float) -> list[float]:
    """The weights for the front's far end, of which the lighter is to be tried first.

    Where sales may be lost, a heavy weight on use stops all production. Plans that still serve
    the demand are of more interest, so the first weight takes only a part of any item's margin.
    """
    heaviest = _HEAVIEST * (sum(map(_avoidable_cost, parts)) or 1.0) / measure
    lightest = heaviest
    for group, _, _ in parts if trade_off.measure == "use" else ():
        for place, item in enumerate(group.items):
            rates = item.instance.rates
            priced = priced_instance(group, place, _is_measured(trade_off, group)).rates
            use = float((priced[UNIT] - rates[UNIT]).max())
            margin = float((rates[SHORTAGE] - rates[UNIT]).min())
            if item.instance.shortage_rule == LOST_SALES and use > 0 and margin > 0:
                lightest = min(lightest, _SHARE_OF_MARGIN * margin / use)
    return [lightest, heaviest]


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
    trade_off: TradeOff, known: Sequence[Parts], moving: list[int], weight: float, effort: Effort
) -> Parts:
    """The first known plan, with the groups at the places `moving` planned for this weight."""
    parts = list(known[0])
    searches = []
    for place in moving:
        weighted = _weighted(trade_off, parts[place].group, weight)
        alone = plan_alone(weighted, effort.deadline)
        avoidable = min(_avoidable_cost(parts[place]) / alone.bound, 1) if alone.bound > 0 else 1
        search = GroupSearch(weighted, alone, _GOOD_ENOUGH * avoidable)
        for plan in known:
            search.consider(schedule_of(weighted, plan[place].schedule.production))
        searches.append(search)
    coordinate(searches, effort)
    for place, search in zip(moving, searches, strict=True):
        if search.best is not None:
            group = parts[place].group
            schedule = schedule_of(group, search.best.production)
            parts[place] = GroupPlan(group, schedule, search.prices)
    return parts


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
