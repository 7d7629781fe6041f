"""What a cycle did."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date

from planner.rolling.outcome import NewOrder
from planner.store.results.tally import Tally


@dataclass(slots=True)
class CycleReport:
    """What a cycle did or, in a dry run, would do. A dry run has no `cycle_id`."""

    cycle_id: int | None
    as_of: date
    items: int = 0
    unchanged: int = 0
    alerts: int = 0
    orders: list[NewOrder] = field(default_factory=list)
    """All of them, unless the cycle was asked to list only the first few."""
    errors: dict[str, str] = field(default_factory=dict)
    """Why each failed item failed."""
    order_count: int = 0

    def take_counts(self, tally: Tally) -> None:
        self.items = tally.items
        self.unchanged = tally.unchanged
        self.alerts = tally.alerts
        self.order_count = tally.orders
        self.errors = dict(sorted(tally.errors.items()))


class OrderList:
    """The first `most` of a cycle's orders, or all. A million items' take too much memory."""

    def __init__(self, most: int | None) -> None:
        self.most = most
        self._orders: list[NewOrder] = []

    def add(self, orders: Iterable[NewOrder]) -> None:
        self._orders += orders
        if self.most is not None and len(self._orders) > self.most:
            self._orders = self.in_order()

    def forget(self, items: Collection[str]) -> None:
        self._orders = [order for order in self._orders if order.item not in items]

    def in_order(self) -> list[NewOrder]:
        self._orders.sort(key=lambda order: (order.item, order.period_start, order.level))
        return self._orders[: self.most]
