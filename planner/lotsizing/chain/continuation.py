"""A chain with a `continuation`: optimised over all its demand, reported on the given periods."""

from collections.abc import Callable
from dataclasses import replace

from planner.lotsizing.chain.network import build_chain, inflows_of, price_chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.chain.result import ChainResult
from planner.lotsizing.core.continuation import lengthened
from planner.lotsizing.core.pricing import tidy


def solve_continued(
    problem: ChainProblem, solve: Callable[[ChainProblem], ChainResult]
) -> ChainResult:
    """The given periods of the plan that is cheapest with the continuation."""
    more = len(problem.continuation or ())
    levels = tuple(lengthened(level, more) for level in problem.levels)
    whole = solve(problem.joined().model_copy(update={"levels": levels}))
    if whole.chosen is None:
        return whole
    inflows = inflows_of(whole.plan)[:, : problem.periods].copy()
    # The rules were checked on the whole plan. Here a backlog may still wait for the continuation.
    plan = price_chain(build_chain(problem), inflows, check=False)
    return replace(whole, plans=(plan,), continuation_cost=tidy(whole.plan.cost - plan.cost))
