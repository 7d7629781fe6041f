"""A problem with a `continuation`: optimised over all its demand, reported on the given periods."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import build_instance, first_periods
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.single.horizon.claims import NO_CLAIM, TOO_LARGE, claim_for
from planner.lotsizing.single.prepared import prepare
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import SingleResult


def solve_continued(
    problem: SingleProblem, solve: Callable[[SingleProblem], SingleResult]
) -> SingleResult:
    """The given periods of the plan that is cheapest with the continuation.

    The horizon tests see the given demand alone, and judge the very plan that is returned.
    """
    joined = problem.joined().model_copy(update={"horizon": False, "stop_at_horizon": False})
    whole = solve(joined)
    if whole.chosen is None:
        return whole
    periods = problem.periods
    production = np.array(whole.plan.production[:periods], np.int64)
    # What can be sold in time counts on the continuation, and a backlog may wait for it.
    given = first_periods(build_instance(joined, joined.demand), periods)
    plan = price(given, production, check=False)
    claim = NO_CLAIM
    if problem.horizon and whole.status == "approximate":
        claim = TOO_LARGE  # The plan has used all of the time.
    elif problem.horizon:
        claim = claim_for(prepare(problem), production, Deadline(problem.time_limit / 2))
    return replace(
        whole,
        plans=(plan,),
        continuation_cost=tidy(whole.plan.cost - plan.cost),
        horizon=claim.horizon,
        regret_bound=claim.regret_bound,
        horizon_note=claim.note,
        waste=whole.waste and whole.waste[:periods],
    )
