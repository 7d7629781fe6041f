"""Periods that are numbered and not dated: d_1, W0, Week 52, Jan, or just 1, 2, 3."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from planner.files.cells import Cell
from planner.files.values.date_labels import bare_label, shape_of
from planner.files.values.dates import within_limits
from planner.files.values.errors import BadValue
from planner.files.values.spans import Span, day_of, months_later, week_from

STEPS = {
    **dict.fromkeys(("d", "day", "tag"), "day"),
    **dict.fromkeys(("w", "wk", "week", "weeks", "kw", "cw", "woche", "isoweek"), "week"),
    **dict.fromkeys(("m", "mth", "month", "monat"), "month"),
    **dict.fromkeys(("q", "qtr", "quarter"), "quarter"),
}
"""The length of a period, by the word before its number."""
MONTH_NAME = "month name"
PERIOD_WORDS = frozenset({*STEPS, MONTH_NAME, "p", "t", "period"})

_NUMBERED = re.compile(r"([a-z]{0,10})[ _.#+-]{0,3}([0-9]{1,4})")
# Years and half-years are too long to plan by, and must not pass for weeks.
_YEAR_WORDS = ("y", "year", "fy", "cy", "h")
_YEARS = range(1990, 2100)
_PERIODS_A_YEAR = {"week": 52, "month": 12, "quarter": 4}


class PeriodNumber(NamedTuple):
    word: str
    """What stands before the number. It may be empty, or `MONTH_NAME`."""
    number: int


def period_number(cell: Cell) -> PeriodNumber | None:
    """
    >>> period_number("d_12"), period_number("Feb"), period_number("Feb-27")
    (PeriodNumber(word='d', number=12), PeriodNumber(word='month name', number=2), None)
    """
    label = bare_label(cell)
    shape, numbers = shape_of(label)
    if "M" in shape:
        return PeriodNumber(MONTH_NAME, numbers[0]) if shape == "M" else None
    match = _NUMBERED.fullmatch(label)
    if not match or match[1] in _YEAR_WORDS or (not match[1] and int(match[2]) in _YEARS):
        return None
    return PeriodNumber(match[1], int(match[2]))


def step_of(word: str) -> str | None:
    """The length of the periods that are numbered after `word`, if it tells."""
    return "month" if word == MONTH_NAME else STEPS.get(word)


def dated_periods(labels: Sequence[PeriodNumber], first: date, step: str) -> list[Span]:
    """The days of each label, if the earliest starts on `first` and each is a `step` long.

    Numbers may start again with a new year. They need not be in order otherwise, and may skip.

    >>> weeks = [PeriodNumber("w", number) for number in (52, 53, 1)]
    >>> [str(days.first) for days in dated_periods(weeks, date(2026, 12, 21), "week")]
    ['2026-12-21', '2026-12-28', '2027-01-04']
    """
    offsets = _offsets(labels, first, step)
    earliest = labels[offsets.index(0)]
    if earliest.word == MONTH_NAME and earliest.number != first.month:
        month = date(first.year, earliest.number, 1)
        raise BadValue(f"is not in {month:%B}, the file's first month. Correct it.")
    try:
        return [within_limits(_period(first, step, offset)) for offset in offsets]
    except (ValueError, OverflowError):
        raise BadValue("puts the last period beyond the year 2999. Correct it.") from None


def _offsets(labels: Sequence[PeriodNumber], first: date, step: str) -> list[int]:
    """How many periods each label lies after the earliest."""
    numbers = [label.number for label in labels]
    if not _runs_into_new_year(labels, step):
        lowest = min(numbers)
        return [number - lowest for number in numbers]
    are_iso_weeks = step == "week" and _iso_week(first).week == numbers[0]
    year = _iso_week(first).year
    offsets = [0]
    for earlier, later in pairwise(numbers):
        distance = later - earlier
        if distance < 0:
            # 28 December always lies in its year's last week, which is the 52nd or the 53rd.
            length = (
                date(year, 12, 28).isocalendar().week if are_iso_weeks else _PERIODS_A_YEAR[step]
            )
            distance += max(length, earlier)
            year += 1
        offsets.append(offsets[-1] + distance)
    return offsets


class _IsoWeek(NamedTuple):
    year: int
    week: int


def _iso_week(first_day: date) -> _IsoWeek:
    """The ISO week that has most of the seven days from `first_day`."""
    year, week, _ = (first_day + timedelta(days=3)).isocalendar()
    return _IsoWeek(year, week)


def _runs_into_new_year(labels: Sequence[PeriodNumber], step: str) -> bool:
    """Whether the numbers fall only where a year ends, and so are those of a calendar."""
    numbers = [label.number for label in labels]
    falls = [(earlier, later) for earlier, later in pairwise(numbers) if later < earlier]
    if not falls or step not in _PERIODS_A_YEAR:
        return False
    length = _PERIODS_A_YEAR[step]
    if labels[0].word == MONTH_NAME:
        return len(falls) < len(numbers) / 2 or all(a - b > length / 2 for a, b in falls)
    highest = length + 1 if step == "week" else length
    return (
        min(numbers) > 0 and max(numbers) <= highest and all(a - b > length / 2 for a, b in falls)
    )


def _period(first: date, step: str, offset: int) -> Span:
    if step == "day":
        return day_of(first + timedelta(days=offset))
    if step == "week":
        return week_from(first + timedelta(weeks=offset))
    if step == "month":
        return months_later(first, offset)
    return Span(months_later(first, 3 * offset).first, months_later(first, 3 * offset + 2).last)
