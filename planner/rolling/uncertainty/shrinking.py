"""Pull a forecast toward what the item usually sells, as far as such forecasts have deserved it.

With m the item's long mean, a forecast f becomes

    f + w₁ · (f − m)⁺ + w₂ · (f − m)⁻ + w₃ · (recent level − m) + w₄ · (latest level − m)

The weights come from one regression for each lead over the plant's sample. They are 0 for a
forecast that is right, and w₁ is −1 if its peaks mean nothing. Each item then takes the `share` of
that correction which its own history bears out, so a good forecast among bad ones is left alone.

>>> sold = np.array([10.0, 10.0, 10.0, 10.0])
>>> correction(30.0, levels_of(sold)[4], np.array([-0.5, 0.0, 0.0, 0.0]))
np.float64(-10.0)
"""

import numpy as np

from planner.lotsizing.core.compiled import allocating_step, kernel, kernel_step
from planner.lotsizing.core.instance import Floats

FEATURES = 4
MEAN, _RECENT, _LATEST, _PERIODS = range(4)
"""The columns of `levels_of`. The last counts the periods behind the others."""
_RECENT_SMOOTHING = 0.15
_LATEST_SMOOTHING = 0.6
_LEAST_PERIODS = 3
_SHARE_DEVIATION = 0.3
"""How far an item's share is expected to be from 1, before its history is seen."""
_NOISE = 1e-6
"""A smaller relative error comes from storing the numbers, and is none."""


@allocating_step
def levels_of(sold: Floats) -> Floats:
    """For each period, and the one after the last: what was known of demand at its start."""
    levels = np.zeros((len(sold) + 1, _PERIODS + 1))
    for i in range(len(sold)):
        before = levels[i]
        after = levels[i + 1]
        is_known = not np.isnan(sold[i])
        after[_PERIODS] = before[_PERIODS] + is_known
        for column, smoothing in enumerate((0.0, _RECENT_SMOOTHING, _LATEST_SMOOTHING)):
            after[column] = before[column]
            if is_known:
                after[column] += max(smoothing, 1 / after[_PERIODS]) * (sold[i] - before[column])
    return levels


@kernel_step
def error_of(sold: float, forecast: float) -> float:
    """What was sold beyond the forecast. It is NaN if either is unknown."""
    error = sold - forecast
    return 0.0 if abs(error) <= _NOISE * abs(sold) else error


@kernel_step
def _features(forecast: float, level: Floats) -> tuple[float, float, float, float]:
    mean = level[MEAN]
    peak = max(forecast - mean, 0.0)
    dip = min(forecast - mean, 0.0)
    return peak, dip, level[_RECENT] - mean, level[_LATEST] - mean


@kernel_step
def correction(forecast: float, level: Floats, weights: Floats) -> float:
    """What one lead's weights add to a forecast. It never takes it below 0."""
    if level[_PERIODS] < _LEAST_PERIODS:
        return 0.0
    total = 0.0
    for index, feature in enumerate(_features(forecast, level)):
        total += weights[index] * feature
    return max(total, -forecast)


@kernel_step
def own_share(sold: Floats, issued: Floats, levels: Floats, weights: Floats, leads: int) -> float:
    """The share of the correction, from 0 to 1, that the errors at the first `leads` ask for.

    It is a regression with a prior of 1, whose pull is in proportion to the errors that are left.
    """
    product = corrections = errors = count = 0.0
    for i in range(len(sold)):
        for lead in range(min(leads, len(sold) - i)):
            error = error_of(sold[i + lead], issued[i, lead])
            if not np.isnan(error):
                change = correction(issued[i, lead], levels[i], weights[lead])
                product += error * change
                corrections += change * change
                errors += error * error
                count += 1
    if errors == 0:
        return 0.0
    # Each period's sales count at every lead, so there are fewer observations than terms.
    variance = max(min(errors, errors - 2 * product + corrections), 0.0) / count * leads
    pull = variance / _SHARE_DEVIATION**2
    return min(max((product + pull) / (corrections + pull), 0.0), 1.0)


@kernel
def add_observations(sold: Floats, issued: Floats, squares: Floats, products: Floats) -> None:
    """Add an item to each lead's normal equations, in units of the spread of its sales."""
    levels = levels_of(sold)
    variance = 0.0
    for quantity in sold:
        if not np.isnan(quantity):
            variance += (quantity - levels[-1, MEAN]) ** 2 / levels[-1, _PERIODS]
    if variance <= (_NOISE * levels[-1, MEAN]) ** 2:
        return
    for i in range(len(sold)):
        if levels[i, _PERIODS] < _LEAST_PERIODS:
            continue
        for lead in range(min(issued.shape[1], len(sold) - i)):
            error = error_of(sold[i + lead], issued[i, lead])
            if np.isnan(error):
                continue
            features = _features(issued[i, lead], levels[i])
            for row in range(FEATURES):
                weighted = features[row] / variance
                products[lead, row] += weighted * error
                for column in range(FEATURES):
                    squares[lead, row, column] += weighted * features[column]
