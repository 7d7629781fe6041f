"""A plan that keeps to the setups of an earlier one, unless a change pays.

The solver sees a setup as a little cheaper where the earlier plan had one, and a little dearer
elsewhere. Status, gap and horizon are those of that problem. The plan's costs are the true ones.

Moving the second lot would save 1, which is not worth the trouble:

>>> from planner import solve
>>> problem = {"demand": [20, 10, 11], "setup_cost": 25, "holding_cost": 1, "capacity": 30}
>>> solve(problem).plan.production, solve(problem | {"start": [20, 21, 0]}).plan.production
((30, 0, 11), (20, 21, 0))
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.lotsizing.core.instance import SETUP, build_instance, first_periods
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import SingleResult


def solve_steadied(
    problem: SingleProblem, solve: Callable[[SingleProblem], SingleResult]
) -> SingleResult:
    """The plan that is cheapest with the setup costs leaning toward `start`."""
    instance = build_instance(problem, problem.demand)
    factors = {None: 1, True: 1 - problem.steadiness, False: 1 + problem.steadiness}
    pairs = zip(instance.rates[SETUP].tolist(), problem.start or (), strict=True)
    setup_costs = tuple(cost * factors[None if lot is None else lot > 0] for cost, lot in pairs)
    result = solve(problem.model_copy(update={"setup_cost": setup_costs, "start": None}))
    if result.chosen is None:
        return result
    plan = result.plan
    production = np.array(plan.production, np.int64)
    if len(production) < instance.periods:
        instance = first_periods(instance, len(production))
    setup = price(instance, production, check=False).cost_split.setup
    change = setup - plan.cost_split.setup
    plan = replace(
        plan,
        cost=tidy(plan.cost + change),
        cost_split=replace(plan.cost_split, setup=setup),
        expected_cost=plan.expected_cost and tidy(plan.expected_cost + change),
    )
    return replace(result, plans=(plan,), expected_cost=plan.expected_cost)
