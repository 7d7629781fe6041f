"""A problem that looks past its end, by a `continuation` or a `buffer_value`.

It is optimised with them, and reported on the given periods alone.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import first_periods
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.uncertainty.curves import with_salvage
from planner.lotsizing.single.expectation import with_expectation
from planner.lotsizing.single.horizon.claims import NO_CLAIM, TOO_LARGE, claim_for
from planner.lotsizing.single.prepared import Prepared, prepare
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import SingleResult


def solve_continued(
    problem: SingleProblem, solve: Callable[[Prepared], SingleResult]
) -> SingleResult:
    """The given periods of the plan that is cheapest with the continuation.

    The horizon tests see the given demand alone, and judge the very plan that is returned.
    """
    joined = problem.joined().model_copy(update={"horizon": False, "stop_at_horizon": False})
    prepared = prepare(joined)
    searched = prepared.instance
    if problem.buffer_value and problem.has_error:
        searched = with_salvage(searched, problem.buffer_value)
    whole = solve(prepared._replace(instance=searched))
    if whole.chosen is None:
        return whole
    periods = problem.periods
    production = np.array(whole.plan.production[:periods], np.int64)
    # What can be sold in time counts on the continuation, and a backlog may wait for it.
    given = first_periods(prepared.instance, periods)
    plan = price(given, production, check=False)
    claim = NO_CLAIM
    if problem.horizon and whole.status == "approximate":
        claim = TOO_LARGE  # The plan has used all of the time.
    elif problem.horizon:
        tested = prepare(problem) if problem.continuation else prepared._replace(problem=problem)
        claim = claim_for(tested, production, Deadline(problem.time_limit / 2))
    result = replace(
        whole,
        plans=(plan,),
        continuation_cost=tidy(whole.plan.objective - plan.objective),
        horizon=claim.horizon,
        regret_bound=claim.regret_bound,
        horizon_note=claim.note,
        waste=whole.waste and whole.waste[:periods],
    )
    return with_expectation(result, prepared)
