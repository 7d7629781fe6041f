"""One block, constant setup and unit rates, and holding expenditure proportional to holding cost.

Source: §4.2 for one limit and §7.1 for the front. It is also Richter's model (his Theorem 3).

Among the plans with n lots, the one that holds least is best in both objectives. So the front is
among those plans, one for each n. Each of their lots serves a run of whole periods.

State: (n, j), the first j periods with demand served by exactly n lots.
Recursion: F(n, j) = min over i < j of F(n − 1, i) + held(i, j), where held(i, j) is the holding of
one lot that serves the periods with demand from i up to j.
Invariant: held is a Monge array, so the best i lies between those of (n − 1, j) and (n, j + 1).
All of F therefore takes O(T²), and F(n, last) is convex in n.

>>> from planner import solve
>>> rates = {"setup_cost": 5, "holding_cost": 2, "expenditure": {"setup": 1}}
>>> result = solve({"model": "budget", "demand": [3, 2, 1], **rates})
>>> result.method, [plan.production for plan in result.plans]
('least holding for each number of setups', [(3, 3, 0), (6, 0, 0)])
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.budget.algorithms import WHOLE_HORIZON
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.limit_solver import NO_PLAN, BlockMask, LimitAnswer
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.polynomial.base import Fallback, PolynomialSolver
from planner.lotsizing.budget.polynomial.netting import NetInstance, by_start_period, is_constant
from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Ints
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, ONE_OPERATION, TIE


class WholeHorizon(PolynomialSolver):
    """Finds the whole front at once, and reads every answer off it."""

    algorithm = WHOLE_HORIZON
    whole_front: list[Point]
    demand: Ints
    """The net demand, with that of a closed period moved to the open period before it."""
    least_held: Floats
    """For 1, 2, … open lots, the least holding cost or, if holding is free, expenditure."""

    @staticmethod
    def fits(budget: BudgetInstance, net: NetInstance) -> bool:
        rates = budget.expenditure_rates
        lot_rates = (net.setup_cost, net.unit_cost, rates[SETUP], rates[UNIT])
        return (
            budget.block_count == 1
            and all(map(is_constant, lot_rates))
            and _proportional(net.holding_cost, _holding_expenditure(budget))
        )

    def __init__(self, budget: BudgetInstance, net: NetInstance, fallback: Fallback) -> None:
        super().__init__(budget, net, fallback)
        self.demand = _demand_in_open_periods(net)
        holding_expenditure = _holding_expenditure(budget)
        rates = net.holding_cost if net.holding_cost.any() else holding_expenditure
        self.least_held, plans = _least_holding(self.demand, rates)
        lots = np.arange(1, len(plans) + 1)

        def objective(setup: float, holding: Floats) -> list[float]:
            """For each number of lots, less the part that is the same in every plan."""
            values = setup * lots + holding.sum() / (rates.sum() or 1.0) * self.least_held
            return list(values.tolist())

        costs = objective(net.setup_cost[0], net.holding_cost)
        expenditures = objective(budget.expenditure_rates[SETUP, 0], holding_expenditure)
        self.whole_front = [self._point(plans[row]) for row in _efficient(costs, expenditures)]

    def any_within(self, limits: Floats) -> Point | None:
        limit = float(limits[0]) * (1 + EQUAL_OBJECTIVES)
        return next((point for point in self.whole_front if point.peak <= limit), None)

    def cheapest(self, limits: Floats, effort: float = inf) -> LimitAnswer:
        point = self.any_within(limits)
        return NO_PLAN if point is None else LimitAnswer(point, point.cost, proven=True)

    def least(self, limits: Floats, blocks: BlockMask) -> LimitAnswer:
        leanest = self.whole_front[-1]
        return LimitAnswer(leanest, leanest.peak, proven=True)


def _holding_expenditure(budget: BudgetInstance) -> Floats:
    return by_start_period(budget.expenditure_rates[HOLDING], budget.instance.lead_time)


def _proportional(one: Floats, other: Floats) -> bool:
    """Whether either series is a multiple of the other, up to the rounding of their entries."""
    left = one * other.max()
    right = other * one.max()
    return bool((abs(left - right) <= ONE_OPERATION * left).all())


def _demand_in_open_periods(net: NetInstance) -> Ints:
    """Every plan holds a closed period's demand from the last open period on, or from earlier."""
    open_periods = net.is_open.nonzero()[0]
    demand = np.zeros(len(net.demand), np.int64)
    demand[open_periods] = np.add.reduceat(net.demand, open_periods)
    return demand


