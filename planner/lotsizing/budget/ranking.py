"""Sorting labels, which is most of a pass's time if it is left to a comparison sort."""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints

MOST_KEYS = 1 << 20
_PLACE_BITS, _DIGIT_BITS = 20, 11


def ranked(keys: Floats) -> Ints:
    """A stable argsort of at most `MOST_KEYS` keys, exact to 2⁻⁴² of their range.

    >>> ranked(np.array([2.0, 1.0, 2.0])).tolist()
    [1, 0, 2]
    """
    if len(keys) < 1000:
        return keys.argsort(kind="stable")
    least = keys.min()
    return _radix_sort(keys, least, (keys.max() - least) or 1.0)


@kernel
def _radix_sort(keys: Floats, least: float, spread: float) -> Ints:
    """Each integer holds a key's digits above its place."""
    packed, spare = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64)
    for place in range(len(keys)):
        packed[place] = int((keys[place] - least) / spread * 2.0**42) << _PLACE_BITS | place
    digits = (1 << _DIGIT_BITS) - 1
    for shift in range(_PLACE_BITS, 63, _DIGIT_BITS):
        starts = np.zeros(digits + 2, np.int64)
        for entry in packed:
            starts[(entry >> shift & digits) + 1] += 1
        for digit in range(digits):
            starts[digit + 1] += starts[digit]
        for entry in packed:
            spare[starts[entry >> shift & digits]] = entry
            starts[entry >> shift & digits] += 1
        packed, spare = spare, packed
    for place in range(len(keys)):
        packed[place] &= MOST_KEYS - 1
    return packed
