"""Stock counts, and the dated movements that carry them forward."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, BadData, day, number, whole_number
from planner.rolling.netting.demand import Actuals, Forecast


@dataclass(frozen=True, slots=True)
class Count:
    """Stock at the start of a day. One that is not `real` is the 0 that an item starts from."""

    day: date
    amount: Amount
    real: bool = True


@dataclass(frozen=True, slots=True)
class Delivery:
    """What an order takes from the level before it, and what it brings, in steps."""

    order: Order
    leaves: date
    arrivals: list[tuple[date, Amount]]
    awaited: Amount
    """The part that counts as arrived only when a receipt is recorded."""

    @property
    def total(self) -> Amount:
        return sum(amount for _, amount in self.arrivals)


class Ledger:
    """An item's counts and movements at each level.

    A count holds all that moved before its day. `cut` is the day from which the plan takes over:
    the start of the current period, or the latest count inside it.
    """

    def __init__(self, item: ItemParameters, level_count: int, forecast: Forecast) -> None:
        data, self._rules, self._steps = item.data, item.rules, item.steps
        self._level_count, self._forecast = level_count, forecast
        self.backlog = item.has_backlog
        self._first_day = min(data.first_planned or date.max, self._rules.start(0))
        self.actuals = Actuals(data.actuals, self._steps, self._rules)
        self._counts: dict[int, list[Count]] = defaultdict(list)
        for row in data.counts:
            level, when, amount = self._row("stock", *row)
            if when <= self._rules.as_of:
                self._counts[level].append(Count(when, amount))
        counted = (count.day for counts in self._counts.values() for count in counts)
        self.cut = max([self._rules.start(0), *counted])
        self.receipts = [
            self._row("receipts", *row) for row in (*data.receipts, *data.open_receipts)
        ]
        """(level, date, amount) of supply that this service did not order."""
        self.deliveries = [self._delivery(order) for order in data.orders]

    def count(self, level: int, on: date) -> Count:
        """The latest count on or before a day."""
        counts = [count for count in self._counts[level] if count.day <= on]
        if not counts:
            return Count(min(self._first_day, on), 0, real=False)
        return max(counts, key=lambda count: count.day)

    def stock(self, level: int, on: date) -> Amount:
        """The stock at `cut`, or at the start of an earlier period. Below 0 it is owed."""
        count, rules = self.count(level, on), self._rules
        moved: dict[int, Amount] = defaultdict(int)
        for when, amount in self._movements(level):
            if count.day <= when < on:
                moved[rules.offset(when)] += amount
        if level < self._level_count:
            return max(count.amount, 0) + sum(moved.values())
        stock, last = count.amount if self.backlog else max(count.amount, 0), rules.offset(on)
        for offset in range(rules.offset(count.day), last):
            stock += moved[offset] - self.actuals.past_demand(self._forecast, offset, count.day)
            stock = stock if self.backlog else max(stock, 0)
        return stock + moved[last]

    def periods_without_demand(self) -> int:
        """How many periods after the last level's count have neither forecast nor actuals.

        It is 0 for a forecast that leaves out coming periods too, since its gaps are meant.
        """
        if 0 not in self._forecast or (1 not in self._forecast and max(self._forecast) > 0):
            return 0
        first = offset = self._rules.offset(self.count(self._level_count, self.cut).day)
        while offset < 0 and offset not in self._forecast:
            offset += 1
        return sum(not self.actuals.cover(past) for past in range(first, offset))

    def _movements(self, level: int) -> list[tuple[date, Amount]]:
        movements = [(when, amount) for at, when, amount in self.receipts if at == level]
        for delivery in self.deliveries:
            if delivery.order.level == level:
                movements += delivery.arrivals
            elif delivery.order.level == level + 1:
                movements.append((delivery.leaves, -delivery.total))
        return movements

    def _delivery(self, order: Order) -> Delivery:
        arrivals = [(when, self._steps.of(quantity)) for when, quantity in order.receipts]
        leaves = min([order.release_date, *(when for when, amount in arrivals if amount)])
        awaited: Amount = 0
        if order.status == "open":
            rest = max(self._steps.of(order.quantity) - sum(amount for _, amount in arrivals), 0)
            if order.receipts or not self._rules.assume_received:
                awaited = rest
            arrivals.append((max(order.due_date, self.cut) if awaited else order.due_date, rest))
            if arrivals[-1][0] >= self.cut:
                self._check_level(order.level, f"order {order.order_id}")
        return Delivery(order, leaves, arrivals, awaited)

    def _row(
        self, table: str, level: object, when: object, quantity: object
    ) -> tuple[int, date, Amount]:
        place = f"{table}, {when}"
        checked = whole_number(1 if level is None else level, f"{place}, level", least=1)
        self._check_level(checked, place)
        units = number(quantity, f"{place}, quantity", signed=table == "stock")
        return checked, day(when, f"{table}, date"), self._steps.of(units)

    def _check_level(self, level: int, place: str) -> None:
        if level > self._level_count:
            raise BadData(
                f"{place}, level: {level} is past the item's last level, {self._level_count}. "
                "Correct the level, or make the item a chain with that level."
            )
