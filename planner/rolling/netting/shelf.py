"""Stock that may have a shelf life. The oldest is used first."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from planner.rolling.inputs.values import Amount
from planner.rolling.rules import Rules


class Lot(NamedTuple):
    """Stock that arrived on one day, in steps."""

    arrived: date
    amount: Amount


def newest(lots: Iterable[Lot], amount: Amount) -> list[Lot]:
    """What is left of `lots` when at most `amount` is, oldest first."""
    kept = []
    for lot in sorted(lots, reverse=True):
        if amount <= 0:
            break
        if lot.amount > 0:
            kept.append(Lot(lot.arrived, min(lot.amount, amount)))
            amount -= lot.amount
    return kept[::-1]


class Shelf:
    """One level's stock as the days go by. It keeps `lots` only under a shelf life."""

    def __init__(
        self,
        rules: Rules,
        amount: Amount,
        lots: Sequence[Lot],
        shelf_life: int | None,
        loses_shortfall: bool,
    ) -> None:
        self._rules = rules
        self._shelf_life = shelf_life
        self._loses_shortfall = loses_shortfall
        self.amount = amount
        """Below 0 it is owed."""
        self.lots = list(lots)
        # The tallies of what has happened since the start.
        self.start = amount
        self.received: Amount = 0
        self.shipped: Amount = 0
        self.sold: Amount = 0
        self.estimated: Amount = 0
        self.lost: Amount = 0
        self.expired: Amount = 0

    def move(self, day: date, amount: Amount) -> None:
        """Receive stock, or with a negative amount ship it to the next level."""
        if amount > 0:
            self.received += amount
        else:
            self.shipped -= amount
        self._change(day, amount)

    def sell(self, day: date, amount: Amount, is_recorded: bool) -> None:
        if is_recorded:
            self.sold += amount
        else:
            self.estimated += amount
        self._change(day, -amount)

    def _change(self, day: date, amount: Amount) -> None:
        self.amount += amount
        if self._shelf_life and amount:
            self.lots = newest([*self.lots, Lot(day, amount)], self.amount)

    def drop_shortfall(self) -> None:
        """Demand that found no stock is lost, unless it waits."""
        if self._loses_shortfall and self.amount < 0:
            self.lost -= self.amount
            self.amount = 0

    def expire(self, offset: int) -> None:
        """Write off the lots that can no longer serve that period."""
        if not self._shelf_life:
            return
        while self.lots and self._rules.offset(self.lots[0].arrived) + self._shelf_life <= offset:
            amount = self.lots.pop(0).amount
            self.amount -= amount
            self.expired += amount


def unsold(
    supply: Sequence[tuple[int, int]], demand: Sequence[int], shelf_life: int, waits: bool = False
) -> list[int]:
    """How much of each (period of arrival, quantity) outlives its shelf life. Oldest come first.

    Demand that comes before a lot is left to other supply, unless it `waits`. A lot whose life
    ends after the last period is never counted, since later demand is unknown.

    >>> unsold([(-1, 150), (0, 200), (3, 500)], [100, 100, 100, 100], shelf_life=2)
    [50, 100, 0]
    """
    open_demand = list(demand)
    wasted = []
    for arrival, quantity in supply:
        end = arrival + shelf_life
        for period in range(0 if waits else max(arrival, 0), min(end, len(demand))):
            sold = min(quantity, open_demand[period])
            open_demand[period] -= sold
            quantity -= sold
        wasted.append(quantity if end <= len(demand) else 0)
    return wasted
