"""Recognise a chain's class, and send it to the method that is fastest for it."""

from dataclasses import replace
from time import perf_counter

from planner.lotsizing.chain.classes import recognise
from planner.lotsizing.chain.compare import separate_plan
from planner.lotsizing.chain.feasibility import Reach, fullest_plan, infeasibility
from planner.lotsizing.chain.netting import latest_plan
from planner.lotsizing.chain.network import Chain, build_chain, price_chain, proven
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.chain.pull import pull
from planner.lotsizing.chain.pull_terms import pull_terms
from planner.lotsizing.chain.recursions import Solved, by_recursion
from planner.lotsizing.chain.result import ChainPlan, ChainResult
from planner.lotsizing.chain.ties import postponed
from planner.lotsizing.core.feasibility import stock_floor
from planner.lotsizing.core.instance import FIXED, SAFETY_STOCK
from planner.lotsizing.core.pricing import tidy

_COMPARE_SHARE = 0.25
"""The part of the time limit that planning the levels alone may take."""


def solve(problem: ChainProblem) -> ChainResult:
    """The cheapest plan for a whole chain in steps."""
    deadline = perf_counter() + problem.time_limit
    chain = build_chain(problem)
    paper = recognise(chain)
    solved = by_recursion(chain, paper, problem.time_limit) if paper else None
    if solved and solved.bound is None:
        separate = _separate(problem, chain, deadline)
        return _compared(_optimal(solved.plan, solved.method), separate)
    reach = fullest_plan(chain)
    if message := infeasibility(chain, reach, problem.unit_step):
        return ChainResult(status="infeasible", message=message)
    chain.quantities[-1, SAFETY_STOCK] = stock_floor(reach.last)
    separate = _separate(problem, chain, deadline)
    solved = solved or _by_pulling(chain, deadline)
    if solved and solved.bound is None:
        return _compared(_optimal(solved.plan, solved.method), separate)
    return _compared(_by_search(chain, reach, solved, separate, deadline), separate)


def _by_pulling(chain: Chain, deadline: float) -> Solved | None:
    terms = pull_terms(chain)
    if terms is None or (pulled := pull(terms, deadline)) is None:
        return None
    plan = price_chain(chain, pulled.inflows + chain.quantities[:, FIXED].clip(0))
    bound = max(plan.cost - pulled.excess, 0.0)
    return Solved(
        postponed(chain, plan, deadline), "pull recursion", None if proven(plan, bound) else bound
    )


def _by_search(
    chain: Chain, reach: Reach, unproven: Solved | None, separate: ChainPlan | None, deadline: float
) -> ChainResult:
    from planner.lotsizing.chain.search import search  # Loading HiGHS takes a moment.

    latest = price_chain(chain, latest_plan(chain, reach))
    plans = filter(None, [latest, unproven.plan if unproven else None, separate])
    best, bound = min(plans, key=lambda plan: plan.cost), (unproven and unproven.bound) or 0.0
    found = search(chain, reach, best, bound, deadline, good=unproven is not None)
    result = _optimal(postponed(chain, found.plan, deadline), "mixed-integer program")
    if not found.gap:
        return result
    return replace(result, status="approximate", gap=found.gap, message=found.message)


def _optimal(plan: ChainPlan, method: str) -> ChainResult:
    return ChainResult(status="optimal", method=method, plans=(plan,), chosen=0)


def _separate(problem: ChainProblem, chain: Chain, deadline: float) -> ChainPlan | None:
    if not problem.compare:
        return None
    deadline = min(deadline, perf_counter() + _COMPARE_SHARE * problem.time_limit)
    inflows = separate_plan(problem, chain, deadline)
    return None if inflows is None else price_chain(chain, inflows)


def _compared(result: ChainResult, separate: ChainPlan | None) -> ChainResult:
    if separate is None:
        return result
    # The difference of two totals keeps their rounding, which is larger than its own.
    saving = round(separate.cost - result.plan.cost, 13 - len(str(int(separate.cost))))
    return replace(result, separate_cost=separate.cost, saving=tidy(max(saving, 0.0)))
