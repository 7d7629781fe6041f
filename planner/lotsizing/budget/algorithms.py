"""The model's algorithms: the name that `method` gives each, and the features that it supports.

A key that is not listed here is refused. To support one, teach it to `MIP` first, because every
other algorithm falls back on that one.
"""

from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.mip.outcome import METHOD

_NETTED = frozenset(
    {"opening_stock", "receipts", "safety_stock", "lead_time", "fixed", "already_spent", "capacity"}
)
"""What `polynomial/netting.py` takes out of a problem. A capacity must be too large to bind."""
_SETUPS = frozenset({"block", "expenditure.setup"})
_UNITS = frozenset({"block", "expenditure.unit"})
_ANY_EXPENDITURE = _SETUPS | _UNITS | {"expenditure.holding"}
_GENERAL = (
    _NETTED
    | _ANY_EXPENDITURE
    | {"lost_sale_cost", "backlog_cost", "min_lot", "lot_multiple", "max_stock"}
    | {"discounts", "holding_discounts"}
)

WHOLE_HORIZON = Algorithm("least holding for each number of setups", _NETTED | _ANY_EXPENDITURE)
TIGHT_PERIODS = Algorithm("subplans with tight periods", _NETTED | _ANY_EXPENDITURE)
BLOCK_SETUPS = Algorithm("shortest path over setups in a block", _NETTED | _SETUPS)
TIGHT_BLOCKS = Algorithm("tight blocks, setups and units", _NETTED | _SETUPS | _UNITS)
TIGHT_BLOCKS_OF_UNITS = Algorithm("tight blocks, units", _NETTED | _UNITS)
LABELS = Algorithm("label recursion with Lagrangian bounds", _GENERAL)
WEIGHTED_SUMS = Algorithm("weighted sums by the forward algorithm", _GENERAL)
MIP = Algorithm(METHOD, _GENERAL)
