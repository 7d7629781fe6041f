"""Send a chain to the fastest algorithm that supports its keys, and fall back until one is done.

>>> levels = [{"setup_cost": 100, "holding_cost": 1}, {"setup_cost": 10, "holding_cost": 2}]
>>> for keys in ({}, {"capacity": 10}, {"lot_multiple": 5}, {"backlog_cost": 1}):
...     result = solve(ChainProblem(demand=[6, 6, 7], levels=levels, **keys))
...     print(result.plan.production, result.method)
(19, 0, 0) Zangwill's recursion
(9, 10, 0) fixed-charge shipping recursion
(20, 0, 0) pull recursion
(0, 0, 19) mixed-integer program (HiGHS)
"""

from dataclasses import replace

import numpy as np

from planner.lotsizing.chain.compare import plan_alone, separate_plan
from planner.lotsizing.chain.continuation import solve_continued
from planner.lotsizing.chain.feasibility import Reach, fullest_plan, infeasibility
from planner.lotsizing.chain.heuristics import LOT_FOR_LOT, PART_PERIOD, rule_of_thumb
from planner.lotsizing.chain.mip.search import MIP, search
from planner.lotsizing.chain.network import Candidate, Chain, build_chain, price_chain
from planner.lotsizing.chain.paper.alignment import ALIGNMENT, align
from planner.lotsizing.chain.paper.arcs import PaperChain
from planner.lotsizing.chain.paper.choice import PAPER, plan_by_class
from planner.lotsizing.chain.paper.classes import as_paper_chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.chain.pull.recursion import PULL, plan_by_pulling
from planner.lotsizing.chain.result import ChainResult
from planner.lotsizing.chain.ties import postponed
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.feasibility import stock_floor
from planner.lotsizing.core.features import Features, features_of
from planner.lotsizing.core.instance import DEMAND, MAX_STOCK, SAFETY_STOCK
from planner.lotsizing.core.pricing import BrokenPlan, tidy

_COMPARE_SHARE = 0.25
"""The part of the time limit that planning the levels alone may take."""
_RELAXATION_SHARE = 0.1
"""The same for a relaxation, whose plan may turn out to be of no use."""


def solve(problem: ChainProblem) -> ChainResult:
    """The cheapest plan for a whole chain in steps."""
    if problem.continuation:
        return solve_continued(problem, solve)
    deadline = Deadline(problem.time_limit)
    features = _features(problem)
    MIP.require(features, "chain")
    chain = build_chain(problem)
    paper_chain = as_paper_chain(chain) if PAPER.accepts(features) else None
    best = None if paper_chain is None else _by_paper(chain, paper_chain, deadline)
    if best and best.is_proven:
        return _result(best, _separate(problem, chain, deadline))

    if len(chain.levels) == 1:
        return _as_single_item(problem, chain, deadline)

    reach = fullest_plan(chain)
    if message := infeasibility(chain, reach, problem.unit_step):
        return ChainResult(status="infeasible", message=message)
    # From here on, the limits on stock are those that the chain as a whole can keep.
    chain.quantities[-1, MAX_STOCK] = reach.ceiling
    chain.quantities[-1, SAFETY_STOCK] = stock_floor(reach.last)
    separate = _separate(problem, chain, deadline)
    if paper_chain is None and ALIGNMENT.accepts(features):
        best = _by_aligning(chain, deadline)
    if best is None and PULL.accepts(features):
        best = _by_pulling(chain, reach, deadline)
    if best and best.is_proven:
        return _result(best, separate)
    return _by_search(chain, reach, best, separate, deadline)


def _features(problem: ChainProblem) -> Features:
    features = features_of(problem)
    return features - {"min_lot"} if problem.min_lot == 1 else features  # Every lot is a step.


def _by_paper(chain: Chain, paper_chain: PaperChain, deadline: Deadline) -> Candidate | None:
    found = plan_by_class(paper_chain, deadline)
    if found is None:
        return None
    plan = price_chain(chain, found.inflows)
    return Candidate(plan, found.method, plan.cost - found.excess)


def _by_aligning(chain: Chain, deadline: Deadline) -> Candidate | None:
    aligned = align(chain)
    if aligned is None:
        return None
    share = _RELAXATION_SHARE if aligned.is_relaxed else 1.0
    found = plan_by_class(aligned.paper, deadline.share(share))
    if found is None:
        return None
    try:
        plan = price_chain(chain, aligned.real_inflows(found.inflows))
    except BrokenPlan:
        if aligned.is_relaxed:
            return None
        raise
    return Candidate(plan, found.method, plan.cost - found.excess)


def _as_single_item(problem: ChainProblem, chain: Chain, deadline: Deadline) -> ChainResult:
    alone = plan_alone(problem, chain, 0, chain.quantities[0, DEMAND], deadline)
    if alone.chosen is None:
        return ChainResult(status=alone.status, message=alone.message)
    plan = price_chain(chain, np.array([alone.plan.production], np.int64))
    best = Candidate(plan, alone.method or "", plan.cost * (1 - (alone.gap or 0)))
    return _result(best, best if problem.compare and best.is_proven else None)


def _by_pulling(chain: Chain, reach: Reach, deadline: Deadline) -> Candidate | None:
    found = plan_by_pulling(chain, reach, deadline)
    return found and found._replace(plan=postponed(chain, found.plan, deadline))


def _by_search(
    chain: Chain,
    reach: Reach,
    unproven: Candidate | None,
    separate: Candidate | None,
    deadline: Deadline,
) -> ChainResult:
    """HiGHS, from the cheapest plan so far."""
    candidates = filter(None, [unproven, rule_of_thumb(chain, reach), separate])
    start = min(candidates, key=lambda candidate: candidate.plan.cost)
    start = start._replace(bound=max(unproven.bound, 0.0) if unproven else 0.0)
    is_good_start = unproven is not None and unproven.method not in (LOT_FOR_LOT, PART_PERIOD)
    best, message = search(chain, reach, start, deadline, is_good_start=is_good_start)
    result = _result(best._replace(plan=postponed(chain, best.plan, deadline)), separate)
    return result if result.status == "optimal" else replace(result, message=message)


def _separate(problem: ChainProblem, chain: Chain, deadline: Deadline) -> Candidate | None:
    if not problem.compare:
        return None
    return separate_plan(problem, chain, deadline.within(_COMPARE_SHARE * problem.time_limit))


def _result(best: Candidate, separate: Candidate | None) -> ChainResult:
    cost = best.plan.cost
    result = ChainResult(status="optimal", method=best.method, plans=(best.plan,), chosen=0)
    if not best.is_proven:
        result = replace(result, status="approximate", gap=(cost - best.bound) / cost)
    if separate is None:
        return result
    # The difference of two totals keeps their rounding, which is larger than its own.
    decimals = 13 - len(str(int(separate.plan.cost)))
    saving = round(separate.plan.cost - cost, decimals)
    return replace(result, separate_cost=separate.plan.cost, saving=tidy(max(saving, 0.0)))
