"""Weekdays as settings write them. Monday is 0."""

import re

from planner.rolling.periods import WEEKDAYS

_SHORTEST_NAME = 3
_DASH = re.compile(r"\s*[-–]\s*")


def parse_weekday(name: str) -> int:
    """The number of a day that is given by its English name, or its first letters.

    >>> parse_weekday("Sunday"), parse_weekday("thu")
    (6, 3)
    """
    letters = name.strip().lower()
    for number, full_name in enumerate(WEEKDAYS):
        if len(letters) >= _SHORTEST_NAME and full_name.startswith(letters):
            return number
    raise ValueError(f'"{name:.40}" is not a weekday. Use a name such as monday or sun')


def parse_weekdays(text: str) -> frozenset[int]:
    """The days of a list of names and ranges. A range may run over the week's end.

    >>> sorted(parse_weekdays("sun-tue, fri"))
    [0, 1, 4, 6]
    """
    days: set[int] = set()
    for part in _DASH.sub("-", text).replace(",", " ").split():
        first_name, dash, last_name = part.partition("-")
        first = parse_weekday(first_name)
        last = parse_weekday(last_name) if dash else first
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    if not days:
        raise ValueError("it names no day. Write the days as in mon-fri, or mon-thu,sat")
    return frozenset(days)
