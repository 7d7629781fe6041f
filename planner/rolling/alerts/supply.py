"""Alerts about orders and receipts that are late, or whose arrival had to be inferred."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from planner.rolling.alerts.facts import facts_of
from planner.rolling.alerts.urgency import quantity_can_wait
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, round_down, written
from planner.rolling.netting.position import Position
from planner.rolling.netting.supply import Delivery
from planner.rolling.outcome import Alert, NewOrder


def supply_alerts(item: ItemParameters, position: Position) -> Iterator[Alert]:
    ledger = position.ledger
    for delivery in ledger.deliveries:
        if delivery.awaited or delivery.is_assumed:
            yield from _order(item, position, delivery)
    for row in ledger.supply.open_list.rows:
        if row.is_awaited and row.due < item.rules.as_of and row.amount:
            yield Alert(
                "overdue",
                f"The receipt of {item.steps.written(row.amount)} that was due on {row.due} is "
                "still awaited. It counts as arriving now. Give it a new date, or take it off the "
                "list when it has come.",
                item.steps.units(row.amount) * item.unit_value,
            )
    for gone in ledger.supply.departures:
        row = gone.row
        if row.level > len(ledger.stock_points) or gone.fate == "cancelled":
            continue
        if gone.day < ledger.stock_points[row.level - 1].count.day:
            continue  # A count has settled it.
        subject = f"The receipt of {item.steps.written(row.amount)} that was due on {row.due}"
        if gone.fate == "unlisted":
            if row._replace(is_awaited=False) in ledger.supply.open_list.rows:
                yield Alert(
                    "assumed_receipt",
                    f"{subject} is missing from the newest list of open orders, but still counts. "
                    "If it was cancelled or has come, remove it, as an import with --replace does.",
                    item.steps.units(row.amount) * item.unit_value,
                )
            continue
        if gone.fate == "delivered":
            reading = f"It counts as received on {gone.day}. If it was cancelled"
        else:
            reading = "One of that quantity has joined, so it counts as moved. If it has come"
        yield Alert("assumed_receipt", f"{subject} has left the list. {reading}, count the stock.")


def _order(item: ItemParameters, position: Position, delivery: Delivery) -> Iterator[Alert]:
    order = delivery.order
    points = position.ledger.stock_points
    count = points[order.level - 1].count if order.level <= len(points) else None
    missing = item.steps.units(delivery.awaited)
    part = f"{item.steps.written(delivery.awaited)} of {written(order.quantity)}"
    if missing and order.due_date < item.rules.start(0):
        evidence = "is not received"
        if delivery.is_assumed and count:
            evidence = f"is not in the count of {count.day}"
        yield Alert(
            "overdue",
            f"Order {order.order_id} is overdue: {part} was due on {order.due_date} and "
            f"{evidence}. It counts as arriving now. Receive it, move its due date or close it.",
            missing * item.unit_value,
            order.order_id,
            facts=facts_of(order.order_id, part, order.due_date),
        )
    elif not delivery.is_assumed or not count or order.order_id not in count.arrived:
        return
    elif missing:
        yield Alert(
            "unexpected_count",
            f"The count of {count.day} is too low to hold order {order.order_id}, which was due on "
            f"{order.due_date}. So {part} is still awaited. If it has come, record its receipt.",
            order_id=order.order_id,
        )
    elif order.due_date >= count.day:
        yield Alert(
            "unexpected_count",
            f"The count of {count.day} seems to hold order {order.order_id}, which is not due "
            f"until {order.due_date}. It counts as received. If it is not, record a receipt of 0.",
            order_id=order.order_id,
        )


def late_supply_alerts(
    item: ItemParameters, position: Position, new: Sequence[NewOrder]
) -> Iterator[Alert]:
    """Stock that runs out before this period's supply comes. A plan by periods cannot show that."""
    rules = item.rules
    level = len(position.levels)
    arriving: dict[date, Amount] = defaultdict(int)
    for receipt in position.ledger.supply.receipts:
        if receipt.level == level:
            arriving[receipt.day] += receipt.amount
    for delivery in position.deliveries:
        if delivery.order.level == level:
            for day, lot in delivery.arrivals:
                arriving[day] += lot
    for order in new:
        if order.level == level:
            arriving[order.due_date] += item.steps.of(order.quantity)
    stock = position.ledger.stock_points[-1].shelf.amount
    for day, amount in sorted(arriving.items()):
        if not amount or day < rules.as_of or rules.offset(day) > 0:
            continue
        if day > rules.as_of:
            short = round_down(position.ledger.demand.due_before(day) - stock)
            if short > 0:
                yield Alert(
                    "late_supply",
                    f"Stock runs out before the {item.steps.written(amount)} due on {day} arrive: "
                    f"about {item.steps.written(short)} more is wanted by then. Bring them forward "
                    "if you can.",
                    item.steps.units(short) * item.unit_value,
                    can_wait=quantity_can_wait(item, position, 0, item.steps.units(short)),
                )
                return
        stock += amount
