"""Fit a plant's error model to a sample of its items."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf, log

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData
from planner.rolling.rules import Rules
from planner.rolling.uncertainty import shortage_prices
from planner.rolling.uncertainty.error_model import NOT_FITTED, ErrorModel
from planner.rolling.uncertainty.history import LEADS, History
from planner.rolling.uncertainty.measuring import LEAST_OBSERVATIONS, measure, weights_of
from planner.rolling.uncertainty.settings import exposed_periods, fill_rate_target, is_shrunk
from planner.rolling.uncertainty.shortage_prices import PRICES, Terms, replay_prices
from planner.rolling.uncertainty.shrinking import FEATURES, add_observations

_RIDGE = 5.0
"""Pulls the weights toward 0, which trusts the forecast, as hard as this many observations."""
_LEAST_ITEMS = 6
"""Fewer items than this give no prior for the variance."""
_GROWTH_SPAN = 4
_REPLAYED_ITEMS = 150
_LEAST_REPLAYED_PERIODS = 200


@dataclass(frozen=True, slots=True)
class Sampled:
    """What the fit needs of an item's row. Only an item with a fill rate has `terms`."""

    is_shrunk: bool
    terms: Terms | None


def fit_error_model(items: Sequence[ItemData], rules: Rules) -> ErrorModel:
    """The model for the current period.

    Args:
        items: The plant's `sample_of` items. Only their rows, histories and plant are read. One
            with bad data is left out, and fails when it is planned.
        rules: The cycle's.
    """
    sample = []
    for data in items:
        if data.history is not None:
            with suppress(BadData):
                sample.append((sampled(ItemParameters(data, rules)), data.history))
    return fit_histories(sample)


def sampled(item: ItemParameters) -> Sampled:
    """An item's part in the fit, apart from its history."""
    holding_cost = item.number("holding_cost")
    span = exposed_periods(item, item.lead_time)
    if fill_rate_target(item) is None or not holding_cost or span >= LEADS:
        return Sampled(is_shrunk(item), None)
    capacity = item.number("capacity")
    terms = Terms(
        span=span,
        setup=(item.number("setup_cost") or 0) / holding_cost,
        min_lot=float(item.number("min_lot") or 0),
        multiple=float(item.number("lot_multiple") or item.steps.size),
        capacity=inf if capacity is None else float(capacity),
        safety_stock=float(item.number("safety_stock") or 0),
    )
    return Sampled(is_shrunk(item), terms)


def fit_histories(sample: Sequence[tuple[Sampled, History]]) -> ErrorModel:
    """The weights first, since the errors that are left depend on them, and the prices last."""
    squares = np.zeros((LEADS, FEATURES, FEATURES))
    products = np.zeros((LEADS, FEATURES))
    for item, history in sample:
        if item.is_shrunk:
            add_observations(history.sold, history.issued, squares, products)
    weights = np.linalg.solve(squares + _RIDGE * np.eye(FEATURES), products[..., None])[..., 0]
    model = ErrorModel(weights=tuple(map(_rounded, weights)))
    model = _with_variance_prior(model, sample)
    return replace(model, fill_rates=_fill_rates(model, sample))


def _with_variance_prior(
    model: ErrorModel, sample: Sequence[tuple[Sampled, History]]
) -> ErrorModel:
    means = []
    dispersions = []
    growths = []
    for item, history in sample:
        weights = weights_of(model if item.is_shrunk else NOT_FITTED)
        one = measure(history.sold, history.issued, weights, 1)
        if one.observations < LEAST_OBSERVATIONS or one.dispersion <= 0 or one.mean <= 0:
            continue
        means.append(log(one.mean))
        dispersions.append(log(one.dispersion))
        several = measure(history.sold, history.issued, weights, _GROWTH_SPAN)
        if several.span > 1 and several.dispersion > 0:
            growths.append(1 + log(several.dispersion / one.dispersion) / log(several.span))
    if growths:
        # Between independent errors, and errors that repeat in full.
        model = replace(model, growth=round(min(max(float(np.mean(growths)), 1), 2), 3))
    if len(means) < _LEAST_ITEMS:
        return model
    centred = np.array(means) - np.mean(means)
    # The 1 keeps items of one size from giving a slope that is all noise.
    slope = centred @ dispersions / (centred @ centred + 1)
    intercept = np.mean(dispersions) - slope * np.mean(means)
    return replace(model, variance_prior=_rounded(np.array([intercept, slope])))


def _fill_rates(
    model: ErrorModel, sample: Sequence[tuple[Sampled, History]]
) -> tuple[tuple[float, ...], ...]:
    totals = np.zeros((2, len(PRICES)))
    periods = 0
    replayed = [(item, history) for item, history in sample if item.terms]
    for item, history in replayed[:: len(replayed) // (_REPLAYED_ITEMS + 1) + 1]:
        assert item.terms
        weights = weights_of(model if item.is_shrunk else NOT_FITTED)
        own = measure(history.sold, history.issued, weights, item.terms.span)
        prior = model.prior_dispersion(own.mean, own.span) or 0.0
        periods += replay_prices(
            history.sold, history.issued, weights, own.share, prior, item.terms, totals
        )
    demand = totals[shortage_prices.DEMAND]
    if periods < _LEAST_REPLAYED_PERIODS or not demand.all():
        return ()
    rates = np.maximum.accumulate(1 - totals[shortage_prices.SHORT] / demand)
    return tuple(map(_rounded, np.column_stack([PRICES, rates])))


def _rounded(values: Floats) -> tuple[float, ...]:
    """Few digits keep the model the same on machines that add up in another order."""
    return tuple((values.round(5) + 0.0).tolist())
