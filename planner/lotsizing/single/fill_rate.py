"""A problem with `demand_sd` and no shortage cost: find the price that meets its fill rate.

A higher price buys more stock, so the lowest one that is enough is found by halving. The plan is
then optimal for that price. It need not be the cheapest of all plans with that fill rate.

>>> from planner import solve
>>> result = solve({"demand": [100] * 4, "demand_sd": 20, "holding_cost": 1, "fill_rate": 0.99})
>>> result.plan.production, result.fill_rate >= 0.99
((131, 100, 100, 100), True)
"""

from collections.abc import Callable
from dataclasses import replace
from math import sqrt

import numpy as np

from planner.lotsizing.core.uncertainty.service import service_of
from planner.lotsizing.single.prepared import prepare
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import SingleResult

_LOWEST = 0.1
_HIGHEST = 1e6
"""The prices to try, as multiples of the holding cost."""
_HALVINGS = 10


def solve_to_fill_rate(
    problem: SingleProblem, solve: Callable[[SingleProblem], SingleResult]
) -> SingleResult:
    """The plan at the lowest `shortage_price` that was found to meet `fill_rate`."""
    trial_keys = {
        "horizon": False,
        "stop_at_horizon": False,
        "time_limit": problem.time_limit / 2 / (_HALVINGS + 1),
    }

    def is_enough(price: float) -> bool:
        priced = problem.model_copy(update=trial_keys | {"shortage_price": price})
        result = solve(priced)
        if result.chosen is None:
            return True  # No price changes that.
        service = service_of(priced, prepare(priced).instance, result.plan)
        return service.open_fill_rate >= problem.fill_rate

    holding_cost = float(np.mean(problem.holding_cost)) or 1.0
    low = _LOWEST * holding_cost
    high = _HIGHEST * holding_cost
    is_met = is_enough(high)
    for _ in range(_HALVINGS if is_met else 0):
        middle = float(f"{sqrt(low * high):.4g}")
        if is_enough(middle):
            high = middle
        else:
            low = middle
    final_keys = {"shortage_price": high, "time_limit": problem.time_limit / 2}
    result = solve(problem.model_copy(update=final_keys))
    if result.chosen is None:
        return result
    message = None
    if not is_met:
        message = (
            f"No plan was found that reaches the fill_rate of {problem.fill_rate}: capacity or a "
            "limit on stock is in the way. This plan keeps all the stock that helps."
        )
    return replace(
        result, shortage_price=float(f"{high / problem.unit_step:.12g}"), message=message
    )
