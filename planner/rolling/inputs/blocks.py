"""Blocks: the stretches of the calendar over which a budget adds up."""

from collections.abc import Callable
from datetime import date

from planner.rolling.inputs.values import BadData
from planner.rolling.rules import Rules

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_USUAL_BLOCK_START = date(2001, 1, 1)
"""A Monday and a New Year's Day."""
_LONGEST_BLOCK = 3660


def block_numbering(
    block: str, block_start: date | None, rules: Rules, place: str
) -> Callable[[int], int]:
    """Numbers each period's block. A period lies in the block that holds its first day."""
    origin = block_start or _USUAL_BLOCK_START
    if block not in _MONTHS_IN:
        length = _periods_in(block, rules.periods.kind, place)
        return lambda offset: (offset - rules.offset(origin)) // length

    def by_months(offset: int) -> int:
        start = rules.start(offset)
        months = (start.year - origin.year) * 12 + start.month - origin.month
        if start.day < origin.day:
            months -= 1
        return months // _MONTHS_IN[block]

    return by_months


def _periods_in(block: str, kind: str, place: str) -> int:
    if block == kind:
        return 1
    if block == "week" and kind == "day":
        return 7
    digits = block.removesuffix(".0")
    if not digits.isdecimal() or not 1 <= int(digits) <= _LONGEST_BLOCK:
        raise BadData(
            f'{place}, block: "{block}" is not a block. Use month, quarter, year, or a number '
            f"of periods up to {_LONGEST_BLOCK}."
        )
    return int(digits)
