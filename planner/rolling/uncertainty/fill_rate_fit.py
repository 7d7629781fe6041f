"""The fill rate that each shortage price reaches, and how far past prices were off their targets.

The price that would have met a target in the past misses it once demand changes. So each fit also
replays the periods since the last one at the prices that were then in force. What they served
beyond a target is added to its `surplus`, and the next prices aim to work that off.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.rolling.uncertainty.error_model import ErrorModel
from planner.rolling.uncertainty.fit_items import Sample, rounded
from planner.rolling.uncertainty.measuring import measure, pooled_of
from planner.rolling.uncertainty.shortage_prices import PRICES, Replayed, replay_prices

_REPLAYED_ITEMS = 150
_LEAST_REPLAYED_PERIODS = 200
_DECAY = 0.95
"""What a period's weight is multiplied by in each later one. A peak long ago says little."""
_TARGETS = (0.5, 0.8, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999)
"""A surplus is kept for each. A target between two takes one between theirs."""
_LARGEST_SURPLUS = 26.0
"""Either way. Years with a target out of reach must not decide the prices for years after."""


class _Account(NamedTuple):
    """The `ErrorModel`'s fields of these names."""

    surpluses: tuple[tuple[float, ...], ...]
    counted_until: int


def with_fill_rates(
    model: ErrorModel, sample: Sample, now: int, previous: ErrorModel
) -> ErrorModel:
    """The model with its `fill_rates` and surpluses. `now` is the current period's index."""
    replayed = _replay(model, sample)
    if replayed is None:
        return model
    weights = _DECAY ** np.arange(len(replayed.demand), 0, -1)
    demand = float(weights @ replayed.demand)
    rates = np.maximum.accumulate(1 - weights @ replayed.short / demand)
    usual_demand = demand / float(weights @ (replayed.demand > 0))
    account = _carried_on(previous, replayed, usual_demand, now)
    return replace(
        model,
        fill_rates=tuple(map(rounded, np.column_stack([PRICES, rates]))),
        surpluses=account.surpluses,
        counted_until=account.counted_until,
    )


def _replay(model: ErrorModel, sample: Sample) -> Replayed | None:
    """`None` if there is too little to go by."""
    with_terms = [(item, history) for item, history in sample if item.terms]
    length = max((len(history.sold) for _, history in with_terms), default=0)
    replayed = Replayed(np.zeros(length), np.zeros((length, len(PRICES))))
    periods = 0
    for item, history in with_terms[:: len(with_terms) // (_REPLAYED_ITEMS + 1) + 1]:
        assert item.terms
        pooled = pooled_of(model, item.is_shrunk)
        own = measure(history.sold, history.issued, pooled, item.terms.span)
        prior = model.prior_dispersion(own.mean, own.span) or 0.0
        periods += replay_prices(
            history.sold, history.issued, pooled, own.share, prior, item.terms, replayed
        )
    return replayed if periods >= _LEAST_REPLAYED_PERIODS and replayed.demand.any() else None


def _carried_on(
    previous: ErrorModel, replayed: Replayed, usual_demand: float, now: int
) -> _Account:
    """Add the periods that `previous` has not counted. One whose actuals are late waits."""
    if not previous.fill_rates:
        return _Account((), now)
    first = min(max(previous.counted_until, now - len(replayed.demand)), now)
    new = slice(len(replayed.demand) - (now - first), None)
    demand = replayed.demand[new]
    if not demand.any():
        return _Account(previous.surpluses, first)
    short: Floats = replayed.short[new].sum(axis=0)
    surpluses = []
    for target in _TARGETS:
        price = previous.price_for(target)
        assert price is not None
        missed = np.interp(np.log(price), np.log(PRICES), short)
        surplus = previous.surplus(target) + (demand.sum() - missed / (1 - target)) / usual_demand
        surpluses.append(rounded(np.clip([target, surplus], -_LARGEST_SURPLUS, _LARGEST_SURPLUS)))
    return _Account(tuple(surpluses), first + int(np.flatnonzero(demand)[-1]) + 1)
