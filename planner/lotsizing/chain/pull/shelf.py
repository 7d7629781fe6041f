"""`max_stock` in the pull recursion: how much more the last level's open shipment can carry.

The limit needs no state of its own. A shipment that is still open has served every net demand since
it arrived, in full, because a lost sale closes it. So its arrival fixes the stock that it has
caused so far, and each further unit adds to the stock of all those periods. Smaller and later
shipments never raise that stock, so the recursion's invariant holds under the limit too.

With a limit of 150 and a demand of 100 a period, a shipment that arrives in period 0 can carry 150
for period 1. If it carries just the 100, it has room for 50 of period 2:

>>> shelf = Shelf.of(changes=[-100] * 3, needs=[100] * 3, ceiling=[150] * 3)
>>> [shelf.room(0, t) for t in range(4)]
[inf, 150, 50, -50]
"""

from dataclasses import dataclass
from itertools import accumulate
from math import inf
from typing import Self


@dataclass(frozen=True, slots=True)
class Shelf:
    """The last level's limits, in terms of its open inflow to date."""

    most_arrived: list[int]
    """By period: the open inflow to date that fills the shelf, if no sale is lost."""
    needed_before: list[int]
    """By period: the net demand of all earlier ones."""

    @classmethod
    def of(cls, changes: list[int], needs: list[int], ceiling: list[int]) -> Self:
        """From the last level's known changes, net demand and most end stock."""
        pairs = zip(ceiling, accumulate(changes), strict=True)
        return cls([most - known for most, known in pairs], [0, *accumulate(needs)])

    def room(self, arrival: int, t: int) -> float:
        """The most that a shipment can carry for period t, after all before t since its arrival."""
        return min(self.most_arrived[arrival:t], default=inf) - self.needed_before[t]
