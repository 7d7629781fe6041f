"""The plan that results when each level looks after itself."""

from time import perf_counter

import numpy as np

from planner.lotsizing.chain.network import Chain
from planner.lotsizing.chain.problem import ChainProblem
from planner.lotsizing.core.instance import DEMAND, SAFETY_STOCK, Ints
from planner.lotsizing.registry import solve

_FACTORY_KEYS = {"capacity", "min_lot", "lot_multiple", "lead_time", "fixed"}
_LAST_LEVEL_KEYS = {"lost_sale_cost", "backlog_cost"}


def separate_plan(problem: ChainProblem, chain: Chain, deadline: float) -> Ints | None:
    """Each level's own optimum, from the last one up, with its orders as the next one's demand.

    `None` if a level cannot supply those orders, or has no proven optimum by the deadline.
    """
    inflows = np.zeros((len(chain.levels), chain.periods), np.int64)
    given, demand = problem.to_dict(), chain.quantities[-1, DEMAND]
    for place in reversed(range(len(chain.levels))):
        keys = problem.levels[place].to_dict()
        keys.pop("name", None)
        if place == 0:
            keys |= {key: given[key] for key in _FACTORY_KEYS & given.keys() if not keys.get(key)}
        if place == len(chain.levels) - 1:
            keys |= {key: given[key] for key in _LAST_LEVEL_KEYS & given.keys()}
            keys["safety_stock"] = chain.quantities[-1, SAFETY_STOCK]
        time_limit = max(deadline - perf_counter(), 1e-3)
        result = solve(keys | {"demand": demand, "horizon": False, "time_limit": time_limit})
        if result.status != "optimal":
            return None
        demand = inflows[place] = np.array(result.plan.production, np.int64)
    return inflows
