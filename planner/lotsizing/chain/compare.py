"""The plan that results when each level looks after itself, with the single-item model."""

from typing import Any

import numpy as np

from planner.lotsizing.chain.network import Candidate, Chain, price_chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import DEMAND, MAX_STOCK, SAFETY_STOCK, Ints
from planner.lotsizing.core.result import Plan, Result
from planner.lotsizing.core.values import MAX_QUANTITY
from planner.lotsizing.registry import solve

_FACTORY_KEYS = {"capacity", "min_lot", "lot_multiple", "lead_time", "fixed"}
_LAST_LEVEL_KEYS = {"lost_sale_cost", "backlog_cost"}
_SHORTEST_LIMIT = 1e-3
"""A `time_limit` must be above 0."""


def separate_plan(problem: ChainProblem, chain: Chain, deadline: Deadline) -> Candidate | None:
    """Each level's own optimum, from the last one up, with its orders as the next one's demand.

    `None` if a level cannot supply those orders, or has no proven optimum by the deadline.
    """
    inflows = np.zeros((len(chain.levels), chain.periods), np.int64)
    demand = chain.quantities[-1, DEMAND]
    for index in reversed(range(len(chain.levels))):
        result = plan_alone(problem, chain, index, demand, deadline)
        if result.status != "optimal":
            return None
        inflows[index] = result.plan.production
        demand = inflows[index]
    plan = price_chain(chain, inflows, check=False)
    # Alone, the last level counts on clearing its backlog, which can raise its unavoidable stock.
    if (plan.stock > chain.quantities[-1, MAX_STOCK]).any():
        return None
    return Candidate(plan, "each level planned alone")


def plan_alone(
    problem: ChainProblem, chain: Chain, index: int, demand: Ints, deadline: Deadline
) -> Result[Plan]:
    """One level as a single item with this demand."""
    given = problem.to_dict()
    keys: dict[str, Any] = problem.levels[index].to_dict()
    keys.pop("name", None)
    if index == 0:
        keys |= {key: given[key] for key in _FACTORY_KEYS & given.keys() if not keys.get(key)}
    if index == len(chain.levels) - 1:
        keys |= {key: given[key] for key in _LAST_LEVEL_KEYS & given.keys()}
        keys["safety_stock"] = chain.quantities[-1, SAFETY_STOCK]
        if chain.has_max_stock:
            limits = chain.quantities[-1, MAX_STOCK].tolist()
            keys["max_stock"] = [most if most <= MAX_QUANTITY else None for most in limits]
    time_limit = max(deadline.seconds_left, _SHORTEST_LIMIT)
    return solve(keys | {"demand": demand, "horizon": False, "time_limit": time_limit})
