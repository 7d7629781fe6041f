"""Shipping as a price for each unit served, which is how `bounds` accounts for it.

The prices solve the dual of each level's own uncapacitated lot-sizing problem: no shipment can
undercut them, over all the units that it could carry, by more than its setup cost. So whatever a
plan ships, it pays at least the prices of the units that it serves, with two exceptions. A
shipment that is already open has paid its setup, and stock that is at a level anyway needs no
shipping up to there. `undercuts` and the rebates give those back.
"""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.chain.pull.terms import PullTerms
from planner.lotsizing.core.instance import Floats, Ints


@dataclass(frozen=True, slots=True)
class ShippingPrices:
    """Each series has an entry for every period, and one for after the last."""

    per_unit: list[float]
    """The price of a unit served, all levels together."""
    undercuts: list[dict[int, Floats]]
    """By level and period of release: the most that a shipment saves on the units from t on."""
    unit_rebates: list[list[float]]
    """By level: what a unit in stock there gets back, if it serves demand from t on."""
    lump_rebates: list[float]
    """What all stock together can get back beyond that."""


def shipping_prices(terms: PullTerms, lags: list[int]) -> ShippingPrices:
    """The prices of a chain whose stock at a level is `lags[level]` periods from the demand."""
    prices = np.zeros((terms.levels, terms.periods + 1))
    undercuts: list[dict[int, Floats]] = [{}]
    for level in range(1, terms.levels):
        undercuts.append(_dual_ascent(terms, level, lags[level - 1], prices[level]))
    unit_rebates, lump_rebates = _rebates(terms, prices)
    return ShippingPrices(prices.sum(axis=0).tolist(), undercuts, unit_rebates, lump_rebates)


def _dual_ascent(terms: PullTerms, level: int, lag: int, prices: Floats) -> dict[int, Floats]:
    """Raise each period's price until some shipment's setup is used up. Return the undercuts."""
    releases = np.array(list(terms.setups[level]), np.int64)
    setup_left = np.array(list(terms.setups[level].values()))
    rates = np.array(terms.rates[level])[releases]
    savings = np.zeros((len(releases), len(prices)))
    for t, need in enumerate(terms.needs):
        in_time = np.searchsorted(releases, t - lag, "right")
        if not need or not in_time:
            continue
        carried = _most_carried(terms, level, releases[:in_time], t)
        able = slice(in_time - len(carried), in_time)
        if len(carried):
            prices[t] = (rates[able] + setup_left[able] / carried).min()
            savings[able, t] = carried * np.maximum(prices[t] - rates[able], 0)
            setup_left = np.maximum(setup_left - savings[:, t], 0)
    return dict(zip(releases.tolist(), savings[:, ::-1].cumsum(axis=1)[:, ::-1], strict=True))


def _most_carried(terms: PullTerms, level: int, releases: Ints, t: int) -> Floats:
    """The most of period t's net demand on each of the latest `releases` that can carry any."""
    if terms.shelf is None or level < terms.levels - 1:
        return np.full(len(releases), float(terms.needs[t]))
    carried = []
    for release in reversed(releases.tolist()):
        room = terms.shelf.room(release + terms.lead_times[level], t)
        if room <= 0:
            break
        carried.append(min(room, terms.needs[t]))
    return np.array(carried[::-1], np.float64)


def _rebates(terms: PullTerms, prices: Floats) -> tuple[list[list[float]], list[float]]:
    """For any r ≥ 0, P units get back at most r·P, plus all that the prices exceed r by.

    The best r is the price at the point where the stock runs out. Past that point, or for the
    last level, the highest price to come serves.
    """
    needs = np.array([*terms.needs, 0])
    rates = np.maximum.accumulate(prices[:, ::-1], axis=1)[:, ::-1].clip(0)
    for level in range(1, terms.levels - 1):
        stock = sum(map(sum, terms.changes[level:-1]))
        runs_out = min(int(np.searchsorted(needs.cumsum(), stock, "right")), terms.periods)
        rates[level, :runs_out] = max(prices[level, runs_out], 0)
    lump_rebates = [
        float((needs[t:] * (prices[:, t:] - rates[:, t : t + 1]).clip(0)).sum())
        for t in range(len(needs))
    ]
    return rates.cumsum(axis=0).tolist(), lump_rebates
