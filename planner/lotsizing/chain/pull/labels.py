"""The states of the pull recursion."""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from planner.lotsizing.chain.pull.curves import Curve

CLOSED = -1
_Entry = TypeVar("_Entry")


class Label(NamedTuple):
    """The partial plans that agree on each level's open shipment, and on how far each has got.

    The last level has no stock or clock of its own: its net demand draws on its open shipment.
    """

    shipments: tuple[int, ...]
    """By level: the period in which its open shipment left, or `CLOSED`. The factory has none."""
    clocks: tuple[int, ...]
    """By level before the last: the period through which it has been planned."""
    stocks: tuple[Curve | None, ...]
    """By level before the last: the cost of each amount that it then has left. The costs add up.

    A warehouse with nothing left has `None`. The factory always has a curve.
    """

    @staticmethod
    def start(levels: int) -> "Label":
        """The state before the first period."""
        stocks = (Curve.exactly(0), *[None] * (levels - 2))
        return Label((CLOSED,) * levels, (-1,) * (levels - 1), stocks)

    def nearest_stock(self) -> tuple[int, Curve]:
        """The level with stock that is nearest to the demand, and its curve."""
        level = len(self.stocks) - 1
        while (stock := self.stocks[level]) is None:
            level -= 1
        return level, stock

    def with_shipment(self, level: int, period: int) -> "Label":
        return Label(_replaced(self.shipments, level, period), self.clocks, self.stocks)

    def with_clock(self, level: int, period: int) -> "Label":
        return Label(self.shipments, _replaced(self.clocks, level, period), self.stocks)

    def with_stock(self, level: int, stock: Curve | None) -> "Label":
        return Label(self.shipments, self.clocks, _replaced(self.stocks, level, stock))


def _replaced(entries: tuple[_Entry, ...], index: int, entry: _Entry) -> tuple[_Entry, ...]:
    changed = list(entries)
    changed[index] = entry
    return tuple(changed)


def merged(labels: Iterable[Label]) -> list[Label]:
    """One label for all those that differ only in their nearest stock's curve."""
    firsts: dict[object, Label] = {}
    envelopes: dict[object, tuple[int, Curve]] = {}
    for label in labels:
        level, stock = label.nearest_stock()
        key: object = (label.shipments, label.clocks, label.stocks[:level])
        first = firsts.setdefault(key, label)
        if first is not label:
            _, so_far = envelopes.get(key) or first.nearest_stock()
            envelopes[key] = (level, so_far.least(stock))
    for key, (level, envelope) in envelopes.items():
        firsts[key] = firsts[key].with_stock(level, envelope)
    return list(firsts.values())
