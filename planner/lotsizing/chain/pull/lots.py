"""The cost of each lot that the factory can make in a period."""

import numpy as np

from planner.lotsizing.chain.netting import round_lot
from planner.lotsizing.core.instance import FIXED, OPEN, SETUP, UNIT, Instance, Ints
from planner.lotsizing.core.piecewise.pointwise import lower_envelope
from planner.lotsizing.core.piecewise.segments import SEGMENT, Piecewise, line


def lot_costs(factory: Instance, t: int, largest: int, rate: float) -> Piecewise:
    """The cost of no lot, or of any from the smallest to the `largest`, whatever the multiple.

    `rate` is that of `netting.inflow_rates`. A concave cost is the least of its tiers' lines.
    """
    smallest = float(round_lot(factory, 1))
    unit_cost = factory.rates[UNIT, t]
    intercept = factory.rates[SETUP, t]
    factor_before = 1.0
    costs = line(0.0, 0.0, 0.0, 0.0)
    for above, factor in [(0.0, 1.0), *factory.discounts.tolist()]:
        intercept += unit_cost * (factor_before - factor) * above
        factor_before = factor
        slope = rate - unit_cost * (1 - factor)
        tier = line(smallest, float(largest), intercept + slope * smallest, slope)
        costs = lower_envelope(costs, tier)
    return costs


def count_multiples(costs: Piecewise, multiple: int) -> int:
    """How many points `at_multiples` would give."""
    return int((costs["end"] // multiple - (costs["start"] - 1) // multiple).sum())


def at_multiples(costs: Piecewise, multiple: int) -> Piecewise:
    """A function at the multiples of a number only.

    >>> at_multiples(line(10.0, 40.0, 100.0, 1.0), 12)[["start", "least"]].tolist()
    [(12.0, 102.0), (24.0, 114.0), (36.0, 126.0)]
    """
    if multiple == 1:
        return costs
    points = np.zeros(count_multiples(costs, multiple), SEGMENT)
    count = 0
    for start, end, least, slope in costs.tolist():
        sizes = np.arange(-(-start // multiple), end // multiple + 1) * multiple
        part = points[count : count + len(sizes)]
        part["start"] = sizes
        part["end"] = sizes
        part["least"] = least + slope * (sizes - (end if slope < 0 else start))
        count += len(sizes)
    return points


def rounded_up(factory: Instance, lots: Ints) -> Ints:
    """Open lots in whole multiples, in the same periods, that never fall behind `lots`.

    No lot grows past its own next multiple, so each stays within the largest that was allowed.
    """
    rounded = lots.copy()
    ahead = 0
    for t in np.flatnonzero((lots > 0) & (factory.quantities[FIXED] == OPEN)):
        rounded[t] = round_lot(factory, int(lots[t]) - ahead)
        ahead += int(rounded[t] - lots[t])
    return rounded
