"""What a policy is told of the coming demand."""

from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING

from planner.rolling.periods import Periods

if TYPE_CHECKING:  # The command line imports this module, and must start quickly.
    from planner.rolling.inputs.values import Amount

AVERAGED = {"day": 28, "week": 13, "month": 6}
"""How many periods the moving average takes."""
SEASON = {"day": 7, "week": 52, "month": 12}


class ForecastKind(StrEnum):
    PERFECT = "perfect"
    MOVING_AVERAGE = "moving-average"
    SEASONAL_NAIVE = "seasonal-naive"


def history_needed(kind: ForecastKind, periods: Periods) -> int:
    """How many past periods the method needs to work in full."""
    if kind is ForecastKind.PERFECT:
        return 0
    return (SEASON if kind is ForecastKind.SEASONAL_NAIVE else AVERAGED)[periods.kind]


def from_past(
    kind: ForecastKind, past: Sequence["Amount"], length: int, periods: Periods
) -> list["Amount"]:
    """A forecast of the `length` periods after `past`. With no past it is 0.

    A period with no like period in the past takes the moving average.

    >>> from_past(ForecastKind.SEASONAL_NAIVE, [1, 2, 3, 4, 5, 6, 7, 8], 3, Periods("day"))
    [2, 3, 4]
    """
    recent = past[-AVERAGED[periods.kind] :]
    mean = Decimal(sum(recent)) / max(len(recent), 1)
    if kind is ForecastKind.MOVING_AVERAGE:
        return [mean] * length
    season = SEASON[periods.kind]
    ages = (season - offset % season for offset in range(length))
    return [past[-age] if age <= len(past) else mean for age in ages]
