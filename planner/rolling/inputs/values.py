"""Stored values as dates and exact amounts. SQLite lets any column hold anything."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from math import ceil, floor
from typing import Any

from planner.lotsizing.core.values import MAX_COST, shown
from planner.rolling.periods import EARLIEST, LATEST

DAY = timedelta(days=1)
Amount = int | Decimal
"""A quantity in steps of the item's `unit_step`, which need not be whole."""
NOISE = Decimal("1e-6")
"""Less than this part of a step is float noise, as in 1949.000000000004, and is ignored."""


class BadData(Exception):
    """An item's data makes no sense. That item fails, and no other."""


def is_empty(raw: object) -> bool:
    return raw is None or raw == ""


def number(raw: Any, place: str, *, signed: bool = False) -> float:
    """A stored number; whole ones come back as `int`."""
    if not isinstance(raw, int | float) or raw != raw:
        raise BadData(f"{place}: {shown(raw)} is not a number. Store a plain number, such as 12.5.")
    if abs(raw) > MAX_COST:
        raise BadData(f"{place}: {raw:g} is past the limit of {MAX_COST:,}. Use a larger unit.")
    if raw < 0 and not signed:
        raise BadData(f"{place}: {raw:g} is negative. Use 0 or more.")
    return int(raw) if raw == int(raw) else raw


def whole_number(raw: Any, place: str, least: int = 0, most: int = 100_000) -> int:
    value = number(raw, place)
    if not isinstance(value, int) or not least <= value <= most:
        raise BadData(f"{place}: {value} does not fit. Use a whole number, {least} to {most}.")
    return value


@lru_cache(maxsize=65_536)
def day(raw: Any, place: str) -> date:
    """A stored date. A time of day after it is ignored."""
    try:
        found = raw if isinstance(raw, date) else _iso_date(raw)
    except (TypeError, ValueError):
        raise BadData(f"{place}: {shown(raw)} is not a date. Write it as 2027-01-31.") from None
    if not EARLIEST <= found <= LATEST:
        raise BadData(f"{place}: {found} is out of range. Use {EARLIEST} to {LATEST}.")
    return found


def _iso_date(text: str) -> date:
    found = datetime.fromisoformat(text).date()
    if not text.startswith(found.isoformat()):  # Queries compare dates as text.
        raise ValueError(text)
    return found


def span(first: Any, last: Any, table: str) -> tuple[date, date]:
    """The first and last day of a row with `date` and an optional `end_date`."""
    start = day(first, f"{table}, date")
    end = start if is_empty(last) else day(last, f"{table}, end_date")
    if end < start:
        raise BadData(f"{table}, {start}, end_date: {end} is before the date. Swap or clear it.")
    return start, end


def round_up(amount: Amount) -> int:
    return amount if isinstance(amount, int) else ceil(amount - NOISE)


def round_down(amount: Amount) -> int:
    return amount if isinstance(amount, int) else floor(amount + NOISE)


def size(amount: Amount) -> Amount:
    """`abs`, which mypy cannot type for a union."""
    return -amount if amount < 0 else amount


def in_period(value: float | Sequence[float | None] | None, offset: int) -> float | None:
    """One period's value of a key that is one number, or one for each period."""
    return value if value is None or isinstance(value, int | float) else value[offset]


def written(quantity: float) -> str:
    """A quantity for a message: 1,250 or 2.1."""
    return f"{quantity:,.12g}"


class Steps:
    """Converts between an item's units and its steps."""

    def __init__(self, unit_step: float) -> None:
        self.size = unit_step
        self._size = Decimal(str(unit_step))

    def of(self, units: float) -> Amount:
        """A quantity in steps. The float counts as the decimal that it prints as."""
        if self.size == 1 and units == int(units):
            return int(units)
        return Decimal(str(units)) / self._size

    def units(self, steps: Amount) -> float:
        if self.size == 1 and isinstance(steps, int):
            return steps
        exact = steps * self._size
        return int(exact) if exact == int(exact) else float(exact)

    def written(self, steps: Amount) -> str:
        """A quantity in steps, for a message in units."""
        return written(round(self.units(steps), 6))

    def series(self, steps: list[int]) -> list[float]:
        return list(steps) if self.size == 1 else [self.units(entry) for entry in steps]
