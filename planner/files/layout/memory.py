"""Remembering how a layout had to be read, so that the next file with its headers needs no flags.

Only what describes the layout is kept. A flag that describes one file is not: remembered, it would
be wrong next week with nobody noticing. Those are --first-date, --set with a day or a scenario, the
last row of --range, and the flags that replace or add.
"""

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from itertools import takewhile
from typing import Any, Self

from planner.errors import BadInput
from planner.files.cells import Cell, text_of
from planner.files.layout.column_flags import columns_called, is_letters, split_condition
from planner.files.layout.finding import FoundTable, candidate_sheets
from planner.files.layout.other_columns import suits
from planner.files.layout.stacked_header import is_period, split_measure
from planner.files.options import ImportOptions, unquoted
from planner.files.reading.grid import HEADER_DEPTH, Grid, Row
from planner.files.reading.opening import OpenFile
from planner.files.reading.workbook import Workbook
from planner.files.request import ImportRequest
from planner.files.values.date_labels import lacks_year, looks_like_date

_PERIOD = "(period)"
_SWITCHES = ("sum", "keep_totals", "skip_empty", "match_items")
_FALLBACKS = ("dates", "decimal", "span", "encoding")
"""These give way to what a file shows of itself, since other files may have the same headers."""
_SINGLE = ("sheet", "range", "delimiter")
_LISTS = ("column", "set", "ignore", "where", "unit", "fill_down")

Headers = list[list[str]]
"""For each row of a header, its texts without all that changes from one week to the next."""


@dataclass(frozen=True)
class RememberedLayout:
    headers: Headers
    options: ImportOptions
    delimiter: str | None = None
    """That of the file. A remembered decimal mark holds only between the same signs."""
    sheets: list[str] = field(default_factory=list)
    """Those of the workbook. Once it has a new one, the remembered sheet may be last week's."""

    @property
    def fingerprint(self) -> str:
        """The same for the same headers, in any order."""
        return sha256(json.dumps([sorted(row) for row in self.headers]).encode()).hexdigest()

    def to_json(self) -> tuple[str, str]:
        """The headers, and all else."""
        flags = {name: value for name, value in asdict(self.options).items() if value}
        rest = {"flags": flags, "delimiter": self.delimiter, "sheets": self.sheets}
        return json.dumps(self.headers), json.dumps(rest)

    @classmethod
    def from_json(cls, headers: str, rest: str) -> Self:
        parts = json.loads(rest)
        options = ImportOptions(**parts["flags"])
        return cls(json.loads(headers), options, parts["delimiter"], parts["sheets"])


def recall(
    file: OpenFile, request: ImportRequest, known: list[RememberedLayout]
) -> RememberedLayout | None:
    """The first `known` layout whose headers the file has, with the flags that hold for it."""
    first_rows: dict[tuple[str, str], Headers] = {}
    for layout in known:
        with suppress(BadInput):  # It is not this layout then. Reading will say what is wrong.
            options = _still_valid(layout, file)
            for grid in _grids(file, request, options):
                key = (grid.place, grid.description)
                if key not in first_rows:
                    first_rows[key] = _headers(grid.head()[:HEADER_DEPTH])
                if _has_headers(first_rows[key], layout):
                    if grid.delimiter != layout.delimiter:
                        options = replace(options, decimal=None)
                    return replace(layout, options=options)
    return None


def with_remembered(request: ImportRequest, remembered: ImportOptions) -> ImportRequest:
    """The request with the `remembered` flags added, but for those that it overrules itself."""
    given = request.options
    subjects = {subject for name in _LISTS for subject in _subjects(given, name).values()}
    changes: dict[str, Any] = {}
    for name in (*_SWITCHES, *_SINGLE):
        changes[name] = getattr(given, name) or getattr(remembered, name)
    ignored = set(_subjects(given, "ignore").values())
    assigned = {_source(flag) for flag in given.column}
    for name in _LISTS:
        kept = [
            flag
            for flag, subject in _subjects(remembered, name).items()
            if subject not in subjects
            and not (name == "ignore" and subject in assigned)
            and not (name == "column" and _source(flag) in ignored | assigned)
        ]
        changes[name] = [*kept, *getattr(given, name)]
    fallback = {name: getattr(remembered, name) for name in _FALLBACKS if not getattr(given, name)}
    if remembered.range and not given.range:
        fallback["range"] = remembered.range
    return replace(request, options=replace(given, **changes), fallback=ImportOptions(**fallback))


def recalled_flags(given: ImportOptions, request: ImportRequest) -> str:
    """The flags of `request` that were not `given` this time, as a user would type them."""
    added: dict[str, Any] = {name: getattr(request.fallback, name) for name in _FALLBACKS}
    for name in (*_SWITCHES, *_SINGLE):
        if not getattr(given, name):
            added[name] = getattr(request.options, name)
    for name in _LISTS:
        added[name] = [f for f in getattr(request.options, name) if f not in getattr(given, name)]
    return ImportOptions(**added).as_typed()


