"""What a plan spends in each block: the left side of the paper's constraint (4)."""

from typing import Any

from numpy.typing import NDArray

from planner.lotsizing.core.compiled import borrowing_kernel
from planner.lotsizing.core.instance import (
    BACKLOG,
    DEMAND,
    HOLDING,
    RECEIPTS,
    SETUP,
    UNIT,
    Floats,
    Instance,
    InstanceFields,
    Ints,
)
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES

WITHIN_LIMIT = 1 + EQUAL_OBJECTIVES / 2
"""A recursion may fill a limit up to this factor. The other half of the tolerance is left for the
sum here, which is taken in another order."""
FRACTION_NOISE = 1e-9
"""In steps. A fractional lot or stock below this is float noise, and counts as none."""


@borrowing_kernel
def add_expenditures(
    fields: InstanceFields, rates: Floats, edges: Ints, production: NDArray[Any], totals: Floats
) -> float:
    """Add what `production` spends to each block's total, and return the largest total."""
    instance = Instance(*fields)
    stock = float(instance.opening_stock)
    peak = 0.0
    for block in range(len(totals)):
        total = totals[block]
        for t in range(edges[block], edges[block + 1]):
            if production[t] > 0:
                total += rates[SETUP, t] + rates[UNIT, t] * production[t]
            stock += instance.quantities[RECEIPTS, t] - instance.quantities[DEMAND, t]
            if t >= instance.lead_time:
                stock += production[t - instance.lead_time]
            if stock > FRACTION_NOISE:
                total += rates[HOLDING, t] * stock
            elif instance.shortage_rule != BACKLOG:
                stock = 0.0
        totals[block] = total
        peak = max(peak, total)
    return peak
