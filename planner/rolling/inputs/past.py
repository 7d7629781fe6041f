"""What the store hands over for an item's history, and what it gets back to keep."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple


class LeadAccuracy(NamedTuple):
    """How the forecasts made `lead` periods ahead came true. Quantities are a period's, in units.

    Attributes:
        error: The root of the mean squared difference between forecast and sales.
        bias: The mean of forecast minus sales: above 0, the forecast was too high.
        observations: The number of periods that were compared.
        assumed: For how many of them no cycle kept the forecast, so that a past row stands in.
        mean_demand: The mean sales of those periods.
    """

    lead: int
    error: float
    bias: float
    observations: int
    assumed: int
    mean_demand: float


class KeptHistory(NamedTuple):
    """A `History` in compressed form. It ends before the period that begins on `period_start`."""

    period_start: date
    packed: bytes


@dataclass(frozen=True, slots=True)
class PastRows:
    """The rows that a history is made from."""

    issued: Sequence[tuple[date, str]]
    """(period start, the forecast that was kept in that period as a JSON array by lead)"""
    forecasts: Sequence[tuple[Any, ...]] = ()
    actuals: Sequence[tuple[Any, ...]] = ()


@dataclass(frozen=True, slots=True)
class Past:
    """An item's last history and, if that is out of date, the `rows` to renew it from.

    `basis` names the state of those rows, so that a later cycle can tell whether they changed.
    """

    basis: str
    kept: KeptHistory | None
    rows: PastRows | None


@dataclass(frozen=True, slots=True)
class RenewedHistory:
    """A history that is to be stored in place of the last one."""

    basis: str
    packed: bytes
    accuracy: Sequence[LeadAccuracy]
