"""Where an item stands: opening stock, supply on its way, commitments and the demand left."""

from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, round_down, round_up
from planner.rolling.netting.demand import Forecast, whole_demand
from planner.rolling.netting.ledger import Delivery, Ledger


@dataclass(slots=True)
class LevelPosition:
    """One level's stock and commitments, in whole steps, by period of the window."""

    lead_time: int
    opening_stock: int
    receipts: list[int]
    fixed: dict[int, int]
    amendable: dict[int, Order] = field(default_factory=dict)
    """The untouched open orders among the fixed periods."""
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


def net(item: ItemParameters, forecasts: dict[str, Forecast], lead_times: list[int]) -> Position:
    """Steps 2 and 3 of the cycle. The first of `forecasts` rolls the stock forward."""
    leading = next(iter(forecasts.values()))
    periods = min(max(max(leading, default=-1) + 1, 0), item.rules.window)
    ledger = Ledger(item, len(lead_times), leading)
    stocks = [ledger.stock(level, ledger.cut) for level in range(1, len(lead_times) + 1)]
    levels = [
        _supply(item, ledger, level, lead_time, max(round_down(stock), 0), periods)
        for level, (lead_time, stock) in enumerate(zip(lead_times, stocks, strict=True), 1)
    ]
    for level, supply in enumerate(levels[:-1], 1):
        _withdraw(supply, 0, round_up(-stocks[level - 1]))
        for delivery in ledger.deliveries:
            if delivery.order.level == level + 1 and _is_off_time(
                delivery, item, ledger, lead_times[level]
            ):
                _withdraw(supply, item.rules.offset(delivery.leaves), round_up(delivery.total))
    # A fraction of a step in stock serves the first demand; a backlog adds to it.
    credit = stocks[-1] - levels[-1].opening_stock
    counted = ledger.count(len(levels), ledger.cut).day
    demand = {}
    for name, forecast in forecasts.items():
        amounts = [forecast.get(offset, 0) for offset in range(periods)]
        if amounts:
            amounts[0] = ledger.actuals.demand_left(forecast, 0, counted)
        demand[name] = whole_demand(amounts, credit)
    return Position(periods, demand, levels, ledger)


def _supply(
    item: ItemParameters,
    ledger: Ledger,
    level: int,
    lead_time: int,
    opening_stock: int,
    periods: int,
) -> LevelPosition:
    rules = item.rules
    supply = LevelPosition(lead_time, opening_stock, [0] * periods, {})
    arrivals = [
        (rules.offset(when), amount)
        for at, when, amount in ledger.receipts
        if at == level and when >= ledger.cut
    ]
    for at, start in item.data.held:
        if at == level and rules.offset(start) >= 0:
            supply.fixed[rules.offset(start)] = 0
    for delivery in ledger.deliveries:
        if delivery.order.level == level:
            arrivals += _place(delivery, supply, item, ledger)
    if any(offset >= periods for offset in supply.fixed):
        supply.goes_past_window = True
        supply.fixed = {offset: lot for offset, lot in supply.fixed.items() if offset < periods}
    if arrivals:
        amounts: list[Amount] = [0] * periods
        for offset, amount in arrivals:
            if offset < periods:
                amounts[offset] += amount
            elif amount:
                supply.goes_past_window = True
        totals = map(round_down, accumulate(amounts, initial=0))
        supply.receipts = [after - before for before, after in pairwise(totals)]
    return supply


def _place(
    delivery: Delivery, supply: LevelPosition, item: ItemParameters, ledger: Ledger
) -> list[tuple[int, Amount]]:
    """Fix the order's period at what is still to come, and return what comes as a receipt instead.

    The part of an order that is already in the opening stock must not arrive a second time. A
    shipment that has left is in transit, and must not leave a second time.
    """
    order, rules = delivery.order, item.rules
    coming = [(rules.offset(day), lot) for day, lot in delivery.arrivals if day >= ledger.cut]
    period = rules.offset(order.period_start)
    if period < 0:
        return coming
    planned: Amount = 0
    if order.level == 1:
        planned = sum(lot for offset, lot in coming if offset == period + supply.lead_time)
        coming = [(offset, lot) for offset, lot in coming if offset != period + supply.lead_time]
    elif delivery.leaves >= ledger.cut and not _is_off_time(
        delivery, item, ledger, supply.lead_time
    ):
        planned, coming = delivery.total, []
    supply.fixed[period] = round_down(planned)
    if order.status == "open" and not order.receipts and planned:
        supply.amendable[period] = order
    return coming


def _is_off_time(delivery: Delivery, item: ItemParameters, ledger: Ledger, lead_time: int) -> bool:
    """Whether a shipment that is still to leave arrives other than after the lead time."""
    usual = item.rules.offset(delivery.order.period_start) + lead_time
    return delivery.leaves >= ledger.cut and any(
        lot and item.rules.offset(day) != usual for day, lot in delivery.arrivals
    )


def _withdraw(supply: LevelPosition, offset: int, amount: int) -> None:
    """Take out of a level's supply a shipment that the problem does not take from it.

    That is one that left before its goods had come, or one that enters the next level as a
    receipt. The supply that arrives last by `offset` goes first, then the stock, then what is late.
    """
    if amount <= 0:
        return
    periods = range(len(supply.receipts))
    for arrival in [*reversed(periods[: offset + 1]), None, *periods[offset + 1 :]]:
        if arrival is None:
            taken = min(amount, supply.opening_stock)
            supply.opening_stock -= taken
        else:
            taken = min(amount, supply.receipts[arrival])
            supply.receipts[arrival] -= taken
            made = arrival - supply.lead_time
            if from_lot := min(amount - taken, supply.fixed.get(made, 0)):
                supply.fixed[made] -= from_lot
                supply.amendable.pop(made, None)
                taken += from_lot
        amount -= taken
    supply.missing += amount
