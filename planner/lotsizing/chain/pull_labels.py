"""The states of the pull recursion, and how orders pass up the chain.

A level's latest shipment stays open: whatever the level must hand on, beyond the stock that it
has anyway, is added to that shipment and so drawn from the level before, at the time it left.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple, TypeVar

from planner.lotsizing.chain.curves import Curve, Flow, line
from planner.lotsizing.chain.pull_budget import Budget
from planner.lotsizing.chain.pull_terms import PullTerms

CLOSED = -1
Entry = TypeVar("Entry")


class Label(NamedTuple):
    """Partial plans that agree on each level's open shipment, and on how far each level has got.

    `opened` is by level: the period in which its open shipment left, or `CLOSED`. `clocks` and
    `stocks` are by level before the last: the period that it has reached, and the cost of each
    amount that it then has left. A warehouse with none has `None`. The costs add up.
    """

    opened: tuple[int, ...]
    clocks: tuple[int, ...]
    stocks: tuple[Curve | None, ...]

    def nearest_stock(self) -> tuple[int, Curve]:
        """The level with stock that is nearest to the demand, and its curve."""
        level = len(self.stocks) - 1
        while (stock := self.stocks[level]) is None:
            level -= 1
        return level, stock

    def with_stock(self, level: int, stock: Curve | None) -> "Label":
        return Label(self.opened, self.clocks, _with(self.stocks, level, stock))

    def with_shipment(self, level: int, period: int) -> "Label":
        return Label(_with(self.opened, level, period), self.clocks, self.stocks)


def _with(entries: tuple[Entry, ...], place: int, entry: Entry) -> tuple[Entry, ...]:
    return (*entries[:place], entry, *entries[place + 1 :])


def merged(labels: Iterable[Label]) -> list[Label]:
    """One label for all those that differ only in their nearest stock's curve."""
    alike: dict[object, Label] = {}
    for label in labels:
        level, stock = label.nearest_stock()
        key = (label.opened, label.clocks, label.stocks[:level])
        if key in alike:
            label = label.with_stock(level, alike[key].nearest_stock()[1].least(stock))
        alike[key] = label
    return list(alike.values())


class Puller:
    """The steps of the recursion."""

    def __init__(self, terms: PullTerms, budget: Budget) -> None:
        self.terms = terms
        self._budget = budget
        self._stepped: dict[tuple[Curve | None, int, int], Curve] = {}

    def start(self) -> Label:
        """The state before the first period."""
        count = len(self.terms.setups)
        return Label((CLOSED,) * count, (-1,) * (count - 1), (line(0, 0), *[None] * (count - 2)))

    def ship(self, labels: list[Label], level: int, period: int) -> list[Label]:
        """Close the open shipment to `level`, and open the one that leaves in `period`."""
        closed = merged(label.with_shipment(level, CLOSED) for label in labels)
        opened = []
        for label in self.advance(closed, level - 1, period):
            nearest, stock = label.nearest_stock()
            paid = stock.charged(self.terms.setups[level][period])
            opened.append(label.with_shipment(level, period).with_stock(nearest, paid))
        return opened

    def advance(self, labels: list[Label], level: int, until: int) -> list[Label]:
        """Take a level through period `until`, with every useful choice of its inflows."""
        waiting = defaultdict(list)
        for label in labels:
            clocks = _with(label.clocks, level, until)
            waiting[label.clocks[level] + 1].append(Label(label.opened, clocks, label.stocks))
        first, current = min(waiting, default=until + 1), []
        arrivals = self._useful_arrivals(level, first, until) if level else set()
        for t in range(first, until + 1):
            current += waiting.pop(t, [])
            if level == 0:
                current = [
                    after for label in merged(current) for after in self._change(label, 0, t)
                ]
                continue
            if t in arrivals:
                current += self.ship(current, level, t - self.terms.lead_times[level])
            if self.terms.changes[level][t]:
                current = [
                    after for label in merged(current) for after in self._change(label, level, t)
                ]
        return merged(current + waiting[until + 1])

    def _useful_arrivals(self, level: int, first: int, until: int) -> set[int]:
        """An earlier shipment is of use only for a lower setup cost, or for a fixed outflow."""
        arrivals, cheapest = set(), inf
        for t in range(until, first - 1, -1):
            cheapest = inf if self.terms.changes[level][t] < 0 else cheapest
            setup = self.terms.setups[level].get(t - self.terms.lead_times[level], inf)
            if setup < cheapest:
                arrivals.add(t)
                cheapest = setup
        return arrivals

    def _change(self, label: Label, level: int, t: int) -> Iterator[Label]:
        """A period's known supply or outflow at a level, and at the factory its production."""
        change, stock = self.terms.changes[level][t], label.stocks[level]
        if level and change < 0:
            yield from self.draw(label, level, line(change, change))
            return
        # Labels can be merged only while they share the very same curves upstream.
        if (after := self._stepped.get((stock, level, t))) is None:
            after = line(0, 0) if stock is None else stock
            if level == 0 and (lot := self.terms.lots[t]):
                self._budget.spend(after.pieces, lot.pieces)
                after = after.plus(lot, -inf, self.terms.ceiling - min(change, 0))
            if change:
                after = after.plus(line(change, change), 0.0)
            self._stepped[stock, level, t] = after
        if after:
            yield label.with_stock(level, after)

    def draw(self, label: Label, level: int, order: Curve) -> Iterator[Label]:
        """Take goods from a level. `order` is the cost of each amount, as a negative argument."""
        rate, stock = 0.0, None
        flows: tuple[Flow, ...] = ()
        while level == len(label.stocks) or (stock := label.stocks[level]) is None:
            if (period := label.opened[level]) == CLOSED:
                order = order.between(0.0, 0.0)
            else:
                rate, flows = rate - self.terms.rates[level][period], (*flows, (level, period, -1))
            level -= 1
        if not order:
            return
        self._budget.spend(stock.pieces, order.pieces)
        after = stock.plus(order.charged(0.0, rate, flows), -inf if level else 0.0)
        if level:
            if short := after.between(-inf, 0.0):
                yield from self.draw(label.with_stock(level, None), level, short)
            after = after.between(1.0, inf)
        if after:
            yield label.with_stock(level, after)
