"""Alerts about counts, and about the stock that follows from them."""

from collections.abc import Iterator

from planner.rolling.alerts.facts import facts_of
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, round_down, written
from planner.rolling.netting.history import counts_start
from planner.rolling.netting.position import Position
from planner.rolling.netting.stock_point import FarCount, StockPoint
from planner.rolling.netting.verdict import is_about
from planner.rolling.outcome import Alert


def stock_alerts(item: ItemParameters, position: Position) -> Iterator[Alert]:
    points = position.ledger.stock_points
    for level, point in enumerate(points, 1):
        at = f" at level {level}" if len(points) > 1 else ""
        may_be_negative = item.has_backlog and point is points[-1]
        yield from _count(item, point, at, may_be_negative)
        if point.far_count and point.count.day >= counts_start(item.rules):
            yield _far_count(item, position, level, point.far_count, at)
        for shipment in point.unsent:
            order = shipment.order
            yield Alert(
                "unexpected_count",
                f"The count{at} of {point.count.day} still holds shipment {order.order_id}, which "
                f"was to leave on {order.release_date}. Its {written(order.quantity)} stay set "
                "aside for it. Send it, or cancel it.",
                order_id=order.order_id,
            )
        if expired := round_down(point.shelf.expired):
            quantity = item.steps.units(expired)
            yield Alert(
                "expired",
                f"{written(quantity)} of the stock{at} is past its shelf life, and is left out of "
                "the plan. Scrap it and count again.",
                quantity * (item.number("unit_cost") or 0),
            )
        if position.periods and (missing := position.levels[level - 1].missing):
            text = f"Level {level} ships {item.steps.written(missing)} more than it has."
            yield Alert("negative_count", f"{text} Count again, or amend the shipment.")


def _count(
    item: ItemParameters, point: StockPoint, at: str, may_be_negative: bool
) -> Iterator[Alert]:
    rules = item.rules
    count = point.count
    age = -rules.offset(count.day)
    if not count.is_real:
        text = f"There is no stock count{at}, so stock is taken as 0 on {count.day}."
        yield Alert("no_count", f"{text} Add a count.", facts=facts_of("no count", at))
    elif count.amount < 0 and not may_be_negative:
        quantity = item.steps.written(count.amount)
        text = f"The count{at} of {count.day} is {quantity}, and is taken as 0."
        yield Alert("negative_count", f"{text} Count again.")
    elif age >= rules.stale_after:
        text = f"The last count{at}, of {count.day}, is {rules.periods.counted(age)} old."
        yield Alert(
            "stale_count",
            f"{text} Stock since then is an estimate. Count again.",
            facts=facts_of("old", at, count.day),
            can_wait=not point.shelf.estimated,  # Actuals account for all that has left since.
        )


def _far_count(
    item: ItemParameters, position: Position, level: int, far: FarCount, at: str
) -> Alert:
    count = far.count
    excess = count.amount - far.expected
    text = (
        f"The count{at} of {count.day} is {item.steps.written(count.amount)}, where about "
        f"{item.steps.written(round_down(far.expected))} was expected. The plan trusts the count."
    )
    amount = abs(item.steps.units(excess)) * (item.number("unit_cost") or 0)
    for name, coming, order_id in _supply_to_come(item, position, level):
        if is_about(excess, coming):
            remedy = f"If it holds {name}, record that, or it counts twice."
            return Alert("unexpected_count", f"{text} {remedy}", amount, order_id)
    return Alert(
        "unexpected_count", f"{text} Check it, and the sales and receipts before it.", amount
    )


def _supply_to_come(
    item: ItemParameters, position: Position, level: int
) -> Iterator[tuple[str, Amount, int | None]]:
    """(name, amount, order id)"""
    for delivery in position.deliveries:
        order = delivery.order
        if order.level == level and order.status == "open":
            day, rest = delivery.arrivals[-1]
            if day >= item.rules.as_of:
                yield f"order {order.order_id}", rest, order.order_id
    for receipt in position.ledger.supply.receipts:
        if receipt.level == level and receipt.day >= item.rules.as_of:
            yield f"the receipt due on {receipt.due}", receipt.amount, None
