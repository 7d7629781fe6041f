"""The `calendar` table: capacity and costs that differ in some periods."""

from functools import lru_cache
from typing import Any, NamedTuple

from planner.rolling.inputs.item_data import CALENDAR_KEYS
from planner.rolling.inputs.values import is_empty, number, span
from planner.rolling.rules import Rules

Overrides = dict[str, dict[int, float]]
"""For each key, its value in the periods where the calendar sets one."""
CalendarRows = tuple[tuple[Any, ...], ...]


class _Claim(NamedTuple):
    """A row's value for a period. Of two claims the smaller wins."""

    periods_covered: int
    boldness: float
    value: float


@lru_cache(maxsize=16)
def overrides(rows: CalendarRows, rules: Rules) -> Overrides:
    """What calendar rows set in the window, and in the period after it.

    A row holds for the whole of every period that it touches. Where rows meet, the one that covers
    fewer periods wins, and then the more cautious: less capacity, more of anything else.
    """
    claims: dict[str, dict[int, _Claim]] = {}
    for first, last, *values in rows:
        start, end = map(rules.offset, span(first, last, "calendar"))
        if end < 0 or start > rules.window:
            continue
        for key, raw in zip(CALENDAR_KEYS, values, strict=True):
            if is_empty(raw):
                continue
            value = number(raw, f"calendar, {first}, {key}")
            claim = _Claim(end - start, value if key == "capacity" else -value, value)
            by_period = claims.setdefault(key, {})
            for offset in range(max(start, 0), min(end, rules.window) + 1):
                by_period[offset] = min(by_period.get(offset, claim), claim)
    return {
        key: {offset: claim.value for offset, claim in by_period.items()}
        for key, by_period in claims.items()
    }


@lru_cache(maxsize=16)
def last_period(rows: CalendarRows, rules: Rules) -> int:
    """The offset of the last period that any of the rows touches; −1 without rows."""
    ends = (span(first, last, "calendar")[1] for first, last, *_ in rows)
    return max(map(rules.offset, ends), default=-1)
