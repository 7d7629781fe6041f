"""How a file was read, in words, and the rhythm of its dates."""

from datetime import date, timedelta
from itertools import pairwise

from planner.files.layout.finding import Found
from planner.files.reading.grid import listed
from planner.files.records.fields import Days
from planner.files.records.reader import Records
from planner.files.values.dates import Span, month_of, week_of
from planner.rolling.periods import Periods


def rhythm(days: set[Days]) -> str | None:
    """`week` or `month`, if bare dates come once in each such period."""
    if any(last for _, last in days):
        return None
    dates = sorted(date.fromisoformat(first) for first, _ in days)
    gaps = {(later - earlier).days for earlier, later in pairwise(dates)}
    if 7 in gaps and all(gap % 7 == 0 for gap in gaps):
        return "week"
    if (
        gaps
        and min(gaps) <= 31
        and any(all(d == month_of(d)[end] for d in dates) for end in (0, 1))
    ):
        return "month"
    return None


def widened(period: str | None, first: date, last: date) -> Span:
    """The days that dates from `first` to `last` speak for, if each stands for a `period`."""
    if period is None:
        return Span(first, last)
    whole = week_of if period == "week" else month_of
    return Span(whole(first).first, whole(last).last)


def account(found: Found, records: Records) -> list[str]:
    """Every choice that reading made. Call it after the records were read."""
    layout = found.layout
    lines = [f"{found.grid.description}."]
    sources = [
        name if titles == f'"{name}"' else f"{name} from {titles}"
        for name, columns in layout.fields.items()
        if (titles := " + ".join(layout.titles(columns)))
    ]
    sources += [f"{name} is {text}" for name, text in layout.constants.items()]
    if layout.values:
        what = "periods" if layout.form == "across" else "items"
        first, last = layout.titles([layout.values[0], layout.values[-1]])
        sources.append(f"{what} across, from {first} to {last}")
    if layout.has_header:
        lines.append(f"Header in row {found.header_row}: {'; '.join(sources)}.")
    else:
        lines.append("No header: the columns are item, date and quantity.")
    if ignored := sorted([*layout.free(), *layout.skipped]):
        lines.append(f"Ignored: {listed(layout.titles(ignored), 30)}.")
    lines += [*records.fields.numbers.notes, *records.fields.dates.notes, *records.oddities.notes()]
    return lines + _about_days(records.fields.days, "end_date" in records.columns)


def _about_days(days: set[Days], keeps_spans: bool) -> list[str]:
    spans = sorted(Span(*map(date.fromisoformat, (first, last))) for first, last in days if last)
    if not spans:
        if keeps_spans and rhythm(days) == "month":
            return [
                "The dates are a month apart, and each row counts on its one day. "
                "To spread each over its month, pass --span month."
            ]
        return []
    if not keeps_spans:
        return ["A week or month stands for its first day."]
    lines = ["Each week, month or quarter covers all of its days."]
    for kind, whole in ((Periods("week"), week_of), (Periods("month"), month_of)):
        if all(span == whole(span.first) for span in spans):
            absent = [
                kind.label(index)
                for earlier, later in pairwise(spans)
                for index in range(
                    kind.index(earlier.last + timedelta(days=1)), kind.index(later.first)
                )
            ]
            if absent:
                lines.append(f"The file skips {listed(absent)}; the other labels are as written.")
    return lines
