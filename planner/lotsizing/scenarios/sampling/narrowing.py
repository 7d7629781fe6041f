"""Limits on lost sales that every good plan keeps, and the smaller network that follows from them.

The bounds for lost sales are weak where each scenario may choose its own losses. But a plan that is
no worse than a known one can lose only so much. If scenario s loses at most L in all, then the
output is never more than L below its need. That limit binds in every scenario, and so raises every
bound. Higher bounds in turn allow smaller losses, so the step is repeated.

Two bounds limit L. If a lost sale is made cheaper by d, and the optimum is then c, a plan costs at
least c + d·L. And if it is made free for a plan that must still reach the least outputs, and the
optimum is then c, a plan costs at least c + L times the whole price.

Invariant: the narrowed network holds every plan that is within the goal's `value`.

To serve the early forecast, the late one must hold 10 units at 1 each. With a largest regret of 10
in hand, a plan may lose one early sale at 9, and none of the late ones:

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> scenarios = [Scenario(demand=[10, 0]), Scenario(demand=[0, 10])]
>>> problem = ScenariosProblem(scenarios=scenarios, holding_cost=1, lost_sale_cost=9)
>>> network = build_network(instances_of(problem))
>>> best_costs = np.zeros(2)
>>> narrowed(network, Goal.worst(best_costs), 10.0, best_costs, Deadline()).min_output.tolist()
[9, 10]
"""

from math import floor

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import FORBIDDEN, LOST_SALES, Floats
from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.network import Network, least_path_above, packs_for
from planner.lotsizing.scenarios.weighted.one_scenario import OneScenario
from planner.lotsizing.scenarios.weighted.sums import cheapest

_ROUNDS = 4
_REBATES = (0.8, 0.95)
"""Shares of the margin between a lost sale and a unit made. A rebate of all of it proves nothing,
as losing every sale is then optimal."""


def narrowed(
    network: Network, goal: Goal, value: float, ideal: Floats, deadline: Deadline
) -> Network:
    """The network with higher least outputs. `value` is that of a known plan.

    `ideal` is a lower bound on each scenario's cost.
    """
    if network.shortage_rule != LOST_SALES:
        return network
    for _ in range(_ROUNDS):
        before = network.min_output
        for scenario in range(network.scenarios):
            if deadline.passed:
                return network
            most_lost = _most_lost(network, scenario, goal, value, ideal)
            need = network.need[scenario]
            if most_lost < need.max():
                required = packs_for(need - floor(most_lost), network.pack)
                outputs = np.maximum(network.min_output, required)
                network = network._replace(min_output=least_path_above(outputs, network.max_lot))
        serves_all = (network.min_output * network.pack >= network.need).all()
        if serves_all and not network.losses_affect_safety_stock:
            return network._replace(shortage_rule=FORBIDDEN)
        if (network.min_output == before).all():
            break
    return network


def _most_lost(network: Network, scenario: int, goal: Goal, value: float, ideal: Floats) -> float:
    """The most that a plan within `value` can lose in a scenario."""
    own = np.eye(network.scenarios)[scenario]
    weights = own if goal.weights is None else goal.weights
    price = float(network.lost_sale_costs[scenario])
    if not price or not weights[scenario]:
        return np.inf
    ceiling = goal.ceiling(weights, value) * (1 + SAFETY_MARGIN)
    losing_for_free = cheapest(network, weights).bound.value
    limits = [(ceiling - losing_for_free) / (weights[scenario] * price)]

    margin = price - network.pack_costs[..., scenario].min() / network.pack
    if margin > 0:
        own_ceiling = (ceiling - (weights * (1 - own)) @ ideal) / weights[scenario]
        alone = OneScenario(network, scenario)
        for share in _REBATES:
            rebate = share * margin
            limits.append((own_ceiling - alone.least_cost(price - rebate)) / rebate)
    return max(float(min(limits)), 0.0)
