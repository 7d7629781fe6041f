"""Why a problem has no plan, and the least to give up so that it has one.

Mostly `core.feasibility` knows both, because making more never hurts. Under `max_stock` it can: a
lot of the least allowed size may overflow the store. Then the forward recursion has to search.

`max_stock` and the lot rules are kept. Demand comes next, and safety stock gives way first. Here
whole cases of 12 cannot make 100 with at most 5 left over:

>>> least_repair(SingleProblem(demand=[100, 60], lot_multiple=12, max_stock=5))
Repair(unserved=(4, 0), safety_stock=None)
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.feasibility import infeasibility, latest_demand, unservable_demand
from planner.lotsizing.core.features import Features
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FORBIDDEN,
    LOST_SALES,
    NO_CURVES,
    RECEIPTS,
    SAFETY_STOCK,
    SHORTAGE,
    Instance,
    Ints,
    blank_quantities,
    build_instance,
)
from planner.lotsizing.core.pricing import price
from planner.lotsizing.single.forward.plan import exact_plan, feasible_run, thinned_plan
from planner.lotsizing.single.prepared import prepare
from planner.lotsizing.single.problem import SingleProblem

_LOT_RULES = ("min_lot", "lot_multiple")


class Repair(NamedTuple):
    """The demand to drop from each period, and the safety stock to ask for if that must fall."""

    unserved: tuple[int, ...]
    safety_stock: tuple[int, ...] | None


def lot_rule_conflict(instance: Instance, features: Features) -> str | None:
    """Why `max_stock` and the lot rules leave no plan, where `core.feasibility` finds no fault."""
    if not _lots_may_overflow(features):
        return None
    period = feasible_run(instance).dead_end
    if not period:
        return None
    rules = " and ".join(key for key in _LOT_RULES if key in features)
    wants = []
    remedies = ["Raise max_stock", "allow smaller lots"]
    if instance.quantities[SAFETY_STOCK, :period].any():
        wants.append("the safety stock")
        remedies.append("lower safety_stock")
    if instance.shortage_rule != LOST_SALES:
        wants.insert(0, "the demand")
        remedies.append("allow lost sales with lost_sale_cost")
    return (
        f"Period {period} cannot be planned: under {rules}, lots that cover {' and '.join(wants)} "
        f"up to then leave more than max_stock. {', '.join(remedies[:-1])}, or {remedies[-1]}."
    )


def least_repair(problem: SingleProblem) -> Repair:
    """What makes a problem in whole steps feasible. Its `continuation` is left out.

    The dropped demand has the least total, unless finding that takes longer than `time_limit`.
    Of the safety stock, earlier periods are kept first.
    """
    prepared = prepare(problem)
    instance = prepared.instance
    if not _lots_may_overflow(prepared.features) or _feasible_stock(instance) is not None:
        return Repair(tuple(unservable_demand(instance).tolist()), None)
    unserved = _least_unserved(instance, Deadline(problem.time_limit))
    served = build_instance(problem, (instance.quantities[DEMAND] - unserved).tolist())
    if _feasible_stock(served) is not None:
        return Repair(tuple(unserved.tolist()), None)
    return Repair(tuple(unserved.tolist()), _reachable_safety_stock(served))


def _lots_may_overflow(features: Features) -> bool:
    return "max_stock" in features and not features.isdisjoint(_LOT_RULES)


def _feasible_stock(instance: Instance) -> Sequence[float] | None:
    """The end stocks of some feasible plan, if there is one."""
    if infeasibility(instance):
        return None
    run = feasible_run(instance)
    return price(instance, run.production).stock if run.cost < inf else None


def _least_unserved(instance: Instance, deadline: Deadline) -> Ints:
    """Solve a problem without safety stock, in which unserved demand is the only cost."""
    periods = instance.periods
    demand = instance.quantities[DEMAND]
    if instance.shortage_rule == LOST_SALES:
        return np.zeros(periods, np.int64)
    # In one more period, a receipt takes the place of the backlog that no lot clears.
    quantities = blank_quantities(periods + 1)
    quantities[:, :periods] = instance.quantities
    quantities[SAFETY_STOCK] = 0
    quantities[CAPACITY, periods] = 0
    quantities[RECEIPTS, periods] = demand.sum()
    rates = np.zeros((len(instance.rates), periods + 1))
    if instance.shortage_rule == FORBIDDEN:
        rule = LOST_SALES
        rates[SHORTAGE] = 1
    else:
        rule = BACKLOG
        rates[SHORTAGE, periods - 1] = 1
    lenient = instance._replace(
        quantities=quantities, rates=rates, shortage_rule=rule, curves=NO_CURVES
    )

    production = exact_plan(lenient, deadline.share(0.5))
    plan = (
        thinned_plan(lenient, deadline).plan if production is None else price(lenient, production)
    )
    shortage = np.array(plan.shortage[:periods], np.int64)
    return latest_demand(demand, shortage[-1]) if rule == BACKLOG else shortage


def _reachable_safety_stock(instance: Instance) -> tuple[int, ...]:
    """From none at all, raise each period's safety stock in turn as far as a plan still exists."""
    safety_stock = instance.quantities[SAFETY_STOCK]
    wanted = safety_stock.tolist()
    safety_stock[:] = 0
    stock = _feasible_stock(instance)
    assert stock is not None, "Only the safety stock was left to give way."
    for t in range(instance.periods):
        # The plan at hand shows that `reached` is possible, and `too_much` is not wanted or is not.
        reached = min(int(stock[t]), wanted[t])
        too_much = wanted[t] + 1
        attempt = wanted[t]
        while reached + 1 < too_much:
            safety_stock[t] = attempt
            if (better := _feasible_stock(instance)) is None:
                too_much = attempt
            else:
                reached = attempt
                stock = better
            attempt = (reached + too_much) // 2
        safety_stock[t] = reached
    return tuple(safety_stock.tolist())
