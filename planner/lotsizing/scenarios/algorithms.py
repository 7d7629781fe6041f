"""The model's algorithms, by their names in `method`, and the keys that each one obeys."""

from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.mip.outcome import METHOD

_COSTS = {"lost_sale_cost", "backlog_cost", "discounts", "holding_discounts"}
_ANY_PLAN = frozenset(
    _COSTS
    | {f"scenarios.{key}" for key in _COSTS}
    | {"capacity", "min_lot", "lot_multiple", "fixed", "lead_time"}
    | {"opening_stock", "receipts", "safety_stock", "max_stock"}
)

MULTIOBJECTIVE = Algorithm("multiobjective dynamic programming", _ANY_PLAN | {"plan_set"})
WEIGHTED = Algorithm("weighted dynamic programming", _ANY_PLAN | {"plan_set"})
"""Every solve needs it for the best costs, so the model refuses what it does not support."""
LOCAL_SEARCH = Algorithm("local search", _ANY_PLAN)
LINEAR_PROGRAMS = Algorithm("linear programs (HiGHS)", WEIGHTED.supports)
"""They only suggest weights and prices to `WEIGHTED`, so no key can make them unsafe."""
MIP = Algorithm(METHOD, _ANY_PLAN)
