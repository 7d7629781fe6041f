"""Wagner and Whitin's problem in O(T log T): no capacity, lot rule, discount or shortage.

Given supply and safety stock are netted out first. If lot j is the last one, the cost of covering
the first n periods is a line in their net demand N(n):

    F(n) = min over j ≤ n of F(j − 1) + setup(j) + c(j) · (N(n) − N(j − 1))

where c(j) is the cost of making a unit in j and holding it to the end. A Li Chao tree keeps the
lowest line for every n. Where c(j) never rises, as with constant costs, a queue does so in O(T).
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.feasibility import best_reach
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    OPEN,
    RECEIPTS,
    SETUP,
    UNIT,
    UNLIMITED,
    Floats,
    Instance,
    Ints,
)
from planner.lotsizing.single.pieces import TIE, as_int

_NEEDED, _OWNER, _LAST_LOT = range(3)
_BASE, _RATE, _TAKEOVER = range(3)


@kernel
def uncapacitated_plan(
    quantities: Ints, rates: Floats, opening_stock: int, lead_time: int, production: Ints
) -> float:
    """Fill in `production`, and return the size of the sums compared.

    The size is infinite if there is no plan, or if an open period has a capacity other than 0.
    """
    periods, one = quantities.shape[1], as_int(1)
    for t in range(periods):
        if quantities[FIXED, t] == OPEN and 0 < quantities[CAPACITY, t] < UNLIMITED:
            return np.inf
        production[t] = max(quantities[FIXED, t], 0)
    reach = best_reach(
        Instance(
            quantities, rates, as_int(FORBIDDEN), opening_stock, lead_time, one, one, rates, rates
        )
    )
    table, lines = np.empty((3, periods + 1), np.int64), np.empty((3, periods + 1))
    net, held = opening_stock, 0.0
    table[_NEEDED, 0] = 0
    for t in range(periods):
        if reach[1, t]:
            return np.inf
        net += quantities[RECEIPTS, t] - quantities[DEMAND, t]
        net += production[t - lead_time] if t >= lead_time else 0
        table[_NEEDED, t + 1], table[_OWNER, t + 1] = max(table[_NEEDED, t], reach[0, t] - net), 0
    falling, later = True, 0.0
    for n in range(periods, lead_time, -1):
        held += rates[HOLDING, n - 1]
        lines[_RATE, n] = held + rates[UNIT, n - 1 - lead_time]
        falling, later = falling and lines[_RATE, n] >= later, lines[_RATE, n]
    cost, front, back = 0.0, as_int(0), as_int(0)
    for n in range(1, periods + 1):
        made = n - 1 - lead_time
        if made >= 0 and quantities[FIXED, made] == OPEN and quantities[CAPACITY, made]:
            lines[_BASE, n] = cost + rates[SETUP, made]
            if falling:
                back = _enqueue(table, lines, n, front, back)
            else:
                _insert(table, lines, n)
        table[_LAST_LOT, n] = 0
        if table[_NEEDED, n] > table[_NEEDED, n - 1]:
            while front + 1 < back and _better(
                table, lines, table[_OWNER, front + 1], table[_OWNER, front], n
            ):
                front += 1
            lot = table[_OWNER, front] if falling else _lowest(table, lines, n)
            table[_LAST_LOT, n], cost = lot, _cost(table, lines, lot, n)
    n = periods
    while n:
        lot = table[_LAST_LOT, n]
        if lot:
            production[lot - 1 - lead_time] = table[_NEEDED, n] - table[_NEEDED, lot - 1]
        n = (lot or n) - 1
    return cost


@kernel
def _cost(table: Ints, lines: Floats, lot: int, n: int) -> float:
    units = table[_NEEDED, n] - table[_NEEDED, lot - 1]
    cost: float = lines[_BASE, lot] + lines[_RATE, lot] * units
    return cost


@kernel
def _better(table: Ints, lines: Floats, lot: int, other: int, n: int) -> bool:
    """Whether `lot` is the better last lot for n periods. A tie goes to the later one."""
    cost, other_cost = _cost(table, lines, lot, n), _cost(table, lines, other, n)
    margin = TIE * abs(cost)
    return cost <= other_cost + margin if lot > other else cost < other_cost - margin


@kernel
def _enqueue(table: Ints, lines: Floats, lot: int, front: int, back: int) -> int:
    """Queue the flattest line so far, in place of those it overtakes before their turn."""
    while front < back:
        last = table[_OWNER, back - 1]
        flatter = lines[_RATE, last] - lines[_RATE, lot]
        if flatter > 0:
            behind = lines[_BASE, lot] - _cost(table, lines, last, lot - 1)
            lines[_TAKEOVER, lot] = table[_NEEDED, lot - 1] + behind / flatter
            if back == front + 1 or lines[_TAKEOVER, lot] > lines[_TAKEOVER, last]:
                break
        elif not _better(table, lines, lot, last, lot):
            return back
        back -= 1
    table[_OWNER, back] = lot
    return back + 1


@kernel
def _insert(table: Ints, lines: Floats, lot: int) -> None:
    """Each n owns the best line for it among those that reach its node of the search tree."""
    low, high, now = 1, table.shape[1] - 1, lot
    while low <= high:
        middle = (low + high) // 2
        owner = table[_OWNER, middle]
        if middle < now:
            low = middle + 1
            continue
        if not owner:
            table[_OWNER, middle] = lot
            return
        if _better(table, lines, lot, owner, middle):
            table[_OWNER, middle], lot, owner = lot, owner, lot
        if lines[_RATE, lot] > lines[_RATE, owner]:
            high = middle - 1
        else:
            low = middle + 1


@kernel
def _lowest(table: Ints, lines: Floats, n: int) -> int:
    low, high, best = 1, table.shape[1] - 1, as_int(0)
    while True:
        middle = (low + high) // 2
        owner = table[_OWNER, middle]
        if owner and (not best or _better(table, lines, owner, best, n)):
            best = owner
        if middle == n:
            return best
        low, high = (middle + 1, high) if middle < n else (low, middle - 1)
