"""Sorting labels, which is most of a pass's time if it is left to a comparison sort."""

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel
from planner.lotsizing.core.instance import Floats, Ints

_PLACE_BITS = 20
_KEY_BITS = 42
_DIGIT_BITS = 11
_DIGITS = 1 << _DIGIT_BITS
_FEW_KEYS = 1000
"""With fewer, counting the digits takes longer than NumPy's sort."""

MOST_KEYS = 1 << _PLACE_BITS


def sorted_order(keys: Floats) -> Ints:
    """A stable argsort of at most `MOST_KEYS` keys, exact to 2⁻⁴² of their range.

    >>> sorted_order(np.array([2.0, 1.0, 2.0])).tolist()
    [1, 0, 2]
    """
    if len(keys) < _FEW_KEYS:
        return keys.argsort(kind="stable")
    least = keys.min()
    order = np.empty(len(keys), np.int64)
    spare = np.empty_like(order)
    starts = np.empty(_DIGITS + 1, np.int64)
    _radix_sort(keys, least, (keys.max() - least) or 1.0, order, spare, starts)
    return order


@borrowing_kernel
def _radix_sort(
    keys: Floats, least: float, span: float, order: Ints, spare: Ints, starts: Ints
) -> None:
    """Sort integers that hold a key's digits above its place, so that one move carries both."""
    source = order
    target = spare
    for place in range(len(keys)):
        source[place] = int((keys[place] - least) / span * 2.0**_KEY_BITS) << _PLACE_BITS | place
    for shift in range(_PLACE_BITS, _PLACE_BITS + _KEY_BITS + 1, _DIGIT_BITS):
        for digit in range(_DIGITS + 1):
            starts[digit] = 0
        for entry in source:
            starts[(entry >> shift & (_DIGITS - 1)) + 1] += 1
        for digit in range(_DIGITS):
            starts[digit + 1] += starts[digit]
        for entry in source:
            digit = entry >> shift & (_DIGITS - 1)
            target[starts[digit]] = entry
            starts[digit] += 1
        source, target = target, source
    for place in range(len(keys)):
        order[place] = source[place] & (MOST_KEYS - 1)
