"""Where an order's units go.

The oldest stock is used first. Up to the next order's arrival, the order serves what earlier stock
does not. What is left of it then is the buffer or the safety stock, as far as earlier stock is not,
and beyond that it serves later demand.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from planner.rolling.explaining.subject import FirmDemand, Subject
from planner.rolling.inputs.values import in_period

_DECIMALS = 9


@dataclass(frozen=True, slots=True)
class CoveredPeriod:
    """The order serves `quantity` of the period's `demand`, which includes its customer orders."""

    period_start: date
    demand: float
    quantity: float
    customer_orders: list[FirmDemand]


@dataclass(frozen=True, slots=True, kw_only=True)
class Coverage:
    """The parts of an order. With the quantities of its `periods`, they add up to it.

    Attributes:
        backlog: For demand that waits from earlier periods.
        buffer: Kept against forecast error.
        safety_stock: Kept as the safety stock, beyond the buffer.
        waste: It will outlive its shelf life.
        left_over: No demand in the window takes it.
    """

    periods: list[CoveredPeriod]
    backlog: float = 0
    buffer: float = 0
    safety_stock: float = 0
    waste: float = 0
    left_over: float = 0


def coverage_of(subject: Subject) -> Coverage:
    """At a chain's earlier levels, the demand is the shipments to the next."""
    lead_time = subject.level_keys.get("lead_time", 0)
    arrival = subject.offset + lead_time
    if arrival >= subject.periods:
        return Coverage(periods=[], left_over=subject.lot)
    served, net_stock = _flows(subject)
    # Stock is stored without what will expire, so the balance shows how much of the lot that is.
    ahead = _supply_ahead(subject, arrival, net_stock)
    usable = _between(net_stock[arrival] + served[arrival] - ahead, 0, subject.lot)
    ahead = net_stock[arrival] + served[arrival] - usable
    backlog = _between(-ahead, 0, usable)

    later = range(subject.offset + 1, subject.periods - lead_time)
    next_lot = next((each for each in later if subject.series.production[each]), None)
    stop = subject.periods if next_lot is None else next_lot + lead_time
    walk = _Walk(served, ahead=max(ahead, 0), left=usable - backlog)
    walk.through(range(arrival, stop))
    buffer, safety_stock = _reserves(subject, stop - 1)
    own_buffer = walk.set_aside(buffer)
    own_safety_stock = walk.set_aside(max(safety_stock - buffer, 0))
    walk.through(range(stop, subject.periods))
    return Coverage(
        periods=[_covered(subject, offset, part) for offset, part in walk.covered.items()],
        backlog=backlog,
        buffer=own_buffer,
        safety_stock=own_safety_stock,
        waste=round(subject.lot - usable, _DECIMALS),
        left_over=round(walk.left, _DECIMALS),
    )


class _Walk:
    """Hands out the stock that is `ahead` of the order, and then what is `left` of the order."""

    def __init__(self, served: Sequence[float], ahead: float, left: float) -> None:
        self._served = served
        self._ahead = ahead
        self.left = left
        self.covered: dict[int, float] = {}

    def through(self, offsets: range) -> None:
        for offset in offsets:
            if part := self.set_aside(self._served[offset]):
                self.covered[offset] = part

    def set_aside(self, wanted: float) -> float:
        """Take that much, and return the order's part of it."""
        older = min(wanted, self._ahead)
        self._ahead -= older
        own = _between(wanted - older, 0, self.left)
        self.left -= own
        return own


def _flows(subject: Subject) -> tuple[Sequence[float], Sequence[float]]:
    """By period, the demand that is served sooner or later, and the end stock less any backlog."""
    series = subject.series
    if not subject.is_last_level:
        return series.demand, series.stock
    planned = subject.planned_demand
    leading = subject.problem.get("scenarios", [{}])[0]
    if "backlog_cost" not in {**subject.problem, **leading}:
        served = [wanted - short for wanted, short in zip(planned, series.shortage, strict=True)]
        return served, series.stock
    # The stored shortage is the backlog, plus the demand that was dropped from the problem.
    served = list(map(min, planned, subject.solved_demand))
    rows = zip(series.stock, series.shortage, planned, served, strict=True)
    return served, [stock - (short - (wanted - kept)) for stock, short, wanted, kept in rows]


def _supply_ahead(subject: Subject, arrival: int, net_stock: Sequence[float]) -> float:
    keys = subject.level_keys
    receipts = in_period(keys.get("receipts"), arrival) or 0
    if arrival:
        return net_stock[arrival - 1] + receipts
    opening_stock: float = keys.get("opening_stock", 0)
    return opening_stock + receipts - _old_waste(subject)


def _old_waste(subject: Subject) -> float:
    """Opening stock that will expire unsold is in the problem as more of the first demand."""
    if not subject.is_last_level:
        return 0
    opening_stock: float = subject.level_keys.get("opening_stock", 0)
    return _between(subject.solved_demand[0] - subject.planned_demand[0], 0, opening_stock)


def _reserves(subject: Subject, offset: int) -> tuple[float, float]:
    """The buffer and the safety stock at a period's end. The larger of them holds the other."""
    if not subject.is_last_level:
        return 0, 0
    buffer = subject.buffering.buffer[offset] if subject.buffering else 0
    return buffer, in_period(subject.problem.get("safety_stock"), offset) or 0


def _covered(subject: Subject, offset: int, quantity: float) -> CoveredPeriod:
    start = subject.rules.start(offset)
    if not subject.is_last_level:
        return CoveredPeriod(start, subject.series.demand[offset], quantity, [])
    # An order that is past due is wanted now.
    due = [
        order
        for order in subject.customer_orders
        if max(subject.rules.offset(order.date), 0) == offset
    ]
    return CoveredPeriod(start, subject.planned_demand[offset], quantity, due)


def _between(value: float, low: float, high: float) -> float:
    return round(max(min(value, high), low), _DECIMALS)
