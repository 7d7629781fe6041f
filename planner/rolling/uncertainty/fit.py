"""Fit a plant's error model to a sample of its items."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.error_model import NOT_FITTED, ErrorModel
from planner.rolling.uncertainty.fill_rate_fit import with_fill_rates
from planner.rolling.uncertainty.fit_items import Sample, rounded, sampled
from planner.rolling.uncertainty.history import LEADS, SEASON
from planner.rolling.uncertainty.shrinking import FEATURES, add_observations
from planner.rolling.uncertainty.variance_fit import with_mean_share, with_variance_prior

_RIDGE = 15.0
"""Pulls the weights toward 0, which trusts the forecast, as hard as this many observations."""


def fit_error_model(
    items: Sequence[ItemData], rules: Rules, previous: ErrorModel = NOT_FITTED
) -> ErrorModel:
    """The model for the current period.

    Args:
        items: The plant's `sample_of` items. Only their rows, histories and plant are read. One
            with bad data is left out, and fails when it is planned.
        rules: The cycle's.
        previous: The model that cycles have planned with until now.
    """
    sample = []
    for data in items:
        if data.history is not None:
            with suppress(BadData):
                sample.append((sampled(ItemParameters(data, rules)), data.history))
    return fit_histories(sample, rules, previous)


def fit_histories(sample: Sample, rules: Rules, previous: ErrorModel) -> ErrorModel:
    """The weights first, since the errors that are left depend on them, and the prices last."""
    model = _with_weights(ErrorModel(season=SEASON[rules.periods.kind]), sample)
    model = with_mean_share(model, sample)
    model = with_variance_prior(model, sample)
    return with_fill_rates(model, sample, rules.now, previous)


def _with_weights(model: ErrorModel, sample: Sample) -> ErrorModel:
    squares = np.zeros((LEADS, FEATURES, FEATURES))
    products = np.zeros((LEADS, FEATURES))
    for item, history in sample:
        if item.is_shrunk:
            add_observations(history.sold, history.issued, model.season, squares, products)
    weights = np.linalg.solve(squares + _RIDGE * np.eye(FEATURES), products[..., None])[..., 0]
    return replace(model, weights=tuple(map(rounded, weights)))
