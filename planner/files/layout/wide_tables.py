"""Tables with a column for each period, or for each item."""

import re

from planner.files.cells import Cell, has_value, padded, text_of
from planner.files.layout.columns.aliases import is_usual_header
from planner.files.layout.headers import (
    REMARKS,
    WEEK_HEADERS,
    header_words,
    is_total,
    is_units_row,
    plain,
    total_of,
)
from planner.files.layout.layout import Field, Layout
from planner.files.options import ImportOptions
from planner.files.values.date_labels import lacks_year, looks_like_date
from planner.files.values.numbered_periods import PERIOD_WORDS, period_number
from planner.files.values.numbers import is_number

_NOT_ITEMS = REMARKS | {*WEEK_HEADERS, "month", "year", "day", "period"}
_YEAR_TOTAL = re.compile(r"(?:fy|cy|ytd|h[12]|q[1-4])?(?:\d\d|\d{4})?(?:ytd)?")


def find_wide_form(layout: Layout, options: ImportOptions) -> None:
    """Turn the layout into one with periods across or dates down, if that is what it is."""
    if _is_long(layout):
        return
    below = first_record(layout)
    may_have_periods = not layout.has("date") or (layout.has("item") and "date" in layout.fields)
    if may_have_periods:
        periods = [
            i for i in layout.free() if looks_like_date(layout.header[i], layout.has("item"))
        ]
        if periods:
            _periods_across(layout, periods, below)
    if layout.form == "long":
        _dates_down(layout, below, options)
    is_undated = layout.form == "long" and not layout.has("date")
    if is_undated and (periods := _periods_without_year(layout, options)):
        _periods_across(layout, periods, below)
        is_numbered = all(period_number(layout.header[index]) for index in periods)
        layout.has_numbered_periods = is_numbered and layout.form == "across"


def first_record(layout: Layout) -> list[Cell]:
    """The first row below the header that is not one of units."""
    rows = (cells for cells in layout.sample if not is_units_row(cells))
    return padded(next(rows, []), len(layout.header))


def _is_long(layout: Layout) -> bool:
    """A date and a quantity make it so, unless they only stand beside the periods of a wide one."""
    if not (layout.has("date") and layout.has("quantity")):
        return False
    fields = [layout.fields[name] for name in ("date", "quantity") if name in layout.fields]
    headers = [layout.header[field.columns[0]] for field in fields if not field.is_told]
    if layout.has("item") and not all(map(is_usual_header, headers)):
        return sum(looks_like_date(layout.header[index]) for index in layout.free()) < 2
    return layout.has("item") or headers[-1:] != ["Y"]


def _periods_across(layout: Layout, periods: list[int], below: list[Cell]) -> None:
    has_numbers = any(layout.mostly(index, is_number) for index in periods[:60])
    if not layout.has("item"):
        if not has_numbers:
            return
        labels = [i for i in range(periods[0]) if text_of(below[i]) and i not in layout.skipped]
        labels = [i for i in labels if i not in [each.column for each in layout.filters]] or labels
        if len(labels) == 1:
            layout.fields["item"] = Field((labels[0],))
    elif len(periods) == 1 and text_of(below[periods[0]]) and not is_number(below[periods[0]]):
        return
    layout.form = "across"
    layout.quantity_columns = periods
    for name in ("date", "end_date", "quantity"):
        layout.drop(name)
    for index in layout.free():
        if _may_be_a_bad_period(layout.header[index], index, periods, below):
            layout.questions[f"column {index}"] = (
                f"{layout.title(index)} stands with the periods but is not one. Correct it, or "
                f"pass {layout.ignore_flag(index)}."
            )


def _may_be_a_bad_period(header: Cell, index: int, periods: list[int], below: list[Cell]) -> bool:
    if total_of(header) is not None or _YEAR_TOTAL.fullmatch(plain(header)):
        return False
    is_among = periods[0] < index < periods[-1] and plain(header) not in REMARKS
    is_beside = index in (periods[0] - 1, periods[-1] + 1) and is_number(below[index])
    is_like_one = bool(re.search(r"\d\d|^#[A-Z]", text_of(header)))
    return is_among or lacks_year(header) or (is_beside and is_like_one)


def _periods_without_year(layout: Layout, options: ImportOptions) -> list[int]:
    """The columns of d_1, d_2 or Jan, Feb or 4-Jan, 11-Jan, which --first-date has to date."""
    by_word: dict[str, list[int]] = {}
    for index in layout.free():
        header = layout.header[index]
        if label := period_number(header):
            by_word.setdefault(label.word, []).append(index)
        elif lacks_year(header) and any(word.isalpha() for word in header_words(header)):
            by_word.setdefault("day and month", []).append(index)
    for word, columns in sorted(by_word.items(), key=lambda entry: -len(entry[1])):
        is_period_word = word in PERIOD_WORDS or word == "day and month"
        # Other numbered headers may be anything: Address 1, Address 2. So may a lone P1.
        is_likely = len(columns) > 2 and layout.has("item") and not layout.has("quantity")
        is_alone = len(columns) == 1 and not lacks_year(layout.header[columns[0]])
        if options.first_date or is_likely or (is_period_word and not is_alone):
            return columns
    return []


def _dates_down(layout: Layout, below: list[Cell], options: ImportOptions) -> None:
    """Take the headers for items, if there are dates down the first or a named column."""
    header = layout.header
    quantity = list(layout.fields["quantity"].columns) if "quantity" in layout.fields else []
    called_y = [index for index in quantity if header[index] == "Y" and layout.free()]
    if layout.has("item") or "date" in layout.constants or quantity != called_y:
        return
    first_filled = tuple(index for index, cell in enumerate(below) if text_of(cell))[:1]
    dates = layout.fields.get("date") or Field(first_filled)
    if not dates.columns or dates.columns[0] >= len(header):
        return
    if looks_like_date(header[dates.columns[0]]):
        return
    items = [
        index
        for index in sorted(layout.free() + called_y)
        if index not in dates.columns
        and plain(header[index]) not in _NOT_ITEMS
        and (options.keep_totals or not is_total(header[index]))
    ]
    numbers = sum(is_number(below[index]) or not has_value(below[index]) for index in items)
    first_label = below[dates.columns[0]]
    has_dates = (
        len(dates.columns) > 1
        or looks_like_date(first_label, layout.has("date"))
        or (layout.has("date") and (numbers > 1 or bool(options.first_date)))
    )
    if has_dates and items and (numbers == len(items) or numbers > 1):
        layout.form = "down"
        layout.quantity_columns = items
        layout.fields["date"] = dates
        layout.drop("quantity")
        # The other headers are items, whatever they sound like.
        for said in (layout.questions, layout.notes):
            for subject in said.keys() - {"measure"}:
                del said[subject]
