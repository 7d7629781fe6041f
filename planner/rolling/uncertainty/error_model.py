"""What a plant's items have in common: a few hundred numbers, fitted once a period."""

import json
from dataclasses import asdict, dataclass
from itertools import pairwise
from math import exp, log
from typing import Any, Self

_OUT_OF_REACH = 1.25
"""No plan aims below this many times the least shortage that any price gave. Nearer to that, the
price and the stock rise without end for next to nothing."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ErrorModel:
    """With the defaults, nothing is known of other items, and each stands on its own history.

    Attributes:
        weights: For each lead, the regression weights that shrink a forecast.
        variance_prior: The intercept and slope of log dispersion against log mean demand.
        growth: The power of n by which the variance of n periods' total error grows.
        fill_rates: Pairs of a shortage price and the fill rate that it reached in a replay of the
            history, both rising. A price is a multiple of the item's holding cost.
    """

    weights: tuple[tuple[float, ...], ...] = ()
    variance_prior: tuple[float, ...] = ()
    growth: float = 1.0
    fill_rates: tuple[tuple[float, ...], ...] = ()

    def prior_dispersion(self, mean: float, span: int) -> float | None:
        """The variance for each unit of demand that items with this mean have over `span`."""
        if not self.variance_prior or mean <= 0:
            return None
        intercept, slope = self.variance_prior
        return exp(intercept + slope * log(mean) + (self.growth - 1) * log(span))

    @property
    def highest_fill_rate(self) -> float:
        """The highest that is worth aiming at. Capacity, or demand out of nowhere, sets it."""
        return 1 - _OUT_OF_REACH * (1 - self.fill_rates[-1][1]) if self.fill_rates else 1

    def price_for(self, fill_rate: float) -> float | None:
        """The price that reached this fill rate, or else the `highest_fill_rate`.

        >>> ErrorModel(fill_rates=((10, 0.9), (40, 0.98), (160, 0.99))).price_for(0.94)
        20.0
        """
        if not self.fill_rates:
            return None
        wanted = min(fill_rate, self.highest_fill_rate)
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
