"""A holding cost for one period, from a unit's price and a yearly holding rate."""

from dataclasses import dataclass

from planner.errors import BadInput
from planner.files.values.errors import BadValue
from planner.files.values.numbers import readings
from planner.files.wording import quoted

RATE = "yearly_holding_rate"
"""What a file of items calls the rate. It is not stored: only the cost that it gives is."""
PERIODS_A_YEAR = {"day": 365, "week": 52, "month": 12}
"""Stock is held on days off too, so a year has all its days."""
_LARGEST_PRICE = 1e15


@dataclass(frozen=True, slots=True)
class DerivedCost:
    holding_cost: float
    derivation: str
    """The calculation, for a person to check."""


def holding_cost_from(price: float, yearly_rate: float, period: str) -> DerivedCost:
    """What it costs to hold one unit for one `period`. The rate is a share, such as 0.25.

    >>> holding_cost_from(10.4, 0.25, "week").derivation
    '10.4 × 25% a year ÷ 52 weeks = 0.05 for one unit and one week'
    """
    periods = PERIODS_A_YEAR[period]
    cost = float(f"{price * yearly_rate / periods:.6g}")
    return DerivedCost(
        cost,
        f"{price:,.15g} × {100 * yearly_rate:.6g}% a year ÷ {periods} {period}s = "
        f"{cost:,.15g} for one unit and one {period}",
    )


def rate_as_share(number: float, has_percent_sign: bool) -> float:
    """People write 25%, 25 and 0.25 for the same rate, and none means 2,500% or 0.25%.

    >>> rate_as_share(25, False), rate_as_share(0.25, False), rate_as_share(0.5, True)
    (0.25, 0.25, 0.005)
    """
    if number == 1 and not has_percent_sign:
        raise BadValue("may be 1% or 100%. Write it with a percent sign; in a workbook, as text.")
    if number < 0 or (number > 100 and not has_percent_sign) or not number <= 1000:
        raise BadValue("is not a yearly rate. Write one such as 25%.")
    return number / 100 if has_percent_sign or number > 1 else number


def derive_cost(
    price: str, yearly_rate: str, period: str
) -> tuple[DerivedCost | None, dict[str, str]]:
    """The cost for what a person typed, or else by argument what is wrong with it."""
    numbers = []
    faults = {}
    for name, read, text in (
        ("price", typed_price, price),
        ("yearly_rate", typed_rate, yearly_rate),
    ):
        try:
            numbers.append(read(text))
        except BadInput as fault:
            faults[name] = str(fault)
    return None if faults else holding_cost_from(numbers[0], numbers[1], period), faults


def typed_price(text: str) -> float:
    """A price as a person typed it, or `BadInput` with a sentence for its field."""
    try:
        price = _typed_number(text)
        if not 0 <= price <= _LARGEST_PRICE:
            raise BadValue("is not a price. Write one such as 12.50.")
    except BadValue as error:
        raise BadInput(f"{quoted(text)} {error}") from None
    return price


def typed_rate(text: str) -> float:
    """A yearly rate as a person typed it, as a share, or `BadInput` as for a price."""
    number = text.strip().removesuffix("%")
    try:
        return rate_as_share(_typed_number(number), number != text.strip())
    except BadValue as error:
        raise BadInput(f"{quoted(text)} {error}") from None


def _typed_number(text: str) -> float:
    found = sorted(set(readings(text.strip()).values()))
    if not found:
        raise BadValue("is not a number. Write one such as 12 or 12.5.")
    if len(found) > 1:
        raise BadValue(
            f"may be {found[0]:g} or {found[1]:g}. Write it as {found[0]:.4f} or {found[1]:g}."
        )
    return found[0]
