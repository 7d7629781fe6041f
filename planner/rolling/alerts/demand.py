"""Alerts about forecasts, actuals and customer orders."""

from collections.abc import Iterator

from planner.rolling.alerts.facts import facts_of
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import DAY
from planner.rolling.netting.actuals import QUIET_DAYS
from planner.rolling.netting.forecast import NEAR_PERIODS
from planner.rolling.netting.open_list import OpenRow
from planner.rolling.netting.position import Position
from planner.rolling.outcome import Alert

_NAMED = 3
"""How many customer orders a message names."""


def demand_alerts(item: ItemParameters, position: Position) -> Iterator[Alert]:
    yield from _unknown_sales(item, position)
    yield from _missing_actuals(item, position)
    yield from _short_forecast(item, position)
    yield from _dated_forecast(item, position)
    yield from _customer_orders(item, position)


def _unknown_sales(item: ItemParameters, position: Position) -> Iterator[Alert]:
    """Periods since the last count with neither forecast nor actuals. Rows may be deleted."""
    demand = position.ledger.demand
    totals = demand.forecast.totals
    first = item.rules.offset(position.ledger.stock_points[-1].count.day)
    if first in totals or not position.levels[-1].opening_stock:
        return
    if 0 not in totals or (1 not in totals and max(totals) > 0):
        return  # A forecast that leaves out coming periods too means its gaps.
    first_forecast = min((offset for offset in totals if offset > first), default=first)
    if gap := sum(not demand.actuals.cover(offset) for offset in range(first, first_forecast)):
        yield Alert(
            "stale_count",
            f"No forecast or actuals cover {item.rules.periods.counted(gap)} since the last count, "
            "so the stock may be too high. Add the actuals, or count again.",
            facts=facts_of("uncovered", position.ledger.stock_points[-1].count.day),
        )


def _missing_actuals(item: ItemParameters, position: Position) -> Iterator[Alert]:
    """A silence of the whole plant since the last count, if the plant has actuals around then."""
    rules = item.rules
    demand = position.ledger.demand
    coverage = demand.actuals.coverage
    counted = position.ledger.stock_points[-1].count.day
    if not coverage.periods or rules.offset(coverage.last_day) < rules.offset(counted) - 1:
        return
    gaps = [
        (first, stop)
        for offset, first, stop in demand.parts(counted, rules.start(0))
        if not demand.actuals.cover(offset) and demand.forecast.totals.get(offset)
    ]
    last_period_end = min(rules.start(rules.offset(coverage.last_day) + 1), rules.as_of)
    silent_from = max(coverage.complete_until, counted)
    if sum((stop - first).days for first, stop in gaps) >= QUIET_DAYS:
        yield Alert(
            "missing_actuals",
            f"No item has actuals for some periods from {gaps[0][0]} to {gaps[-1][1] - DAY}, so "
            "their forecast is taken as sold. Add the actuals, or count again.",
            facts=facts_of("from", gaps[0][0]),
        )
    elif (last_period_end - silent_from).days >= QUIET_DAYS:
        yield Alert(
            "missing_actuals",
            f"No item has actuals after {coverage.last_day}, so nothing is taken as sold from "
            f"then to {last_period_end - DAY}. Add the actuals, or count again.",
            facts=facts_of("after", coverage.last_day),
        )


def _short_forecast(item: ItemParameters, position: Position) -> Iterator[Alert]:
    rules = item.rules
    demand = position.ledger.demand
    periods = min(demand.forecast.last_period + 1, rules.window)
    lead_time = item.schedule.first_arrival + sum(level.lead_time for level in position.levels)
    if item.discontinued_on and item.discontinued_on <= rules.start(periods):
        return
    orders = demand.customer_orders
    if not demand.forecast.totals and (orders.rows or orders.departures):
        return  # It is made to order.
    if not periods:
        planned = "only customer orders are" if position.periods else "nothing is"
        text = f"There is no forecast for {rules.label(0)} or later, so {planned} planned."
        yield Alert("stale_forecast", f"{text} Load a forecast.", facts=facts_of("none", planned))
    elif periods <= lead_time:
        last = rules.label(periods - 1)
        text = f"Demand is known only to {last}, before any new order could arrive."
        facts = facts_of("to", "the window's end" if periods == rules.window else last)
        yield Alert("stale_forecast", f"{text} Extend the forecast or the window.", facts=facts)


def _dated_forecast(item: ItemParameters, position: Position) -> Iterator[Alert]:
    """One row a period, always on the same day but not the first, may mean the whole period."""
    rules = item.rules
    demand = position.ledger.demand
    lone_rows = [demand.forecast.pieces.get(offset, []) for offset in range(NEAR_PERIODS + 1)]
    if any(len(rows) != 1 or rows[0].first != rows[0].last for rows in lone_rows):
        return
    days = {rows[0].first - rules.start(offset) for offset, rows in enumerate(lone_rows)}
    row = lone_rows[0][0]
    if len(days) == 1 and row.amount and row.first < rules.as_of and not demand.actuals.cover(0):
        kind = rules.periods.kind
        yield Alert(
            "dated_forecast",
            f"The forecast of {item.steps.written(row.amount)} on {row.first} is taken to be for "
            f"that day, which is past. If it is for the whole {kind}, date it {rules.start(0)} or "
            "give it an end_date.",
            facts=facts_of("day of the period", days.pop().days),
        )


def _customer_orders(item: ItemParameters, position: Position) -> Iterator[Alert]:
    demand = position.ledger.demand
    if late := [row for row in demand.customer_orders.rows if row.due < item.rules.as_of]:
        quantity = item.steps.units(sum(row.amount for row in late))
        if quantity:
            text = f"Past due, and planned as due now: {_named(item, late)}."
            remedy = "Take what has shipped off the list."
            yield Alert("past_due", f"{text} {remedy}", quantity * item.unit_value)
    counted = position.ledger.stock_points[-1].count.day
    if shipped := [gone.row for gone in demand.unrecorded_shipments if gone.day >= counted]:
        text = f"Gone from the list, and taken as shipped: {_named(item, shipped)}."
        yield Alert("assumed_shipment", f"{text} If one was cancelled, count the stock.")
    moved = [
        gone.row
        for gone in demand.customer_orders.departures
        if gone.fate == "moved"
        and gone.day >= counted
        and not demand.actuals.cover(item.rules.offset(gone.day))
    ]
    if moved:
        text = f"Taken as moved to a new row of the same quantity: {_named(item, moved)}."
        remedy = "If one has shipped, count the stock, and give orders a reference."
        yield Alert("assumed_shipment", f"{text} {remedy}")


def _named(item: ItemParameters, rows: list[OpenRow]) -> str:
    names = []
    for row in sorted(rows)[:_NAMED]:
        name = f'customer order "{row.reference}"' if row.reference else "the customer order"
        names.append(f"{name} of {item.steps.written(row.amount)} due on {row.due}")
    if len(rows) > _NAMED:
        names.append(f"and {len(rows) - _NAMED:,} more")
    return ", ".join(names)
