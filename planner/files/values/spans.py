"""The days that a week or a month covers."""

from calendar import monthrange
from datetime import date, timedelta
from typing import NamedTuple

MONDAY = 0
SUNDAY = 6


class Span(NamedTuple):
    """The days from `first` to `last`, both included."""

    first: date
    last: date


def day_of(day: date) -> Span:
    return Span(day, day)


def week_from(day: date) -> Span:
    return Span(day, day + timedelta(days=6))


def week_of(day: date, week_start: int = MONDAY) -> Span:
    """The week that holds `day`, if weeks start on the weekday `week_start`."""
    return week_from(day - timedelta(days=(day.weekday() - week_start) % 7))


def month_of(day: date) -> Span:
    return Span(day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1]))


def months_later(day: date, months: int) -> Span:
    """The month that lies so many `months` after that of `day`."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return month_of(date(year, month + 1, 1))


def covered_by(day: date, span: str | None, week_start: int) -> Span:
    """The days that a bare date stands for under a value of --span."""
    match span:
        case "week":
            return week_of(day, week_start)
        case "week-starting":
            return week_from(day)
        case "week-ending":
            return week_from(day - timedelta(days=6))
        case "month":
            return month_of(day)
    return day_of(day)