def to_remember(
    file: OpenFile, found: FoundTable, request: ImportRequest
) -> RememberedLayout | None:
    """What to keep of an import that worked, if it needed any flags and has headers to know."""
    options = request.options
    kept: dict[str, Any] = {
        name: getattr(options, name) for name in (*_SWITCHES, *_SINGLE, *_LISTS)
    }
    for name in _FALLBACKS:
        kept[name] = getattr(options, name) or getattr(request.fallback, name)
    settings = _subjects(options, "set")
    kept["set"] = [
        flag for flag in settings if settings[flag] == "awaited" or _source(flag) == "today"
    ]
    if not {"scenario", "item", "level"}.isdisjoint(settings.values()):
        # One file is split over several imports, and these flags say which part this one took.
        kept["column"] = [
            f for f, name in _subjects(options, "column").items() if name != "quantity"
        ]
        kept["where"] = []
        kept["sheet"] = None
    kept["ignore"] = [title for title in options.ignore if not _is_held_back(title, found, request)]
    kept["range"] = _open_range(file, found, request)
    flags = ImportOptions(**kept)
    if not found.header_rows or not flags.as_typed():
        return None
    sheets = file.visible if isinstance(file, Workbook) and flags.sheet else []
    return RememberedLayout(_headers(found.header_rows), flags, found.grid.delimiter, sheets)


def _subjects(options: ImportOptions, name: str) -> dict[str, str]:
    """What each value of a repeatable flag is about: an input column, a header or a unit."""
    flags = getattr(options, name)
    if name == "where":
        # Values to leave out add up, so each is a subject of its own.
        conditions = {flag: split_condition(flag.casefold()) for flag in flags}
        return {
            flag: f"header {title}" if is_wanted else f"{title} is not {value}"
            for flag, (title, is_wanted, value) in conditions.items()
        }
    if name in ("ignore", "fill_down"):
        kind = "header" if name == "ignore" else name
        return {flag: f"{kind} {unquoted(flag).casefold()}" for flag in flags}
    return {flag: flag.partition("=")[0].strip().casefold() for flag in flags}


def _source(assignment: str) -> str:
    text = unquoted(assignment.partition("=")[2]).casefold()
    return text if text == "today" else f"header {text}"


def _is_held_back(title: str, found: FoundTable, request: ImportRequest) -> bool:
    """Whether --ignore only kept a true input column from being written this time."""
    column = request.table.c.get(unquoted(title))
    return column is not None and all(
        found.layout.mostly(index, lambda cell: suits(cell, column))
        for index in columns_called(found.layout, title)
    )


def _open_range(file: OpenFile, found: FoundTable, request: ImportRequest) -> str | None:
    """The range without its last row, since next week's table may be longer."""
    area = request.options.range
    if not area or not found.header_rows:
        return None
    start, _, end = area.upper().replace("$", "").strip().partition(":")
    columns = f"{start.rstrip('0123456789')}:{end.rstrip('0123456789')}"
    header = _headers(found.header_rows[:1])
    for grid in _grids(
        file, replace(request, options=replace(request.options, range=columns)), request.fallback
    ):
        above = takewhile(lambda row: row[0] < found.header_row, grid.rows())
        if any(_headers([row]) == header for row in above):
            return None  # The headers cannot tell this table from the one above it.
    top = found.header_row if re.search(r"\d", start) else ""
    return f"{start.rstrip('0123456789')}{top}:{end.rstrip('0123456789')}"


def _still_valid(layout: RememberedLayout, file: OpenFile) -> ImportOptions:
    if isinstance(file, Workbook):
        sheet = layout.options.sheet if file.visible == layout.sheets else None
        return replace(layout.options, sheet=sheet, delimiter=None, encoding=None)
    return replace(layout.options, sheet=None)


def _grids(file: OpenFile, request: ImportRequest, remembered: ImportOptions) -> list[Grid]:
    given = request.options
    if isinstance(file, Workbook):
        sheets = candidate_sheets(file, request.table.name, given.sheet or remembered.sheet)
        grids = [file.grid(sheet) for sheet in sheets]
    else:
        delimiter = given.delimiter or remembered.delimiter
        grids = file.grids(delimiter, given.encoding, remembered.encoding)
    return [grid.within(given.range or remembered.range) for grid in grids]


def _has_headers(rows: Headers, layout: RememberedLayout) -> bool:
    options = layout.options
    titles = [flag.partition("=")[2] for flag in options.column]
    titles += [*options.ignore, *options.fill_down, *(split_condition(c)[0] for c in options.where)]
    named = {text for row in layout.headers for text in row}
    # A letter names the same column only if the columns keep their order.
    has_letters = any(
        is_letters(title) and unquoted(title).casefold() not in named for title in titles
    )
    arrange = list if has_letters else sorted
    wanted = [arrange(row) for row in layout.headers]
    arranged = [arrange(row) for row in rows]
    return any(arranged[start : start + len(wanted)] == wanted for start in range(len(arranged)))


def _headers(rows: list[Row]) -> Headers:
    return [_lasting_texts(cells) for _, cells in rows]


def _lasting_texts(cells: list[Cell]) -> list[str]:
    """
    >>> _lasting_texts(["", "SKU", "Jan-27", "Feb-27", "Total 2027", ""])
    ['', 'sku', '(period)', 'total']
    """
    texts = [_lasting_text(cell) for cell in cells]
    leading = list(takewhile(lambda text: not text, texts))
    return leading + list(dict.fromkeys(filter(None, texts)))


def _lasting_text(cell: Cell) -> str:
    if is_period(cell) or lacks_year(cell) or looks_like_date(cell, numbers_too=True):
        return _PERIOD
    if parts := split_measure(cell):
        return f"{_PERIOD} {parts[1].casefold()}"
    text = text_of(cell)[:200].casefold()
    return " ".join(re.sub(r"\d+", "", text).split()) or (_PERIOD if text else "")
