"""Supply by day: the service's own orders, and the receipts that it did not order."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, BadData, day, number, whole_number
from planner.rolling.netting.memory import Memory
from planner.rolling.netting.open_list import Departure, OpenRow, follow

_SAME_DELIVERY_DAYS = 7
"""A receipt of the same quantity within fewer days than this records a row that left the list."""


class Receipt(NamedTuple):
    """Outside supply, in steps. `day` is when it counts as arriving, and `due` its row's date."""

    level: int
    day: date
    amount: Amount
    due: date


@dataclass(frozen=True, slots=True)
class Delivery:
    """What an order takes from the level before it, and what it brings, in steps."""

    order: Order
    leaves: date
    arrivals: list[tuple[date, Amount]]
    """The last one of an open order is all that is not recorded as received."""
    awaited: Amount = 0
    """The part that does not count as arrived just because its due date has passed."""
    is_assumed: bool = False
    """Whether only its due date, and the counts, say when it arrives."""

    @property
    def total(self) -> Amount:
        return sum(amount for _, amount in self.arrivals)


class Supply:
    """An item's supply at all levels, as its rows give it."""

    def __init__(self, item: ItemParameters, level_count: int, memory: Memory) -> None:
        self._item = item
        self._level_count = level_count
        as_of = item.rules.as_of
        awaited = [self._row(row, is_awaited=True) for row in item.data.open_receipts]
        # A receipt that was entered ahead of its date is an open order too, and a new list may
        # drop it once it has come. So it is watched from then on.
        watched = {(row.level, row.due) for row in memory.receipts.rows if not row.is_awaited}
        announced: list[OpenRow] = []
        recorded: list[OpenRow] = []
        for stored in item.data.receipts:
            row = self._row(stored, is_awaited=False)
            is_announced = row.due >= as_of or (row.level, row.due) in watched
            (announced if is_announced else recorded).append(row)
        self.open_list = follow(memory.receipts, memory.day, awaited + announced, as_of)
        self.departures = list(self.open_list.departures)
        """The rows that left the open list, but for those that a receipt records."""
        _count_once(self.departures, recorded)
        self.receipts = [
            Receipt(row.level, row.due, row.amount, row.due) for row in recorded + announced
        ]
        self.receipts += [
            Receipt(row.level, max(row.due, as_of), row.amount, row.due) for row in awaited
        ]
        self.receipts += [
            Receipt(gone.row.level, gone.day, gone.row.amount, gone.row.due)
            for gone in self.departures
            if gone.fate == "delivered"
        ]
        self.deliveries = [self._delivery(order) for order in item.data.orders]

    def _row(self, stored: tuple[object, ...], is_awaited: bool) -> OpenRow:
        level, when, quantity = stored
        place = f"receipts, {when}"
        checked = stored_level(level, place, self._level_count)
        amount = self._item.steps.of(number(quantity, f"{place}, quantity"))
        return OpenRow(day(when, "receipts, date"), amount, checked, is_awaited=is_awaited)

    def _delivery(self, order: Order) -> Delivery:
        steps = self._item.steps
        rules = self._item.rules
        arrivals = [(when, steps.of(quantity)) for when, quantity in order.receipts]
        leaves = min([order.release_date, *(when for when, amount in arrivals if amount)])
        if order.status != "open":
            return Delivery(order, leaves, arrivals)
        rest = max(steps.of(order.quantity) - sum(amount for _, amount in arrivals), 0)
        is_assumed = rules.assume_received and not order.receipts
        due = order.due_date if is_assumed else max(order.due_date, rules.as_of)
        if due >= rules.start(0):
            stored_level(order.level, f"order {order.order_id}", self._level_count)
        awaited = 0 if is_assumed else rest
        return Delivery(order, leaves, [*arrivals, (due, rest)], awaited, is_assumed)


def stored_level(raw: object, place: str, level_count: int) -> int:
    """A row's level, which the item must have."""
    level = whole_number(1 if raw is None else raw, f"{place}, level", least=1)
    if level > level_count:
        raise BadData(
            f"{place}, level: {level} is past the item's last level, {level_count}. "
            "Correct the level, or make the item a chain with that level."
        )
    return level


def _count_once(departures: list[Departure], recorded: list[OpenRow]) -> None:
    """A plant may mark a row as arrived instead of deleting it. Drop one of each such pair."""
    for row in list(recorded) if departures else ():
        for gone in departures:
            if (row.level, row.amount) != (gone.row.level, gone.row.amount):
                continue
            if row.due == gone.row.due and row.due < gone.day and gone.fate == "delivered":
                recorded.remove(row)  # It kept its date, though it was awaited after that.
                break
            if row.due == gone.row.due or abs(row.due - gone.day).days < _SAME_DELIVERY_DAYS:
                departures.remove(gone)
                break
