"""How a file was read, in sentences for the report."""

from datetime import timedelta
from itertools import pairwise

from planner.files.cells import text_of
from planner.files.layout.columns.quantity_words import quantity_meaning
from planner.files.layout.finding import FoundTable
from planner.files.layout.layout import Layout
from planner.files.records.reader import RecordReader
from planner.files.request import ImportRequest
from planner.files.values.columns import span_of
from planner.files.values.date_frequency import date_frequency
from planner.files.values.spans import Span, month_of, week_of
from planner.files.wording import listed, quoted
from planner.rolling.periods import Periods

_RESOURCE_UNITS = {"capacity": "in the resource's own unit, for a {period} or for its block"}
_UNITS = {
    "lead_time": "in {period}s",
    "lead_time_days": "in working days",
    "shelf_life": "in {period}s",
    "capacity": "in units a {period}",
    "holding_cost": "for one unit and one {period}",
    "backlog_cost": "for one unit and one {period}",
    "expenditure_holding": "for one unit and one {period}",
    "setup_cost": "for one lot",
    "unit_cost": "for one unit",
    "lost_sale_cost": "for one unit",
    "time_limit": "in seconds",
    "weight": "that of cost against stock, not a mass",
}
"""What a number in each column counts, for those where a file may well mean something else."""


def reading_notes(found: FoundTable, records: RecordReader, request: ImportRequest) -> list[str]:
    """Every choice that reading made. Call it after the records were read."""
    layout = found.layout
    ignored = [i for i in sorted([*layout.free(), *layout.skipped]) if i not in _filtered(layout)]
    # The template explains its own columns, and a dozen sheets of that would bury the rest.
    is_template = request.is_one_of_many and _has_own_names(layout)
    return [
        *([] if is_template else [f"{found.grid.description}.", _about_header(found)]),
        *([f"Ignored: {listed(map(layout.title, ignored), 30)}."] if ignored else []),
        *layout.notes.values(),
        *_about_money_title(found),
        *([] if is_template and request.table.name != "items" else _about_units(layout, request)),
        *records.fields.numbers.notes,
        *records.fields.dates.notes,
        *records.non_data_rows.notes(),
        *records.selection.notes(),
        *records.notes,
        *_about_days(records, request),
    ]


def _has_own_names(layout: Layout) -> bool:
    """Whether each column that is read is headed by its name in the table."""
    headers = {name: layout.header[field.columns[0]] for name, field in layout.fields.items()}
    is_plain = layout.form == "long" and not layout.constants
    return is_plain and all(text_of(header) == name for name, header in headers.items())


def _filtered(layout: Layout) -> set[int]:
    return {row_filter.column for row_filter in layout.filters}


def _about_header(found: FoundTable) -> str:
    layout = found.layout
    order = sorted(layout.fields.items(), key=lambda entry: entry[1].columns[0])
    titles = {name: layout.titles(field.columns, field.combination.value) for name, field in order}
    sources = [
        name if text == f'"{name}"' else f"{name} from {text}" for name, text in titles.items()
    ]
    sources += [f"{name} is {text}" for name, text in layout.constants.items()]
    if layout.quantity_columns:
        what = "periods" if layout.form == "across" else "items"
        first = layout.title(layout.quantity_columns[0])
        last = layout.title(layout.quantity_columns[-1])
        sources.append(f"{what} across, from {first} to {last}")
    numbers = [number for number, _ in found.header_rows]
    if len(numbers) > 1:
        return f"Header in rows {numbers[0]} to {numbers[-1]}: {'; '.join(sources)}."
    where = f"Header in row {numbers[0]}" if numbers else "No header"
    return f"{where}: {'; '.join(sources)}."


def _about_money_title(found: FoundTable) -> list[str]:
    """A wide table has no header for its numbers. Only a title can say what they are."""
    if found.layout.form == "long" or "measure" in found.layout.notes:
        return []
    captions = [cell for _, cells in found.titles for cell in cells] + found.layout.header[:1]
    meanings = ((cell, quantity_meaning(cell)) for cell in captions if text_of(cell))
    money = [cell for cell, meaning in meanings if meaning and meaning.kind == "money"]
    return [
        f"Check that the numbers are units: {quoted(cell)} sounds like money." for cell in money[:1]
    ]


def _about_units(layout: Layout, request: ImportRequest) -> list[str]:
    period = request.plant.period
    known = _UNITS | (_RESOURCE_UNITS if request.table.name == "resources" else {})
    units = [
        f"{name} is {unit.format(period=period)}"
        for name, unit in known.items()
        if layout.has(name) and not (request.is_one_of_many and _is_blank(layout, name))
    ]
    notes = [f"Units: {'; '.join(units)}."] if units else []
    field = layout.fields.get("lead_time")
    if field and period != "day" and "lead_time_days" in request.table.c and not field.is_told:
        index = field.columns[0]
        if text_of(layout.header[index]) != "lead_time" and not layout.has("lead_time_days"):
            flag = layout.column_flag("lead_time_days", index)
            notes.append(f"If {layout.title(index)} counts days, import again with {flag}.")
    return notes


def _is_blank(layout: Layout, name: str) -> bool:
    return name in layout.fields and not layout.cells(layout.fields[name].columns[0])


def _about_days(records: RecordReader, request: ImportRequest) -> list[str]:
    all_days = list(map(span_of, records.fields.days))
    spans = sorted(span for span in all_days if span.first != span.last)
    keeps_spans = "end_date" in records.columns
    if spans and not keeps_spans:
        return ["A week or month stands for its first day."]
    if spans:
        gaps = _about_gaps(spans, request.plant.week_start)
        return ["Each week, month or quarter covers all of its days.", *gaps]
    if keeps_spans and "quantity" in records.columns and date_frequency(all_days) == "month":
        return [
            "The dates are a month apart, and each row counts on its one day. "
            "To spread each over its month, pass --span month."
        ]
    return []


def _about_gaps(spans: list[Span], week_start: int) -> list[str]:
    """The weeks or months that the labels pass over, such as the 53rd week of a year."""
    if all(span == week_of(span.first, week_start) for span in spans):
        periods = Periods("week", week_start)
    elif all(span == month_of(span.first) for span in spans):
        periods = Periods("month")
    else:
        return []
    absent = [
        periods.label(index)
        for earlier, later in pairwise(spans)
        for index in range(
            periods.index(earlier.last + timedelta(days=1)), periods.index(later.first)
        )
    ]
    return [f"The file skips {listed(absent)}; the other labels are as written."] if absent else []
