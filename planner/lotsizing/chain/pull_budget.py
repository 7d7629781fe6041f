"""The limits within which the pull recursion works."""

from time import perf_counter

from planner.lotsizing.core.instance import Floats

_MOST_PIECES = 8_000_000
"""Of 32 bytes each. A convolution is charged the pieces that it reads, and its own record."""
_RECORD = 20
_MOST_PAIRS = 10**8
"""Pairs of pieces in one convolution, which cannot be interrupted."""


class Exhausted(Exception):
    """The time or the memory is used up."""


class Budget:
    """Counts memory in pieces, so that it runs out at the same point on every machine."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._pieces = 0

    def spend(self, first: Floats, second: Floats) -> None:
        """Allow the convolution of two functions, or raise `Exhausted`."""
        self._pieces += len(first) + len(second) + _RECORD
        too_large = self._pieces > _MOST_PIECES or len(first) * len(second) > _MOST_PAIRS
        if too_large or perf_counter() > self._deadline:
            raise Exhausted
