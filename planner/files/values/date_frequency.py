"""Whether bare dates come a week or a month apart, and so speak for whole weeks or months."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise

from planner.files.values.spans import Span, covered_by, month_of


def date_frequency(spans: Iterable[Span]) -> str | None:
    """`week` or `month`, if all are single days that come once in each such period."""
    distinct = set(spans)
    if any(days.first != days.last for days in distinct):
        return None
    dates = sorted(days.first for days in distinct)
    gaps = {(later - earlier).days for earlier, later in pairwise(dates)}
    if 7 in gaps and on_one_weekday(dates):
        return "week"
    if gaps and min(gaps) <= 31 and on_month_edge(dates):
        return "month"
    return None


def on_one_weekday(dates: Iterable[date]) -> bool:
    return len({day.weekday() for day in dates}) == 1


def on_month_edge(dates: list[date]) -> bool:
    """Whether all dates are the first day of a month, or all the last."""
    return all(day.day == 1 for day in dates) or all(day == month_of(day).last for day in dates)


def widened(frequency: str | None, week_start: int, first: date, last: date) -> Span:
    """The days that the dates from `first` to `last` speak for, if they come at `frequency`."""
    return Span(
        covered_by(first, frequency, week_start).first, covered_by(last, frequency, week_start).last
    )
