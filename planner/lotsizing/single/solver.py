"""Solve the single-item model."""

import numpy as np

from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.core.mip import Mip
from planner.lotsizing.core.pricing import price
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import SingleResult


def solve(problem: SingleProblem) -> SingleResult:
    """The cheapest plan of a problem in whole steps."""
    instance = build_instance(problem, problem.demand)
    if message := infeasibility(instance, problem.unit_step):
        return SingleResult(status="infeasible", message=message)
    mip = Mip()
    lots = add_lots(mip, instance, useful_lots(instance))
    cost = lot_cost(mip, instance, lots) + add_stocks(mip, instance, lots).cost
    outcome = mip.solve(cost, problem.time_limit)
    assert outcome.values is not None
    plan = price(instance, outcome.values[lots.quantity].round().astype(np.int64))
    proven = outcome.status == "optimal"
    return SingleResult(
        status="optimal" if proven else "approximate",
        method="mixed-integer program",
        plans=(plan,),
        chosen=0,
        gap=None if proven else 1 - max(outcome.bound, 0) / plan.cost,
        horizon_note="This method tests for no horizon." if problem.horizon else None,
    )
