"""The kinds of forecast that a policy can be told. `issued` makes them, or `stored` reads them."""

from enum import StrEnum

from planner.rolling.periods import Periods
from planner.rolling.uncertainty.history import SEASON

AVERAGED = {"day": 28, "week": 13, "month": 6}
"""How many periods the moving average takes."""


class ForecastKind(StrEnum):
    PERFECT = "perfect"
    MOVING_AVERAGE = "moving-average"
    SEASONAL_NAIVE = "seasonal-naive"
    SMOOTHING = "smoothing"
    NOISY = "noisy"
    STORED = "stored"


def history_needed(kind: ForecastKind, periods: Periods) -> int:
    """How many past periods the method needs to work in full."""
    if kind in (ForecastKind.PERFECT, ForecastKind.NOISY, ForecastKind.STORED):
        return 0
    return (SEASON if kind is ForecastKind.SEASONAL_NAIVE else AVERAGED)[periods.kind]
