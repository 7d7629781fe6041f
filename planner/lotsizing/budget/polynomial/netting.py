"""Reduce a problem to the paper's form: net demand, no stock to begin with, and no lead time.

Without shortages, the open lots that have arrived by period t must add up to at least

    required(t) = max over s ≤ t of (safety stock(s) + demand to s − supply to s), or 0,

where supply is the opening stock, the receipts and the fixed lots. A plan's stock is what it has
above `required`, plus an *unavoidable* stock that is the same in every plan. Costs and expenditures
are linear in stock, so the unavoidable part, like the fixed lots, only adds a constant to the cost
and to each block's expenditure. The *net demand* is the rise in `required`.

A lot spends in the period in which it starts. So net demand and holding rates move earlier by the
lead time, and the blocks stay where they are. A period is *closed* if its lot is fixed, if it has
no capacity, or if its lot would arrive after the horizon.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.core.feasibility import stock_floor
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    HOLDING,
    OPEN,
    RECEIPTS,
    SETUP,
    UNIT,
    Floats,
    Ints,
)
from planner.lotsizing.core.tolerances import ONE_OPERATION

_Number = TypeVar("_Number", np.int64, np.float64)


class NetInstance(NamedTuple):
    """The open lots' problem. Each series is by the period in which a lot starts."""

    demand: Ints
    is_open: NDArray[np.bool_]
    setup_cost: Floats
    unit_cost: Floats
    holding_cost: Floats
    unavoidable_stock: Ints
    """The one series by period of arrival: the stock if each unit comes just when required."""

    def is_non_speculative(self) -> bool:
        """Whether making a unit a period later never costs more (§3)."""
        carried = self.unit_cost[:-1] + self.holding_cost[:-1]
        (speculative,) = (carried * (1 + ONE_OPERATION) < self.unit_cost[1:]).nonzero()
        # After the last open period there is no later lot to compare with.
        return len(speculative) == 0 or not self.is_open[speculative[0] + 1 :].any()


def net_instance(budget: BudgetInstance) -> NetInstance | None:
    """The paper's form of a feasible instance without shortages. `None` if a capacity can bind.

    The stock of 5 and the fixed lot of 4 cover the demand until 1 is missing in the third period:

    >>> from planner.lotsizing.budget.problem import BudgetProblem
    >>> from planner.lotsizing.budget.solver import budget_of
    >>> supply = {"opening_stock": 5, "lead_time": 1, "fixed": [4, None, None, None]}
    >>> net = net_instance(budget_of(BudgetProblem(demand=[3, 3, 4, 6], expenditure={}, **supply)))
    >>> net.demand.tolist(), net.is_open.tolist()
    ([0, 1, 6, 0], [False, True, True, False])
    """
    instance = budget.instance
    without_lots = _stock_without_lots(budget)
    required = _required(budget, without_lots)
    demand = required.copy()
    demand[1:] -= required[:-1]
    demand = by_start_period(demand, instance.lead_time)
    is_open = instance.quantities[FIXED] == OPEN
    if instance.lead_time:
        is_open[-instance.lead_time :] = False
    if "capacity" in budget.features:
        capacity = instance.quantities[CAPACITY]
        is_open &= capacity > 0
        still_to_make = demand[::-1].cumsum()[::-1]
        if (is_open & (capacity < still_to_make)).any():
            return None
    return NetInstance(
        demand=demand,
        is_open=is_open,
        setup_cost=instance.rates[SETUP],
        unit_cost=instance.rates[UNIT],
        holding_cost=by_start_period(instance.rates[HOLDING], instance.lead_time),
        unavoidable_stock=without_lots + required,
    )


def by_start_period(series: NDArray[_Number], lead_time: int) -> NDArray[_Number]:
    """A series by period of arrival, moved to the period in which that period's lot starts."""
    if lead_time == 0:
        return series
    moved = np.zeros_like(series)
    moved[:-lead_time] = series[lead_time:]
    return moved


def is_constant(series: Floats) -> bool:
    """Whether a rate is the same in every period."""
    return not np.count_nonzero(series != series[0])


def _stock_without_lots(budget: BudgetInstance) -> Ints:
    """Each period's end stock if no open period makes anything. It may be negative."""
    instance = budget.instance
    inflow = instance.quantities[RECEIPTS] - instance.quantities[DEMAND]
    inflow[0] += instance.opening_stock
    if "fixed" in budget.features:
        arriving = inflow[instance.lead_time :]
        arriving += budget.fixed_lots[: len(arriving)]
    stock: Ints = inflow.cumsum()
    return stock


def _required(budget: BudgetInstance, stock_without_lots: Ints) -> Ints:
    missing = -stock_without_lots
    if "safety_stock" in budget.features:
        missing += stock_floor(budget.instance)
    missing[0] = max(missing[0], 0)
    return np.maximum.accumulate(missing)
