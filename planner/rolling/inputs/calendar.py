"""Capacity and costs that differ on some dates."""

from functools import lru_cache
from typing import Any

from planner.rolling.inputs.item_data import CALENDAR_KEYS
from planner.rolling.inputs.values import is_empty, number, span
from planner.rolling.rules import Rules

Overrides = dict[str, dict[int, float]]
"""For each key, its value in the periods where the calendar sets one."""


@lru_cache(maxsize=16)
def overrides(rows: tuple[tuple[Any, ...], ...], rules: Rules) -> Overrides:
    """What calendar rows set in the window, and in the period after it.

    A row holds for the whole of every period that it touches. Where rows meet, the one that covers
    fewer periods wins, and then the more cautious: less capacity, more of anything else.
    """
    ranked: dict[str, dict[int, tuple[int, float, float]]] = {}
    for first, last, *values in rows:
        start, end = map(rules.offset, span(first, last, "calendar"))
        for key, raw in zip(CALENDAR_KEYS, values, strict=True):
            if is_empty(raw) or end < 0 or start > rules.window:
                continue
            value = number(raw, f"calendar, {first}, {key}")
            rank = (end - start, value if key == "capacity" else -value, value)
            periods = ranked.setdefault(key, {})
            for offset in range(max(start, 0), min(end, rules.window) + 1):
                periods[offset] = min(periods.get(offset, rank), rank)
    return {
        key: {offset: rank[2] for offset, rank in periods.items()}
        for key, periods in ranked.items()
    }


@lru_cache(maxsize=16)
def last_period(rows: tuple[tuple[Any, ...], ...], rules: Rules) -> int:
    """The offset of the last period that any of the rows touches; −1 without rows."""
    ends = (span(first, last, "calendar")[1] for first, last, *_ in rows)
    return max(map(rules.offset, ends), default=-1)
