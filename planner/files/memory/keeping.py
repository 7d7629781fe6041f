"""Which flags of an import are worth keeping.

Only what describes the layout is kept. A flag that describes one file is not: remembered, it would
be wrong next week with nobody noticing. So are --first-date, --set with a day or a scenario,
anything that names a period or picks an item, and the flags that replace or add.
"""

from dataclasses import replace
from itertools import takewhile
from string import digits
from typing import Any

from planner.files.layout.column_flags import columns_called, split_condition
from planner.files.layout.columns.others import suits
from planner.files.layout.finding import FoundTable
from planner.files.layout.layout import Layout
from planner.files.memory.flags import FALLBACKS, REPEATABLE, SINGLE, assigned, subjects
from planner.files.memory.recalling import grids_of
from planner.files.memory.remembered_layout import RememberedLayout, lasting_headers, names_a_time
from planner.files.options import ImportOptions, unquoted
from planner.files.reading.opening import OpenFile
from planner.files.reading.workbook import Workbook
from planner.files.request import ImportRequest


def to_remember(
    file: OpenFile, found: FoundTable, request: ImportRequest
) -> RememberedLayout | None:
    """What to keep of an import that worked, if it needed any flags and has headers to know."""
    if not found.header_rows:
        return None
    options = request.options
    layout = found.layout
    kept: dict[str, Any] = {name: getattr(options, name) for name in (*SINGLE, *REPEATABLE)}
    for name in FALLBACKS:
        kept[name] = getattr(options, name) or getattr(request.fallback, name)
    constants = subjects(options, "set")
    # Then one file is split over several imports, and some flags say which part this one took.
    is_part = not {"scenario", "item", "level"}.isdisjoint(constants.values())
    kept["set"] = [
        flag
        for flag, name in constants.items()
        if name == "awaited" or assigned(flag).lower() == "today"
    ]
    kept["column"] = [
        flag
        for flag, name in subjects(options, "column").items()
        if not (is_part and name == "quantity") and not _is_a_period(layout, assigned(flag))
    ]
    kept["where"] = [flag for flag in options.where if not is_part and _lasts(layout, flag)]
    kept["ignore"] = [
        title for title in options.ignore if not _is_held_back(layout, title, request)
    ]
    kept["sheet"] = None if is_part or request.is_one_of_many else options.sheet
    kept["range"] = _open_range(file, found, request)
    flags = ImportOptions(**kept)
    if not flags.as_typed():
        return None
    sheets = file.visible if isinstance(file, Workbook) and flags.sheet else []
    return RememberedLayout(lasting_headers(found.header_rows), flags, found.grid.delimiter, sheets)


def _is_a_period(layout: Layout, title: str) -> bool:
    return any(names_a_time(layout.header[index]) for index in columns_called(layout, title))


def _lasts(layout: Layout, condition: str) -> bool:
    """Whether a --where picks a kind of row, and not this week's dates or a few of the items."""
    title, _, value = split_condition(condition)
    if not value:
        return True
    is_field = any(
        field.columns == (index,)
        for field in layout.fields.values()
        for index in columns_called(layout, title)
    )
    # A plant may be called 2000.
    is_time = names_a_time(value) and (not value.isdigit() or "year" in title.lower())
    return not is_field and not is_time


def _is_held_back(layout: Layout, title: str, request: ImportRequest) -> bool:
    """Whether --ignore only kept a period, or a true input column, from being written this time."""
    column = request.table.c.get(unquoted(title))
    if column is None:
        return _is_a_period(layout, title)
    columns = columns_called(layout, title)
    return all(layout.mostly(index, lambda cell: suits(cell, column)) for index in columns)


def _open_range(file: OpenFile, found: FoundTable, request: ImportRequest) -> str | None:
    """The range without its last row, since next week's table may be longer."""
    if not request.options.range:
        return None
    start, _, end = request.options.range.upper().replace("$", "").strip().partition(":")
    left = start.rstrip(digits)
    right = end.rstrip(digits)
    if right and found.layout.form != "long":
        return None  # It may be wider too.
    header = lasting_headers(found.header_rows[:1])
    all_rows = replace(request, options=replace(request.options, range=f"{left}:{right}"))
    for grid in grids_of(file, all_rows):
        above = takewhile(lambda row: row[0] < found.header_row, grid.rows())
        if any(lasting_headers([row]) == header for row in above):
            return None  # The headers cannot tell this table from the one above it.
    top = "" if start == left else found.header_row
    return f"{left}{top}:{right}"
