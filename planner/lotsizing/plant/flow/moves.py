"""Changes of setups: how one is drawn, what it costs at least, and how it is made."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.tolerances import FRACTIONAL_LOT
from planner.lotsizing.plant.flow.balance import JOURNAL_RESERVE, balance
from planner.lotsizing.plant.flow.edits import cut, link, lot_size
from planner.lotsizing.plant.flow.network import Network, Segment
from planner.lotsizing.plant.flow.segments import priced_value, settle
from planner.lotsizing.plant.randomness import Generator, below, uniform

_LONGEST_RUN = 4
SPLICE = np.dtype(
    [
        ("item", np.int64),
        ("lots", np.int64),
        # A lot that stays, `lots` new ones, and the next lot that stays.
        ("periods", np.int64, _LONGEST_RUN + 3),
    ],
    align=True,
)
Splice = Any
"""New setups for an item, in place of those between two that stay."""


@kernel_step
def draw_splice(network: Network, generator: Generator, item: int, t: int, splice: Splice) -> bool:
    """Draw a change to a run of the item's setups around period `t`. Return whether it is one."""
    segments = network.segments[item]
    outside = len(segments) - 1
    start = t - 1
    while start >= 0 and not segments[start].is_open:
        start -= 1
    start = outside if start < 0 else start
    if uniform(generator) < 0.3 and start != outside:
        start = segments[start].previous
    wanted = 1 + int(uniform(generator) ** 3 * _LONGEST_RUN)
    if not segments[t].is_open and uniform(generator) < 0.3:
        wanted = 0
    lots = 0
    end = segments[start].next
    while lots < wanted and end != outside:
        lots += 1
        splice.periods[lots] = end
        end = segments[end].next
    first = -1 if start == outside else start
    kind = uniform(generator)
    if lots == 0:
        lots = 1
        splice.periods[1] = t
    elif kind < 0.55:
        _shift_run(generator, splice, lots)
    else:
        lots += -1 if kind < 0.8 else 1
        _spread_run(generator, splice, lots, first, end)
    splice.item = item
    splice.lots = lots
    splice.periods[0] = start
    splice.periods[lots + 1] = end
    return _is_a_change(network, splice, first)


@kernel_step
def _shift_run(generator: Generator, splice: Splice, lots: int) -> None:
    """Move the lots the same way, mostly by one period."""
    direction = 1 if uniform(generator) < 0.5 else -1
    for lot in range(1, lots + 1):
        splice.periods[lot] += direction * (1 + int(uniform(generator) ** 6 * 3))


@kernel_step
def _spread_run(generator: Generator, splice: Splice, lots: int, first: int, end: int) -> None:
    """Space the lots about evenly between two periods."""
    spacing = (end - first) / (lots + 1)
    for lot in range(1, lots + 1):
        jitter = (uniform(generator) - 0.5) * max(spacing, 1.5)
        splice.periods[lot] = int(first + lot * spacing + jitter + 0.5)


@kernel_step
def _is_a_change(network: Network, splice: Splice, first: int) -> bool:
    """Whether the new lots are in order and in open periods, and differ from the old ones."""
    segments = network.segments[splice.item]
    differs = False
    last = first
    for lot in range(1, splice.lots + 2):
        period = splice.periods[lot]
        if not last < period <= splice.periods[splice.lots + 1]:
            return False
        if lot <= splice.lots and network.net[splice.item, period].setup_cost == np.inf:
            return False
        differs |= segments[splice.periods[lot - 1]].next != period
        last = period
    return differs


@kernel_step
def draw_rival(network: Network, generator: Generator, splice: Splice, rival: Splice) -> bool:
    """Draw a change for another item, in a period into which `splice` moves."""
    if splice.lots == 0:
        return False
    t = splice.periods[1 + below(generator, splice.lots)]
    if network.periods[t].lots == 0:
        return False
    item = network.members[t, below(generator, network.periods[t].lots)]
    return item != splice.item and draw_splice(network, generator, item, t, rival)


