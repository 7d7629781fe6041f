"""Blocks of one period, constant expenditure rates, and setup costs that never rise.

Source: §5.2. Costs are non-speculative. A *subplan* runs from one empty store to the next. Each of
its lots but the first is *tight*, as large as the limit allows (Proposition 5.2). Going backward,
such a lot is made as soon as more than that is owed (Proposition 5.4). So one backward walk from a
subplan's end prices every subplan with that end. Both propositions also hold with the tight lot
rounded down, which gives whole lots.

State: v, an empty store after the first v periods.
Recursion: F(v) = min over u < v of F(u) + the cost of the subplan from u up to v.
Invariant: when the walk from v starts, F(u) is final for every u < v. All walks take O(T²).

A period's *room* is its limit, less what fixed lots and unavoidable stock spend there. Proposition
5.4 moves an earlier lot into the period, which works if that lot had no more room. Where an earlier
period does have more, as one before a fixed lot can, the walk also takes a *detour*: it passes over
every period until it reaches one with more room. Each fall in room can multiply the work by T.

At most 4 units a period:

>>> from planner import solve
>>> rates = {"setup_cost": 3, "holding_cost": 1, "expenditure": {"unit": 1}}
>>> result = solve({"model": "budget", "demand": [1, 2, 6], "block": 1, "limit": 4, **rates})
>>> result.method, result.plan.production
('subplans with tight periods', (1, 4, 4))
"""

from math import floor, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.algorithms import TIGHT_PERIODS
from planner.lotsizing.budget.expenditures import WITHIN_LIMIT
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.polynomial.base import (
    FOUND,
    INFEASIBLE,
    TOO_LARGE,
    Fallback,
    PolynomialSolver,
    TooManyStates,
)
from planner.lotsizing.budget.polynomial.netting import NetInstance
from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Ints
from planner.lotsizing.core.tolerances import TIE

MOST_STEPS = 20_000_000
"""Over all walks for one limit. Without detours, the longest horizon takes a tenth of that."""

_WALK = np.dtype(
    (np.record, [("period", "i8"), ("stock", "f8"), ("cost", "f8"), ("room_to_beat", "f8")])
)
"""A walk about to enter `period`, whose end stock is `stock`. On a detour it makes no lot in a
period with no more room than `room_to_beat`."""


class _Rooms(NamedTuple):
    limits: Floats
    sunk: Floats
    per_setup: float
    per_unit: float
    per_unit_held: float
    whole_lots: bool


class _Tables(NamedTuple):
    values: Floats
    """F(v)."""
    starts: Ints
    """The best u for v."""
    most_room_before: Floats
    """The most room of an open period before each period."""
    walks: NDArray[Any]
    """A stack of the walks that are still to be taken."""
    walk_lots: Floats
    """The lots of the current walk."""


class TightPeriods(PolynomialSolver):
    """A shortest path over subplans."""

    algorithm = TIGHT_PERIODS

    @staticmethod
    def fits(budget: BudgetInstance, net: NetInstance) -> bool:
        rates = budget.expenditure_rates
        # With a lead time, a lot would share its period's limit with the stock of earlier lots,
        # which a backward walk does not know yet.
        shares_limit = budget.instance.lead_time and rates[HOLDING, 0] and rates[:HOLDING, 0].any()
        return (
            budget.block_count == len(net.demand)
            and not shares_limit
            and not np.count_nonzero(rates != rates[:, :1])
            and not np.count_nonzero(net.setup_cost[1:] > net.setup_cost[:-1])
            and net.is_non_speculative()
        )

    def __init__(self, budget: BudgetInstance, net: NetInstance, fallback: Fallback) -> None:
        super().__init__(budget, net, fallback)
        periods = len(net.demand)
        self._rates: list[float] = budget.expenditure_rates[:, 0].tolist()
        self._sunk = budget.sunk_expenditures
        self._delay = 0
        """How many periods after a lot's start lies the limit that it has to keep."""
        if self._rates[HOLDING]:
            self._sunk = self._sunk + self._rates[HOLDING] * net.unavoidable_stock
            self._delay = budget.instance.lead_time
        self._tables = _Tables(
            values=np.zeros(periods + 1),
            starts=np.zeros(periods + 1, np.int64),
            most_room_before=np.empty(periods),
            walks=np.empty(periods + 1, _WALK),
            walk_lots=np.empty(periods),
        )

    def any_within(self, limits: Floats) -> Point | None:
        if np.count_nonzero(self._sunk > limits * WITHIN_LIMIT):
            return None
        rooms = _Rooms(
            limits=limits[self._delay :],
            sunk=self._sunk[self._delay :],
            per_setup=self._rates[SETUP],
            per_unit=self._rates[UNIT],
            per_unit_held=self._rates[HOLDING],
            whole_lots=self.budget.whole_lots,
        )
        lots = np.zeros(len(limits))
        status = _shortest_path(self.net, rooms, self._tables, MOST_STEPS, lots)
        if status == TOO_LARGE:
            raise TooManyStates
        return self._point(lots) if status == FOUND else None


