"""From the ledger, which is kept by day, to the periods and whole steps that a solver takes."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, round_down, round_up
from planner.rolling.netting.demand import whole_demand
from planner.rolling.netting.forecast import Forecast
from planner.rolling.netting.ledger import Ledger
from planner.rolling.netting.supply import Delivery

Arrivals = list[tuple[int, Amount]]
"""(period, amount)"""


@dataclass(slots=True)
class LevelPosition:
    """One level's stock and commitments, in whole steps, by period of the window."""

    lead_time: int
    opening_stock: int
    receipts: list[int]
    fixed: dict[int, int] = field(default_factory=dict)
    decided: dict[int, Order] = field(default_factory=dict)
    """The orders that were released in this period or are still to be, and arrive as planned."""
    amendable: dict[int, Order] = field(default_factory=dict)
    """Those of them that are open, and of which no receipt or count shows any part."""
    old_stock: list[tuple[int, int]] = field(default_factory=list)
    """Under a shelf life, the (period of arrival, quantity) of the stock from earlier periods."""
    goes_past_window: bool = False
    missing: int = 0
    """What shipments take from this level beyond all that it has, or has on order."""


@dataclass(frozen=True, slots=True)
class Position:
    """An item, netted. `demand` has a series for each scenario, the leading one first."""

    periods: int
    demand: dict[str, list[int]]
    levels: list[LevelPosition]
    ledger: Ledger
    forecasts: dict[str, Forecast]
    deliveries: list[Delivery]
    started: dict[int, int]
    """The factory's lots that were `rewound`, by period. They get back the days spent on them."""
    credit: Amount = 0
    """The fraction of a step in stock that was taken off the demand. Below 0 it is a backlog."""


def net(item: ItemParameters, forecasts: dict[str, Forecast], lead_times: list[int]) -> Position:
    """The position at the start of today. The first of `forecasts` rolls the stock forward."""
    ledger = Ledger(item, len(lead_times), next(iter(forecasts.values())))
    return _position(item, ledger, forecasts, lead_times, rewind=())


def rewound(item: ItemParameters, position: Position, orders: Collection[Order]) -> Position:
    """The position as if these orders were released only today, so that others can replace them.

    What they have brought comes out of the stock again. If it has been sold since, it is owed.
    """
    lead_times = [level.lead_time for level in position.levels]
    return _position(item, position.ledger, position.forecasts, lead_times, rewind=orders)


def _position(
    item: ItemParameters,
    ledger: Ledger,
    forecasts: dict[str, Forecast],
    lead_times: list[int],
    rewind: Collection[Order],
) -> Position:
    today = item.rules.as_of
    periods = ledger.demand.periods
    stocks = [
        point.shelf.amount - sum(shipment.total for shipment in point.unsent)
        for point in ledger.stock_points
    ]
    deliveries = []
    started = {}
    for delivery in ledger.deliveries:
        order = delivery.order
        if order in rewind:
            stocks[order.level - 1] -= sum(lot for day, lot in delivery.arrivals if day < today)
            if order.level > 1 and delivery.leaves < today:
                stocks[order.level - 2] += delivery.total
            if order.level == 1:
                started[item.rules.offset(order.period_start)] = round_down(delivery.total)
            arrivals = [(max(order.due_date, today), delivery.total)]
            delivery = replace(delivery, leaves=max(order.release_date, today), arrivals=arrivals)
        deliveries.append(delivery)

    levels = []
    for level, lead_time in enumerate(lead_times, 1):
        position = LevelPosition(lead_time, max(round_down(stocks[level - 1]), 0), [0] * periods)
        _add_supply(position, level, item, ledger, deliveries)
        if item.shelf_life:
            _add_ages(position, level, item, ledger)
        levels.append(position)
    for level, source in enumerate(levels[:-1], 1):
        withdraw(source, 0, round_up(-stocks[level - 1]))
        for delivery in deliveries:
            if delivery.order.level == level + 1 and _is_off_time(
                delivery, item, lead_times[level]
            ):
                withdraw(source, item.rules.offset(delivery.leaves), round_up(delivery.total))

    # A fraction of a step in stock serves the first demand; a backlog adds to it.
    credit = stocks[-1] - levels[-1].opening_stock
    demand = {
        name: whole_demand(ledger.demand.coming(forecast), credit)
        for name, forecast in forecasts.items()
    }
    return Position(periods, demand, levels, ledger, forecasts, deliveries, started, credit)


