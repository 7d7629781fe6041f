"""What a count says about the orders whose arrival nobody has reported.

Such an order is assumed to arrive on its due date. A count tests that: it is compared with the
count before it, rolled forward. If it is short by about an order, that order has not come, and
if it is over by about an order that was awaited or not yet due, that one has.

Where the sales between the two counts are recorded, the difference is a fact, and gives the
missing quantity. Where they are only forecast, it must be too large for a forecast error.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from planner.rolling.inputs.values import NOISE, Amount, size

TOLERANCE = Decimal("0.1")
"""A difference of up to this share of an order is scrap or a miscount, and not a late part."""
_FAR_SHARE = Decimal("0.25")
_FAR_STEPS = 2
_AFTER_PERIOD = 3
_LUMP = 3
"""In standard deviations of a Poisson demand."""


class Pending(NamedTuple):
    """What an order has still to bring, in steps."""

    order_id: int
    amount: Amount


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """A count beside what was expected if the orders that fell due came, and no others."""

    counted: Amount
    surprise: Amount
    """The count less the expected stock, as far as nothing else explains it."""
    lost: Amount
    """The demand that found no stock on the way."""
    sold: Amount
    ceiling: Amount
    """What there would be if nothing had been sold."""
    is_exact: bool
    doubt: Amount | None
    """The forecast that stands in for sales that nobody recorded; `None` if that is unknown."""
    is_in_work: bool
    """Whether the count falls in the period in which an order was due, when it may well be late."""

    @property
    def forecast_error(self) -> Amount | None:
        """By how much sales may exceed their forecast before a missing order is likelier.

        A wrong verdict of "missing" lasts until a person closes the order, so it takes more
        evidence once the order's period is over. The root is for slow items, which sell in lumps.
        """
        if self.doubt is None:
            return None
        error = max(self.doubt, _LUMP * Decimal(self.doubt).sqrt())
        return error if self.is_in_work else _AFTER_PERIOD * error

    def is_far(self, unexplained: Amount) -> bool:
        """Whether a difference is worth an alert. Sales can fall to 0, or rise without bound."""
        if self.doubt is None:
            return False
        doubt = self.doubt if unexplained > 0 else 2 * self.doubt
        larger = max(size(self.counted), size(self.counted - unexplained))
        difference = size(unexplained)
        is_large = difference > _FAR_SHARE * larger and difference > _FAR_STEPS
        return is_large and difference >= doubt


def still_to_come(
    comparison: Comparison, awaited: list[Pending], due: list[Pending], ahead: list[Pending]
) -> dict[int, Amount]:
    """How much of each order the count does not hold, by order id.

    Args:
        comparison: The count, and what was expected.
        awaited: The orders that the count before did not hold, oldest first.
        due: The orders that have fallen due since, oldest first.
        ahead: The orders that are released and not yet due.
    """
    if _is_other_loss(comparison, due):
        missing = dict(awaited)
    elif comparison.is_exact:
        missing = _by_recorded_sales(comparison, awaited, due)
    elif comparison.surprise >= 0:
        missing = _awaited_by_forecast(comparison, awaited)
    else:
        missing = dict(awaited) | _due_by_forecast(comparison, due)
    excess = comparison.surprise - _sum(awaited) + sum(missing.values())
    early = next((order for order in ahead if _has_come_early(comparison, excess, order)), None)
    return missing | dict(order for order in ahead if order is not early)


def is_about(difference: Amount, amount: Amount) -> bool:
    return size(difference - amount) <= TOLERANCE * amount


def _is_other_loss(comparison: Comparison, due: list[Pending]) -> bool:
    """Whether far more is missing than the orders could explain, from a count that can hold them.

    Something else has happened then, such as a recount, and it tells nothing about the orders.
    """
    ordered = _sum(due)
    is_far_more = -comparison.surprise > Decimal("1.5") * ordered + (comparison.doubt or 0)
    return is_far_more and comparison.counted + comparison.sold >= ordered


def _by_recorded_sales(
    comparison: Comparison, awaited: list[Pending], due: list[Pending]
) -> dict[int, Amount]:
    # Sales beyond the stock can only have come out of an awaited order.
    gained = comparison.surprise + (comparison.lost if awaited else 0)
    if awaited and size(gained) <= NOISE:
        return dict(awaited)
    outstanding = _sum(awaited) - gained
    orders = [*awaited, *due]
    if not orders or outstanding <= TOLERANCE * min(order.amount for order in orders):
        return {}
    # If just one order is what is missing, that is it. Otherwise what has come belongs to the
    # oldest orders, and if nothing more than expected has, the awaited ones are as they were.
    orders = orders[::-1] if gained > 0 else [*awaited, *reversed(due)]
    missing = {}
    for order in sorted(orders, key=lambda order: order.amount != outstanding):
        if outstanding > NOISE:
            missing[order.order_id] = min(order.amount, outstanding)
            outstanding -= order.amount
    return missing


def _awaited_by_forecast(comparison: Comparison, awaited: list[Pending]) -> dict[int, Amount]:
    """An awaited order stays so until a count shows stock that has no other source."""
    missing = {}
    surprise = comparison.surprise
    ceiling = comparison.ceiling
    for order in sorted(awaited, key=lambda order: not is_about(surprise, order.amount)):
        if comparison.counted <= ceiling and 2 * surprise < order.amount:
            missing[order.order_id] = order.amount
            continue
        rest = order.amount - surprise - comparison.lost
        if _is_late_part(comparison, rest, order):
            missing[order.order_id] = rest
        surprise -= order.amount
        ceiling += order.amount
    return missing


def _due_by_forecast(comparison: Comparison, due: list[Pending]) -> dict[int, Amount]:
    """An order is missing if the only other reading is that sales were far above the forecast."""
    missing: dict[int, Amount] = {}
    error = comparison.forecast_error
    if error is None:
        return missing
    deficit = -comparison.surprise
    ceiling = comparison.ceiling
    newest_first = due[::-1]
    for order in sorted(newest_first, key=lambda order: not is_about(deficit, order.amount)):
        could_be_absent = comparison.counted <= ceiling - order.amount
        if could_be_absent and deficit >= error and 2 * deficit >= order.amount:
            missing[order.order_id] = order.amount
        elif not could_be_absent and _is_late_part(comparison, deficit, order):
            missing[order.order_id] = min(deficit, order.amount)
        deficit -= missing.get(order.order_id, 0)
        ceiling -= missing.get(order.order_id, 0)
    return missing


def _is_late_part(comparison: Comparison, rest: Amount, order: Pending) -> bool:
    """Some of the order has come. That the rest has not takes stronger evidence."""
    error = comparison.forecast_error
    return error is not None and rest >= max(2 * error, _FAR_SHARE * order.amount)


def _has_come_early(comparison: Comparison, excess: Amount, order: Pending) -> bool:
    if comparison.doubt is None or order.amount <= 2 * comparison.doubt:
        return False
    is_near = size(excess - order.amount) <= TOLERANCE * order.amount + comparison.doubt
    return is_near and (comparison.is_exact or comparison.counted > comparison.ceiling)


def _sum(orders: list[Pending]) -> Amount:
    return sum(order.amount for order in orders)
