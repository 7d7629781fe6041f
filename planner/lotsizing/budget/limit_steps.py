"""Which limits are worth telling apart.

In whole lots, with rates such as 1.5 and 0.25, every expenditure is a multiple of 0.25. A search
over limits can then step from one multiple to the next, and so misses no plan.
"""

from collections.abc import Collection
from dataclasses import dataclass
from math import floor, gcd, inf

from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, ONE_OPERATION, RESOLUTION, TINY

_SCALES = ((1e6, 2**53), (1e9, 1e12), (1e12, 1e12), (1e15, 1e12))
"""A factor that may make the rates whole, and the largest product that counts. Past six decimals
the products must be small, or any float would pass for a whole number."""


@dataclass(frozen=True, slots=True)
class LimitSteps:
    """The multiples of `divisor`. If that is 0, or too fine, limits differ by `RESOLUTION`.

    >>> steps = LimitSteps(common_divisor([1.5, 0.25]))
    >>> steps.rounded_down(7.1), steps.below(7), steps.above(7.1)
    (7.0, 6.75, 7.25)
    """

    divisor: float

    def rounded_down(self, limit: float) -> float:
        """The most of `limit` that a plan can spend."""
        return self._count(limit) * self.divisor if self._can_count(limit) else limit

    def below(self, expenditure: float) -> float:
        """The next limit under a plan's expenditure. It is negative if there is none."""
        if self._can_count(expenditure):
            return (self._count(expenditure) - 1) * self.divisor
        return expenditure * (1 - RESOLUTION) if expenditure > 0 else -1.0

    def above(self, limit: float) -> float:
        """The next expenditure over a limit."""
        if self._can_count(limit):
            return (self._count(limit) + 1) * self.divisor
        return limit * (1 + RESOLUTION) + TINY

    def _can_count(self, amount: float) -> bool:
        """Whether one step stands out from the float noise of an amount this large."""
        return self.divisor > max(10 * EQUAL_OBJECTIVES * amount, 0) and amount < inf

    def _count(self, amount: float) -> int:
        return floor(amount * (1 + EQUAL_OBJECTIVES) / self.divisor)


def common_divisor(rates: Collection[float]) -> float:
    """The largest decimal number that divides all `rates`, or 0 if none is found."""
    for scale, largest in _SCALES:
        scaled = [rate * scale for rate in rates]
        if all(one <= largest and abs(one - round(one)) <= ONE_OPERATION * one for one in scaled):
            return gcd(*map(round, scaled)) / scale
    return 0.0
