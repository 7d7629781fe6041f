"""Pull a forecast toward what the item usually sells, as far as such forecasts have deserved it.

With m the item's long mean, a forecast f becomes

    f + w₁ · (f − m)⁺ + w₂ · (f − m)⁻ + w₃ · (recent level − m) + w₄ · (latest level − m) + w₅ · s

where s is how far like periods sold above m: the same weekday, or the same week or month of earlier
years. The weights come from one regression for each lead over the plant's sample. They are 0 for a
forecast that is right, w₁ is −1 if its peaks mean nothing, and w₅ is 0 unless it misses a season.
Each item then takes the `share` of that correction which its own history bears out, so a good
forecast among bad ones is left alone.

>>> levels = levels_of(np.array([10.0, 10.0, 10.0, 10.0]), season=52)
>>> correction(30.0, levels, now=4, lead=0, weights=np.array([[-0.5, 0.0, 0.0, 0.0, 0.0]]))
np.float64(-10.0)
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import allocating_step, kernel, kernel_step
from planner.lotsizing.core.instance import Floats

FEATURES = 5
_MEAN, _RECENT, _LATEST, _PERIODS = range(4)
_RECENT_SMOOTHING = 0.15
_LATEST_SMOOTHING = 0.6
_LEAST_PERIODS = 3
_SHARE_DEVIATION = 0.15
"""How far an item's share is expected to be from 1, before its history is seen."""
_NOISE = 1e-6
"""A smaller relative error comes from storing the numbers, and is none."""


class Levels(NamedTuple):
    """What an item's sales tell of its demand.

    Attributes:
        known: For each period and the one after the last, the three levels at its start, and the
            number of periods behind them.
        like_totals: For each period, its sales and those of all like periods before it.
        like_counts: How many of those periods are known.
        season: The distance between like periods.
        mean: Of all periods.
    """

    known: Floats
    like_totals: Floats
    like_counts: Floats
    season: int
    mean: float


@allocating_step
def levels_of(sold: Floats, season: int) -> Levels:
    known = np.zeros((len(sold) + 1, _PERIODS + 1))
    like_totals = np.zeros(len(sold))
    like_counts = np.zeros(len(sold))
    for i in range(len(sold)):
        before = known[i]
        after = known[i + 1]
        is_known = not np.isnan(sold[i])
        after[_PERIODS] = before[_PERIODS] + is_known
        for column, smoothing in enumerate((0.0, _RECENT_SMOOTHING, _LATEST_SMOOTHING)):
            after[column] = before[column]
            if is_known:
                after[column] += max(smoothing, 1 / after[_PERIODS]) * (sold[i] - before[column])
        if i >= season:
            like_totals[i] = like_totals[i - season]
            like_counts[i] = like_counts[i - season]
        if is_known:
            like_totals[i] += sold[i]
            like_counts[i] += 1
    return Levels(known, like_totals, like_counts, season, known[-1, _MEAN])


@kernel_step
def error_of(sold: float, forecast: float) -> float:
    """What was sold beyond the forecast. It is NaN if either is unknown."""
    error = sold - forecast
    return 0.0 if abs(error) <= _NOISE * abs(sold) else error


@kernel_step
def _features(
    forecast: float, levels: Levels, now: int, lead: int
) -> tuple[float, float, float, float, float]:
    """Of a forecast that was made in period `now`, from the sales before that period alone."""
    mean = levels.known[now, _MEAN]
    peak = max(forecast - mean, 0.0)
    dip = min(forecast - mean, 0.0)
    seasonal = 0.0
    latest_like = now + lead % levels.season - levels.season
    if latest_like >= 0:
        count = levels.like_counts[latest_like]
        # The 1 is a like period at the mean, so that a single year counts for half.
        seasonal = (levels.like_totals[latest_like] - count * mean) / (count + 1)
    recent = levels.known[now, _RECENT] - mean
    latest = levels.known[now, _LATEST] - mean
    return peak, dip, recent, latest, seasonal


@kernel_step
def correction(forecast: float, levels: Levels, now: int, lead: int, weights: Floats) -> float:
    """What the weights add to a forecast made in period `now`. It never takes it below 0."""
    if levels.known[now, _PERIODS] < _LEAST_PERIODS:
        return 0.0
    row = min(lead, len(weights) - 1)
    total = 0.0
    for index, feature in enumerate(_features(forecast, levels, now, lead)):
        total += weights[row, index] * feature
    return max(total, -forecast)


@allocating_step
def past_corrections(issued: Floats, levels: Levels, weights: Floats, leads: int) -> Floats:
    """The `correction` of each past forecast, at the first `leads`."""
    corrections = np.empty((len(issued), leads))
    for now in range(len(issued)):
        for lead in range(leads):
            corrections[now, lead] = correction(issued[now, lead], levels, now, lead, weights)
    return corrections


@kernel_step
def own_share(sold: Floats, issued: Floats, corrections: Floats) -> float:
    """The share of these past corrections, from 0 to 1, that the item's errors ask for.

    It is a regression with a prior of 1, whose pull is in proportion to the errors that are left.
    """
    leads = corrections.shape[1]
    product = changes = errors = count = 0.0
    for i in range(len(sold)):
        for lead in range(min(leads, len(sold) - i)):
            error = error_of(sold[i + lead], issued[i, lead])
            if not np.isnan(error):
                product += error * corrections[i, lead]
                changes += corrections[i, lead] ** 2
                errors += error * error
                count += 1
    if errors == 0:
        return 0.0
    # Each period's sales count at every lead, so there are fewer observations than terms.
    variance = max(min(errors, errors - 2 * product + changes), 0.0) / count * leads
    pull = variance / _SHARE_DEVIATION**2
    return min(max((product + pull) / (changes + pull), 0.0), 1.0)


@kernel_step
def apply_share(corrections: Floats, issued: Floats, share: float) -> None:
    """Turn past corrections into the demand that was then expected."""
    for now in range(len(corrections)):
        for lead in range(corrections.shape[1]):
            corrections[now, lead] = issued[now, lead] + share * corrections[now, lead]


@kernel
def add_observations(
    sold: Floats, issued: Floats, season: int, squares: Floats, products: Floats
) -> None:
    """Add an item to each lead's normal equations, in units of the spread of its sales."""
    levels = levels_of(sold, season)
    variance = 0.0
    for quantity in sold:
        if not np.isnan(quantity):
            variance += (quantity - levels.mean) ** 2 / levels.known[-1, _PERIODS]
    if variance <= (_NOISE * levels.mean) ** 2:
        return
    for i in range(len(sold)):
        if levels.known[i, _PERIODS] < _LEAST_PERIODS:
            continue
        for lead in range(min(issued.shape[1], len(sold) - i)):
            error = error_of(sold[i + lead], issued[i, lead])
            if np.isnan(error):
                continue
            features = _features(issued[i, lead], levels, i, lead)
            for row in range(FEATURES):
                weighted = features[row] / variance
                products[lead, row] += weighted * error
                for column in range(FEATURES):
                    squares[lead, row, column] += weighted * features[column]
