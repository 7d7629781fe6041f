"""The periods of a forecast that hold news, such as a promotion, and so are not shrunk.

The history says how far forecasts like the past ones came true. It says nothing about a figure that
is outside all that was forecast or sold, nor about one that somebody has changed by hand.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.instance import Floats
from planner.rolling.uncertainty.shrinking import error_of

_LEAST_UNCHANGED = 3
_HABITUAL = 0.25
"""A lead that is revised in this share of the periods is revised by a method, not by hand."""


@kernel_step
def known_range(sold: Floats, issued: Floats) -> tuple[float, float]:
    """The least and the most that a past period sold, or was forecast to sell."""
    least = np.inf
    most = -np.inf
    for i in range(len(sold)):
        for quantity in (sold[i], issued[i, 0]):
            if not np.isnan(quantity):
                least = min(least, quantity)
                most = max(most, quantity)
    return least, most


@kernel_step
def is_override(forecast: Floats, lead: int, issued: Floats) -> bool:
    """Whether a period's forecast was changed at a time when most of the others stood still."""
    newer = forecast
    for age in range(1, min(issued.shape[1] - lead, len(issued) + 1)):
        older = issued[len(issued) - age]
        then = lead + age - 1
        is_singled_out = _is_revised(newer, older, then) and _stood_still(newer, older)
        if is_singled_out and not _is_habitual(issued, then):
            return True
        newer = older
    return False


@kernel_step
def _is_revised(newer: Floats, older: Floats, lead: int) -> bool:
    return bool(abs(error_of(newer[lead], older[lead + 1])) > 0)


@kernel_step
def _stood_still(newer: Floats, older: Floats) -> bool:
    revised = 0
    unchanged = 0
    for lead in range(min(len(newer), len(older) - 1)):
        if _is_revised(newer, older, lead):
            revised += 1
        elif newer[lead] > 0 and older[lead + 1] > 0:
            unchanged += 1
    return unchanged >= max(_LEAST_UNCHANGED, revised)


@kernel_step
def _is_habitual(issued: Floats, lead: int) -> bool:
    revised = 0
    compared = 0
    for i in range(1, len(issued)):
        if issued[i, lead] + issued[i - 1, lead + 1] > 0:
            compared += 1
            revised += _is_revised(issued[i], issued[i - 1], lead)
    return revised > 1 and revised >= _HABITUAL * compared