@borrowing_kernel
def _shortest_path(
    net: NetInstance, rooms: _Rooms, tables: _Tables, most_steps: int, lots: Floats
) -> int:
    """Fill in the `lots` of a cheapest plan, and say how that ended."""
    periods = len(rooms.limits)
    most_room = -inf
    for t in range(periods):
        tables.most_room_before[t] = most_room
        if net.is_open[t]:
            most_room = max(most_room, rooms.limits[t] - rooms.sunk[t])
    no_lots = lots[:0]
    steps_left = most_steps
    for end in range(1, periods + 1):
        steps_left -= _best_subplan(net, rooms, tables, end, steps_left, no_lots)
        if steps_left < 0:
            return TOO_LARGE
    if tables.values[periods] == inf:
        return INFEASIBLE
    # Storing every subplan's lots would take O(T³), so the chosen ones are walked again.
    end = periods
    while end > 0:
        _best_subplan(net, rooms, tables, end, most_steps, lots)
        end = tables.starts[end]
    return FOUND


@kernel_step
def _best_subplan(
    net: NetInstance, rooms: _Rooms, tables: _Tables, end: int, most_steps: int, lots: Floats
) -> int:
    """Set F(end) and return the steps taken. Unless `lots` is empty, write the subplan into it."""
    tables.starts[end] = end - 1
    if net.demand[end - 1] == 0:
        tables.values[end] = tables.values[end - 1]
        return 0
    tables.values[end] = inf
    _set_walk(tables.walks[0], end - 1, 0.0, 0.0, -inf)
    waiting = 1
    steps = 0
    while waiting and steps <= most_steps:
        waiting -= 1
        walk = tables.walks[waiting]
        stock = walk.stock
        cost = walk.cost
        room_to_beat = walk.room_to_beat
        if walk.period + 1 < end:
            tables.walk_lots[walk.period + 1] = 0.0  # The lot that this detour does without.
        for t in range(walk.period, -1, -1):
            steps += 1
            allowed = rooms.limits[t] * WITHIN_LIMIT
            if rooms.sunk[t] + rooms.per_unit_held * stock > allowed:
                break
            before_units = rooms.sunk[t] + rooms.per_setup + rooms.per_unit_held * stock
            room = rooms.limits[t] - rooms.sunk[t]
            cost += net.holding_cost[t] * stock
            stock += net.demand[t]
            tables.walk_lots[t] = 0.0
            if not net.is_open[t] or room <= room_to_beat:
                continue
            if before_units + rooms.per_unit * stock <= allowed:
                total = tables.values[t] + cost + net.setup_cost[t] + net.unit_cost[t] * stock
                if total < tables.values[end] * (1 - TIE):  # A tie goes to the later start.
                    tables.values[end] = total
                    tables.starts[end] = t
                    if len(lots):
                        _write_subplan(tables.walk_lots, t, end, stock, lots)
                continue
            if tables.most_room_before[t] > room:
                _set_walk(tables.walks[waiting], t - 1, stock, cost, room)
                waiting += 1
            lot = _tight_lot(rooms, t, before_units)
            if lot <= 0:
                break
            cost += net.setup_cost[t] + net.unit_cost[t] * lot
            stock -= lot
            tables.walk_lots[t] = lot
            room_to_beat = -inf
    return steps


@kernel_step
def _set_walk(walk: Any, period: int, stock: float, cost: float, room_to_beat: float) -> None:
    walk.period = period
    walk.stock = stock
    walk.cost = cost
    walk.room_to_beat = room_to_beat


@kernel_step
def _tight_lot(rooms: _Rooms, t: int, before_units: float) -> float:
    """The largest lot in a period whose other expenditures are `before_units`."""
    if rooms.per_unit == 0:
        return 0.0  # The setup alone is over the limit.
    if rooms.whole_lots:
        return float(floor((rooms.limits[t] * WITHIN_LIMIT - before_units) / rooms.per_unit))
    return float((rooms.limits[t] - before_units) / rooms.per_unit)


@kernel_step
def _write_subplan(walk_lots: Floats, start: int, end: int, first_lot: float, lots: Floats) -> None:
    """Write a subplan over any that was best until now, which may have started earlier."""
    for t in range(end):
        lots[t] = walk_lots[t] if t > start else 0.0
    lots[start] = first_lot
