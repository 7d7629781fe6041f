"""One level's stock, day by day: from count to count, and from the last count to today."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import DAY, NOISE, Amount
from planner.rolling.netting.demand import Demand, KnownSales
from planner.rolling.netting.memory import Count
from planner.rolling.netting.shelf import Lot, Shelf, newest
from planner.rolling.netting.supply import Delivery, Supply
from planner.rolling.netting.verdict import Comparison, Pending, is_about, still_to_come


class Movement(NamedTuple):
    """Stock that comes in at the start of a day, or with a negative amount is shipped on."""

    day: date
    amount: Amount
    is_new: bool = False
    """Whether it did not exist before that day, and so cannot have served earlier sales."""


@dataclass(frozen=True, slots=True)
class FarCount:
    """A count that is far from what was expected, even after its verdict."""

    count: Count
    expected: Amount


class StockPoint:
    """One level. Only the last has `demand`; the others lose stock to their shipments."""

    def __init__(
        self,
        item: ItemParameters,
        level: int,
        supply: Supply,
        demand: Demand | None,
        counts: list[Count],
    ) -> None:
        self._item = item
        self._rules = item.rules
        self._level = level
        self._supply = supply
        self._demand = demand
        self._has_backlog = demand is not None and item.has_backlog
        self._inbound = [each for each in supply.deliveries if each.order.level == level]
        self._outbound = [each for each in supply.deliveries if each.order.level == level + 1]
        self._sales: list[KnownSales] = []
        self.far_count: FarCount | None = None
        """The newest count, if it is a surprise."""
        self.counts = [self._with_ages(counts[0])]
        """Each with its verdict."""
        for count in counts[1:]:
            self.counts.append(self._reconcile(self.counts[-1], count))
        if demand:
            demand.learn(self._sales)
        self.count = self.counts[-1]
        self.shelf = self.roll(self.count, self._rules.as_of)
        """The stock at the start of today."""

    @property
    def unsent(self) -> list[Delivery]:
        """The shipments that count as under way, though the last count still held them."""
        return [each for each in self._outbound if each.order.order_id in self.count.unsent]

    def deliveries(self) -> list[Delivery]:
        """The orders for this level, as the last count and the sales since then show them."""
        count = self.count
        if not count.arrived:
            return self._inbound
        # Recorded sales beyond the stock can only have come out of an awaited order.
        is_exact = self._demand and self._demand.are_exact(count.day, self._rules.as_of)
        oversold = self.shelf.lost if is_exact else 0
        deliveries = []
        for delivery in self._inbound:
            order = delivery.order
            if delivery.is_assumed and order.order_id in count.arrived:
                rest = self._rest(delivery, count)
                arrivals = [(count.day - DAY, delivery.total - rest)]
                if order.due_date >= count.day:
                    delivery = replace(delivery, arrivals=[*arrivals, (order.due_date, rest)])
                else:
                    sold = min(oversold, rest)
                    oversold -= sold
                    arrivals += [(self._rules.as_of - DAY, sold), (self._rules.as_of, rest - sold)]
                    delivery = replace(delivery, arrivals=arrivals, awaited=rest - sold)
            deliveries.append(delivery)
        return deliveries

    def roll(self, count: Count, stop: date) -> Shelf:
        """The stock at the start of the day `stop`, from an earlier count."""
        return self._roll(count, stop, self._movements(count, stop))

    def _roll(self, count: Count, stop: date, movements: list[Movement]) -> Shelf:
        rules = self._rules
        demand = self._demand
        loses_shortfall = demand is not None and not self._has_backlog
        shelf = Shelf(
            rules, self._usable(count), count.lots, self._item.shelf_life, loses_shortfall
        )
        day = count.day
        offset = rules.offset(day)
        shelf.expire(offset)
        waiting = movements[::-1]
        while day < stop:
            while waiting and waiting[-1].day <= day:
                movement = waiting.pop()
                # Receipts are often booked late, so recorded sales may come out of a later one.
                if movement.is_new or not (demand and demand.actuals.cover(offset)):
                    shelf.drop_shortfall()
                shelf.move(day, movement.amount)
            period_end = rules.start(offset + 1)
            end = min(period_end, waiting[-1].day if waiting else stop)
            if demand:
                shelf.sell(day, demand.sold(offset, day, end), demand.actuals.cover(offset))
            day = end
            if day == period_end:
                offset += 1
                shelf.drop_shortfall()
                shelf.expire(offset)
        shelf.drop_shortfall()
        return shelf

    def _movements(self, count: Count, stop: date) -> list[Movement]:
        """What moves from the count's day to before `stop`, in order. A count holds the rest."""
        if count.day >= stop:
            return []
        movements = [
            Movement(receipt.day, receipt.amount)
            for receipt in self._supply.receipts
            if receipt.level == self._level
        ]
        for delivery in self._inbound:
            order = delivery.order
            arrivals = delivery.arrivals
            if delivery.is_assumed:
                arrivals = [(order.due_date, self._rest(delivery, count))]
            movements += [Movement(day, lot, day == order.release_date) for day, lot in arrivals]
        movements += [Movement(each.leaves, -each.total) for each in self._outbound]
        return sorted(each for each in movements if count.day <= each.day < stop and each.amount)

    def _reconcile(self, previous: Count, count: Count) -> Count:
        """The count with its verdict on the orders, from a comparison with the one before it."""
        movements = self._movements(previous, count.day)
        shelf = self._roll(previous, count.day, movements)
        comparison = self._compare(previous, count, shelf)
        if comparison.doubt is None and (count.arrived or count.unsent):
            return count  # Its verdict was reached while the forecast was still there.
        unsent, held_back = self._unsent(previous, count, comparison.surprise)
        comparison = replace(comparison, surprise=comparison.surprise - held_back)
        arrived, gained = self._arrivals(previous, count, comparison)
        lots = self._ages(previous, count, movements, gained)
        count = replace(count, arrived=arrived, unsent=unsent, lots=lots)

        # The verdict changes what was expected, but never to less than nothing.
        expected = shelf.amount - shelf.lost + held_back + sum(gained.values())
        beyond_sales = comparison.surprise + shelf.lost - sum(gained.values())
        unexplained = beyond_sales
        if self._demand and not self._has_backlog and expected < 0:
            unexplained += expected
        self.far_count = None
        if previous.is_real and comparison.is_far(unexplained):
            self.far_count = FarCount(count, comparison.counted - unexplained)
        if self._demand and previous.is_real and previous.day >= self._rules.start(0):
            self._note_sales(previous, count, comparison, shelf, gained)
        return count

    def _compare(self, previous: Count, count: Count, shelf: Shelf) -> Comparison:
        counted = self._usable(count)
        ceiling = shelf.start + shelf.received - shelf.shipped
        surprise = counted - shelf.amount
        # Expired stock may still be on the shelf. And a row that left its list before its date,
        # or came back with another, may have been delivered after all.
        departures = self._supply.departures
        if surprise < 0:
            departures = list(self._demand.customer_orders.departures) if self._demand else []
        possible = sum(
            gone.row.amount
            for gone in departures
            if gone.fate in ("cancelled", "moved")
            and previous.day <= gone.day < count.day
            and (surprise < 0 or gone.row.level == self._level)
        )
        if surprise > 0:
            surprise = max(surprise - possible - shelf.expired, 0)
        else:
            surprise = min(surprise + possible, 0)
        period_start = self._rules.start(self._rules.offset(count.day))
        return Comparison(
            counted=counted,
            surprise=surprise,
            lost=shelf.lost,
            sold=shelf.sold + shelf.estimated,
            ceiling=ceiling,
            is_exact=not self._demand or self._demand.are_exact(previous.day, count.day),
            doubt=self._demand.doubt(previous.day, count.day) if self._demand else 0,
            is_in_work=any(
                period_start <= each.order.due_date < count.day for each in self._inbound
            ),
        )

    def _arrivals(
        self, previous: Count, count: Count, comparison: Comparison
    ) -> tuple[dict[int, Amount], dict[int, Amount]]:
        """The count's `arrived`, and how much more of each order has come than was expected."""
        awaited: list[Pending] = []
        due: list[Pending] = []
        ahead: list[Pending] = []
        assumed = [each for each in self._inbound if each.is_assumed]
        for delivery in sorted(assumed, key=lambda each: each.order.due_date):
            order = delivery.order
            pending = Pending(order.order_id, self._rest(delivery, previous))
            if not pending.amount or order.release_date >= count.day:
                continue
            if order.due_date >= count.day:
                # A level's first count may be higher than the 0 it started from, for any reason.
                ahead += [pending] if previous.is_real else []
            elif order.due_date >= previous.day:
                due.append(pending)
            elif order.order_id in previous.arrived:
                awaited.append(pending)
        missing = still_to_come(comparison, awaited, due, ahead)
        gained = {order: amount - missing.get(order, 0) for order, amount in (*awaited, *ahead)}
        gained |= {order: -missing.get(order, 0) for order, _ in due}
        arrived = {}
        for delivery in assumed:
            order_id = delivery.order.order_id
            if delivery.order.due_date < count.day:
                if missing.get(order_id, 0) > NOISE:
                    arrived[order_id] = delivery.total - missing[order_id]
            elif come := previous.arrived.get(order_id, 0) + gained.get(order_id, 0):
                arrived[order_id] = come
        return arrived, gained

    def _unsent(self, previous: Count, count: Count, surprise: Amount) -> tuple[list[int], Amount]:
        """The shipments that the count still holds, and how much stock that adds to the expected.

        Without this, a shipment that is late in leaving would be both here and under way.
        """
        unsent = []
        held_back: Amount = 0
        for delivery in self._outbound:
            order_id = delivery.order.order_id
            amount = delivery.total
            if order_id in previous.unsent:
                if count.amount < amount or is_about(held_back - surprise, amount):
                    held_back -= amount
                elif delivery.order.status == "open":
                    unsent.append(order_id)
            elif (
                previous.is_real
                and previous.day <= delivery.leaves < count.day
                and delivery.order.status == "open"
                and not delivery.order.receipts
                and is_about(surprise - held_back, amount)
            ):
                unsent.append(order_id)
                held_back += amount
        return unsent, held_back

    def _note_sales(
        self,
        previous: Count,
        count: Count,
        comparison: Comparison,
        shelf: Shelf,
        gained: dict[int, Amount],
    ) -> None:
        """Two counts in this period tell what was sold between them, as actuals would."""
        sold = comparison.ceiling + sum(gained.values()) - comparison.counted
        sold -= max(min(shelf.expired, sold - comparison.sold), 0)  # It was scrapped, not sold.
        # An empty shelf hides the demand that it turned away.
        is_hidden = comparison.counted == 0 and sold < comparison.sold
        if sold >= 0 and not is_hidden:
            self._sales.append(KnownSales(previous.day, count.day, sold))

    def _ages(
        self, previous: Count, count: Count, movements: list[Movement], gained: dict[int, Amount]
    ) -> list[Lot]:
        if not self._item.shelf_life:
            return []
        by_day = {movement.day: Lot(movement.day, 0) for movement in movements}
        changes = [(movement.day, max(movement.amount, 0)) for movement in movements]
        for delivery in self._inbound:
            change = gained.get(delivery.order.order_id, 0)
            changes.append((delivery.order.due_date if change < 0 else count.day - DAY, change))
        for day, change in changes:
            by_day[day] = Lot(day, by_day.get(day, Lot(day, 0)).amount + change)
        return _aged(count, [*previous.lots, *by_day.values()])

    def _with_ages(self, count: Count) -> Count:
        """The first count. Its ages are remembered, or else those of the last arrivals."""
        shelf_life = self._item.shelf_life
        if not shelf_life:
            return replace(count, lots=()) if count.lots else count
        lots = list(count.lots)
        if not lots:
            first = self._rules.start(self._rules.offset(count.day) - shelf_life + 1)
            before = self._movements(replace(count, day=first), count.day)
            lots = [Lot(movement.day, movement.amount) for movement in before]
        return replace(count, lots=_aged(count, lots))

    def _usable(self, count: Count) -> Amount:
        """A negative count is the demand that waits, where demand does."""
        return count.amount if self._has_backlog else max(count.amount, 0)

    @staticmethod
    def _rest(delivery: Delivery, count: Count) -> Amount:
        return max(delivery.total - count.arrived.get(delivery.order.order_id, 0), 0)


def _aged(count: Count, lots: list[Lot]) -> list[Lot]:
    """A count is made of the newest lots. What those do not explain is taken to be new."""
    kept = newest(lots, count.amount)
    unexplained = count.amount - sum(lot.amount for lot in kept)
    return [*kept, Lot(count.day, unexplained)] if unexplained > NOISE else kept
