"""The days that a file's periods cover, where the labels alone do not tell.

A date may stand for the week that it starts or ends, and a period may have only a number.
"""

from calendar import day_name
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from planner.errors import BadInput
from planner.files.cells import Cell
from planner.files.layout.columns.date_words import week_edge
from planner.files.layout.finding import FoundTable
from planner.files.layout.headers import plain
from planner.files.layout.layout import Layout
from planner.files.request import ImportRequest
from planner.files.values.date_frequency import on_month_edge, on_one_weekday
from planner.files.values.dates import Dates
from planner.files.values.errors import BadValue
from planner.files.values.numbered_periods import (
    MONTH_NAME,
    PeriodNumber,
    dated_periods,
    period_number,
    step_of,
)
from planner.files.values.spans import MONDAY, SUNDAY, Span, day_of
from planner.files.wording import quoted

_TABLES_OF_DEMAND = ("forecasts", "actuals")


def first_period(request: ImportRequest) -> Span | None:
    """The value of --first-date. It may be a week's or a month's label."""
    text = request.options.first_date
    if not text:
        return None
    dates = Dates(lambda: [text], request.options.dates, week_start=request.plant.week_start)
    try:
        return dates.as_written(text)
    except BadValue as error:
        raise BadInput(f"--first-date: {quoted(text)} {error}") from None


def settle_span(found: FoundTable, request: ImportRequest, dates: Dates) -> None:
    """Set what a bare date stands for, from the flags, the headers and the sample's weekdays."""
    layout = found.layout
    days = _bare_days(layout, dates)
    if days and not request.options.span and not _suits_span(days, dates.span):
        dates.span = None  # It was remembered from a file whose dates came at another pace.
    is_demand = request.table.name in _TABLES_OF_DEMAND
    is_open = dates.span == "week" or (dates.span is None and is_demand)
    if not days or not is_open or not on_one_weekday(days) or layout.has("end_date"):
        return
    weekday = days[0].weekday()
    week_start = request.plant.week_start
    edge = _stated_edge(found) or ("week-starting" if _are_sunday_weeks(layout, days) else None)
    if edge == "week-ending" or (edge and not weekday == week_start == MONDAY):
        dates.span = edge
        other = "week-ending" if edge == "week-starting" else "week-starting"
        layout.notes["span"] = (
            f"Each {day_name[weekday]} {'starts' if edge == 'week-starting' else 'ends'} a week "
            f"of seven days (otherwise pass --span {other} or --span day)."
        )
    elif weekday == SUNDAY != week_start and (len(set(days)) > 1 or dates.span):
        layout.notes["span"] = (
            "The dates are Sundays, and each counts in the week that it ends. If each starts a "
            "week, pass --span week-starting."
        )


def _bare_days(layout: Layout, dates: Dates) -> list[date]:
    """The sample's dates, unless some are labels of weeks or months."""
    if layout.form == "across":
        cells = [layout.header[index] for index in layout.quantity_columns]
    elif "date" in layout.fields and len(layout.fields["date"].columns) == 1:
        cells = layout.cells(layout.fields["date"].columns[0])
    else:
        return []
    spans = []
    for cell in dict.fromkeys(cells):
        with suppress(BadValue):  # It is reported when its row is read.
            spans.append(dates.as_written(cell))
    return [span.first for span in spans] if all(s.first == s.last for s in spans) else []


def _suits_span(days: list[date], span: str | None) -> bool:
    if span == "month":
        return on_month_edge(days) or (len(days) > 1 and len({day.day for day in days}) == 1)
    return span == "day" or on_one_weekday(days)


def _stated_edge(found: FoundTable) -> str | None:
    """Whether the dates' header, or a title above periods, says that weeks start or end on them."""
    layout = found.layout
    if layout.form != "across":
        return week_edge(layout.header[layout.fields["date"].columns[0]])
    captions = [cell for _, cells in found.titles for cell in cells]
    captions += layout.header[: layout.quantity_columns[0]]
    return next(filter(None, map(week_edge, captions)), None)


