"""A feasible path near any given one, such as a mixture of plans or the optimum of a relaxation.

Lots are rounded to the rules, then raised as late as can be wherever a period lacks something, and
at last cut where they only add to stock that no scenario needs. A feasible path without such waste
stays as it is. Under `max_stock` the raising can overshoot, and the path is then still infeasible.

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> problem = ScenariosProblem(scenarios=[Scenario(demand=[2, 2, 6])], capacity=5, min_lot=3)
>>> repaired(build_network(instances_of(problem)), np.array([2, 2, 10])).tolist()
[3, 6, 10]
"""

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, inline_kernel
from planner.lotsizing.core.instance import Ints
from planner.lotsizing.scenarios.network import Network


def repaired(network: Network, path: Ints) -> Ints:
    """A path near `path`, which is feasible unless `max_stock` is in the way."""
    result = np.empty(network.periods, np.int64)
    _repair(network, path, result, np.empty(network.scenarios, np.int64))
    return result


@borrowing_kernel
def _repair(network: Network, path: Ints, result: Ints, lost: Ints) -> None:
    """`result` holds lots until the last step, and `lost` is room to work in."""
    _round_lots(network, path, result, lost)
    _raise_lots(network, result, lost)
    _add_up_without_waste(network, result)


@inline_kernel
def _round_lots(network: Network, path: Ints, lots: Ints, lost: Ints) -> None:
    """Follow the path as closely as the rules allow. A lot under half of `min_lot` waits."""
    for s in range(len(lost)):
        lost[s] = 0
    output = 0
    for t in range(len(path)):
        highest = network.max_output[t]
        if network.losses_affect_max_stock:
            for s in range(len(lost)):
                if t > 0:
                    lost[s] = max(lost[s], network.need[s, t - 1] - network.pack * output)
                highest = min(highest, (network.max_supply[s, t] - lost[s]) // network.pack)
        room = min(network.max_lot[t], highest - output)
        lot = min(path[t] - output, room)
        is_made = 2 * lot >= network.min_lot and room >= network.min_lot
        lots[t] = max(lot, network.min_lot) if is_made else 0
        output += lots[t]


@inline_kernel
def _raise_lots(network: Network, lots: Ints, lost: Ints) -> None:
    """Raise the latest lot that has room before the first shortfall, until there is none."""
    last_shortfall = (-1, 0)
    extra = 0
    while True:
        shortfall = _first_shortfall(network, lots, lost)
        t, missing = shortfall
        if missing == 0:
            return
        if shortfall == last_shortfall:
            # The extra packs only avoided an earlier loss, so double them until they tell.
            extra = min(2 * extra, max(network.max_output[len(lots) - 1], 1))
        else:
            extra = missing
        last_shortfall = shortfall
        while lots[t] == network.max_lot[t]:
            t -= 1
        lots[t] = min(max(lots[t] + extra, network.min_lot), network.max_lot[t])


@inline_kernel
def _first_shortfall(network: Network, lots: Ints, lost: Ints) -> tuple[int, int]:
    """The first period that misses its least output or a safety stock, and by how many packs."""
    for s in range(len(lost)):
        lost[s] = 0
    output = 0
    for t in range(len(lots)):
        output += lots[t]
        missing = network.min_output[t] - output
        if network.losses_affect_safety_stock:  # Otherwise the least outputs see to those.
            for s in range(len(lost)):
                stock = network.pack * output - network.need[s, t] + lost[s]
                lost[s] -= min(stock, 0)
                if network.safety_stock[s, t]:
                    missing = max(missing, -((stock - network.safety_stock[s, t]) // network.pack))
        if missing > 0:
            return t, missing
    return len(lots), 0


@inline_kernel
def _add_up_without_waste(network: Network, lots: Ints) -> None:
    """Turn lots into outputs, in place, and stop at the output that serves every scenario."""
    enough = 0
    for t in range(len(lots)):
        enough = max(enough, network.min_output[t])
        for s in range(len(network.need)):
            units = network.need[s, t]
            if network.losses_affect_safety_stock:
                units += network.safety_stock[s, t]
            enough = max(enough, -(-units // network.pack))
    output = 0
    for t in range(len(lots)):
        if output < enough:
            output += min(lots[t], max(enough - output, network.min_lot))
        lots[t] = output
