"""An item's demand: what went out on the days that are past, and what is still to come.

A period's demand is its firm demand, plus the part of its forecast that firm demand has not
consumed. Firm demand is what has been sold in it and what customers have ordered for it. The rest
of the forecast is spread over the days whose sales nobody knows. So it stands in for the sales of
such days once they are past, and only its share of the coming days is planned for.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, cast

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount, day, is_empty, number, round_up
from planner.rolling.netting.actuals import Actuals
from planner.rolling.netting.forecast import Forecast
from planner.rolling.netting.memory import Memory
from planner.rolling.netting.open_list import Departure, OpenRow, follow


class KnownSales(NamedTuple):
    """What was sold in the current period from the day `first` to before the day `stop`."""

    first: date
    stop: date
    amount: Amount


class Demand:
    """Quantities are in steps. `forecast` is the leading one, which rolls the stock forward."""

    def __init__(self, item: ItemParameters, forecast: Forecast, memory: Memory) -> None:
        rules = item.rules
        self._rules = rules
        self.forecast = forecast
        self.actuals = Actuals(item, rules.as_of)
        rows = [_customer_order(item, *row) for row in item.data.customer_orders]
        self.customer_orders = follow(memory.customer_orders, memory.day, rows, rules.as_of)
        self._shipped = [
            gone for gone in self.customer_orders.departures if gone.fate == "delivered"
        ]
        self.unrecorded_shipments = [gone for gone in self._shipped if not self._is_recorded(gone)]
        """The customer orders that have shipped, and that no actuals hold."""
        self._known: list[KnownSales] = []
        if self.actuals.cover(0):
            sold = self.actuals.between(0, rules.start(0), rules.as_of)
            self._known.append(KnownSales(rules.start(0), rules.as_of, sold))
        last_ordered = max((rules.offset(row.due) for row in rows if row.amount), default=None)
        last = forecast.last_period
        if last_ordered is not None:
            last = max(last, last_ordered, 0)
        self.periods = min(last + 1, rules.window)
        """How many periods are planned: up to the last with a forecast or a customer order."""

    # The days that are past.

    def sold(self, offset: int, first: date, stop: date) -> Amount:
        """What went out in one period, from the day `first` to before the day `stop`."""
        shipped = _total(self.unrecorded_shipments, first, stop)
        if self.actuals.cover(offset):
            return shipped + self.actuals.between(offset, first, stop)
        expected = self.forecast.between(offset, first, stop)
        if not expected:
            return shipped
        if offset == 0:
            return shipped + self._share(self.forecast, self._unconsumed_now, expected)
        total = self.forecast.totals[offset]
        consumed = _total(self._shipped, self._rules.start(offset), self._rules.start(offset + 1))
        if consumed:
            expected = max(total - consumed, 0) * Decimal(expected) / total
        return shipped + expected

    def doubt(self, first: date, stop: date) -> Amount | None:
        """By how much `sold` may well be wrong over those days: their forecast, where it is not a
        fact. It is `None` if the forecast of some of them has been deleted."""
        doubt: Amount = 0
        earliest = min(min(self.forecast.totals, default=0), 0)
        for offset, start, end in self.parts(first, stop):
            if self.actuals.are_exact(offset, start, end):
                continue
            if offset < earliest and self.forecast.totals and not self.actuals.cover(offset):
                return None
            doubt += self.forecast.between(offset, start, end)
        return doubt

    def are_exact(self, first: date, stop: date) -> bool:
        """Whether the sales of those days are all recorded."""
        return all(self.actuals.are_exact(*part) for part in self.parts(first, stop))

    def parts(self, first: date, stop: date) -> Iterator[tuple[int, date, date]]:
        """Those days by period, as (offset, first day, day after the last)."""
        offset = self._rules.offset(first)
        while first < stop:
            end = min(self._rules.start(offset + 1), stop)
            yield offset, first, end
            first = end
            offset += 1

    def learn(self, sales: list[KnownSales]) -> None:
        """Take in what the counts say was sold in this period, unless actuals say it."""
        if sales and not self.actuals.cover(0):
            self._known = sales
            self.__dict__.pop("_unconsumed_now", None)

    # The days to come.

    def coming(self, forecast: Forecast) -> list[Amount]:
        """The demand of each planned period, from today on, under one scenario's forecast."""
        amounts = [forecast.totals.get(offset, 0) for offset in range(self.periods)]
        if not amounts:
            return amounts
        for offset, amount in self._unconsumed(forecast).items():
            if 0 <= offset < self.periods:
                amounts[offset] = amount
        gone = forecast.between(0, self._rules.start(0), self._rules.as_of)
        amounts[0] -= self._share(forecast, amounts[0], gone - self._forecast_known(forecast))
        for offset, amount in self.ordered.items():
            if offset < self.periods:
                amounts[offset] += amount
        return amounts

    def due_before(self, stop: date) -> Amount:
        """The demand from today to before a day of the current period."""
        expected = self.forecast.between(0, self._rules.as_of, stop)
        ordered = sum(row.amount for row in self.customer_orders.rows if row.due < stop)
        return self._share(self.forecast, self._unconsumed_now, expected) + ordered

    # Consumption.

    @cached_property
    def ordered(self) -> dict[int, Amount]:
        """Firm demand that is not yet out of the opening stock, by period."""
        ordered: dict[int, Amount] = defaultdict(int)
        for row in self.customer_orders.rows:
            ordered[max(self._rules.offset(row.due), 0)] += row.amount
        # Stock is that of the day's start. Today's actuals may or may not hold today's shipments.
        shipped_today = _total(self._shipped, self._rules.as_of, date.max)
        if today := max(self.actuals.sold_today, shipped_today):
            ordered[0] += today
        return ordered

    @cached_property
    def _unconsumed_now(self) -> Amount:
        return self._unconsumed(self.forecast).get(0, self.forecast.totals.get(0, 0))

    def _unconsumed(self, forecast: Forecast) -> dict[int, Amount]:
        """What is left of the forecast, in the periods where firm demand has taken from it.

        All firm demand first consumes its own period. What is over takes from the periods before
        it, the nearest first, and then from those after it.
        """
        reach = self._rules.consume_periods
        firm = dict(self.ordered)
        firm[0] = firm.get(0, 0) + self._sold_this_period(forecast)
        # What was sold `reach` periods ago competes with what was sold `reach` periods before that.
        for offset in range(-2 * reach, 0):
            start = self._rules.start(offset)
            firm[offset] = self.sold(offset, start, self._rules.start(offset + 1))
        left: dict[int, Amount] = {}

        def consume(offset: int, amount: Amount) -> Amount:
            available = left.get(offset, forecast.totals.get(offset, 0))
            if amount <= 0 or offset < -2 * reach:
                return amount
            left[offset] = max(available - amount, 0)
            return max(amount - available, 0)

        excess = {offset: consume(offset, amount) for offset, amount in sorted(firm.items())}
        if reach:
            for offset, amount in excess.items():
                for step in (*range(-1, -reach - 1, -1), *range(1, reach + 1)):
                    amount = consume(offset + step, amount)
        return left

    def _sold_this_period(self, forecast: Forecast) -> Amount:
        start = self._rules.start(0)
        shipped = _total(self._shipped, start, self._rules.as_of)
        if not self._known or (forecast.totals.get(0) and not self._forecast_known(forecast)):
            # A forecast that is all for other days owes nothing to the chance sales of these.
            return shipped
        sold = sum(known.amount for known in self._known)
        if self.actuals.cover(0):
            sold += _total(self.unrecorded_shipments, start, self._rules.as_of)
        else:
            sold += shipped - sum(_total(self._shipped, *known[:2]) for known in self._known)
        return max(sold, 0)

    def _forecast_known(self, forecast: Forecast) -> Amount:
        """What was forecast for the days of this period whose sales are known."""
        return sum(forecast.between(0, known.first, known.stop) for known in self._known)

    def _share(self, forecast: Forecast, unconsumed: Amount, expected: Amount) -> Amount:
        """The part of this period's `unconsumed` forecast that falls on days with unknown sales
        for which `expected` was forecast."""
        if round_up(expected * 1000) <= 0:  # Nothing, or what rounding left of a difference.
            return 0
        unknown = forecast.totals[0] - self._forecast_known(forecast)
        if unconsumed == unknown:
            return expected
        return Decimal(unconsumed) * expected / max(unknown, expected)

    def _is_recorded(self, shipment: Departure) -> bool:
        offset = self._rules.offset(shipment.day)
        return self.actuals.cover(offset) and shipment.day <= self.actuals.coverage.last_day


