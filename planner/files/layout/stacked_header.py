"""A pivot table's header, which has several rows, as one row.

    years over months        periods over measures       measures over periods
    ,2027,                   ,Jan-27,,Feb-27,            ,Qty,,Value,
    item,Jan,Feb             item,Qty,Value,Qty,Value    item,Jan-27,Feb-27,Jan-27,Feb-27

An upper cell holds for the empty ones to its right. "Jan-27 Qty" is both rows in one cell.
With dates down the side, items stand over the measures instead.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from planner.files.cells import Cell, filled, has_value, padded, text_of
from planner.files.layout.columns.aliases import is_usual_header
from planner.files.layout.columns.date_words import date_meaning
from planner.files.layout.columns.money import holds_money
from planner.files.layout.columns.quantity import choose_quantity
from planner.files.layout.columns.quantity_words import quantity_meaning
from planner.files.layout.headers import is_units_row
from planner.files.layout.layout import Layout, NotAHeader
from planner.files.options import assignments, unquoted
from planner.files.reading.grid import Row
from planner.files.request import ImportRequest
from planner.files.values.date_labels import lacks_year, looks_like_date
from planner.files.values.numbered_periods import PERIOD_WORDS, period_number
from planner.files.values.numbers import is_number
from planner.files.wording import listed, quoted

_YEAR = re.compile(r"(?:19|20)\d\d")


@dataclass(frozen=True)
class Header:
    cells: list[Cell]
    rows: list[Row]
    """The rows of the file that it is made of."""
    measures: dict[int, str] = field(default_factory=dict)
    """What each period's column counts, where a period has several."""


def header_at(head: list[Row], index: int, request: ImportRequest) -> Header:
    """The header that starts with this row of the `head`."""
    header = Header(head[index][1], [head[index]])
    if "quantity" not in request.table.c:
        return header
    for merge in (_years_over_months, _periods_and_measures, _items_over_measures):
        if not header.measures and (place := index + len(header.rows)) < len(head):
            header = merge(header, head[place], request) or header
    return header if header.measures else _split_cells(header)


def is_period(cell: Cell) -> bool:
    """Whether a header is a period's label, with or without a year."""
    label = period_number(cell)
    return looks_like_date(cell) or (label is not None and label.word in PERIOD_WORDS - {"p", "t"})


def split_measure(cell: Cell) -> tuple[str, str] | None:
    """
    >>> split_measure("Jan-27 Qty"), split_measure("Sales value 2027-01"), split_measure("Qty")
    (('Jan-27', 'Qty'), ('2027-01', 'Sales value'), None)
    """
    text = text_of(cell)
    if len(text) > 60 or not re.search(r"\d", text) or looks_like_date(text):
        return None
    for gap in re.finditer(r"[ _\n]+", text):
        left = text[: gap.start()]
        right = text[gap.end() :]
        for period, measure in ((left, right), (right, left)):
            meaning = quantity_meaning(measure)
            is_measure = meaning and meaning.is_clear and not re.search(r"\d", measure)
            if is_measure and looks_like_date(period):
                return period, measure
    return None


def pick_measure(layout: Layout, header: Header, request: ImportRequest) -> ImportRequest:
    """Leave out the columns of all measures but one. Returns the request without that choice."""
    options = request.options
    told = dict(assignments("--column", options.column, list(request.columns))).get("quantity")
    ignored = {unquoted(title).casefold() for title in options.ignore}
    first_columns: dict[str, int] = {}
    for index, measure in header.measures.items():
        if measure.casefold() not in ignored:
            first_columns.setdefault(measure.casefold(), index)
    names = [header.measures[index] for index in first_columns.values()]
    if options.sum and not told and not any(map(quantity_meaning, names)):
        return request  # They are sites or the like, and the user wants them added.
    if told and unquoted(told).casefold() not in first_columns:
        raise NotAHeader(f'no column is called "{told}". Correct --column.')
    rows = [padded(cells, len(layout.header)) for cells in layout.sample]
    measures = Layout(list(names), [[row[i] for i in first_columns.values()] for row in rows])
    chosen = unquoted(told) if told else _best_measure(layout, measures, request.table.name)
    for index, measure in header.measures.items():
        if measure.casefold() != chosen.casefold():
            layout.skipped.add(index)
            layout.header[index] = f"{text_of(layout.header[index])} {measure}"
    layout.notes["measure"] = f"The quantities are from {quoted(chosen)}."
    others = [
        flag for flag in options.column if flag.partition("=")[0].strip().lower() != "quantity"
    ]
    return replace(request, options=replace(options, column=others))


def _best_measure(layout: Layout, measures: Layout, table: str) -> str:
    choose_quantity(measures, table)
    if "quantity" in measures.fields and len(measures.fields["quantity"].columns) == 1:
        if question := measures.questions.get("quantity"):
            layout.questions["measure"] = question
        return text_of(measures.header[measures.fields["quantity"].columns[0]])
    names = filled(measures.header)
    kinds = [meaning.kind if (meaning := quantity_meaning(name)) else "" for name in names]
    units = [i for i, kind in enumerate(kinds) if kind != "money" and not holds_money(measures, i)]
    has = f"each period has {listed(map(quoted, names))}"
    if not units:
        raise NotAHeader(f"{has}, and money is no quantity. Export the units as well.")
    or_all = "" if any(kinds) else ", or add them up with --sum"
    layout.questions["measure"] = (
        f"{has}. Choose with {measures.column_flags('quantity', units)}{or_all}."
    )
    return names[units[0]]


