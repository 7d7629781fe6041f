"""Wagner and Whitin's problem in O(T log T): no capacity, lot rule, discount or shortage.

Given supply and safety stock are netted out first, which leaves N(n), the net demand of periods 1
to n. State: F(n), the least cost of covering just that. If the last lot arrives in period j,

    F(n) = min over j ≤ n of F(j − 1) + setup(j) + c(j) · (N(n) − N(j − 1))

where c(j) is the cost of making a unit for period j and holding it to the end. Charging holding to
the end adds the same amount to every plan, and makes each j a line in N(n).

Invariant: the lines kept include the lowest one for every n still to come. A Li Chao tree keeps
them in O(log T) a period. Where c(j) never rises, as with constant costs, a queue does so in O(1).

Source: the model of Wagner and Whitin (1958), from which §1 of Sandbothe and Thompson starts.

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.instance import build_instance
>>> problem = SingleProblem(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2)
>>> found = wagner_whitin(build_instance(problem, problem.demand))
>>> found.plan.production, found.plan.cost, found.method
((210, 0, 150, 0), 1380.0, 'Wagner-Whitin in O(T)')
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.feasibility import LEAST_SHORTAGE, STOCK_FLOOR, best_reach
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    HOLDING,
    OPEN,
    RECEIPTS,
    SETUP,
    UNIT,
    UNLIMITED,
    Instance,
    InstanceFields,
    Ints,
)
from planner.lotsizing.core.pricing import price
from planner.lotsizing.core.result import Plan
from planner.lotsizing.core.tolerances import TIE

WAGNER_WHITIN = Algorithm(
    "Wagner-Whitin",
    # Of capacities it takes only shutdowns, which it tests for itself.
    supports=frozenset(
        {"capacity", "opening_stock", "receipts", "lead_time", "fixed", "safety_stock"}
    ),
)
_BY_QUEUE = f"{WAGNER_WHITIN.name} in O(T)"
_BY_TREE = f"{WAGNER_WHITIN.name} in O(T log T)"

_FIELDS = [
    ("net_demand", np.int64),  # N(n).
    ("last_lot", np.int64),  # The best j for F(n), or `_NO_LOT` if period n adds no net demand.
    # The line of a lot that arrives in this period.
    ("fixed_cost", np.float64),  # F(j − 1) + setup(j).
    ("rate", np.float64),  # c(j).
    ("takeover", np.float64),  # In the queue: the N from which it is below the line before it.
]
_PERIOD = np.dtype((np.record, np.dtype(_FIELDS, align=True)))
_Periods = NDArray[Any]
"""One `_PERIOD` for each n from 0 to T. A line is known by its period j."""
_NO_LOT = 0
_SAFE_SUM = 16
"""F(T) may be this many times T times the real cost before its rounding could decide a plan."""


class Found(NamedTuple):
    """An optimal plan, and which of the two methods found it."""

    production: Ints
    plan: Plan
    method: str


def wagner_whitin(instance: Instance) -> Found | None:
    """The optimal plan of an instance whose features `WAGNER_WHITIN` accepts.

    `None` if an open period has a capacity other than 0, if there is no plan, or if holding to the
    end dwarfs the real cost.
    """
    production = np.empty(instance.periods, np.int64)
    cost_to_the_end, used_queue = _solve(instance.fields(), production)
    if cost_to_the_end == inf:
        return None
    plan = price(instance, production)
    if cost_to_the_end > _SAFE_SUM * len(production) * plan.cost:
        return None
    return Found(production, plan, _BY_QUEUE if used_queue else _BY_TREE)


@kernel
def _solve(fields: InstanceFields, production: Ints) -> tuple[float, bool]:
    """Fill in `production`. Return F(T), infinite on failure, and whether the queue was used."""
    instance = Instance(*fields)
    quantities = instance.quantities
    for t in range(len(production)):
        if quantities[FIXED, t] == OPEN and 0 < quantities[CAPACITY, t] < UNLIMITED:
            return np.inf, False
        production[t] = max(quantities[FIXED, t], 0)
    periods = np.empty(len(production) + 1, _PERIOD)
    if not _set_net_demand(periods, instance, best_reach(instance), production):
        return np.inf, False
    rates_fall = _set_rates(periods, instance)
    cost = _recurse(periods, np.zeros(len(periods), np.int64), instance, rates_fall)

    n = len(production)
    while n > 0:
        j = periods[n].last_lot
        if j == _NO_LOT:
            n -= 1
        else:
            lot = periods[n].net_demand - periods[j - 1].net_demand
            production[j - 1 - instance.lead_time] = lot
            n = j - 1
    return cost, rates_fall


@kernel_step
def _set_net_demand(periods: _Periods, instance: Instance, reach: Ints, fixed: Ints) -> bool:
    """N(n) is the most by which given supply has fallen short so far. False if no plan exists."""
    net_stock = instance.opening_stock
    periods[0].net_demand = 0
    for t in range(len(fixed)):
        if reach[LEAST_SHORTAGE, t]:
            return False
        net_stock += instance.quantities[RECEIPTS, t] - instance.quantities[DEMAND, t]
        if t >= instance.lead_time:
            net_stock += fixed[t - instance.lead_time]
        periods[t + 1].net_demand = max(periods[t].net_demand, reach[STOCK_FLOOR, t] - net_stock)
    return True


@kernel_step
def _set_rates(periods: _Periods, instance: Instance) -> bool:
    """Set each c(j), and tell whether it never rises."""
    holding_to_the_end = 0.0
    later_rate = 0.0
    rates_fall = True
    for j in range(len(periods) - 1, instance.lead_time, -1):
        holding_to_the_end += instance.rates[HOLDING, j - 1]
        rate = holding_to_the_end + instance.rates[UNIT, j - 1 - instance.lead_time]
        periods[j].rate = rate
        rates_fall = rates_fall and rate >= later_rate
        later_rate = rate
    return rates_fall


@kernel_step
def _recurse(periods: _Periods, lines: Ints, instance: Instance, use_queue: bool) -> float:
    """Set each `last_lot`, and return F(T). `lines` is the queue, or else the tree."""
    quantities = instance.quantities
    cost = 0.0
    front = 0
    back = 0
    for n in range(1, len(periods)):
        made = n - 1 - instance.lead_time
        if made >= 0 and quantities[FIXED, made] == OPEN and quantities[CAPACITY, made]:
            periods[n].fixed_cost = cost + instance.rates[SETUP, made]
            if use_queue:
                back = _enqueue(periods, lines, n, front, back)
            else:
                _insert(periods, lines, n)
        periods[n].last_lot = _NO_LOT
        if periods[n].net_demand == periods[n - 1].net_demand:
            continue
        if use_queue:
            while front + 1 < back and _is_better(periods, lines[front + 1], lines[front], n):
                front += 1
            best = lines[front]
        else:
            best = _lowest(periods, lines, n)
        periods[n].last_lot = best
        cost = _line_at(periods, best, n)
    return cost


@kernel_step
def _line_at(periods: _Periods, j: int, n: int) -> float:
    """The cost of covering n periods with a last lot in period j."""
    units = periods[n].net_demand - periods[j - 1].net_demand
    cost: float = periods[j].fixed_cost + periods[j].rate * units
    return cost


@kernel_step
def _is_better(periods: _Periods, j: int, other: int, n: int) -> bool:
    """Whether j is the better last lot for n periods. A tie goes to the later one."""
    cost = _line_at(periods, j, n)
    other_cost = _line_at(periods, other, n)
    margin = TIE * abs(cost)
    return cost <= other_cost + margin if j > other else cost < other_cost - margin


@kernel_step
def _enqueue(periods: _Periods, queue: Ints, j: int, front: int, back: int) -> int:
    """Queue the flattest line so far, in place of those that it overtakes before their turn."""
    line = periods[j]
    while front < back:
        last = queue[back - 1]
        flatter_by = periods[last].rate - line.rate
        if flatter_by > 0:
            behind_by = line.fixed_cost - _line_at(periods, last, j - 1)
            line.takeover = periods[j - 1].net_demand + behind_by / flatter_by
            if back == front + 1 or line.takeover > periods[last].takeover:
                break
        elif not _is_better(periods, j, last, j):
            return back  # It is parallel to a lower line.
        back -= 1
    queue[back] = j
    return back + 1


@kernel_step
def _insert(periods: _Periods, tree: Ints, j: int) -> None:
    """Add line j to the tree, whose nodes are the periods in the order of a binary search.

    A node keeps the lowest line for its own period. The loser can win on one side only, and goes on
    down that side.
    """
    low = 1
    high = len(periods) - 1
    line = j
    while low <= high:
        node = (low + high) // 2
        if node < j:  # That period and those before it are past.
            low = node + 1
            continue
        if tree[node] == _NO_LOT:
            tree[node] = line
            return
        if _is_better(periods, line, tree[node], node):
            loser = tree[node]
            tree[node] = line
            line = loser
        if periods[line].rate > periods[tree[node]].rate:
            high = node - 1
        else:
            low = node + 1


@kernel_step
def _lowest(periods: _Periods, tree: Ints, n: int) -> int:
    """The lowest line for n periods. It is kept by one of the nodes on the way down to n."""
    low = 1
    high = len(periods) - 1
    best = _NO_LOT
    while True:
        node = (low + high) // 2
        line = tree[node]
        if line != _NO_LOT and (best == _NO_LOT or _is_better(periods, line, best, n)):
            best = line
        if node == n:
            return best
        if node < n:
            low = node + 1
        else:
            high = node - 1
