"""Recognise a chain's class, and send it to the method that is fastest for it."""

from time import perf_counter

from planner.lotsizing.chain.compare import separate_plan
from planner.lotsizing.chain.feasibility import fullest_plan, infeasibility
from planner.lotsizing.chain.netting import latest_plan
from planner.lotsizing.chain.network import build_chain, price_chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.chain.result import ChainResult
from planner.lotsizing.chain.search import search
from planner.lotsizing.core.feasibility import stock_floor
from planner.lotsizing.core.instance import SAFETY_STOCK
from planner.lotsizing.core.pricing import tidy


def solve(problem: ChainProblem) -> ChainResult:
    """The cheapest plan for the whole chain."""
    deadline = perf_counter() + problem.time_limit
    chain = build_chain(problem)
    reach = fullest_plan(chain)
    if message := infeasibility(chain, reach, problem.unit_step):
        return ChainResult(status="infeasible", message=message)
    chain.quantities[-1, SAFETY_STOCK] = stock_floor(reach.last)
    known = [latest_plan(chain, reach)]
    separate = separate_plan(problem, chain, deadline) if problem.compare else None
    found = search(chain, reach, known if separate is None else [*known, separate], deadline)
    cost = None if separate is None else price_chain(chain, separate).cost
    return ChainResult(
        status="approximate" if found.gap else "optimal",
        method="mixed-integer program",
        plans=(found.plan,),
        chosen=0,
        gap=found.gap or None,
        separate_cost=cost,
        saving=None if cost is None else tidy(cost - found.plan.cost),
    )
