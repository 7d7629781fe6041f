"""The forward algorithm: solve the 1-period problem, then the 2-period one, and so on.

State and recursion are those of `recursion`: V(t, I), the least cost of ending period t with I.
Invariant: after each period the pool holds V(0, ·) to V(t, ·) and nothing else, and an optimal plan
of the whole problem passes through a level of each. The cheapest level of the last one ends it.

Source: Sandbothe and Thompson, "A forward algorithm for the capacitated lot size model with
stockouts" (1987), §5. This is the example of their §5.2:

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.instance import build_instance
>>> costs = {"setup_cost": 5, "unit_cost": 1, "holding_cost": 0.3, "lost_sale_cost": 2.7}
>>> problem = SingleProblem(demand=[6, 9, 4, 4, 6], capacity=[9, 8, 7, 6, 7], **costs)
>>> run = run_forward(build_instance(problem, problem.demand), rows=1000)
>>> run.production.tolist(), round(run.cost, 9)
([8, 8, 7, 0, 6], 51.1)
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import as_bool, as_int, inline_kernel, kernel, kernel_step
from planner.lotsizing.core.instance import FIXED, SETUP, UNIT, Instance, InstanceFields, Ints
from planner.lotsizing.core.pricing import discounted
from planner.lotsizing.single.forward.backtracking import backtrack, cheapest_level
from planner.lotsizing.single.forward.dominance import next_pruning, prune
from planner.lotsizing.single.forward.future_bounds import Future, set_future_bounds
from planner.lotsizing.single.forward.pieces import PIECE, Pool, Span, copied, no_room, size
from planner.lotsizing.single.forward.recursion import advance, opening
from planner.lotsizing.single.forward.room import MAX_ROWS
from planner.lotsizing.single.forward.stages import Rules, Stages, build_stages, rules_of
from planner.lotsizing.single.forward.table import solve_by_table
from planner.lotsizing.single.forward.thinning import avoid_overflow, convexified, sampled


class Run(NamedTuple):
    """What a run found. Without a plan the `cost` is infinite.

    Then it ran out of rows, or `dead_end` is the period, from 1, that no stock level got through.
    """

    production: Ints
    cost: float
    dead_end: int


class _Effort(NamedTuple):
    rows: int
    width: int
    relaxed: bool


def run_forward(
    instance: Instance, rows: int, width: int = 0, relaxed: bool = False, may_tabulate: bool = False
) -> Run:
    """Run the recursion once, in a fixed amount of room.

    Args:
        instance: One in which `core.feasibility` finds no fault.
        rows: The most pieces to hold. A thinned recursion holds few of the pieces that it writes,
            so there this counts them all, to limit its time.
        width: Above 0, thins each V(t, ·) of over twice that many pieces. The plan is then only
            feasible, and costs at most `cost`.
        relaxed: Thins from below instead. There is then no plan, and `cost` is a lower bound.
        may_tabulate: Tries a `table` first, which is exact too, and quicker for small quantities.
    """
    production = np.empty(instance.periods, np.int64)
    cost, dead_end = _run(instance.fields(), rows, width, relaxed, may_tabulate, production)
    return Run(production, cost, dead_end)


@kernel
def _run(
    fields: InstanceFields,
    rows: int,
    width: int,
    relaxed: bool,
    may_tabulate: bool,
    production: Ints,
) -> tuple[float, int]:
    instance = Instance(*fields)
    stages = build_stages(instance)
    rules = rules_of(instance, relaxed)
    last_stage = stages[rules.periods - 1]
    last_stage.floor = max(last_stage.floor, 0)  # A backlog must be cleared by the end.
    if width and not relaxed:
        avoid_overflow(stages, rules.periods)
    set_future_bounds(stages, rules, Future(rules.periods, as_int(0), as_bool(True)))

    fixed_cost = _take_fixed_lots(instance, production)
    if may_tabulate:
        cost = solve_by_table(stages, rules, production)
        if cost < np.inf:
            return cost + fixed_cost, 0

    pool = np.empty(min(rows, MAX_ROWS), PIECE)
    first_rows = np.empty(rules.periods + 1, np.int64)
    last, periods_done = _recurse(pool, first_rows, stages, rules, _Effort(rows, width, relaxed))
    if last.stop == len(pool):
        return np.inf, 0
    if size(last) == 0:
        return np.inf, periods_done
    level, cost = cheapest_level(pool, last)
    if not relaxed:
        backtrack(pool, first_rows, stages, rules, level, production)
    return cost + fixed_cost, 0


@kernel_step
def _take_fixed_lots(instance: Instance, production: Ints) -> float:
    """Begin the plan with them, and return their cost. The recursion sees them as given supply."""
    cost = 0.0
    for t in range(len(production)):
        production[t] = max(instance.quantities[FIXED, t], 0)
        if production[t]:
            units = discounted(production[t], instance.discounts)
            cost += instance.rates[SETUP, t] + instance.rates[UNIT, t] * units
    return cost


@inline_kernel
def _recurse(
    pool: Pool, first_rows: Ints, stages: Stages, rules: Rules, effort: _Effort
) -> tuple[Span, int]:
    """The last function that was computed, and its period. It is empty if the run failed there."""
    span = opening(pool, 0, rules)
    prune_above = 0
    rows_written = 0
    for t in range(rules.periods):
        first_rows[t] = span.first
        first_rows[t + 1] = span.stop
        free = span.stop
        span = advance(pool, span, stages[t], rules)
        if size(span) > prune_above:
            span = prune(pool, span, stages[t], rules)
            prune_above = next_pruning(span)
        if effort.width and size(span) > 2 * effort.width:
            if effort.relaxed:
                span = convexified(pool, span, effort.width)
            else:
                span = sampled(pool, span, effort.width)
        rows_written += span.stop - free
        if effort.width and rows_written > effort.rows:
            span = no_room(pool)
        if size(span) == 0:
            return span, t + 1
        # A lower bound is not backtracked, so it needs no earlier functions.
        span = copied(pool, span, 0 if effort.relaxed else free)
    return span, rules.periods
