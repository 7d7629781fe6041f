"""How far an item's forecast, as its user gave it, has been from what was sold."""

import numpy as np
from numpy.typing import NDArray

from planner.rolling.inputs.past import LeadAccuracy
from planner.rolling.uncertainty.history import LEADS, History

_DIGITS = 6


def accuracy_by_lead(history: History, is_kept: NDArray[np.bool_]) -> list[LeadAccuracy]:
    """A line for each lead at which a forecast can be compared with its period's sales.

    `is_kept` tells for each period whether a cycle kept its forecast.

    >>> history = History(np.array([7.0, 14]), np.full((2, LEADS), 10.0))
    >>> [tuple(line) for line in accuracy_by_lead(history, np.array([False, True]))]
    [(0, 3.535534, -0.5, 2, 1, 10.5), (1, 4.0, -4.0, 1, 1, 14.0)]
    """
    targets = np.arange(len(history.sold))[:, None] + np.arange(LEADS)
    sold = np.append(history.sold, np.full(LEADS, np.nan))[targets]
    errors = history.issued - sold
    is_known = ~np.isnan(errors)
    observations = is_known.sum(axis=0)
    assumed = is_known[~is_kept].sum(axis=0)
    sums = np.where(is_known, [errors**2, errors, sold], 0).sum(axis=1)
    square, bias, mean_demand = sums / observations.clip(1)
    figures = (np.array([np.sqrt(square), bias, mean_demand]).round(_DIGITS) + 0.0).T.tolist()
    return [
        LeadAccuracy(lead, error, bias, int(observations[lead]), int(assumed[lead]), mean)
        for lead, (error, bias, mean) in enumerate(figures)
        if observations[lead]
    ]
