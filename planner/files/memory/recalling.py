"""Finding the remembered layout of a new file, and adding its flags to those that were given."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from planner.errors import BadInput
from planner.files.layout.column_flags import is_letters, split_condition
from planner.files.layout.finding import candidate_sheets
from planner.files.memory.flags import (
    FALLBACKS,
    REPEATABLE,
    SINGLE,
    assigned,
    overruled,
)
from planner.files.memory.remembered_layout import Headers, RememberedLayout, lasting_headers
from planner.files.options import ImportOptions, unquoted
from planner.files.reading.grid import HEADER_DEPTH, Grid
from planner.files.reading.opening import OpenFile
from planner.files.reading.workbook import Workbook
from planner.files.request import ImportRequest


def recall(
    file: OpenFile, request: ImportRequest, known: list[RememberedLayout]
) -> RememberedLayout | None:
    """The first `known` layout whose headers the file has, with the flags that hold for it."""
    first_rows: dict[tuple[str, str], Headers] = {}
    for layout in known:
        with suppress(BadInput):  # It is not this layout then. Reading will say what is wrong.
            options = _still_valid(layout, file)
            for grid in grids_of(file, with_remembered(request, options)):
                key = (grid.place, grid.description)
                if key not in first_rows:
                    first_rows[key] = lasting_headers(grid.head()[:HEADER_DEPTH])
                if _has_headers(first_rows[key], layout):
                    if grid.delimiter != layout.delimiter:
                        options = replace(options, decimal=None)
                    return replace(layout, options=options)
    return None


def with_remembered(request: ImportRequest, remembered: ImportOptions) -> ImportRequest:
    """The request with the `remembered` flags added, but for those that it overrules itself."""
    given = request.options
    both = overruled(remembered, given)
    changes = {name: getattr(both, name) for name in (*SINGLE, *REPEATABLE)}
    fallback = {
        name: getattr(remembered, name)
        for name in (*FALLBACKS, "range")
        if not getattr(given, name)
    }
    return replace(request, options=replace(given, **changes), fallback=ImportOptions(**fallback))


def recalled_flags(given: ImportOptions, request: ImportRequest) -> str:
    """The flags of `request` that were not `given` this time, as a user would type them."""
    added: dict[str, Any] = {name: getattr(request.fallback, name) for name in FALLBACKS}
    for name in SINGLE:
        if not getattr(given, name):
            added[name] = getattr(request.options, name)
    for name in REPEATABLE:
        added[name] = [f for f in getattr(request.options, name) if f not in getattr(given, name)]
    return ImportOptions(**added).as_typed()


def grids_of(file: OpenFile, request: ImportRequest) -> Iterator[Grid]:
    """The grids in which the request's table may stand."""
    options = request.options
    if isinstance(file, Workbook):
        for sheet in candidate_sheets(file, request.table.name, options.sheet):
            yield file.grid(sheet).within(options.range)
    else:
        for grid in file.grids(options.delimiter, options.encoding, request.fallback.encoding):
            yield grid.within(options.range)


def _still_valid(layout: RememberedLayout, file: OpenFile) -> ImportOptions:
    if isinstance(file, Workbook):
        sheet = layout.options.sheet if file.visible == layout.sheets else None
        return replace(layout.options, sheet=sheet, delimiter=None, encoding=None)
    return replace(layout.options, sheet=None)


def _has_headers(rows: Headers, layout: RememberedLayout) -> bool:
    # A letter names the same column only if the columns keep their order.
    arrange = list if _names_letters(layout) else sorted
    wanted = [arrange(row) for row in layout.headers]
    arranged = [arrange(row) for row in rows]
    return any(arranged[start : start + len(wanted)] == wanted for start in range(len(arranged)))


def _names_letters(layout: RememberedLayout) -> bool:
    options = layout.options
    titles = [*map(assigned, options.column), *options.ignore, *options.fill_down]
    titles += [split_condition(condition)[0] for condition in options.where]
    headers = {text for row in layout.headers for text in row}
    return any(is_letters(title) and unquoted(title).casefold() not in headers for title in titles)
