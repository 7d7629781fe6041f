"""What a plant's items have in common: a few hundred numbers, fitted once a period."""

import json
from dataclasses import asdict, dataclass
from itertools import pairwise
from math import exp, log
from typing import Any, Self

_OUT_OF_REACH = 0.2
_MOST_GIVEN_UP = 0.01
"""No plan aims nearer to the least shortage that any price gave than a fifth of it, or a point of
fill rate. Beyond that, the price and the stock rise without end for next to nothing."""
_CATCH_UP_PERIODS = 10
"""A surplus is worked off over about this many periods."""
_LEAST_ALLOWANCE = 0.25
_MOST_ALLOWANCE = 2.0
"""The multiples of a target's shortage between which plans aim, whatever the surplus."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ErrorModel:
    """With the defaults, nothing is known of other items, and each stands on its own history.

    Attributes:
        weights: For each lead, the regression weights that shrink a forecast.
        season: The distance between like periods, for the last of those weights.
        mean_share: The part of a period's variance that goes with the item's long mean, and not
            with its forecast.
        variance_prior: The intercept and slope of log dispersion against log mean demand.
        growth: The power of n by which the variance of n periods' total error grows.
        fill_rates: Pairs of a shortage price and the fill rate that it reached in a replay of the
            history, both rising. A price is a multiple of the item's holding cost.
        surpluses: Pairs of a target, rising, and what the prices in force have served beyond it,
            in replays. 1 is the shortage that the target allows in a usual period.
        counted_until: The index of the first period that those leave out.
    """

    weights: tuple[tuple[float, ...], ...] = ()
    season: int = 1
    mean_share: float = 0.3
    variance_prior: tuple[float, ...] = ()
    growth: float = 1.0
    fill_rates: tuple[tuple[float, ...], ...] = ()
    surpluses: tuple[tuple[float, ...], ...] = ()
    counted_until: int = 0

    def prior_dispersion(self, mean: float, span: int) -> float | None:
        """The variance for each unit of demand that items with this mean have over `span`."""
        if not self.variance_prior or mean <= 0:
            return None
        intercept, slope = self.variance_prior
        return exp(intercept + slope * log(mean) + (self.growth - 1) * log(span))

    @property
    def highest_fill_rate(self) -> float:
        """The highest that is worth aiming at. Capacity, or demand out of nowhere, sets it."""
        if not self.fill_rates:
            return 1
        most = self.fill_rates[-1][1]
        return most - min(_OUT_OF_REACH * (1 - most), _MOST_GIVEN_UP)

    def surplus(self, target: float) -> float:
        """Of the nearest targets that have one."""
        if not self.surpluses:
            return 0
        for (low_target, low), (high_target, high) in pairwise(self.surpluses):
            if target <= high_target:
                return low + (high - low) * max(target - low_target, 0) / (high_target - low_target)
        return self.surpluses[-1][1]

    def aim(self, target: float) -> float:
        """The fill rate to plan for now, so that the target holds over time.

        After five periods without a shortage, the next ten may have half as much again:

        >>> round(ErrorModel(surpluses=((0.98, 5),)).aim(0.98), 6)
        0.97
        """
        allowance = 1 + self.surplus(target) / _CATCH_UP_PERIODS
        allowance = min(max(allowance, _LEAST_ALLOWANCE), _MOST_ALLOWANCE)
        return min(max(1 - allowance * (1 - target), 0), self.highest_fill_rate)

    def price_for(self, target: float) -> float | None:
        """The price that reached this target's `aim`.

        >>> ErrorModel(fill_rates=((10, 0.9), (40, 0.98), (160, 0.99))).price_for(0.94)
        20.0
        """
        if not self.fill_rates:
            return None
        wanted = self.aim(target)
        for (low_price, low), (high_price, high) in pairwise(self.fill_rates):
            if low < wanted <= high:
                share = (wanted - low) / (high - low)
                return round(low_price * exp(share * log(high_price / low_price)), 6)
        return self.fill_rates[0][0]

    def to_json(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**{key: _frozen(value) for key, value in json.loads(text).items()})


NOT_FITTED = ErrorModel()


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
