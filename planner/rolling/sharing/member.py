"""An item of a group, and what it takes of the resources."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from planner.rolling.inputs.item_data import ItemData, Order
from planner.rolling.item_steps import NettedItem, failure_of
from planner.rolling.models.base import AnyModel, AnySolution
from planner.rolling.outcome import ItemOutcome, NewOrder
from planner.rolling.rules import Rules
from planner.rolling.sharing.resources import Floats, Loads, Use


@dataclass(eq=False)
class Member:
    """An item as its group's planning proceeds.

    Attributes:
        uses: Those that could be read. A failed item's orders load these too.
        alone: Its plan with the plant to itself.
        solution: Its plan within the group.
        lots: What that plan makes, by period and in units.
        stock: That plan's end stocks.
    """

    data: ItemData
    rules: Rules
    uses: list[Use] = field(default_factory=list)
    netted: NettedItem | None = None
    failure: ItemOutcome | None = None
    alone: AnySolution | None = None
    solution: AnySolution | None = None
    lots: Sequence[float] = ()
    stock: Sequence[float] = ()

    @property
    def model(self) -> AnyModel:
        assert self.netted is not None
        return self.netted.model

    @property
    def is_planned(self) -> bool:
        """Whether its data is sound, and it has periods to plan."""
        return self.failure is None and self.model.position.periods > 0

    @contextmanager
    def failing_alone(self) -> Iterator[None]:
        """Whatever goes wrong in here is this item's outcome, and the group goes on without it."""
        try:
            yield
        except Exception as error:
            self.failure = self.failure or failure_of(self.data.name, error)
            self.take_last_plan()

    def take(self, solution: AnySolution) -> None:
        self.solution = solution
        self.lots = solution.result.plan.production
        self.stock = solution.result.plan.stock

    def take_last_plan(self) -> None:
        """A failed item gets no new lots, but its stock is still there."""
        last = self.data.sharing.last_plan if self.data.sharing else None
        if last and (age := -self.rules.offset(last.first_period)) >= 0:
            self.lots = last.production[age:]
            self.stock = last.stock[age:] or last.stock[-1:]

    @property
    def open_offsets(self) -> list[int]:
        """The periods whose lot is still to be decided."""
        position = self.model.position
        fixed = position.levels[0].fixed
        return [offset for offset in range(position.periods) if offset not in fixed]

    def made_in(self, offset: int) -> int:
        """The period that a period's lot loads: an item with `lead_time_days` starts it earlier."""
        return self.model.item.schedule.release_period(offset)

    def load(self) -> Loads:
        """All that it takes under its plan."""
        return self.load_with(self.lots, self.stock)

    def load_with(self, lots: Sequence[float], stock: Sequence[float]) -> Loads:
        """What its orders take, with these lots in the open periods and these end stocks."""
        loads = self.committed()
        offsets = self.open_offsets if self.is_planned else []
        new = [(self.made_in(each), lots[each]) for each in offsets if each < len(lots)]
        held = np.zeros(self.rules.window)
        if len(stock):
            # What is left when the forecast ends stays where it is.
            held[:] = stock[-1]
            held[: len(stock)] = stock[: len(held)]
        for use in self.uses:
            loads[use.resource] += self._of_lots(use, new) + use.holding * held
        return loads

    def committed(self, new: Sequence[NewOrder] = ()) -> Loads:
        """What its orders take, with these new ones."""
        releases = self._releases()
        releases += [(order.release_date, order.quantity) for order in new if order.level == 1]
        lots = [(self.rules.offset(released), quantity) for released, quantity in releases]
        return {use.resource: self._of_lots(use, lots) for use in self.uses}

    def released_between(self, use: Use, first: date, stop: date) -> float:
        """What the orders take that were released from `first` to before `stop`."""
        return sum(
            use.of_lot(lot) for released, lot in self._releases() if first <= released < stop
        )

    def held_since(self, first_offset: int) -> float:
        """The sum of its end stocks in the past periods from that one on."""
        if self.netted is None:
            return 0
        ledger = self.model.position.ledger
        ends = (self.rules.start(offset + 1) for offset in range(first_offset, 0))
        return self.model.item.steps.units(sum(max(ledger.past_stock(end), 0) for end in ends))

    def given_stock(self) -> list[float]:
        """Its end stocks if no further lot is made."""
        position = self.model.position
        level = position.levels[-1]
        stock = level.opening_stock
        stocks = [] if position.periods else [stock]
        for offset, demand in enumerate(next(iter(position.demand.values()))):
            stock += level.receipts[offset] + level.fixed.get(offset - level.lead_time, 0) - demand
            if not self.model.item.has_backlog:
                stock = max(stock, 0)
            stocks.append(max(stock, 0))
        return self.model.item.steps.series(stocks)

    def _releases(self) -> list[tuple[date, float]]:
        return [(each.release_date, _made(each)) for each in self.data.orders if each.level == 1]

    def _of_lots(self, use: Use, lots: Iterable[tuple[int, float]]) -> Floats:
        load = np.zeros(self.rules.window)
        for offset, quantity in lots:
            if 0 <= offset < len(load):
                load[offset] += use.of_lot(quantity)
        return load


def total(loads: Iterable[Loads], resources: Iterable[str], periods: int) -> Loads:
    """The sum of some items' loads on each of these resources."""
    totals = {name: np.zeros(periods) for name in resources}
    for each in loads:
        for name, load in each.items():
            totals[name] += load
    return totals


def _made(order: Order) -> float:
    """An order that was closed or cancelled made only what it delivered."""
    received = sum(quantity for _, quantity in order.receipts)
    return max(order.quantity, received) if order.status == "open" else received
