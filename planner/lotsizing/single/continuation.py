"""A problem with a `continuation`: optimised over all its demand, reported on the given periods."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.single.horizons import NO_CLAIM, TOO_HARD, claim_for
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import SingleResult

_LASTING = ("setup_cost", "unit_cost", "holding_cost", "backlog_cost", "capacity", "safety_stock")
_NOTHING_ARRANGED = {"receipts": 0, "fixed": None}


def solve_continued(
    problem: SingleProblem, solve: Callable[[SingleProblem], SingleResult]
) -> SingleResult:
    """The given periods of the plan that is cheapest with the continuation.

    The horizon tests see the given demand alone, and judge the very plan that is returned.
    """
    whole = solve(_joined(problem))
    if whole.chosen is None:
        return whole
    instance = build_instance(problem, problem.demand)
    production = np.array(whole.plan.production[: problem.periods], np.int64)
    plan = price(instance, production, check=False)  # A backlog may wait for the continuation.
    claim = NO_CLAIM
    if problem.horizon and whole.status == "approximate":
        claim = TOO_HARD  # The plan has used all of the time.
    elif problem.horizon:
        within_capacity = problem.future_demand == "within_capacity"
        claim = claim_for(instance, production, plan.cost, within_capacity, problem.time_limit / 2)
    return replace(
        whole,
        plans=(plan,),
        continuation_cost=tidy(whole.plan.cost - plan.cost),
        horizon=claim.horizon,
        regret_bound=claim.regret_bound,
        horizon_note=claim.note,
    )


def _joined(problem: SingleProblem) -> SingleProblem:
    """One longer problem, in which costs and capacity stay at their last values."""
    later = problem.continuation or ()
    changes: dict[str, Any] = {"demand": (*problem.demand, *later)}
    for key in (*_LASTING, *_NOTHING_ARRANGED):
        series = getattr(problem, key)
        if type(series) is tuple:
            changes[key] = series + (_NOTHING_ARRANGED.get(key, series[-1]),) * len(later)
    return problem.model_copy(update=changes | {"continuation": None, "horizon": False})
