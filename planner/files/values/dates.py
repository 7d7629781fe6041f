"""Reading a file's dates and period labels as the days that they cover."""

import re
from calendar import day_name
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import cached_property

from planner.files.cells import Cell, text_of
from planner.files.reading.grid import EXCEL_EPOCH
from planner.files.values.date_labels import (
    DAY_NUMBER,
    NUMERIC_DATE,
    SHAPES,
    TIME,
    bare_label,
    day_span,
    lacks_year,
    shape_of,
    week_prefix,
    week_span,
)
from planner.files.values.errors import BadValue, FileWide
from planner.files.values.spans import MONDAY, Span, covered_by, day_of, week_of
from planner.rolling.periods import EARLIEST, LATEST

_MONTH_AND_TWO_DIGITS = re.compile(r"([^\W\d]+)\W*(\d\d)")
_NEEDS_YEAR = "Add the year, or pass --first-date with the first of these days."


class Dates:
    """Reads a file's dates, all in the same order of day and month.

    Args:
        survey: Gives all of the file's date cells. One such as 13/04/2027 settles the order.
        order: The value of --dates, which overrules the survey.
        fallback_order: The remembered order, for when the survey settles nothing.
        span: What a bare date or a label such as 202705 stands for, as --span says it.
        first_date: The day from which days without a year are counted.
        week_start: The weekday on which the plant's weeks start.
        epoch: Day 0 of a workbook's day numbers.
    """

    def __init__(
        self,
        survey: Callable[[], Iterable[Cell]],
        order: str | None = None,
        fallback_order: str | None = None,
        span: str | None = None,
        first_date: date | None = None,
        week_start: int = MONDAY,
        epoch: date = EXCEL_EPOCH,
    ) -> None:
        self.span = span
        self.notes: dict[str, None] = {}
        """How the dates were read, in sentences. A dict keeps their order and drops repeats."""
        self._survey = survey
        self._given_order = order
        self._fallback_order = fallback_order
        self._first_date = first_date
        self._week_start = week_start
        self._epoch = epoch
        self._reason = "as --dates says"

    def read(self, cell: Cell) -> Span:
        """The days that a cell stands for, under `span`."""
        days = self.as_written(cell)
        if days.first != days.last:
            return days
        return within_limits(
            covered_by(days.first, week_prefix(cell) or self.span, self._week_start)
        )

    def as_written(self, cell: Cell) -> Span:
        """The days that a cell names. A bare date is its one day."""
        try:
            days = self._parse(bare_label(cell))
        except BadValue:
            raise
        except (ValueError, OverflowError):
            raise BadValue("is not in the calendar. Correct the date.") from None
        if (time := TIME.search(text_of(cell)[:100].lower())) and time[1]:
            self.notes["Dates are taken as written; times and time zones are left out."] = None
        return within_limits(days)

    def _parse(self, label: str) -> Span:
        if match := NUMERIC_DATE.fullmatch(label):
            return self._numeric(int(match[1]), int(match[3]), int(match[4]), match[2])
        if DAY_NUMBER.fullmatch(label):
            counted_from = (
                "" if self._epoch == EXCEL_EPOCH else f", counted from {self._epoch.year}"
            )
            self.notes[f"Five-digit dates are Excel's day numbers{counted_from}."] = None
            return day_of(self._epoch + timedelta(days=int(label[:5])))
        if re.fullmatch(r"(?:19|20)\d{4}", label):
            if self.span not in ("week", "month"):
                raise FileWide("may be a month or a week. Pass --span month or --span week.")
            label = f"{label[:4]}-{label[4:]}"
        if re.fullmatch(r"\d{4}\.[1-5]", label):  # 2027.10, as a number, loses its last digit.
            raise BadValue("may have lost a 0 at its end. Write 2027-10 or 2027-01.")
        return self._shaped(label)

    def _shaped(self, label: str) -> Span:
        shape, numbers = shape_of(label)
        if self._first_date and (shape == "nM" or (shape == "Mn" and self._starts_at_first_date)):
            month, day = numbers if shape == "Mn" else reversed(numbers)
            is_next_year = (month, day) < (self._first_date.month, self._first_date.day)
            return day_span(self._first_date.year + int(is_next_year), month, day)
        if shape == "nM":
            raise FileWide(f"has no year. {_NEEDS_YEAR}")
        if shape not in SHAPES:
            if lacks_year(label):
                raise BadValue("has no year. Add it.")
            raise BadValue("is not a date. Write 2027-03-01, 2027-W09 or 2027-03.")
        if shape == "Mn" and self.span != "month" and (numbers[1] < 10 or self._days_not_years):
            raise FileWide(
                f"may be a day without a year. {_NEEDS_YEAR} If it is a month, pass --span month."
            )
        build, places = SHAPES[shape]
        if shape in ("Yn", "nY") and self.span == "week":
            build = week_span
        days = build(*(numbers[place] for place in places))
        if build is week_span and self._week_start != MONDAY:
            start = day_name[self._week_start]
            self.notes[f"Numbered weeks start on {start}, as the plant's weeks do."] = None
            # The plant's week shares most of its days, and so its Thursday, with the ISO week.
            return week_of(days.first + timedelta(days=3), self._week_start)
        return days

    def _numeric(self, first: int, second: int, year: int, separator: str) -> Span:
        told = self._given_order or self._fallback_order
        if told == "year-first" and year < 100:
            return day_span(first, second, year)
        if year < 100 and not told and self._years_lead:
            raise FileWide("may start with its year. Pass --dates year-first or another order.")
        if first == second:
            return day_span(year, first, second)
        order = self._order
        if order is None and separator == ".":
            order = "day-first"
            self._reason = "as usual with dots"
        if order is None:
            one = day_span(year, second, first).first
            other = day_span(year, first, second).first
            raise FileWide(
                f"may be {one.day} {one:%B} or {other.day} {other:%B}, and no other date settles "
                "it. Pass --dates day-first or --dates month-first.",
                self._assume_day_first,
            )
        said = f"{order.replace('-', ' ')}, {self._reason}"
        self.notes[f"Dates are {said}."] = None
        day, month = (first, second) if order == "day-first" else (second, first)
        if month > 12 >= day:
            raise BadValue(f"does not fit: dates here are {said}. Write all dates in one way.")
        return day_span(year, month, day)

    def _assume_day_first(self) -> None:
        self._order = "day-first"

    @cached_property
    def _labels(self) -> list[str]:
        return [bare_label(cell) for cell in dict.fromkeys(self._survey())]

    @cached_property
    def _order(self) -> str | None:
        if self._given_order in ("day-first", "month-first"):
            return self._given_order
        for match in filter(None, map(NUMERIC_DATE.fullmatch, self._labels)):
            month, day = sorted((int(match[1]), int(match[3])))
            with suppress(ValueError):
                if day > 12 and day_span(int(match[4]), month, day):
                    self._reason = f"as in {match[0]}"
                    return "day-first" if day == int(match[1]) else "month-first"
        self._reason = "as remembered"
        return self._fallback_order if self._fallback_order != "year-first" else None

    @cached_property
    def _years_lead(self) -> bool:
        """Whether the first numbers behave more like years than the last: 27-01-04, 27-01-25."""
        matches = [m for m in map(NUMERIC_DATE.fullmatch, self._labels) if m and len(m[4]) == 2]
        firsts = [int(match[1]) for match in matches]
        lasts = [int(match[4]) for match in matches]
        if not matches or min(firsts) <= 12 or max(lasts) > 31:
            return False
        return max(lasts) - min(lasts) > max(firsts) - min(firsts) + 5

    @cached_property
    def _days_not_years(self) -> bool:
        """Whether labels such as Mar-27 only make sense as days: Mar-13, Mar-20, Mar-27."""
        matches = filter(None, map(_MONTH_AND_TWO_DIGITS.fullmatch, self._labels))
        labels = {(match[1], int(match[2])) for match in matches}
        months = {month for month, _ in labels}
        numbers = {number for _, number in labels}
        if len(labels) == len(months) or max(numbers) > 31:
            return False
        return len(months) < 4 or max(numbers) - min(numbers) > 20

    @cached_property
    def _starts_at_first_date(self) -> bool:
        """Whether a label such as "Jan 4" is the first date, so that its like are days."""
        first = self._first_date
        return first is not None and ("Mn", [first.month, first.day]) in map(shape_of, self._labels)


def within_limits(days: Span) -> Span:
    """The same days, or `BadValue` if the planner cannot hold them."""
    if days.first < EARLIEST or days.last > LATEST:
        raise BadValue(f"is not between {EARLIEST} and {LATEST}. Correct the year.")
    return days
