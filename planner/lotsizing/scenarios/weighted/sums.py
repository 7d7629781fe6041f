"""A weighted sum of the scenarios' costs, minimised over the network's paths."""

import numpy as np

from planner.lotsizing.core.instance import BACKLOG, Floats
from planner.lotsizing.scenarios.network import Network
from planner.lotsizing.scenarios.weighted.bound import Bound, Relaxed, Table
from planner.lotsizing.scenarios.weighted.recursion import OneObjective, minimise


def weighted_sum(network: Network, weights: Floats, penalty: Floats | None = None) -> OneObjective:
    """The sum in which a unit short costs `penalty`, by scenario and period and already weighted.

    Without a `penalty` that is the backlog cost, and the sum is exact unless sales can be lost.
    """
    if penalty is None:
        penalty = np.zeros_like(network.shortage_rates)
        if network.shortage_rule == BACKLOG:
            penalty = weights[:, None] * network.shortage_rates
    counted = weights > 0
    return OneObjective(
        pack=network.pack,
        need=network.need[counted],
        holding_rates=weights[counted, None] * network.holding_rates[counted],
        shortage_rates=penalty[counted],
        holding_tiers=network.holding_tiers[counted],
        max_lot=network.max_lot,
        min_output=network.min_output,
        max_output=network.max_output,
        lot_ranges=network.lot_ranges,
        lot_costs=network.lot_costs @ weights,
        pack_costs=network.pack_costs @ weights,
    )


def cheapest(network: Network, weights: Floats, penalty: Floats | None = None) -> Relaxed:
    """The least value of that `weighted_sum`, and a path that has it."""
    solution = minimise(weighted_sum(network, weights, penalty))
    value = solution.cost + float(weights @ network.unavoidable_costs)
    bound = Bound(weights, value, (Table(solution.segments, solution.spans),))
    return Relaxed(bound, solution.lots.cumsum())


def cheapest_with_final_losses(network: Network, weights: Floats) -> Relaxed:
    """A bound under lost sales: a scenario loses at least what it is short in the last period.

    It has no table, since a label's losses would be paid for twice.
    """
    penalty = np.zeros_like(network.shortage_rates)
    penalty[:, -1] = weights * network.lost_sale_costs
    relaxed = cheapest(network, weights, penalty)
    return Relaxed(Bound(weights, relaxed.bound.value), relaxed.path)
