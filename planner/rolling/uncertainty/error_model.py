"""What a plant's items have in common: a few hundred numbers, fitted once a period."""

import json
from dataclasses import asdict, dataclass
from typing import Any, Self


@dataclass(frozen=True, slots=True, kw_only=True)
class ErrorModel:
    """With the defaults, nothing is known of other items, and each stands on its own history.

    Attributes:
        weights: For each lead, the regression weights that shrink a forecast.
        variance_prior: The intercept and slope of log variance against log mean demand.
        growth: The power of n by which the variance of n periods' total error grows.
        fill_rates: Pairs of a shortage price and the fill rate that it reached in a replay of the
            history, both rising. A price is a multiple of the item's holding cost.
    """

    weights: tuple[tuple[float, ...], ...] = ()
    variance_prior: tuple[float, ...] = ()
    growth: float = 1.0
    fill_rates: tuple[tuple[float, ...], ...] = ()

    def to_json(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**{key: _frozen(value) for key, value in json.loads(text).items()})


NOT_FITTED = ErrorModel()


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
