"""The steps of the pull recursion: how an order passes up the chain.

A level's latest shipment stays open: whatever the level must hand on, beyond the stock that it
has anyway, is added to that shipment and so drawn from the level before, at the time it left.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from planner.lotsizing.chain.pull.curves import Curve, Flow
from planner.lotsizing.chain.pull.labels import CLOSED, Label, merged
from planner.lotsizing.chain.pull.terms import Lots, PullTerms
from planner.lotsizing.chain.pull.work_budget import WorkBudget


class Steps:
    """The steps of one pass, in which the factory chooses among `lots`."""

    def __init__(self, terms: PullTerms, lots: Lots, budget: WorkBudget) -> None:
        self._terms = terms
        self._lots = {
            arrival: Curve(costs, flows=(Flow(0, arrival - terms.lead_times[0], 1),))
            for arrival, costs in lots.items()
        }
        self._drawn_through = [
            {period: (Flow(level, period, -1),) for period in setups}
            for level, setups in enumerate(terms.setups)
        ]
        self._budget = budget
        self._last = terms.levels - 1
        # Labels can be merged only while they share the very same curves upstream. So each curve
        # is taken through a period once, and all of its labels get that one result.
        self._stepped: dict[tuple[Curve | None, int, int], Curve] = {}
        self._nothing: dict[Curve, Curve] = {}

    def ship(self, labels: list[Label], level: int, period: int) -> list[Label]:
        """Close the open shipment to `level`, and open the one that leaves in `period`."""
        closed = merged(label.with_shipment(level, CLOSED) for label in labels)
        opened = []
        for label in self._advance(closed, level - 1, period):
            nearest, stock = label.nearest_stock()
            paid = stock.charged(self._terms.setups[level][period])
            opened.append(label.with_shipment(level, period).with_stock(nearest, paid))
        return opened

    def serve(self, labels: list[Label], t: int) -> list[Label]:
        """Draw the net demand of period t, or as much of it as pays where sales may be lost."""
        need = self._terms.needs[t]
        penalty = self._terms.penalties[t]
        if not need:
            return labels
        in_full = Curve.exactly(-need)
        served = []
        short = []
        for room, group in self._by_room(labels, t).items():
            if room >= need:
                served += self._draw_all(group, self._last, in_full)
            if penalty is not None:
                most = min(need - 1, room)
                in_part = Curve.line(-most, 0, value=penalty * (need - most), slope=penalty)
                short += self._draw_all(group, self._last, in_part)
        # A sale is lost only when the shelf is empty, so nothing of that shipment is left.
        return merged(served + [label.with_shipment(self._last, CLOSED) for label in short])

    def finish(self, labels: list[Label]) -> Curve | None:
        """Meet the fixed shipments that are left, and let each level keep any amount to the end.

        Returns the factory's curve, whose value at 0 is that of the best plan, if there is one.
        """
        most = self._terms.most_stock
        periods = self._terms.periods
        for level in reversed(range(self._terms.levels)):
            if level == self._last:
                groups = self._by_room(labels, periods)
            else:
                groups = {most: self._advance(labels, level, periods - 1)}
            drawn = []
            for room, group in groups.items():
                drawn += self._draw_all(group, level, Curve.line(-min(room, most), 0))
            emptied = (label for label in drawn if level == 0 or not any(label.stocks[level:]))
            labels = merged(label.with_shipment(level, CLOSED) for label in emptied)
        return labels[0].stocks[0] if labels else None

    def _by_room(self, labels: list[Label], t: int) -> dict[float, list[Label]]:
        """The labels by how much their last shipment can carry for period t, under `max_stock`."""
        shelf = self._terms.shelf
        if shelf is None:
            return {inf: labels}
        lead_time = self._terms.lead_times[self._last]
        groups = defaultdict(list)
        for label in labels:
            release = label.shipments[self._last]
            groups[inf if release == CLOSED else shelf.room(release + lead_time, t)].append(label)
        return groups

    def _advance(self, labels: list[Label], level: int, until: int) -> list[Label]:
        """Take a level through period `until`, with every useful choice of its inflows."""
        by_next_period = defaultdict(list)
        for label in labels:
            by_next_period[label.clocks[level] + 1].append(label.with_clock(level, until))
        first = min(by_next_period, default=until + 1)
        arrivals = self._useful_arrivals(level, first, until) if level else set()
        current: list[Label] = []
        for t in range(first, until + 1):
            current += by_next_period.pop(t, [])
            if t in arrivals:
                current += self.ship(current, level, t - self._terms.lead_times[level])
            if level == 0 or self._terms.changes[level][t]:
                current = [
                    after for label in merged(current) for after in self._change(label, level, t)
                ]
        return merged(current + by_next_period[until + 1])

    def _useful_arrivals(self, level: int, first: int, until: int) -> set[int]:
        """An earlier shipment is of use only for a lower setup cost, or for a fixed outflow."""
        terms = self._terms
        arrivals = set()
        cheapest_later = inf
        for t in range(until, first - 1, -1):
            if terms.changes[level][t] < 0:
                cheapest_later = inf
            setup = terms.setups[level].get(t - terms.lead_times[level], inf)
            if setup < cheapest_later:
                arrivals.add(t)
                cheapest_later = setup
        return arrivals

    def _change(self, label: Label, level: int, t: int) -> Iterator[Label]:
        """A period's known supply or outflow at a level, and at the factory its production."""
        change = self._terms.changes[level][t]
        if level and change < 0:
            yield from self._draw(label, level, Curve.exactly(change))
            return
        stock = label.stocks[level]
        after = self._stepped.get((stock, level, t))
        if after is None:
            after = Curve.exactly(0) if stock is None else stock
            if level == 0 and t in self._lots:
                self._budget.spend_on_convolution(after.function, self._lots[t].function)
                after = after.plus(self._lots[t], high=self._terms.most_stock - min(change, 0))
            if change:
                after = after.plus(Curve.exactly(change), low=0.0)
            self._stepped[stock, level, t] = after
        if after:
            yield label.with_stock(level, after)

    def _only_nothing(self, order: Curve) -> Curve:
        """The part of an order that can pass a closed shipment. Most labels ask for the same."""
        if order not in self._nothing:
            self._nothing[order] = order.between(0.0, 0.0)
        return self._nothing[order]

    def _draw_all(self, labels: list[Label], level: int, order: Curve) -> list[Label]:
        return [after for label in labels for after in self._draw(label, level, order)]

    def _draw(self, label: Label, level: int, order: Curve) -> Iterator[Label]:
        """Take goods from a level. `order` is the cost of each amount, as a negative argument."""
        rate = 0.0
        flows: tuple[Flow, ...] = ()
        stock = None
        # Pass the order up through the open shipments, to the nearest level that has stock.
        while level == self._last or (stock := label.stocks[level]) is None:
            period = label.shipments[level]
            if period == CLOSED:
                order = self._only_nothing(order)
                if not order:
                    return
            else:
                rate -= self._terms.rates[level][period]
                flows += self._drawn_through[level][period]
            level -= 1
        self._budget.spend_on_convolution(stock.function, order.function)
        after = stock.less(order, rate, flows, low=-inf if level else 0.0)
        if level:  # A warehouse uses up its own stock, and orders the rest from further up.
            if shortfall := after.between(-inf, 0.0):
                yield from self._draw(label.with_stock(level, None), level, shortfall)
            after = after.between(1.0, inf)
        if after:
            yield label.with_stock(level, after)