@kernel_step
def least_change(network: Network, splice: Splice, scratch: Segment) -> float:
    """The change of `value`. By duality, the cost changes by no less."""
    item = network.items[splice.item]
    periods = network.periods
    change = 0.0
    for lot in range(splice.lots + 1):
        scratch.period = splice.periods[lot]
        scratch.next = splice.periods[lot + 1]
        price = periods[scratch.period].price
        next_price = periods[scratch.next].price
        settle(scratch, item, network.net[splice.item], price, next_price)
        change += priced_value(scratch, item, price, next_price)
    t = splice.periods[0]
    while True:
        old = network.segments[splice.item, t]
        change -= priced_value(old, item, periods[t].price, periods[old.next].price)
        t = old.next
        if t == splice.periods[splice.lots + 1]:
            network.state[0].work += 6 * (splice.lots + 2)
            return change


@kernel_step
def guide_change(network: Network, splice: Splice) -> float:
    """The change of cost at the relaxation's prices, if each lot covered just its own periods."""
    change = 0.0
    for lot in range(splice.lots + 1):
        change += _guide_cost(network, splice.item, splice.periods[lot], splice.periods[lot + 1])
    t = splice.periods[0]
    while True:
        following = network.segments[splice.item, t].next
        change -= _guide_cost(network, splice.item, t, following)
        t = following
        if t == splice.periods[splice.lots + 1]:
            network.state[0].work += 3 * (splice.lots + 2)
            return change


@kernel_step
def _guide_cost(network: Network, index: int, start: int, end: int) -> float:
    net = network.net[index]
    item = network.items[index]
    if start == len(net) - 1:
        return float(net[0].shortage_cost * net[end].demand_before)
    price = network.periods[start].guide_price
    cost = net[start].setup_cost + price * item.setup_use
    delivered_cost = net[start].unit_cost + price * item.unit_use
    for t in range(start, end):
        cost += delivered_cost * net[t].demand
        delivered_cost += net[t].holding_cost
    return float(cost)


@kernel_step
def make_splice(network: Network, splice: Splice) -> None:
    """Change the setups. The network is then out of balance."""
    cut(network, splice.item, splice.periods[0], splice.periods[splice.lots + 1])
    for lot in range(splice.lots + 1):
        link(network, splice.item, splice.periods[lot], splice.periods[lot + 1])
    network.state[0].work += 20 * (splice.lots + 1) + len(network.periods) // 2


@kernel_step
def finish_move(network: Network, ceiling: float) -> bool:
    """Balance, and drop each lot that this empties. Return whether the cost is within `ceiling`."""
    state = network.state[0]
    while balance(network, ceiling):
        if len(network.journal) - state.journal_length < JOURNAL_RESERVE * len(network.periods):
            return False
        dropped = False
        for entry in range(state.journal_length):
            item = network.journal[entry].item
            segment = network.segments[item, network.journal[entry].period]
            if segment.is_open:
                following = network.segments[item, segment.next]
                dropped = _drop_if_empty(network, segment) or _drop_if_empty(network, following)
            if dropped:
                break
        if not dropped:
            return True
    return False


@kernel_step
def _drop_if_empty(network: Network, segment: Segment) -> bool:
    if segment.period == len(network.periods) - 1 or lot_size(network, segment) > FRACTIONAL_LOT:
        return False
    start = segment.previous
    end = segment.next
    cut(network, segment.item, start, end)
    link(network, segment.item, start, end)
    return True


@kernel_step
def set_setups(network: Network, setups: NDArray[np.bool_]) -> None:
    """Give each `changed` item its row of `setups`, balance, and drop the lots that are empty."""
    outside = len(network.periods) - 1
    for item in range(len(network.items)):
        if not network.items[item].changed:
            continue
        if network.segments[item, outside].is_open:
            cut(network, item, outside, outside)
        start = outside
        for t in range(outside):
            if setups[item, t]:
                link(network, item, start, t)
                start = t
        link(network, item, start, outside)
        network.items[item].changed = False
        network.state[0].work += 8 * outside
    settle_all(network)


@kernel_step
def settle_all(network: Network) -> None:
    """Balance for good, and drop every lot that is empty."""
    outside = len(network.periods) - 1
    dropped = True
    while dropped:
        balance(network, np.inf)
        dropped = False
        for item in range(len(network.items)):
            t = network.segments[item, outside].next
            # One lot of an item at a time, as dropping it changes the size of its neighbours.
            while t != outside and not _drop_if_empty(network, network.segments[item, t]):
                t = network.segments[item, t].next
            if t != outside:
                network.items[item].changed = True
                dropped = True
        network.state[0].work += network.segments.size // 4
