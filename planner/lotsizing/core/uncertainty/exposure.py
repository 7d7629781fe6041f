"""The demand that each period's end stock is exposed to.

A plan is made again in every period, so an error lasts only until a new lot can answer it. The
stock of period t therefore bears the errors since the last period whose lot can still arrive by t:
those of the lead time and of t itself, and more after a shutdown or with a `notice`. Periods'
errors are independent.

With a lead time of 1, the second period bears the errors 3 and 4:

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.instance import build_instance
>>> problem = SingleProblem(demand=[10, 10, 10], demand_sd=[3, 4, 0], lead_time=1)
>>> exposures_of(problem, build_instance(problem, problem.demand))["deviation"].tolist()
[3.0, 5.0, 4.0]
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.instance import CAPACITY, DEMAND, Floats, Instance, Ints
from planner.lotsizing.core.uncertainty.gamma import expected_excess, shape_of
from planner.lotsizing.core.uncertainty.problem import UncertainProblem

_FIELDS = [
    ("mean", np.float64),  # Of the period's own demand.
    ("rounding", np.float64),  # The stock that is left because `demand` was rounded up.
    # Of the demand of all the exposed periods.
    ("shape", np.float64),
    ("deviation", np.float64),
    # The same without the period itself.
    ("earlier_shape", np.float64),
    ("earlier_deviation", np.float64),
]
EXPOSURE = np.dtype((np.record, np.dtype(_FIELDS, align=True)))
Exposures = NDArray[Any]
Exposure = Any
_MEAN, _DEVIATION = range(2)


def exposures_of(problem: UncertainProblem, instance: Instance) -> Exposures:
    """A record for each period of a problem in whole steps."""
    moments = np.empty((2, instance.periods))
    moments[_MEAN] = problem.demand_mean or instance.quantities[DEMAND]
    moments[_DEVIATION] = problem.demand_sd
    exposures = np.empty(instance.periods, EXPOSURE)
    _fill(instance.quantities, instance.lead_time, problem.notice, moments, exposures)
    return exposures


@kernel
def _fill(
    quantities: Ints, lead_time: int, notice: int, moments: Floats, exposures: Exposures
) -> None:
    periods = len(exposures)
    means_before = np.zeros(periods + 1)
    variances_before = np.zeros(periods + 1)
    first = 0
    rounding = 0.0
    for t in range(periods):
        exposure = exposures[t]
        exposure.mean = moments[_MEAN, t]
        rounding = min(max(rounding + quantities[DEMAND, t] - exposure.mean, -1.0), 1.0)
        exposure.rounding = rounding
        if t >= lead_time and quantities[CAPACITY, t - lead_time] > 0:
            first = max(t - lead_time - notice, 0)

        mean = means_before[t] - means_before[first]
        variance = variances_before[t] - variances_before[first]
        exposure.earlier_shape = shape_of(mean, variance)
        exposure.earlier_deviation = np.sqrt(variance)
        own_variance = moments[_DEVIATION, t] ** 2
        exposure.shape = shape_of(mean + exposure.mean, variance + own_variance)
        exposure.deviation = np.sqrt(variance + own_variance)
        means_before[t + 1] = means_before[t] + exposure.mean
        variances_before[t + 1] = variances_before[t] + own_variance


@kernel_step
def expected_shortages(exposure: Exposure, level: float) -> tuple[float, float]:
    """At a projected end stock: all the demand that is short by then, and the period's own part.

    What was short before the period has been charged to an earlier one. The rest is never less
    than if the forecast were right, which a store that is projected to be empty would suggest.
    """
    above = level + exposure.rounding
    short = expected_excess(exposure.shape, exposure.deviation, above)
    before = above + exposure.mean
    earlier = expected_excess(exposure.earlier_shape, exposure.earlier_deviation, before)
    return short, max(short - earlier, min(-above, exposure.mean), 0.0)