def _spread(cells: list[Cell]) -> list[Cell]:
    """The cells, with each empty one replaced by the last one to its left that is not."""
    spread: list[Cell] = []
    for cell in cells:
        spread.append(cell if text_of(cell) or not spread else spread[-1])
    return spread


def _aligned(header: Header, row: Row) -> tuple[list[Cell], list[Cell]]:
    width = max(len(header.cells), len(row[1]))
    return padded(header.cells, width), padded(row[1], width)


def _merged(upper: list[Cell], lower: list[Cell], start: int) -> list[Cell]:
    """One header for the columns that are no periods. Those before `start` hold the labels."""
    spread = _spread(upper)
    return [
        (cell if text_of(cell) else upper[index])
        if index < start
        else " ".join(filled([spread[index] if text_of(cell) else upper[index], cell]))
        for index, cell in enumerate(lower)
    ]


def _years_over_months(header: Header, row: Row, request: ImportRequest) -> Header | None:
    if not any(_YEAR.fullmatch(text_of(cell)) for cell in header.cells):
        return None
    upper, lower = _aligned(header, row)
    years = [text_of(cell) for cell in _spread(upper)]
    labels = {
        index: (years[index], label.number)
        for index, cell in enumerate(lower)
        if lacks_year(cell) and (label := period_number(cell))
    }
    has_years = all(_YEAR.fullmatch(year) for year, _ in labels.values())
    # Nov, Dec, Jan under a single 2027 are not all of that year.
    if not labels or not has_years or any(a > b for a, b in pairwise(labels.values())):
        return None
    cells = _merged(upper, lower, min(labels))
    for index, (year, _) in labels.items():
        cells[index] = f"{text_of(lower[index])} {year}"
    return Header(cells, [*header.rows, row])


def _periods_and_measures(header: Header, row: Row, request: ImportRequest) -> Header | None:
    if not any(map(is_period, header.cells[1:])) and not any(map(is_period, row[1][1:])):
        return None
    upper, lower = _aligned(header, row)
    spread = _spread(upper)
    for periods, measures in ((spread, lower), (lower, spread)):
        columns = [i for i in range(1, len(lower)) if is_period(periods[i]) and text_of(lower[i])]
        names = [text_of(measures[index]) for index in columns]
        labels = [text_of(periods[index]) for index in columns]
        if not columns or any(is_number(n) or is_period(n) or not has_value(n) for n in names):
            continue
        if periods is lower:
            is_stacked = len(set(labels)) < len(labels) and len(set(names)) > 1
        else:
            is_stacked = _are_measures(names, labels, upper, lower[: columns[0]], request)
        if is_stacked:
            cells = _merged(upper, lower, columns[0])
            for index in columns:
                cells[index] = periods[index]
            return Header(cells, [*header.rows, row], dict(zip(columns, names, strict=True)))
    return None


def _items_over_measures(header: Header, row: Row, request: ImportRequest) -> Header | None:
    upper, lower = _aligned(header, row)
    start = next((index for index, cell in enumerate(upper) if index and text_of(cell)), None)
    if start is None or not any(date_meaning(cell) for cell in upper[:start] + lower[:start]):
        return None
    measures = {i: text_of(lower[i]) for i in range(start, len(lower)) if text_of(lower[i])}
    names = list(measures.values())
    if (
        len(set(names)) == len(names)
        or not all(map(quantity_meaning, names))
        or is_units_row(lower)
    ):
        return None
    cells = _merged(upper, lower, start)
    spread = _spread(upper)
    for index in measures:
        cells[index] = spread[index]
    return Header(cells, [*header.rows, row], measures)


def _are_measures(
    names: list[str],
    labels: list[str],
    upper: list[Cell],
    corner: list[Cell],
    request: ImportRequest,
) -> bool:
    """Whether the texts under the periods are measures, and not units or a record's bad values."""
    distinct = set(names)
    if len(distinct) == 1 and is_units_row(list(distinct)):
        return False
    if len(set(labels)) == 1:  # A title with a date in it, above an ordinary header, is the same.
        has_date = any(flag.lower().startswith("date") for flag in request.options.set)
        is_alone = len(filled(upper)) == 1 and not has_date
        return is_alone and len(distinct) > 1 and all(map(quantity_meaning, names))
    if any(map(quantity_meaning, distinct)):
        return True
    is_corner_a_header = all(is_usual_header(cell) or not text_of(cell) for cell in corner)
    return len(set(labels)) < len(labels) and is_corner_a_header


def _split_cells(header: Header) -> Header:
    """Read "Jan-27 Qty" as a period and a measure, if there are no plain periods."""
    parts = {
        index: pair for index, cell in enumerate(header.cells) if (pair := split_measure(cell))
    }
    has_dates = any(
        looks_like_date(cell) or text_of(cell).lower() == "date" for cell in header.cells
    )
    if len({period for period, _ in parts.values()}) < 2 or has_dates:
        return header
    cells = [parts[index][0] if index in parts else cell for index, cell in enumerate(header.cells)]
    return Header(cells, header.rows, {index: measure for index, (_, measure) in parts.items()})
