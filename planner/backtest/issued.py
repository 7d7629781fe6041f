"""What each period forecasts for itself and the later ones: a row a period, a column a lead."""

from zlib import crc32

import numpy as np

from planner.backtest.forecasts import AVERAGED, ForecastKind
from planner.lotsizing.core.instance import Floats
from planner.rolling.periods import Periods
from planner.rolling.uncertainty.history import SEASON

_SMOOTHING = 0.2
_NOISE = 0.15
"""The standard deviation of the log of what is learnt about a period's demand in each period."""


def issued_forecasts(
    kind: ForecastKind, truth: Floats, leads: int, periods: Periods, item: str
) -> Floats:
    """The forecasts of a series. They are NaN where there is nothing to make one from.

    A period with no like period in the past takes the moving average.

    >>> truth = np.array([1.0, 2, 3, 4, 5, 6, 7, 8, 9])
    >>> issued_forecasts(ForecastKind.SEASONAL_NAIVE, truth, 3, Periods("day"), "A")[-1].tolist()
    [2.0, 3.0, 4.0]
    """
    rows = np.arange(len(truth))[:, None]
    targets = rows + np.arange(leads)
    if kind in (ForecastKind.PERFECT, ForecastKind.NOISY):
        issued: Floats = np.append(truth, np.full(leads, np.nan))[targets]
        if kind is ForecastKind.NOISY:
            issued *= _noise(len(truth) + leads, leads, item)[targets, np.arange(leads)]
        return issued
    if kind is ForecastKind.SMOOTHING:
        levels = _smoothed(truth)
    else:
        levels = _moving_averages(truth, AVERAGED[periods.kind])
    issued = np.repeat(levels[:, None], leads, axis=1)
    if kind is ForecastKind.SEASONAL_NAIVE:
        season = SEASON[periods.kind]
        like = rows - season + np.arange(leads) % season
        issued = np.where(like >= 0, truth[like.clip(0)], issued)
    return issued


def _moving_averages(truth: Floats, length: int) -> Floats:
    before = np.append(0.0, truth.cumsum())
    stops = np.arange(1, len(truth))
    starts = (stops - length).clip(0)
    return np.append(np.nan, ((before[stops] - before[starts]) / (stops - starts)).clip(0))


def _smoothed(truth: Floats) -> Floats:
    """Simple exponential smoothing. It starts as the mean, so the first period counts no more."""
    levels = [np.nan]
    level = 0.0
    for count, quantity in enumerate(truth[:-1].tolist(), 1):
        level += max(_SMOOTHING, 1 / count) * (quantity - level)
        levels.append(level)
    return np.array(levels)


def _noise(periods: int, leads: int, item: str) -> Floats:
    """Factors with a mean of 1, by period and lead. Each lead adds to the noise of the one before.

    The legacy generator is the one whose draws NumPy promises never to change.
    """
    draws = np.random.RandomState(crc32(item.encode())).standard_normal((leads, periods)).T
    factors: Floats = np.exp((_NOISE * draws - _NOISE**2 / 2).cumsum(axis=1))
    return factors
