"""Whole lots from the flow's fractional ones.

Few of the flow's variables are fractions: at most one for each full period. The periods are rounded
from the last to the first, always towards less load, which passes a fraction of a unit on to an
earlier period. Whole units then take up what room is left.
"""

from math import ceil, floor

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import Ints
from planner.lotsizing.core.tolerances import FRACTIONAL_LOT
from planner.lotsizing.plant.flow.edits import lot_size, push
from planner.lotsizing.plant.flow.network import LOSE, LOWER, RAISE, SERVE, Network


@borrowing_kernel
def round_lots(network: Network, lots: Ints) -> None:
    """Fill in `lots`, which are 0. This spoils the network's balance, and may leave an overload."""
    for t in range(lots.shape[1] - 1, -1, -1):
        period = network.periods[t]
        for place in range(period.lots):
            segment = network.segments[network.members[t, place], t]
            before = network.segments[segment.item, segment.previous]
            unit_use = network.items[segment.item].unit_use
            if unit_use > 0:
                push(network, before, RAISE, _to_whole(before.level) * unit_use)
                push(network, segment, LOSE, _to_whole(segment.lost) * unit_use)
        noise = network.state[0].load_noise
        limit = period.capacity if period.bought <= period.capacity + noise else period.allowed
        if period.overtime_cost == 0:
            limit = period.allowed
        if period.load > limit + noise:
            _shed(network, t, period.load - limit - noise)
        while _fill(network, t, limit + noise - period.load):
            pass
        for place in range(period.lots):
            segment = network.segments[network.members[t, place], t]
            lots[segment.item, t] = max(int(lot_size(network, segment) + 0.5), 0)


@kernel_step
def _to_whole(amount: float) -> float:
    return ceil(amount - FRACTIONAL_LOT) - amount


@kernel_step
def _shed(network: Network, t: int, excess: float) -> None:
    """Make a few units earlier, or lose them, in the way that costs least."""
    least = np.inf
    best_item = best_period = best_arc = -1
    best_load = 0.0
    for place in range(network.periods[t].lots):
        segment = network.segments[network.members[t, place], t]
        before = network.segments[segment.item, segment.previous]
        unit_use = network.items[segment.item].unit_use
        if unit_use == 0 or ceil(excess / unit_use) > lot_size(network, segment) + FRACTIONAL_LOT:
            continue
        load = ceil(excess / unit_use) * unit_use
        cost = load * (before.raise_cost + network.periods[before.period].price)
        if cost < least and load <= before.raise_room * (1 + FRACTIONAL_LOT):
            least = cost
            best_item, best_period, best_arc, best_load = before.item, before.period, RAISE, load
        cost = load * segment.lose_cost
        if cost < least and load <= segment.lose_room * (1 + FRACTIONAL_LOT):
            least = cost
            best_item, best_period, best_arc, best_load = segment.item, t, LOSE, load
    if best_arc >= 0:
        push(network, network.segments[best_item, best_period], best_arc, best_load)


@kernel_step
def _fill(network: Network, t: int, room: float) -> bool:
    """Make a few units later, or serve them, in the way that saves most. Say whether any does."""
    least = 0.0
    best_item = best_period = best_arc = -1
    best_load = 0.0
    for place in range(network.periods[t].lots):
        segment = network.segments[network.members[t, place], t]
        before = network.segments[segment.item, segment.previous]
        unit_use = network.items[segment.item].unit_use
        if not 0 < unit_use <= room:
            continue
        if before.lower_cost < np.inf:
            most = min(room, before.lower_room, lot_size(network, before) * unit_use)
            load = floor(most / unit_use) * unit_use
            cost = load * (before.lower_cost - network.periods[before.period].price)
            if cost < least and load > 0:
                least = cost
                best_item, best_period, best_arc, best_load = (
                    before.item,
                    before.period,
                    LOWER,
                    load,
                )
        if segment.serve_cost < np.inf:
            load = floor(min(room, segment.serve_room) / unit_use) * unit_use
            if load * segment.serve_cost < least:
                least = load * segment.serve_cost
                best_item, best_period, best_arc, best_load = segment.item, t, SERVE, load
    if best_arc >= 0:
        push(network, network.segments[best_item, best_period], best_arc, best_load)
    return best_arc >= 0