def whole_demand(amounts: list[Amount], credit: Amount) -> list[int]:
    """Round up on the running total, which starts `credit` below 0.

    >>> whole_demand([Decimal("0.3")] * 10, 0)
    [1, 0, 0, 1, 0, 0, 1, 0, 0, 0]
    """
    later = amounts[1:]
    if amounts and type(sum(later)) is int and min(later, default=0) >= 0:
        # Usually only the current period has a fraction, and then it changes no other.
        first = round_up(amounts[0] - credit)
        if first >= 0:
            return [first, *cast(list[int], later)]
    whole = []
    covered = 0
    total = -credit
    for amount in amounts:
        total += amount
        needed = max(round_up(total), covered)
        whole.append(needed - covered)
        covered = needed
    return whole


def _customer_order(
    item: ItemParameters, when: object, quantity: object, reference: object
) -> OpenRow:
    name = "" if is_empty(reference) else str(reference)
    place = f'customer_orders, "{name}"' if name else "customer_orders"
    due = day(when, f"{place}, date")
    units = number(quantity, f"{place}, {due}, quantity")
    return OpenRow(due, item.steps.of(units), reference=name)


def _total(shipments: list[Departure], first: date, stop: date) -> Amount:
    if not shipments:
        return 0
    return sum(gone.row.amount for gone in shipments if first <= gone.day < stop)