def _efficient(costs: list[float], expenditures: list[float]) -> range:
    """The efficient places by rising cost, given that both objectives are convex in the place.

    They run from the cost's minimum to the expenditure's, so no Pareto filter is needed.
    """
    first_cheapest, last_cheapest = _minima(costs)
    first_leanest, last_leanest = _minima(expenditures)
    if last_cheapest < first_leanest:
        return range(last_cheapest, first_leanest + 1)
    if last_leanest < first_cheapest:
        return range(first_cheapest, last_leanest - 1, -1)
    # Some plans are best in both. The one with the most lots makes latest.
    best = min(last_cheapest, last_leanest)
    return range(best, best + 1)


def _minima(values: list[float]) -> tuple[int, int]:
    """The first and the last place of the least value."""
    least = min(values) * (1 + EQUAL_OBJECTIVES)
    places = [place for place, value in enumerate(values) if value <= least]
    return places[0], places[-1]


class _Tables(NamedTuple):
    due: Ints
    """The periods with demand. i and j count these."""
    held: Floats
    """held(i, j), at [j, i]."""
    values: Floats
    """F(n, j) at [j], for the latest n."""
    last_lot: Ints
    """The best i, at [n, j]."""


def _least_holding(demand: Ints, rates: Floats) -> tuple[Floats, Ints]:
    """The least holding, and its plan, for each number of lots from 1."""
    due = demand.nonzero()[0]
    size = len(due) + 1
    tables = _Tables(due, np.empty((size, size)), np.zeros(size), np.zeros((size, size), np.int64))
    least = np.zeros(max(len(due), 1))
    plans = np.zeros((len(least), len(demand)), np.int64)
    _solve_all_counts(demand, rates, tables, least, plans)
    return least, plans


@borrowing_kernel
def _solve_all_counts(
    demand: Ints, rates: Floats, tables: _Tables, least: Floats, plans: Ints
) -> None:
    _fill_held(demand, rates, tables)
    count = len(tables.due)
    for lots in range(1, count + 1):
        _add_lot(lots, tables)
        least[lots - 1] = tables.values[count]
        end = count
        for lot in range(lots, 0, -1):
            first = tables.last_lot[lot, end]
            for served in range(first, end):
                plans[lots - 1, tables.due[first]] += demand[tables.due[served]]
            end = first


@kernel_step
def _fill_held(demand: Ints, rates: Floats, tables: _Tables) -> None:
    due = tables.due
    for first in range(len(due)):
        per_unit = 0.0
        total = 0.0
        tables.held[first + 1, first] = total
        for last in range(first + 1, len(due)):
            for t in range(due[last - 1], due[last]):
                per_unit += rates[t]
            total += per_unit * demand[due[last]]
            tables.held[last + 1, first] = total


@kernel_step
def _add_lot(lots: int, tables: _Tables) -> None:
    """Turn `values` from F(lots − 1, ·) into F(lots, ·). Going down in j lets it work in place."""
    count = len(tables.due)
    latest = count if lots > 1 else 0
    for end in range(count, lots - 1, -1):
        latest = min(latest, end - 1)
        earliest = min(max(tables.last_lot[lots - 1, end], lots - 1), latest)
        best = inf
        for first in range(earliest, latest + 1):
            value = tables.values[first] + tables.held[end, first]
            if value <= best * (1 + TIE):  # A tie goes to the later lot.
                best = value
                tables.last_lot[lots, end] = first
        tables.values[end] = best
        latest = tables.last_lot[lots, end]
