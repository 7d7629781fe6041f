"""An item's own part of the error model: its shrunk forecast, and how wrong that has been.

What matters to stock is the error of total demand over a `span` of periods: from deciding a lot to
the end of the period in which it arrives. Errors in a row tend to have one sign, so that total is
measured, and not derived from one period's. Its variance is taken to be the item's `dispersion`
times the periods' `variance_base`, which grows with the forecast to the power 1.5: faster than for
chance sales, and slower than for an error in percent.
"""

from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import inline_kernel, kernel, kernel_step
from planner.lotsizing.core.instance import Floats
from planner.rolling.uncertainty.error_model import ErrorModel
from planner.rolling.uncertainty.history import LEADS
from planner.rolling.uncertainty.news import is_override, known_range
from planner.rolling.uncertainty.shrinking import (
    FEATURES,
    MEAN,
    correction,
    error_of,
    levels_of,
    own_share,
)

LEAST_OBSERVATIONS = 4
_MEAN_SHARE = 0.3
"""The part of the variance that goes with the item's long mean, and not with its forecast."""
_DECAY = 0.98
"""What an error's weight is multiplied by in each later period."""
_PRIOR_OBSERVATIONS = 4.0
Quantity = TypeVar("Quantity", float, Floats)


class Measured(NamedTuple):
    """`weight` is what the errors count for, in independent observations of `span` periods."""

    mean: float
    share: float
    dispersion: float
    weight: float
    span: int
    observations: int


class Sums(NamedTuple):
    """Fading sums over past spans: of the squared error, of its base, and of 1."""

    squares: float
    bases: float
    weight: float


@lru_cache(maxsize=256)  # A backtest has a model for each of its periods.
def weights_of(model: ErrorModel) -> Floats:
    """A model's weights by lead, as the kernels take them."""
    return np.array(model.weights) if model.weights else np.zeros((LEADS, FEATURES))


@kernel
def measure(sold: Floats, issued: Floats, weights: Floats, span: int) -> Measured:
    """The errors over `span` periods, or over one if too few such spans are known."""
    levels = levels_of(sold)
    span = min(span, issued.shape[1])
    if _known_spans(sold, issued, span) < LEAST_OBSERVATIONS:
        span = 1
    share = own_share(sold, issued, levels, weights, span)
    mean = levels[-1, MEAN]
    sums = Sums(0.0, 0.0, 0.0)
    for first in range(len(sold) - span + 1):
        sums = with_span(sums, sold, issued, levels, weights, share, first, span)
    dispersion = sums.squares / sums.bases if sums.bases > 0 else 0.0
    return Measured(
        mean, share, dispersion, sums.weight / span, span, _known_spans(sold, issued, 1)
    )


@inline_kernel
def with_span(
    sums: Sums,
    sold: Floats,
    issued: Floats,
    levels: Floats,
    weights: Floats,
    share: float,
    first: int,
    span: int,
) -> Sums:
    """The sums with the span that begins in period `first`, if all of it is known."""
    error = 0.0
    base = 0.0
    for lead in range(span):
        forecast = issued[first, lead]
        expected = forecast + share * correction(forecast, levels[first], weights[lead])
        error += error_of(sold[first + lead], expected)
        base += variance_base(expected, levels[-1, MEAN])
    if np.isnan(error):
        return sums
    square = error * error
    return Sums(
        _DECAY * sums.squares + square, _DECAY * sums.bases + base, _DECAY * sums.weight + 1
    )


@kernel_step
def variance_base(expected: Quantity, mean: float) -> Quantity:
    """What a period's variance is in proportion to."""
    if mean <= 0:
        return expected
    base: Quantity = (1 - _MEAN_SHARE) * expected * (expected / mean) ** 0.5 + _MEAN_SHARE * mean
    return base


@kernel_step
def with_prior(own: float, weight: float, prior: float) -> float:
    """A weighted geometric mean of two dispersions. Unlike a plain one, it is 0 with no error."""
    own_part = weight / (weight + _PRIOR_OBSERVATIONS)
    blended: float = own**own_part * prior ** (1 - own_part)
    return blended if own > 0 else 0.0


@kernel
def shrink(
    forecast: Floats,
    sold: Floats,
    issued: Floats,
    weights: Floats,
    share: float,
    is_news: NDArray[np.bool_],
) -> Floats:
    """Today's forecast by lead, corrected except where it `is_news`, which this fills in."""
    level = levels_of(sold)[-1]
    least, most = known_range(sold, issued)
    expected = forecast.copy()
    for lead in range(len(forecast)):
        quantity = forecast[lead]
        is_new = error_of(quantity, most) > 0 or error_of(quantity, least) < 0
        is_news[lead] = is_new or is_override(forecast, lead, issued)
        if not is_news[lead]:
            lead_weights = weights[min(lead, len(weights) - 1)]
            expected[lead] += share * correction(quantity, level, lead_weights)
    return expected


@kernel
def has_errors(sold: Floats, issued: Floats) -> bool:
    """Whether the forecast has been wrong at any lead."""
    for i in range(len(sold)):
        for lead in range(min(issued.shape[1], len(sold) - i)):
            if abs(error_of(sold[i + lead], issued[i, lead])) > 0:
                return True
    return False


@kernel_step
def _known_spans(sold: Floats, issued: Floats, span: int) -> int:
    count = 0
    for first in range(len(sold) - span + 1):
        total = 0.0
        for lead in range(span):
            total += sold[first + lead] + issued[first, lead]
        count += not np.isnan(total)
    return count
