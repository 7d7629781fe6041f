"""The plant's own forecast as it stood in each period, from what its cycles have kept."""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.past import Past
from planner.rolling.uncertainty.recalling import issued_in

_NOTHING_KEPT = Past("", kept=None, rows=None)


class StoredForecasts(NamedTuple):
    """`issued` is in steps, by period and lead. `notes` say where the trial lacks a kept one."""

    issued: Floats
    notes: list[str]


def stored_forecasts(item: ItemParameters, history: int, periods: int) -> StoredForecasts:
    """The forecasts of the `history` periods before the current one, and of `periods` from it.

    A period of the trial in which no cycle ran goes on with the last kept forecast, as far as that
    reaches: the rows of `forecasts` may have been revised since, with knowledge of the future.
    """
    issued, is_kept = issued_in(item, item.data.past or _NOTHING_KEPT, range(-history, periods))
    is_of_its_time = is_kept.copy()
    for row in range(max(history, 1), len(issued)):
        if not is_kept[row] and is_of_its_time[row - 1] and not np.isnan(issued[row - 1, 1]):
            issued[row] = np.append(issued[row - 1, 1:], np.nan)
            is_of_its_time[row] = True
    is_missing = np.isnan(issued[history:, 0])
    notes = []
    if (~is_of_its_time[history:] & ~is_missing).any():
        notes.append(
            "Where no cycle kept the forecast, its rows stand in, though they may have been revised"
        )
    if is_missing.any():
        notes.append("Some periods have no stored forecast, and are planned as having no demand")
    return StoredForecasts(issued / item.steps.size, notes)
