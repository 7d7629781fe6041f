"""The demand that an item is planned for, and its variance, period by period."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount
from planner.rolling.netting.position import Position
from planner.rolling.uncertainty.error_model import ErrorModel
from planner.rolling.uncertainty.history import History
from planner.rolling.uncertainty.measuring import (
    LEAST_OBSERVATIONS,
    Measured,
    has_errors,
    measure,
    pooled_of,
    shrink,
    variance_base,
    with_prior,
)
from planner.rolling.uncertainty.settings import exposed_periods, is_shrunk

_DIGITS = 3
"""Of a step."""


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """Quantities are in steps, and series have the planned periods.

    Attributes:
        totals: The running total of the expected demand, with customer orders and any backlog.
        variances: Each period's, such that `span` of them add up to the variance of their total.
        span: The periods from committing a lot to the end of the one in which it arrives.
        news: The periods whose forecast is taken as it was entered, while others are corrected.
        observations: How many past periods the errors were measured on.
    """

    totals: Floats
    variances: Floats
    span: int
    news: list[int]
    observations: int

    def whole_demand(self, *, to_nearest: bool) -> list[int]:
        """The expected demand in whole steps, rounded on its running total."""
        totals = np.ceil(self.totals - 0.5 if to_nearest else self.totals)
        whole: list[int] = by_period(totals).astype(np.int64).tolist()
        return whole

    def exposed(self, series: Floats) -> Floats:
        """For each period, a series' total over the `span` that ends with it."""
        totals = series.cumsum()
        totals[self.span :] -= totals[: -self.span].copy()
        return totals.clip(0)

    @property
    def errors(self) -> Floats:
        """The standard deviation of the demand that each period's stock is exposed to."""
        return np.sqrt(self.exposed(self.variances))


def by_period(totals: Floats) -> Floats:
    """The series that has these running totals."""
    series = totals.copy()
    series[1:] -= totals[:-1]
    return series


def outlook_of(
    item: ItemParameters, history: History, position: Position, *, may_shrink: bool
) -> Outlook | None:
    """`None` if the history is too short to tell, or shows no error."""
    sold = history.sold
    issued = history.issued
    if not position.periods or not has_errors(sold, issued):
        return None
    model = item.data.plant.error_model
    pooled = pooled_of(model, is_shrunk(item) and may_shrink)
    span = exposed_periods(item, sum(level.lead_time for level in position.levels))
    measured = measure(sold, issued, pooled, span)
    if measured.observations < LEAST_OBSERVATIONS:
        return None

    size = item.steps.size
    forecast = next(iter(position.forecasts.values()))
    periods = min(position.periods, forecast.last_period + 1)
    if item.discontinued_on:
        periods = max(min(periods, item.rules.offset(item.discontinued_on)), 0)
    given = np.array([forecast.totals.get(offset, 0) for offset in range(periods)], np.float64)
    is_news = np.zeros(periods, np.bool_)
    expected = shrink(given * size, sold, issued, pooled, measured.share, is_news) / size
    for offset in forecast.overridden.intersection(range(periods)):
        expected[offset] = given[offset]
        is_news[offset] = True
    changes: dict[int, Amount] = {
        offset: Decimal(f"{expected[offset]:.{_DIGITS}f}")
        for offset in np.flatnonzero(np.abs(expected - given) > 10**-_DIGITS).tolist()
    }
    forecast = forecast.with_totals(changes)

    # Customer orders consume the corrected forecast. Only what they leave of it is uncertain.
    demand = position.ledger.demand
    coming = np.array(demand.coming(forecast), np.float64)
    open_shares = np.ones(periods)
    unconsumed = coming[:periods].copy()
    for offset, amount in demand.ordered.items():
        if offset < periods and amount:
            unconsumed[offset] -= float(amount)
            open_shares[offset] = 0
    np.divide(unconsumed, expected, out=open_shares, where=expected > 10**-_DIGITS)
    variances = np.zeros(position.periods)
    bases = variance_base(expected, measured.mean / size, model.mean_share)
    variances[:periods] = open_shares.clip(0, 1) * bases
    variances *= _dispersion(measured, model, span) / size
    totals = (coming.cumsum() - float(position.credit)).clip(0).round(_DIGITS)
    news = np.flatnonzero(is_news).tolist() if changes else []
    return Outlook(totals, variances, span, news, measured.observations)


def _dispersion(measured: Measured, model: ErrorModel, span: int) -> float:
    """The item's own, drawn toward that of items of its size, and stretched to the whole span."""
    dispersion = measured.dispersion
    if prior := model.prior_dispersion(measured.mean, measured.span):
        dispersion = with_prior(dispersion, measured.weight, prior)
    stretched: float = dispersion * (span / measured.span) ** (model.growth - 1)
    return stretched
