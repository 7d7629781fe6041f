"""What forecast error adds to the cost of each projected stock level.

Let y be a period's projected end stock, and e the error of the demand that it is exposed to. Stock
is then expected to be E(y − e)⁺ and not y⁺, and likewise the shortage. The curve is the cost of
both differences:

    backlog       holding_cost · more stock + backlog_cost · more waiting
    lost sales    holding_cost · more stock + (lost_sale_cost − unit_cost) · more newly lost

A sale that is lost need not be made, hence the margin. Without a shortage cost, `shortage_price`
takes its place. The curve is exact at `CURVE_POINTS` whole levels, and linear between them.

With a standard deviation of 20, an empty store misses 8 units, and leaves as many:

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.instance import build_instance
>>> problem = SingleProblem(demand=[100], demand_sd=20, holding_cost=1, lost_sale_cost=9)
>>> instance = with_curves(problem, build_instance(problem, problem.demand))
>>> instance.curves[3:6].round(1).tolist()
[[0.0, 79.5], [6.0, 54.6], [12.0, 36.1]]
"""

from math import ceil, log, sqrt

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import (
    BACKLOG,
    COST,
    CURVE_POINTS,
    DEMAND,
    HOLDING,
    LEVEL,
    LOST_SALES,
    SHORTAGE,
    UNIT,
    Floats,
    Instance,
    InstanceFields,
)
from planner.lotsizing.core.uncertainty.exposure import (
    Exposure,
    Exposures,
    expected_shortages,
    exposures_of,
)
from planner.lotsizing.core.uncertainty.problem import UncertainProblem

_SHARES_OF_LOWEST = (1.0, 0.45, 0.18)
"""The points below 0. They are closer together where the curve bends most."""
_LOWEST_DEVIATIONS = 3.5
_LEAST_CHANCE = 1e-7
"""Even where holding is free, no stock is kept for a rarer shortage than this."""


def with_curves(problem: UncertainProblem, instance: Instance) -> Instance:
    """The instance of a problem in whole steps, with the cost of its error."""
    curves = np.empty((instance.periods * CURVE_POINTS, 2))
    price = float(problem.shortage_price or 0)
    fill_curves(instance.fields(), exposures_of(problem, instance), price, curves)
    return instance._replace(curves=curves)


def with_salvage(instance: Instance, value: float) -> Instance:
    """The instance in which each unit of buffer that is left at the end is worth `value`.

    What is missing of the largest buffer is charged. That is the same, and keeps costs above 0.
    """
    curves = instance.curves.copy()
    last = curves[-CURVE_POINTS:]
    last[:, COST] += value * (last[-1, LEVEL] - last[:, LEVEL].clip(0))
    return instance._replace(curves=curves)


@borrowing_kernel
def fill_curves(
    fields: InstanceFields, exposures: Exposures, shortage_price: float, curves: Floats
) -> None:
    """Each period's curve depends on no later period, which the horizon proof relies on."""
    instance = Instance(*fields)
    rates = instance.rates
    is_backlog = instance.shortage_rule == BACKLOG
    below = len(_SHARES_OF_LOWEST)
    for t in range(len(exposures)):
        exposure = exposures[t]
        price = rates[SHORTAGE, t] if is_backlog else shortage_price
        if instance.shortage_rule == LOST_SALES:
            price = max(rates[SHORTAGE, t] - rates[UNIT, max(t - instance.lead_time, 0)], 0.0)
        depth = exposure.deviation * min(_LOWEST_DEVIATIONS, sqrt(exposure.shape)) + 1
        if not is_backlog:
            depth = min(depth, instance.quantities[DEMAND, t])
        highest = highest_level(exposure, rates[HOLDING, t], price)
        spacing = max(highest / (CURVE_POINTS - below - 1), 1.0)
        for point in range(CURVE_POINTS):
            level = ceil(spacing * (point - below))
            if point < below:
                level = -ceil(depth * _SHARES_OF_LOWEST[point])
            short, newly_short = expected_shortages(exposure, level)
            more_stock = level + exposure.rounding + short - max(level, 0)
            more_short = (short if is_backlog else newly_short) - max(-level, 0)
            curves[t * CURVE_POINTS + point, LEVEL] = level
            curves[t * CURVE_POINTS + point, COST] = (
                rates[HOLDING, t] * more_stock + price * more_short
            )


@kernel_step
def highest_level(exposure: Exposure, holding_cost: float, price: float) -> float:
    """A level well above the cheapest one, which runs short with the chance h / (h + price).

    It is a normal quantile's upper bound, with Cornish and Fisher's correction for the skew.
    """
    chance = holding_cost / (holding_cost + price) if price > 0 else 1.0
    square = -2 * log(max(chance / 3, _LEAST_CHANCE))
    deviations = sqrt(square) + (square - 1) / (3 * sqrt(exposure.shape))
    highest: float = exposure.deviation * deviations
    return highest
