"""The safety stock of the textbooks: z · σ · √(lead time + 1), measured again in each period.

σ is the root mean square of the errors at lead 0, over the history that the planner has too. Let
the economic lot Q last n periods.

- With a shortage cost, z is the normal quantile at which a cycle runs short with the chance
  n · holding cost / (n · holding cost + shortage cost). A lost sale costs its margin.
- Without one, z is where a cycle's expected shortage is the share 1 − fill rate of Q.
"""

from math import sqrt
from statistics import NormalDist

import numpy as np

from planner.backtest.case import Case
from planner.lotsizing.core.instance import HOLDING, LOST_SALES, SETUP, SHORTAGE, UNIT, Floats
from planner.rolling.uncertainty.history import HISTORY_PERIODS, LEADS
from planner.rolling.uncertainty.measuring import LEAST_OBSERVATIONS
from planner.rolling.uncertainty.settings import exposed_periods, fill_rate_target

_NORMAL = NormalDist()
_QUANTILES = np.linspace(4, 0, 81)
_CHANCES = np.array([_NORMAL.cdf(-z) for z in _QUANTILES])
_SHORTAGES = np.array([_NORMAL.pdf(z) for z in _QUANTILES]) - _QUANTILES * _CHANCES
"""The normal loss function. Like the chances it rises, as `np.interp` needs."""


def textbook_safety_stocks(case: Case) -> Floats:
    """In steps, for each of the case's periods: those of its history, and then the trial's."""
    item = case.model.item
    deviations = _deviations(case) * sqrt(exposed_periods(item, item.lead_time))
    rates = case.instance.rates[:, 0]
    ahead = case.issued[:, :LEADS]
    means = np.nansum(ahead, axis=1) / np.isfinite(ahead).sum(axis=1).clip(1)
    periods = np.full(len(means), float(LEADS))
    if rates[HOLDING]:
        periods = np.sqrt(2 * rates[SETUP] / rates[HOLDING] / np.where(means, means, np.inf))
    periods = periods.clip(1)
    stocks: Floats
    if (target := fill_rate_target(item)) is not None:
        allowed = (1 - target) * periods * means / np.where(deviations, deviations, 1)
        stocks = deviations * np.interp(allowed, _SHORTAGES, _QUANTILES) * (means > 0)
    else:
        held = periods * rates[HOLDING]
        price = shortage_cost(case)
        chances = held / (held + price) if price else np.ones(len(held))
        stocks = deviations * np.interp(chances, _CHANCES, _QUANTILES)
    return stocks


def shortage_cost(case: Case) -> float:
    """What a step that is short costs in the first period, less what it saves."""
    rates = case.instance.rates[:, 0]
    saved = rates[UNIT] if case.instance.shortage_rule == LOST_SALES else 0
    return max(float(rates[SHORTAGE] - saved), 0)


def _deviations(case: Case) -> Floats:
    errors = case.truth - case.issued[:, 0]
    squares = np.append(0, np.nancumsum(errors**2))
    counts = np.append(0, np.isfinite(errors).cumsum())
    stops = np.arange(len(errors))
    starts = (stops - HISTORY_PERIODS[case.trial.rules.periods.kind]).clip(0)
    known = counts[stops] - counts[starts]
    variances = (squares[stops] - squares[starts]).clip(0) / known.clip(1)
    return np.where(known >= LEAST_OBSERVATIONS, np.sqrt(variances), 0.0)
