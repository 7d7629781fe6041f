"""Alternatives that differ in what must be ordered next.

A cycle commits only a plan's beginning, and plans the rest again. So twenty alternatives that all
start with the same order leave a planner nothing to decide today. Where a listed plan repeats the
next order of another, it is swapped for a twin: the cheapest plan with another next order that is
never shorter of stock than the original, and makes no more. A twin may cost a little more.

Making 20 now costs less than making 10, so the second plan gives way to its twin:

>>> from planner import Scenario, ScenariosProblem
>>> scenarios = [Scenario(demand=[10, 10, 10]), Scenario(demand=[10, 10, 15])]
>>> costs = {"setup_cost": 15, "holding_cost": 0.1, "unit_cost": 2, "lost_sale_cost": 9}
>>> search = Search.of(ScenariosProblem(scenarios=scenarios, capacity=25, **costs))
>>> listed = np.array([[10, 35, 35], [10, 30, 30]])
>>> with_other_next_orders(search, listed, 1, Goal.mean(np.array([0.0, 1.0]))).tolist()
[[10, 35, 35], [20, 20, 30]]
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.local_search.ledger import path_costs
from planner.lotsizing.scenarios.network import Network, packs_for
from planner.lotsizing.scenarios.search import Search
from planner.lotsizing.scenarios.weighted.sums import cheapest

_EXTRA_SETUPS = 0.5
_EXTRA_SHARE = 0.001
"""In each scenario a twin may cost this many setups more, and no more than this share."""
_SAME_ORDER = 0.05
"""Orders of one period that are within this share of each other are no real choice."""
_MOST_TRIES = 60


class Order(NamedTuple):
    """A path's first lot, by its period of arrival."""

    period: int
    packs: int

    def is_like(self, other: "Order") -> bool:
        """Whether a planner would see the two as the same order."""
        close = abs(self.packs - other.packs) <= _SAME_ORDER * max(self.packs, other.packs)
        return self.period == other.period and close


def with_other_next_orders(search: Search, listed: Ints, kept: int, goal: Goal) -> Ints:
    """The `listed` paths, with twins for some after the first `kept`. None dominates another."""
    network = search.network
    listed = listed.copy()
    costs = np.array([path_costs(network, path) for path in listed])
    orders = [_next_order(path) for path in listed]
    # The plans mostly share their beginning, so an order that one twin cannot afford suits none.
    too_dear: list[Order] = []
    tries = 0
    for row in range(kept, len(listed)):
        if not any(orders[row].is_like(order) for order in orders[:row]):
            continue
        floor = _least_outputs(network, listed[row])
        for order in _other_orders(network, floor, orders[row]):
            if tries == _MOST_TRIES or search.timetable.bounds.passed:
                return listed
            if any(order.is_like(other) for other in orders + too_dear):
                continue
            tries += 1
            twin = _twin(network, floor, listed[row], order)
            swapped = costs.copy()
            swapped[row] = path_costs(network, twin)
            extra = np.minimum(
                _EXTRA_SETUPS * network.typical_setup_cost, _EXTRA_SHARE * costs[row]
            )
            if _next_order(twin) != order or (swapped[row] > costs[row] + extra).any():
                too_dear.append(order)
            elif _spoils_nothing(goal, costs, swapped):
                listed[row] = twin
                costs = swapped
                orders[row] = order
                break
    return listed


def _next_order(path: Ints) -> Order:
    period = int((path > 0).argmax())
    return Order(period, int(path[period]))


def _least_outputs(network: Network, path: Ints) -> Ints:
    """The outputs that leave no scenario shorter than `path` does."""
    ample = packs_for((network.need + network.safety_stock).max(axis=0), network.pack)
    floor = np.maximum(np.minimum(path, ample), network.min_output)
    outputs: Ints = np.maximum.accumulate(floor)
    return outputs


def _other_orders(network: Network, floor: Ints, own: Order) -> Iterator[Order]:
    """First lots that cover whole periods: the soonest first, then those nearest in size."""
    latest = int((floor > 0).argmax())
    for period in np.flatnonzero(network.max_lot[: latest + 1]).tolist():
        lots = np.unique(floor[floor > 0].clip(network.min_lot, network.max_lot[period]))
        lots = lots[lots >= floor[period]]
        for packs in lots[np.argsort(np.abs(lots - own.packs), kind="stable")].tolist():
            yield Order(period, packs)


def _twin(network: Network, floor: Ints, path: Ints, order: Order) -> Ints:
    """The cheapest path that starts with `order`, stays above `floor`, and ends within `path`."""
    min_output = floor.copy()
    max_output = np.minimum(network.max_output, path[-1])
    min_output[order.period :] = min_output[order.period :].clip(order.packs)
    max_output[: order.period] = 0
    max_output[order.period] = order.packs
    limited = network._replace(min_output=min_output, max_output=max_output)
    equal_weights = np.full(network.scenarios, 1 / network.scenarios)
    return cheapest(limited, equal_weights, np.zeros_like(network.shortage_rates)).path


def _spoils_nothing(goal: Goal, costs: Floats, swapped: Floats) -> bool:
    """Whether the choice and the best costs stay as they are, and no plan dominates another."""
    return bool(
        (swapped >= costs.min(axis=0)).all()
        and goal.values(swapped).min() >= goal.values(costs).min()
        and len(efficient(swapped)) == len(swapped)
    )
