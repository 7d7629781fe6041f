"""A path's costs by period and scenario, so that a small change is priced in a few periods.

These costs only steer the search. The plans of a result are priced afresh by `core.pricing`.

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> scenarios = [Scenario(demand=[4, 0]), Scenario(demand=[0, 4])]
>>> problem = ScenariosProblem(scenarios=scenarios, holding_cost=1, backlog_cost=3)
>>> path_costs(build_network(instances_of(problem)), np.array([3, 4])).tolist()
[3.0, 3.0]
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, inline_kernel
from planner.lotsizing.core.instance import BACKLOG, LOST_SALES, Floats, Ints
from planner.lotsizing.scenarios.network import Network, units_charged

INFEASIBLE = -1


class Ledger(NamedTuple):
    """By period and scenario. `lost_before` has one more row, for the end."""

    costs: Floats
    lost_before: Floats


def blank_ledger(network: Network) -> Ledger:
    """A ledger of zeros."""
    periods = network.periods
    scenarios = network.scenarios
    return Ledger(np.zeros((periods, scenarios)), np.zeros((periods + 1, scenarios)))


def path_costs(network: Network, path: Ints) -> Floats:
    """A path's cost in each scenario; infinite if it is infeasible."""
    ledger = blank_ledger(network)
    if replay(network, path, 0, network.periods, ledger, ledger) == INFEASIBLE:
        return np.full(network.scenarios, np.inf)
    costs: Floats = ledger.costs.cumsum(axis=0)[-1] + network.unavoidable_costs
    return costs


@borrowing_kernel
def replay(network: Network, path: Ints, first: int, stop: int, known: Ledger, new: Ledger) -> int:
    """Price a path that differs from that of `known` only from period `first` up to `stop`.

    Writes `new` from `first` on. Returns the period from which the two ledgers agree again, which
    with lost sales can be much later than `stop`, or `INFEASIBLE`.
    """
    for t in range(first, min(stop + 1, len(path))):
        lot = path[t] - path[t - 1] if t else path[t]
        if lot and not network.min_lot <= lot <= network.max_lot[t]:
            return INFEASIBLE
        if not network.min_output[t] <= path[t] <= network.max_output[t]:
            return INFEASIBLE
    scenarios = len(network.need)
    for s in range(scenarios):
        new.lost_before[first, s] = known.lost_before[first, s]
    for t in range(first, len(path)):
        if not _play_period(network, path, t, new):
            return INFEASIBLE
        if t >= stop:
            s = 0
            while s < scenarios and new.lost_before[t + 1, s] == known.lost_before[t + 1, s]:
                s += 1
            if s == scenarios:
                return t + 1
    return len(path)


@inline_kernel
def _play_period(network: Network, path: Ints, t: int, ledger: Ledger) -> bool:
    """Enter period t in the ledger, and tell whether every limit on stock is kept."""
    lot = path[t] - path[t - 1] if t else path[t]
    lot_range = 0
    while lot > network.lot_ranges[lot_range].largest:
        lot_range += 1
    further_packs = lot - network.lot_ranges[lot_range].smallest
    for s in range(len(network.need)):
        cost = 0.0
        if lot:
            cost = network.lot_costs[t, lot_range, s]
            cost += network.pack_costs[t, lot_range, s] * further_packs
        stock = float(network.pack * path[t] - network.need[s, t])
        if network.shortage_rule == LOST_SALES:
            lost = max(ledger.lost_before[t, s], -stock)
            cost += network.shortage_rates[s, t] * (lost - ledger.lost_before[t, s])
            ledger.lost_before[t + 1, s] = lost
            stock += lost
            if stock < network.safety_stock[s, t]:
                return False
            if network.pack * path[t] + lost > network.max_supply[s, t]:
                return False
        elif network.shortage_rule == BACKLOG and stock < 0:
            cost -= network.shortage_rates[s, t] * stock
        if stock > 0:
            if network.holding_tiers.shape[1] > 1:
                stock = units_charged(network.holding_tiers, s, stock)
            cost += network.holding_rates[s, t] * stock
        ledger.costs[t, s] = cost
    return True
