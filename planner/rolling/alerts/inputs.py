"""Alerts about what an item's plan rests on: counts, forecasts and orders that are late."""

from collections.abc import Iterator

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import written
from planner.rolling.netting.position import Position
from planner.rolling.outcome import Alert


def input_alerts(item: ItemParameters, position: Position) -> list[Alert]:
    return [*_counts(item, position), *_overdue(item, position), *_forecast(item, position)]


def _counts(item: ItemParameters, position: Position) -> Iterator[Alert]:
    ledger, rules, levels = position.ledger, item.rules, len(position.levels)
    for level in range(1, levels + 1):
        count = ledger.count(level, ledger.cut)
        at, age = f" at level {level}" if levels > 1 else "", -rules.offset(count.day)
        if not count.real:
            text = f"There is no stock count{at}, so stock is taken as 0 on {count.day}."
            yield Alert("no_count", f"{text} Add a count.")
        elif count.amount < 0 and not (ledger.backlog and level == levels):
            quantity = written(item.steps.units(count.amount))
            text = f"The count{at} of {count.day} is {quantity}, and is taken as 0."
            yield Alert("negative_count", f"{text} Count again.")
        elif age >= rules.stale_after:
            text = f"The last count{at}, of {count.day}, is {rules.periods.counted(age)} old."
            yield Alert("stale_count", f"{text} Stock since then is an estimate. Count again.")
        if missing := position.periods and position.levels[level - 1].missing:
            text = f"Level {level} ships {written(item.steps.units(missing))} more than it has."
            yield Alert("negative_count", f"{text} Count again, or amend the shipment.")
    if (gap := ledger.periods_without_demand()) and position.levels[-1].opening_stock:
        yield Alert(
            "stale_count",
            f"No forecast or actuals cover {rules.periods.counted(gap)} since the last count, so "
            "the stock may be too high. Add the actuals, or count again.",
        )


def _overdue(item: ItemParameters, position: Position) -> Iterator[Alert]:
    for delivery in position.ledger.deliveries:
        order = delivery.order
        if delivery.awaited and order.due_date < item.rules.start(0):
            missing = item.steps.units(delivery.awaited)
            yield Alert(
                "overdue",
                f"Order {order.order_id} is overdue: {written(missing)} of "
                f"{written(order.quantity)} was due on {order.due_date} and is not received. "
                "It counts as arriving now. Receive it, move its due date or close it.",
                missing * unit_value(item),
                order.order_id,
            )


def _forecast(item: ItemParameters, position: Position) -> Iterator[Alert]:
    lead_time = sum(level.lead_time for level in position.levels)
    if not position.periods:
        text = f"There is no forecast for {item.rules.label(0)} or later, so nothing is planned."
        yield Alert("stale_forecast", f"{text} Load a forecast.")
    elif position.periods <= lead_time:
        end = item.rules.label(position.periods - 1)
        text = f"Demand is known only to {end}, before any new order could arrive."
        yield Alert("stale_forecast", f"{text} Extend the forecast or the window.")


def unit_value(item: ItemParameters) -> float:
    """What a missing unit is taken to be worth, to rank alerts."""
    return item.number("lost_sale_cost") or item.number("unit_cost") or 0
