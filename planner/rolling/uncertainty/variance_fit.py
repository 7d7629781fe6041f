"""What a plant's items have in common in the size of their errors."""

from dataclasses import replace
from math import log

import numpy as np

from planner.rolling.uncertainty.error_model import ErrorModel
from planner.rolling.uncertainty.fit_items import Sample, rounded
from planner.rolling.uncertainty.measuring import (
    LEAST_OBSERVATIONS,
    add_deviances,
    measure,
    pooled_of,
)

_MEAN_SHARES = np.array([0.03, 0.1, 0.3, 0.55, 0.8])
_CHANCE_DEVIANCE = 4.0
"""Chance alone gives a wrong value this much less deviance about once in twenty times."""
_LEAST_ITEMS = 6
"""Fewer items than this give no prior for the variance."""
_GROWTH_SPAN = 4


def with_mean_share(model: ErrorModel, sample: Sample) -> ErrorModel:
    """The `mean_share` under which the past errors are likeliest, if it clearly beats the usual.

    It is small where a low forecast means a small error, and large where a low forecast only
    follows a few quiet periods, as a smoothed one for a sparse part does.
    """
    deviances = np.where(model.mean_share == _MEAN_SHARES, 0.0, _CHANCE_DEVIANCE)
    for item, history in sample:
        pooled = pooled_of(model, item.is_shrunk)
        add_deviances(history.sold, history.issued, pooled, _MEAN_SHARES, deviances)
    return replace(model, mean_share=float(_MEAN_SHARES[deviances.argmin()]))


def with_variance_prior(model: ErrorModel, sample: Sample) -> ErrorModel:
    """How the dispersion grows with an item's mean, and with the number of periods."""
    means = []
    dispersions = []
    growths = []
    for item, history in sample:
        pooled = pooled_of(model, item.is_shrunk)
        one = measure(history.sold, history.issued, pooled, 1)
        if one.observations < LEAST_OBSERVATIONS or one.dispersion <= 0 or one.mean <= 0:
            continue
        means.append(log(one.mean))
        dispersions.append(log(one.dispersion))
        several = measure(history.sold, history.issued, pooled, _GROWTH_SPAN)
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
    return replace(model, variance_prior=rounded(np.array([intercept, slope])))