def _add_supply(
    position: LevelPosition,
    level: int,
    item: ItemParameters,
    ledger: Ledger,
    deliveries: list[Delivery],
) -> None:
    """Fix the periods that are decided, and enter all other supply as receipts."""
    rules = item.rules
    periods = len(position.receipts)
    arrivals: Arrivals = [
        (rules.offset(receipt.day), receipt.amount)
        for receipt in ledger.supply.receipts
        if receipt.level == level and receipt.day >= rules.as_of
    ]
    for held_level, start in item.data.held:
        if held_level == level and rules.offset(start) >= 0:
            position.fixed[rules.offset(start)] = 0
    for delivery in deliveries:
        if delivery.order.level == level:
            arrivals += _fix(position, delivery, item)
            _note_order(position, delivery, item, ledger)
    if any(offset >= periods for offset in position.fixed):
        position.goes_past_window = True
        position.fixed = {offset: lot for offset, lot in position.fixed.items() if offset < periods}
    if arrivals:
        amounts: list[Amount] = [0] * periods
        for offset, amount in arrivals:
            if offset < periods:
                amounts[offset] += amount
            elif amount:
                position.goes_past_window = True
        totals = map(round_down, accumulate(amounts, initial=0))
        position.receipts = [after - before for before, after in pairwise(totals)]


def _fix(position: LevelPosition, delivery: Delivery, item: ItemParameters) -> Arrivals:
    """Fix the order's period at what is still to come, and return what comes as a receipt instead.

    The part of an order that is already in the opening stock must not arrive a second time. A
    shipment that has left is in transit, and must not leave a second time.
    """
    order = delivery.order
    rules = item.rules
    coming = [(rules.offset(day), lot) for day, lot in delivery.arrivals if day >= rules.as_of]
    period = rules.offset(order.period_start)
    if period < 0 or order.merged:
        return coming
    planned: Amount = 0
    if order.level == 1:
        usual = period + position.lead_time
        planned = sum(lot for offset, lot in coming if offset == usual)
        coming = [(offset, lot) for offset, lot in coming if offset != usual]
    elif delivery.leaves >= rules.as_of and not _is_off_time(delivery, item, position.lead_time):
        planned = delivery.total
        coming = []
    position.fixed[period] = round_down(planned)
    return coming


def _note_order(
    position: LevelPosition, delivery: Delivery, item: ItemParameters, ledger: Ledger
) -> None:
    order = delivery.order
    rules = item.rules
    if order.release_date < rules.start(0) or order.merged or not delivery.total:
        return
    period = rules.offset(order.period_start)
    if period < 0 or rules.offset(order.due_date) != period + position.lead_time:
        return
    position.decided[period] = order
    counted = ledger.stock_points[order.level - 1].count.day
    has_come = any(lot and day < counted for day, lot in delivery.arrivals)
    has_left = order.level > 1 and delivery.leaves < ledger.stock_points[order.level - 2].count.day
    if order.status == "open" and not (order.receipts or has_come or has_left):
        position.amendable[period] = order


def _add_ages(position: LevelPosition, level: int, item: ItemParameters, ledger: Ledger) -> None:
    """Ages in whole steps. What the opening stock lacks of the shelf is the newest stock."""
    total: Amount = 0
    whole = 0
    for lot in ledger.stock_points[level - 1].shelf.lots:
        total += lot.amount
        quantity = min(round_down(total), position.opening_stock) - whole
        arrival = item.rules.offset(lot.arrived)
        if quantity > 0 and arrival < 0:
            position.old_stock.append((arrival, quantity))
            whole += quantity


def _is_off_time(delivery: Delivery, item: ItemParameters, lead_time: int) -> bool:
    """Whether a shipment that is still to leave is one that the problem cannot fix in its period:
    it arrives other than after the lead time, or the period has another."""
    rules = item.rules
    if delivery.leaves < rules.as_of:
        return False
    usual = rules.offset(delivery.order.period_start) + lead_time
    is_moved = any(lot and rules.offset(day) != usual for day, lot in delivery.arrivals)
    return is_moved or delivery.order.merged


def withdraw(position: LevelPosition, offset: int, amount: int) -> None:
    """Take out of a level's supply a shipment that the problem does not take from it.

    That is one that left before its goods had come, or one that enters the next level as a
    receipt. The supply that arrives last by `offset` goes first, then the stock, then what is late.
    """
    if amount <= 0:
        return
    periods = range(len(position.receipts))
    for arrival in [*reversed(periods[: offset + 1]), None, *periods[offset + 1 :]]:
        if arrival is None:
            taken = min(amount, position.opening_stock)
            position.opening_stock -= taken
        else:
            taken = min(amount, position.receipts[arrival])
            position.receipts[arrival] -= taken
            made = arrival - position.lead_time
            if from_lot := min(amount - taken, position.fixed.get(made, 0)):
                position.fixed[made] -= from_lot
                position.decided.pop(made, None)
                position.amendable.pop(made, None)
                taken += from_lot
        amount -= taken
    position.missing += amount
