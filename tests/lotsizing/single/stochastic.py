"""A stochastic dynamic programme over every stock level. It imports no planner code."""

import numpy as np

LOWEST = -60
HIGHEST = 110
_MOST_DEMAND = 70


def chances(mean, deviation):
    """Whole demands from 0 up, by a gamma density."""
    shape = (mean / deviation) ** 2
    fine = (np.arange(_MOST_DEMAND * 20 + 10) + 0.5) / 20
    density = fine ** (shape - 1) * np.exp(-fine * shape / mean)
    weights = np.bincount(np.rint(fine).astype(int), density)
    return weights / weights.sum()


def expected_cost(means, deviation, terms, lot_of=None):
    """From an empty store: of the best policy, or of the one that makes `lot_of(t, stock)`."""
    lowest = LOWEST if "backlog_cost" in terms else 0
    levels = np.arange(lowest, HIGHEST + 1)
    shortage_cost = terms.get("backlog_cost") or terms["lost_sale_cost"]
    later = np.zeros(len(levels))
    for t in reversed(range(len(means))):
        left = levels[:, None] - np.arange(_MOST_DEMAND + 1)
        costs = terms["holding_cost"] * left.clip(0) + shortage_cost * (-left).clip(0)
        after_lot = (costs + later[left.clip(lowest) - lowest]) @ chances(means[t], deviation)
        if lot_of is None:
            most = terms.get("capacity", len(levels))
            with_lot = [after_lot[i : i + most + 1].min() for i in range(len(levels))]
            later = np.minimum(after_lot, np.array(with_lot) + terms["setup_cost"])
        else:
            lots = np.array([lot_of(t, int(stock)) for stock in levels])
            reached = (levels + lots).clip(max=HIGHEST)
            later = after_lot[reached - lowest] + terms["setup_cost"] * (lots > 0)
    return later[-lowest]
