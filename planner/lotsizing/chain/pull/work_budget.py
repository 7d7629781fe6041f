"""The limits within which the pull recursion works."""

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.piecewise.segments import Piecewise

_MOST_SEGMENTS = 8_000_000
"""Of 32 bytes each. A convolution is charged the segments that it reads, and its own record."""
_SEGMENTS_A_CURVE = 20
_MOST_PAIRS = 10**8
"""Pairs of segments in one convolution, which cannot be interrupted."""


class Exhausted(Exception):
    """The time or the memory is used up."""


class WorkBudget:
    """Counts memory in segments, so that it runs out at the same point on every machine."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._segments = 0

    def spend(self, segments: int) -> None:
        """Allow a function of this size, or raise `Exhausted`."""
        self._segments += segments + _SEGMENTS_A_CURVE
        if self._segments > _MOST_SEGMENTS or self._deadline.passed:
            raise Exhausted

    def spend_on_convolution(self, first: Piecewise, second: Piecewise) -> None:
        """Allow the convolution of two functions, or raise `Exhausted`."""
        if len(first) * len(second) > _MOST_PAIRS:
            raise Exhausted
        self.spend(len(first) + len(second))
