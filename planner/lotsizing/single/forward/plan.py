"""Plans by the forward algorithm: an exact one, any feasible one, or a good one with a bound."""

from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import NO_CURVES, Instance, Ints, discount_table
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import Plan
from planner.lotsizing.single.forward.algorithm import Run, run_forward
from planner.lotsizing.single.forward.room import MAX_ROWS, growing, pool_sizes, rows_within

FORWARD = Algorithm(
    "forward algorithm",
    supports=frozenset(
        {"capacity", "lost_sale_cost", "backlog_cost", "discounts", "holding_discounts"}
        | {"opening_stock", "receipts", "lead_time", "fixed", "min_lot", "lot_multiple"}
        | {"safety_stock", "max_stock", "shelf_life", "demand_sd"}
    ),
)
_FIRST_WIDTH = 8


class Bounded(NamedTuple):
    """A feasible plan, and a cost that no plan beats."""

    plan: Plan
    lower_bound: float

    @property
    def is_optimal(self) -> bool:
        return self.plan.objective <= tidy(self.lower_bound)


def exact_plan(instance: Instance, deadline: Deadline) -> Ints | None:
    """The cheapest production of an instance in which `core.feasibility` finds no fault.

    `None` if time or memory run out, or if no lots of the allowed sizes keep `max_stock`.
    """
    run = _exact_run(instance, deadline)
    return run.production if run.cost < inf else None


def feasible_run(instance: Instance) -> Run:
    """Any plan at all, or else the first period that no plan gets through.

    Without costs, neighbouring pieces merge, so this is quick even where the exact plan is not.
    """
    no_tiers = discount_table(())
    free_of_cost = instance._replace(
        rates=np.zeros_like(instance.rates),
        discounts=no_tiers,
        holding_discounts=no_tiers,
        curves=NO_CURVES,
    )
    run = _exact_run(free_of_cost, Deadline())
    if run.cost == inf and not run.dead_end:
        raise InvalidProblem(
            f"max_stock: with these lot rules, {instance.periods:,} periods are too many to tell "
            "whether a plan exists. Plan fewer periods at a time."
        )
    return run


def thinned_plan(instance: Instance, deadline: Deadline) -> Bounded:
    """The best plan and the best lower bound of ever wider thinned recursions.

    The instance must be feasible. There is a plan however soon the deadline is.
    """
    rows = rows_within(instance.periods, deadline.seconds_left / 2)
    widest = MAX_ROWS // (2 * instance.periods + 200)
    plans = []
    lower_bound = 0.0
    for width in growing(_FIRST_WIDTH, widest, deadline):
        run = run_forward(instance, rows, width)
        if run.cost < inf:
            plans.append(price(instance, run.production))
        elif not plans:
            plans.append(price(instance, _rough_plan(instance)))

        bound = run_forward(instance, rows, width, relaxed=True).cost
        if bound == inf and lower_bound == 0:
            bound = run_forward(instance, rows, width=1, relaxed=True).cost
        if bound < inf:
            lower_bound = max(lower_bound, bound)

        best = Bounded(min(plans, key=lambda plan: plan.objective), lower_bound)
        if best.is_optimal:
            break
    return best


def _exact_run(instance: Instance, deadline: Deadline) -> Run:
    for rows in pool_sizes(instance.periods, deadline):
        run = run_forward(instance, rows, may_tabulate=True)
        if run.cost < inf or run.dead_end:
            break
    return run


def _rough_plan(instance: Instance) -> Ints:
    """Three pieces a period always fit. Under `max_stock` and lot rules, all may be dead ends."""
    run = run_forward(instance, rows_within(instance.periods, inf), width=1)
    return run.production if run.cost < inf else feasible_run(instance).production
