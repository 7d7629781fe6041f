"""Demand as a gamma distribution, which has a longer tail upward, as demand has.

Kernels cannot call SciPy, so the incomplete gamma function is worked out here, by its power series
below the mean and by its continued fraction above (Abramowitz and Stegun, 6.5.29 and 6.5.31).

With a mean of 10 and a standard deviation of 10, demand is exponential. It exceeds 20 by 10 / e²:

>>> round(expected_excess(1.0, 10.0, above=10.0), 4)
1.3534
"""

from math import exp, lgamma, log

from planner.lotsizing.core.compiled import kernel_step

LEAST_SHAPE = 6.0
"""It caps the skew at 0.8. On sparse demand, the gamma's own skew keeps far too much stock."""
MOST_SHAPE = 400.0
"""All but normal. At either limit, the distribution is shifted to keep its mean."""
_PRECISION = 1e-9


@kernel_step
def shape_of(mean: float, variance: float) -> float:
    """The shape with these two moments."""
    if mean * mean >= MOST_SHAPE * variance:
        return MOST_SHAPE
    return max(mean * mean / variance, LEAST_SHAPE)


@kernel_step
def expected_excess(shape: float, deviation: float, above: float) -> float:
    """By how much demand is expected to exceed a stock that is `above` its mean."""
    scale: float = deviation / shape**0.5
    if above <= -shape * scale or deviation == 0:
        return max(-above, 0.0)
    x = shape + above / scale
    weight = exp(shape * log(x) - x - lgamma(shape))
    tail = 1 - weight * _series(shape, x) if x < shape + 1 else weight * _fraction(shape, x)
    return max(scale * ((shape - x) * tail + weight), -above, 0.0)


@kernel_step
def _series(shape: float, x: float) -> float:
    term = 1 / shape
    total = term
    while term > _PRECISION * total:
        shape += 1
        term *= x / shape
        total += term
    return total


@kernel_step
def _fraction(shape: float, x: float) -> float:
    """By Steed's method, which adds up the differences between the convergents."""
    denominator = x + 1 - shape
    ratio = 1 / denominator
    change = ratio
    total = ratio
    depth = 0
    while abs(change) > _PRECISION * total:
        depth += 1
        denominator += 2
        ratio = 1 / (denominator - depth * (depth - shape) * ratio)
        change *= denominator * ratio - 1
        total += change
    return total