def _are_sunday_weeks(layout: Layout, days: list[date]) -> bool:
    """Whether Sundays name weeks. Under a plain "date" they may as well end them, as in pandas."""
    if days[0].weekday() != SUNDAY:
        return False
    is_weekly = any(
        later - earlier == timedelta(weeks=1) for earlier, later in pairwise(sorted(days))
    )
    if layout.form == "across":
        return is_weekly
    header = plain(layout.header[layout.fields["date"].columns[0]])
    return "week" in header or (is_weekly and ("period" in header or "start" in header))


def has_numbered_rows(layout: Layout) -> bool:
    """Whether the date column holds the numbers of periods."""
    field = layout.fields.get("date")
    if field is None or len(field.columns) > 1:
        return False
    return layout.mostly(field.columns[0], period_number)


def date_numbered_columns(layout: Layout, request: ImportRequest) -> dict[int, Span]:
    """The days of each numbered period of a wide table."""
    cells = [layout.header[index] for index in layout.quantity_columns]
    spans = _dated(layout, request, cells, header="")
    return dict(zip(layout.quantity_columns, spans, strict=True))


def date_numbered_rows(
    layout: Layout, request: ImportRequest, cells: Iterable[Cell]
) -> dict[PeriodNumber, Span]:
    """The days of each period that the `cells` of the date column number."""
    examples: dict[PeriodNumber, Cell] = {}
    for cell in dict.fromkeys(cells):
        if label := period_number(cell):
            examples.setdefault(label, cell)
    word = next(iter(examples)).word
    labels = _in_calendar_order([each for each in examples if each.word == word], request)
    header = plain(layout.header[layout.fields["date"].columns[0]])
    spans = _dated(layout, request, [examples[label] for label in labels], header)
    return dict(zip(labels, spans, strict=True))


def _in_calendar_order(labels: list[PeriodNumber], request: ImportRequest) -> list[PeriodNumber]:
    """Rows come in any order, so a new year shows only in --first-date or in one fall."""
    ascending = sorted(labels)
    numbers = [label.number for label in ascending]
    first = first_period(request)
    has_gap = any(later - earlier > 26 for earlier, later in pairwise(numbers))
    is_month_name = labels[0].word == MONTH_NAME
    if first and (is_month_name or has_gap or labels != ascending):
        is_monthly = is_month_name or step_of(labels[0].word) == "month"
        week = (first.first + timedelta(days=3)).isocalendar().week
        own_number = first.first.month if is_monthly else week
        if own_number in numbers:
            start = numbers.index(own_number)
            return ascending[start:] + ascending[:start]
    falls = sum(later < earlier for earlier, later in pairwise(labels))
    return labels if falls == 1 else ascending


def _dated(layout: Layout, request: ImportRequest, cells: list[Cell], header: str) -> list[Span]:
    labels = [label for label in map(period_number, cells) if label]
    first = first_period(request)
    step = step_of(labels[0].word) or step_of(header) or _told_step(first, request)
    if first is None:
        length = "" if step else ", and --span with the length of one: day, week or month"
        layout.questions["first date"] = (
            f"{quoted(cells[0])} has no year. Pass --first-date with the day on which the first "
            f"period starts, such as 2027-01-04{length}. It is not remembered, as it moves on."
        )
        # Any different days will do to look for further questions.
        return [day_of(date(2000, 1, 1) + timedelta(days=n)) for n in range(len(labels))]
    try:
        spans = dated_periods(labels, first.first, step or request.plant.period)
    except BadValue as error:
        raise BadInput(f"--first-date: {first.first} {error}") from None
    start = spans.index(min(spans))
    end = spans.index(max(spans))
    length = step or f"{request.plant.period}, like the plant's periods (otherwise pass --span)"
    layout.notes["first date"] = (
        f"Each numbered period is a {length}: {quoted(cells[start])} starts on "
        f"{spans[start].first}, and {quoted(cells[end])} on {spans[end].first}."
    )
    return spans


def _told_step(first: Span | None, request: ImportRequest) -> str | None:
    """The length of a period by --span, or by a --first-date such as 2027-03."""
    days = (first.last - first.first).days + 1 if first else 1
    by_label = None if days == 1 else "week" if days == 7 else "month" if days <= 31 else "quarter"
    span = request.options.span or by_label or request.fallback.span
    return span.partition("-")[0] if span else None
