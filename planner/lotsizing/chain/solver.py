"""Recognise a chain's class, and send it to the method that is fastest for it."""

from dataclasses import replace
from time import perf_counter

from planner.lotsizing.chain.classes import by_recursion, recognise
from planner.lotsizing.chain.compare import separate_plan
from planner.lotsizing.chain.feasibility import Reach, fullest_plan, infeasibility
from planner.lotsizing.chain.netting import latest_plan
from planner.lotsizing.chain.network import Chain, build_chain, price_chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.chain.pull import pull
from planner.lotsizing.chain.pull_terms import pull_terms
from planner.lotsizing.chain.result import ChainPlan, ChainResult
from planner.lotsizing.chain.ties import postponed
from planner.lotsizing.core.feasibility import stock_floor
from planner.lotsizing.core.instance import FIXED, SAFETY_STOCK
from planner.lotsizing.core.pricing import tidy

_COMPARE_SHARE = 0.25
"""The part of the time limit that planning the levels alone may take."""


def solve(problem: ChainProblem) -> ChainResult:
    """The cheapest plan for a whole chain in steps."""
    started = perf_counter()
    chain = build_chain(problem)
    paper = recognise(chain)
    if paper and (solved := by_recursion(paper, problem.time_limit)):
        result = _optimal(price_chain(chain, solved.inflows), solved.method)
        return _compared(result, _separate(problem, chain)) if problem.compare else result
    reach = fullest_plan(chain)
    if message := infeasibility(chain, reach, problem.unit_step):
        return ChainResult(status="infeasible", message=message)
    chain.quantities[-1, SAFETY_STOCK] = stock_floor(reach.last)
    separate = _separate(problem, chain) if problem.compare else None
    return _compared(_general(chain, reach, separate, started + problem.time_limit), separate)


def _general(
    chain: Chain, reach: Reach, separate: ChainPlan | None, deadline: float
) -> ChainResult:
    """The pull recursion where it applies and finishes, and otherwise HiGHS."""
    plans, bound = [separate] if separate else [], 0.0
    if (terms := pull_terms(chain)) and (pulled := pull(terms, deadline)):
        plan = price_chain(chain, pulled.inflows + chain.quantities[:, FIXED].clip(0))
        if not pulled.excess:
            return _optimal(postponed(chain, plan, deadline), "pull recursion")
        plans, bound = [plan, *plans], max(plan.cost - pulled.excess, 0.0)
    from planner.lotsizing.chain.search import search  # Loading HiGHS takes a moment.

    plans.insert(0, price_chain(chain, latest_plan(chain, reach)))
    found = search(chain, reach, min(plans, key=lambda plan: plan.cost), bound, deadline)
    result = _optimal(postponed(chain, found.plan, deadline), "mixed-integer program")
    return replace(result, status="approximate", gap=found.gap) if found.gap else result


def _optimal(plan: ChainPlan, method: str) -> ChainResult:
    return ChainResult(status="optimal", method=method, plans=(plan,), chosen=0)


def _separate(problem: ChainProblem, chain: Chain) -> ChainPlan | None:
    inflows = separate_plan(problem, chain, perf_counter() + _COMPARE_SHARE * problem.time_limit)
    return None if inflows is None else price_chain(chain, inflows)


def _compared(result: ChainResult, separate: ChainPlan | None) -> ChainResult:
    if separate is None:
        return result
    # The difference of two totals keeps their rounding, which is larger than its own.
    saving = round(separate.cost - result.plan.cost, 13 - len(str(int(separate.cost))))
    return replace(result, separate_cost=separate.cost, saving=tidy(max(saving, 0.0)))
