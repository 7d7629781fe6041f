"""The cheapest plan for a net demand, in about a microsecond.

The state is a period t that starts with no stock and no backlog, and F(t) is the least cost from
there on. With M(t) the least cost if a lot is made in t:

    M(t) = min over e ≥ t of   the cost of a lot in t that covers t to e, plus F(e + 1)
    F(t) = min of   M(t)
                    losing the demand of t, plus F(t + 1)                        (lost sales)
                    letting t to u − 1 wait for a lot in u, plus M(u)            (backlog)

Some optimal plan makes a lot only when there is no stock, so these are all the cases. The sources
are Wagner and Whitin (1958), and Zangwill (1969) for the backlog. The search for e stops at the
first period that is better served by a lot of its own, so a pass takes the periods times a lot's
length. `single` has a method with a better worst case, but it allows no shortage.

>>> from planner.lotsizing.plant.net_demand import NET_PERIOD
>>> net = np.zeros(4, NET_PERIOD)
>>> net["demand"], net["setup_cost"], net["holding_cost"] = [3, 2, 1, 0], 5, 2
>>> net["demand_before"] = [0, 3, 5, 6]
>>> lots = np.zeros(3, np.int64)
>>> cheapest_lots(net, FORBIDDEN, np.zeros(4, CHOICE), lots), lots.tolist()
(12.0, [3, 3, 0])
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import FORBIDDEN, LOST_SALES, Ints
from planner.lotsizing.plant.net_demand import NetPeriods

CHOICE = np.dtype(
    [
        ("cost", np.float64),  # F(t)
        ("cost_with_lot", np.float64),  # M(t)
        ("lot_period", np.int64),  # The lot that serves t in F(t), or `_NO_LOT`.
        ("lot_end", np.int64),  # The period after the last one that the lot of M(t) covers.
    ],
    align=True,
)
Choices = NDArray[Any]
_NO_LOT = -1


@borrowing_kernel
def cheapest_lots(net: NetPeriods, rule: int, choices: Choices, lots: Ints) -> float:
    """Fill in `lots`, and return their cost: infinite if there is no plan."""
    periods = len(lots)
    choices[periods].cost = 0.0
    for t in range(periods - 1, -1, -1):
        choice = choices[t]
        _choose_lot_end(net, rule, choices, t)
        choice.cost = choice.cost_with_lot
        choice.lot_period = t
        if net[t].demand == 0 or rule == LOST_SALES:
            without_lot = net[t].demand * net[t].shortage_cost + choices[t + 1].cost
            if without_lot <= choice.cost:
                choice.cost = without_lot
                choice.lot_period = _NO_LOT
        elif rule != FORBIDDEN:
            _choose_later_lot(net, choices, t)
    _trace(net, choices, lots)
    return float(choices[0].cost)


@kernel_step
def _choose_lot_end(net: NetPeriods, rule: int, choices: Choices, t: int) -> None:
    choice = choices[t]
    choice.cost_with_lot = np.inf
    choice.lot_end = t + 1
    lot_cost = net[t].setup_cost
    if lot_cost == np.inf:
        return
    delivered_cost = net[t].unit_cost
    for covered in range(t, len(net) - 1):
        period = net[covered]
        if covered > t:
            if (delivered_cost - period.unit_cost) * period.demand > period.setup_cost:
                break
            if rule == LOST_SALES and delivered_cost > period.shortage_cost:
                break
        lot_cost += delivered_cost * period.demand
        total = lot_cost + choices[covered + 1].cost
        if total < choice.cost_with_lot:
            choice.cost_with_lot = total
            choice.lot_end = covered + 1
        delivered_cost += period.holding_cost


@kernel_step
def _choose_later_lot(net: NetPeriods, choices: Choices, t: int) -> None:
    choice = choices[t]
    waiting = 0.0
    waiting_cost = 0.0
    for later in range(t + 1, len(net) - 1):
        waiting += net[later - 1].demand
        waiting_cost += waiting * net[later - 1].shortage_cost
        if waiting_cost >= choice.cost:
            break
        total = waiting_cost + waiting * net[later].unit_cost + choices[later].cost_with_lot
        if total < choice.cost:
            choice.cost = total
            choice.lot_period = later


@kernel_step
def _trace(net: NetPeriods, choices: Choices, lots: Ints) -> None:
    for t in range(len(lots)):
        lots[t] = 0
    t = 0
    while t < len(lots):
        made = choices[t].lot_period
        if made == _NO_LOT:
            t += 1
            continue
        end = choices[made].lot_end
        lots[made] = int(net[end].demand_before - net[t].demand_before)
        t = end
