"""How far the setup cost can move before the cheapest plan changes.

Source: Richter's Theorem 2. A plan's cost is a straight line in the setup cost, whose slope is its
number of lots. The plan stays best until the line of a plan with more lots, or fewer, crosses it.

In the classical model the least stock for each number of lots is known, and gives both crossings.
With other keys, Newton's method finds them on the least cost, which is concave in the setup cost.

>>> from planner import solve
>>> solve({"model": "stock", "demand": [3, 2, 1], "setup_cost": 5, "holding_cost": 2}).stability
Stability(plan=(1.0, 3.0), generalized=(2.0, 3.0))
"""

from dataclasses import replace
from math import inf

import numpy as np

from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.limit_solver import GeneralSolver, LimitAnswer, LimitSolver
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.polynomial.netting import is_constant
from planner.lotsizing.budget.polynomial.whole_horizon import WholeHorizon
from planner.lotsizing.budget.routing import general_solver
from planner.lotsizing.core.instance import HOLDING, SETUP, Instance
from planner.lotsizing.core.pricing import tidy
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.stock.generalized import generalized_region
from planner.lotsizing.stock.result import Range, Stability


def stability_of(solver: LimitSolver, cheapest: LimitAnswer, unit_step: float) -> Stability | None:
    """The stability regions, if setup and holding cost are constant and holding is not free."""
    budget = solver.budget
    rates = budget.instance.rates
    setup = float(rates[SETUP, 0])
    holding = float(rates[HOLDING, 0])
    if not (is_constant(rates[SETUP]) and is_constant(rates[HOLDING]) and holding > 0):
        return None
    if cheapest.point is None or not cheapest.proven:
        return None

    def as_ratios(low: float, high: float) -> Range:
        """Two setup costs, over the holding cost of a unit."""
        scale = unit_step / holding
        return tidy(low * scale), tidy(high * scale) if high < inf else None

    if not isinstance(solver, WholeHorizon):
        counter = general_solver(_counting_setups(budget))
        lowest = _last_setup_cost(counter, cheapest.point, toward=0.0)
        highest = _last_setup_cost(counter, cheapest.point, toward=inf)
        if lowest is None or highest is None:
            return None
        return Stability(plan=as_ratios(lowest, highest))
    # What the first open lot, the second, and so on save in holding cost.
    savings = [inf, *(-np.diff(solver.least_held)).tolist(), 0.0]
    lots = max(_lot_count(cheapest.point) - int(np.count_nonzero(budget.fixed_lots)), 1)
    low, high = generalized_region(solver.demand, setup / holding)
    return Stability(
        plan=as_ratios(savings[lots], savings[lots - 1]),
        generalized=as_ratios(low * holding, high * holding),
    )


def in_words(stability: Stability, instance: Instance, unit_step: float, is_chosen: bool) -> str:
    """The plan's region as a sentence, in setup costs at the given holding cost."""
    holding = instance.rates[HOLDING, 0] / unit_step
    low, high = stability.plan
    start = f"{'This' if is_chosen else 'The cheapest'} plan stays best"
    if high is None and low == 0:
        return f"{start} at any setup cost."
    if high is None:
        return f"{start} while the setup cost is at least {low * holding:.10g}."
    return (
        f"{start} while the setup cost is between {low * holding:.10g} and {high * holding:.10g}."
    )


def _lot_count(point: Point) -> int:
    return len(point.plan.production) - point.plan.production.count(0)


def _counting_setups(budget: BudgetInstance) -> BudgetInstance:
    """The same item with free setups that each spend 1, so that a weight acts as the setup cost."""
    costs = budget.instance.rates.copy()
    costs[SETUP] = 0
    expenditures = np.zeros_like(budget.expenditure_rates)
    expenditures[SETUP] = 1
    return replace(
        budget,
        instance=budget.instance._replace(rates=costs),
        features=budget.features - {"expenditure.holding"} | {"expenditure.setup"},
        expenditure_rates=expenditures,
    )


def _last_setup_cost(counter: GeneralSolver, plan: Point, toward: float) -> float | None:
    """The setup cost nearest `toward` at which `plan` is best. `None` if time runs out first."""
    lots = _lot_count(plan)
    other_costs = plan.cost - plan.plan.cost_split.setup
    setup = toward
    while not counter.budget.deadline.passed:
        if setup == inf:
            best = counter.weighted(0, 1)
            own_value = float(lots)
        else:
            best = counter.weighted(1, setup)
            own_value = other_costs + setup * lots
        rival = best.point
        if rival is None or not best.proven:
            break
        if best.bound >= own_value * (1 - EQUAL_OBJECTIVES) or rival.peak == lots:
            return float(f"{setup:.11g}")  # A difference of two costs has lost some digits.
        setup = max((rival.cost - other_costs) / (lots - rival.peak), 0.0)
    return None
