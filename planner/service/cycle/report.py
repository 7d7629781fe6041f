"""What a cycle did."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from planner.rolling.outcome import NewOrder
from planner.store.results.batch import BatchResults


@dataclass(slots=True)
class CycleReport:
    """What a cycle did or, in a dry run, would do. A dry run has no `cycle_id`."""

    cycle_id: int | None
    as_of: date
    items: int = 0
    unchanged: int = 0
    alerts: int = 0
    orders: list[NewOrder] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    """Why each failed item failed."""

    def add(self, results: BatchResults) -> None:
        self.items += results.items
        self.unchanged += results.unchanged
        self.alerts += len(results.alerts)
        self.orders += results.orders
        self.errors |= results.errors

    def forget(self, names: Collection[str]) -> None:
        """Take back these items, which are to be planned again.

        `unchanged` and `alerts` are left too high. Publishing counts them from the stored rows.
        """
        self.items -= len(names)
        self.orders = [order for order in self.orders if order.item not in names]
        self.errors = {item: text for item, text in self.errors.items() if item not in names}

    def sort(self) -> None:
        """Results come in any order, and orders' ids must not depend on that."""
        self.orders.sort(key=lambda order: (order.item, order.period_start, order.level))
        self.errors = dict(sorted(self.errors.items()))
