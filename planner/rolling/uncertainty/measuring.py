"""An item's own part of the error model: its shrunk forecast, and how wrong that has been.

What matters to stock is the error of total demand over a `span` of periods: from deciding a lot to
the end of the period in which it arrives. Errors in a row tend to have one sign, so that total is
measured, and not derived from one period's. Its variance is taken to be the item's `dispersion`
times the periods' `variance_base`, which grows with the forecast to the power 1.5: faster than for
chance sales, and slower than for an error in percent.
"""

from functools import lru_cache
from math import log
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.instance import Floats
from planner.rolling.uncertainty.error_model import ErrorModel
from planner.rolling.uncertainty.history import LEADS
from planner.rolling.uncertainty.news import is_override, known_range
from planner.rolling.uncertainty.shrinking import (
    FEATURES,
    apply_share,
    correction,
    error_of,
    levels_of,
    own_share,
    past_corrections,
)

LEAST_OBSERVATIONS = 4
_DECAY = 0.98
"""What an error's weight is multiplied by in each later period."""
_PRIOR_OBSERVATIONS = 4.0
Quantity = TypeVar("Quantity", float, Floats)


class Pooled(NamedTuple):
    """The fields of an `ErrorModel` that the kernels take."""

    weights: Floats
    season: int
    mean_share: float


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


@lru_cache(maxsize=512)  # A backtest has a model for each of its periods.
def pooled_of(model: ErrorModel, is_shrunk: bool) -> Pooled:
    """The model for an item whose forecast may be corrected, or may not."""
    has_weights = is_shrunk and model.weights
    weights = np.array(model.weights) if has_weights else np.zeros((LEADS, FEATURES))
    return Pooled(weights, model.season, model.mean_share)


@kernel
def measure(sold: Floats, issued: Floats, pooled: Pooled, span: int) -> Measured:
    """The errors over `span` periods, or over one if too few such spans are known."""
    levels = levels_of(sold, pooled.season)
    span = min(span, issued.shape[1])
    if _known_spans(sold, issued, span) < LEAST_OBSERVATIONS:
        span = 1
    expected = past_corrections(issued, levels, pooled.weights, span)
    share = own_share(sold, issued, expected)
    apply_share(expected, issued, share)
    sums = Sums(0.0, 0.0, 0.0)
    for first in range(len(sold) - span + 1):
        sums = with_span(sums, sold[first:], expected[first], levels.mean, pooled.mean_share)
    dispersion = sums.squares / sums.bases if sums.bases > 0 else 0.0
    return Measured(
        levels.mean, share, dispersion, sums.weight / span, span, _known_spans(sold, issued, 1)
    )


@kernel_step
def with_span(sums: Sums, sold: Floats, expected: Floats, mean: float, mean_share: float) -> Sums:
    """The sums with one more span, if all of it is known. Both series begin with it."""
    error = 0.0
    base = 0.0
    for lead in range(len(expected)):
        error += error_of(sold[lead], expected[lead])
        base += variance_base(expected[lead], mean, mean_share)
    if np.isnan(error):
        return sums
    square = error * error
    return Sums(
        _DECAY * sums.squares + square, _DECAY * sums.bases + base, _DECAY * sums.weight + 1
    )


@kernel_step
def variance_base(expected: Quantity, mean: float, mean_share: float) -> Quantity:
    """What a period's variance is in proportion to."""
    if mean <= 0:
        return expected
    base: Quantity = (1 - mean_share) * expected * (expected / mean) ** 0.5 + mean_share * mean
    return base


@kernel
def add_deviances(
    sold: Floats, issued: Floats, pooled: Pooled, mean_shares: Floats, deviances: Floats
) -> None:
    """Add how badly each of the `mean_shares` fits an item's errors at lead 0.

    That is −2 times the log likelihood of normal errors, with the dispersion that suits them best.
    """
    levels = levels_of(sold, pooled.season)
    if levels.mean <= 0:
        return
    expected = past_corrections(issued, levels, pooled.weights, 1)
    apply_share(expected, issued, own_share(sold, issued, expected))
    for index in range(len(mean_shares)):
        squares = logs = weight = 0.0
        for i in range(len(sold)):
            error = error_of(sold[i], expected[i, 0])
            if not np.isnan(error):
                base = variance_base(expected[i, 0], levels.mean, mean_shares[index])
                squares = _DECAY * squares + error * error / base
                logs = _DECAY * logs + log(base)
                weight = _DECAY * weight + 1
        if squares > 0:
            deviances[index] += weight * log(squares / weight) + logs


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
    pooled: Pooled,
    share: float,
    is_news: NDArray[np.bool_],
) -> Floats:
    """Today's forecast by lead, corrected except where it `is_news`, which this fills in."""
    levels = levels_of(sold, pooled.season)
    least, most = known_range(sold, issued)
    expected = forecast.copy()
    for lead in range(len(forecast)):
        quantity = forecast[lead]
        is_new = error_of(quantity, most) > 0 or error_of(quantity, least) < 0
        is_news[lead] = is_new or is_override(forecast, lead, issued)
        if not is_news[lead]:
            expected[lead] += share * correction(quantity, levels, len(sold), lead, pooled.weights)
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
