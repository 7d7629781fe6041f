"""What an item may take of a shared resource while every other item keeps its plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

from planner.rolling.outcome import ResourceLoad
from planner.rolling.sharing.resources import Use

ROUNDING = 1e-5
"""Loads are stored to six decimals."""


@dataclass(frozen=True, slots=True)
class SharedResource:
    """A resource under the cycle's plans, and what the item takes of it."""

    load: ResourceLoad
    use: Use
    overtime_cost: float | None


class Block(NamedTuple):
    """Periods that share one limit. `load` is all items', and `allowed` includes overtime."""

    offsets: range
    load: float
    capacity: float
    allowed: float

    def spare(self, *, with_overtime: bool) -> float:
        return max((self.allowed if with_overtime else self.capacity) - self.load, 0)


class Room:
    """A resource as one item sees it.

    Args:
        made_in: For each period's lot, the period that it loads.
        lots: The item's plan, which the stored load includes, with its `stock`.
    """

    def __init__(
        self,
        resource: SharedResource,
        made_in: Sequence[int],
        lots: Sequence[float],
        stock: Sequence[float],
    ) -> None:
        stored = resource.load
        self.name = stored.name
        self.unit = stored.unit or "units"
        self.prices = stored.price
        self.overtime_cost = resource.overtime_cost
        self.use = resource.use
        self._made_in = made_in
        self._lots = lots
        self._stock = stock
        self.blocks = []
        # A period's stored limit is what the earlier ones have left, so the first has the block's.
        for first, stop in pairwise(accumulate(stored.blocks, initial=0)):
            allowed = stored.allowed[first]
            load = sum(stored.load[first:stop])
            limit = inf if allowed is None else allowed
            self.blocks.append(Block(range(first, stop), load, stored.capacity[first], limit))

    def block_of_lot(self, offset: int) -> Block:
        return next(block for block in self.blocks if self._made_in[offset] in block.offsets)

    def largest_lot(self, offset: int, *, with_overtime: bool) -> float:
        """No larger lot fits, even if the item takes nothing else in its block.

        That one fits is certain only where a block is a period, and stock takes nothing.
        """
        block = self.block_of_lot(offset)
        own = self._taken(block, self._lots, self._stock)
        left = block.spare(with_overtime=with_overtime) + own - self.use.setup + ROUNDING
        if left < 0:
            return 0
        return left / self.use.unit if self.use.unit else inf

    def more_load(self, block: Block, lots: Sequence[float], stock: Sequence[float]) -> float:
        """What another plan of the item adds to a block."""
        return self._taken(block, lots, stock) - self._taken(block, self._lots, self._stock)

    def lacking(
        self, lots: Sequence[float], stock: Sequence[float], *, with_overtime: bool
    ) -> list[tuple[Block, float]]:
        """The blocks in which another plan needs more than there is, each with how much."""
        found = []
        for block in self.blocks:
            lacks = self.more_load(block, lots, stock) - block.spare(with_overtime=with_overtime)
            if lacks > ROUNDING:
                found.append((block, round(lacks, 4)))
        return found

    def more_overtime_cost(self, lots: Sequence[float], stock: Sequence[float]) -> float:
        more = 0.0
        for block in self.blocks if self.overtime_cost else ():
            above = block.load - block.capacity
            more += max(above + self.more_load(block, lots, stock), 0) - max(above, 0)
        return more * (self.overtime_cost or 0)

    def _taken(self, block: Block, lots: Sequence[float], stock: Sequence[float]) -> float:
        pairs = zip(lots, self._made_in, strict=False)  # Lots after the window load nothing.
        taken = sum(self.use.of_lot(lot) for lot, made in pairs if made in block.offsets)
        if self.use.holding:
            # What is left when the forecast ends stays where it is.
            last = len(self._stock) - 1
            taken += self.use.holding * sum(stock[min(offset, last)] for offset in block.offsets)
        return taken
