"""How well a plan is expected to serve uncertain demand, and the stock that it keeps for that."""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import (
    COST,
    CURVE_POINTS,
    HOLDING,
    LEVEL,
    Floats,
    Instance,
    InstanceFields,
    Ints,
)
from planner.lotsizing.core.result import Plan
from planner.lotsizing.core.uncertainty.exposure import Exposures, expected_shortages, exposures_of
from planner.lotsizing.core.uncertainty.problem import UncertainProblem


class Service(NamedTuple):
    """`fill_rate` is the share of the mean demand that is served in its own period.

    `open_fill_rate` leaves out the periods that end before a new lot can arrive. `buffer` is the
    stock that is planned to be left when the next lot comes, as far as the error explains it.
    """

    fill_rate: float
    open_fill_rate: float
    buffer: tuple[int, ...]


def service_of(problem: UncertainProblem, instance: Instance, plan: Plan) -> Service:
    """For a plan of the first periods of a problem in whole steps, whose instance has curves."""
    levels = np.subtract(plan.stock, plan.shortage)
    exposures = exposures_of(problem, instance)
    buffer = np.empty_like(levels)
    fill_rate = _fill_rate(exposures, levels, 0)
    _fill_buffer(instance.fields(), levels, buffer)
    open_fill_rate = fill_rate
    if instance.lead_time:
        open_fill_rate = _fill_rate(exposures, levels, instance.lead_time)
    return Service(round(fill_rate, 6), open_fill_rate, tuple(buffer.tolist()))


@borrowing_kernel
def _fill_rate(exposures: Exposures, levels: Ints, first: int) -> float:
    demand = 0.0
    short = 0.0
    for t in range(first, len(levels)):
        demand += exposures[t].mean
        short += expected_shortages(exposures[t], levels[t])[1]
    return max(1 - short / demand, 0.0) if demand > 0 else 1.0


@borrowing_kernel
def _fill_buffer(fields: InstanceFields, levels: Ints, buffer: Ints) -> None:
    instance = Instance(*fields)
    trough = 0
    for t in range(len(levels) - 1, -1, -1):
        if t == len(levels) - 1 or levels[t + 1] >= levels[t]:
            cheapest = _cheapest_level(instance.curves, t, instance.rates[HOLDING, t])
            trough = min(max(levels[t], 0), cheapest)
        buffer[t] = trough


@kernel_step
def _cheapest_level(curves: Floats, t: int, holding_cost: float) -> int:
    """The stock that period t would end with if setups were free. More is no buffer."""
    best = 0
    least = np.inf
    for row in range(t * CURVE_POINTS, (t + 1) * CURVE_POINTS):
        cost = curves[row, COST] + holding_cost * curves[row, LEVEL]
        if curves[row, LEVEL] >= 0 and cost < least:
            best = int(curves[row, LEVEL])
            least = cost
    return best
