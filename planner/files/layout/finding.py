"""Finding the one table in a file: its sheet or delimiter, and its header row."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

from sqlalchemy import Table

from planner.errors import BadInput
from planner.files.layout.header_row import (
    TWO_TABLES,
    BadHeader,
    Layout,
    NotAHeader,
    read_header,
    without_header,
)
from planner.files.layout.headers import is_units_row, names_column, plain
from planner.files.options import ImportOptions
from planner.files.reading.encodings import KnownItems
from planner.files.reading.grid import Cell, Grid, Row, filled, listed, quoted, text_of
from planner.files.reading.text import text_grids
from planner.files.values.dates import looks_like_date
from planner.files.values.numbers import is_number

MOST_BYTES = 2_000_000_000
MOST_COLUMNS = 50_000
_HEAD = 60
"""The header is among this many rows that are not empty."""
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class _NoTable(BadInput):
    """No row of a grid is the table's header."""


@dataclass(frozen=True)
class Found:
    grid: Grid
    layout: Layout
    header_row: int

    def body(self) -> Iterator[Row]:
        """The rows below the header."""
        return (row for row in self.grid.rows() if row[0] > self.header_row)


def find_table(
    table: Table, path: Path, name: str, options: ImportOptions, known_items: KnownItems
) -> Found:
    """The table in the file, or `BadInput`. The file's content tells its format, not its name."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{name}: this is a folder or a pipe. Give the path of a file.")
        if path.stat().st_size > MOST_BYTES:
            raise BadInput(f"{name}: the limit is {MOST_BYTES // 10**9} GB a file. Split it.")
        with path.open("rb") as file:
            is_workbook = file.read(4) in _WORKBOOK_STARTS
    except OSError as error:
        raise BadInput(f"{name}: {error.strerror}. Check the path.") from None
    if is_workbook:
        return _in_workbook(table, path, name, options)
    if options.sheet:
        raise BadInput(f"{name}: a text file has no sheets. Drop --sheet.")
    failures = []
    for grid in text_grids(path, name, options, known_items):
        try:
            return _in_grid(table, grid, options)
        except _NoTable as failure:
            failures.append(failure)
    raise failures[0]


def _in_workbook(table: Table, path: Path, name: str, options: ImportOptions) -> Found:
    from planner.files.reading.workbook import Workbook

    with Workbook(path, name) as book:
        if options.sheet:
            return _in_grid(table, book.grid(book.sheet_called(options.sheet)), options)
        named = [s for s in book.visible if plain(s).rstrip("s") == table.name.rstrip("s")]
        outcomes: dict[str, Found | BadInput] = {}
        for sheet in named or book.visible:
            try:
                outcomes[sheet] = _in_grid(table, book.grid(sheet), options)
            except BadInput as failure:
                outcomes[sheet] = failure
            fitting = [s for s, outcome in outcomes.items() if not isinstance(outcome, _NoTable)]
            if len(fitting) > 1:
                raise BadInput(
                    f"{name}: several sheets may hold {table.name}. Choose one of "
                    f"{listed(list(map(quoted, book.visible)), 20)} with --sheet."
                )
    for outcome in outcomes.values():
        if isinstance(outcome, Found):
            return outcome
        if not isinstance(outcome, _NoTable):
            raise outcome
    raise BadInput("\n".join(map(str, outcomes.values())) or f"{name}: no sheet is visible.")


def _in_grid(table: Table, grid: Grid, options: ImportOptions) -> Found:
    if options.range:
        grid = grid.within(options.range)
    head = list(islice((row for row in grid.rows() if filled(row[1])), _HEAD))
    if not head:
        raise _NoTable(f"{grid.place}: there are no rows. Nothing was imported.")
    if max(len(cells) for _, cells in head) > MOST_COLUMNS:
        raise BadInput(f"{grid.place}: the limit is {MOST_COLUMNS:,} columns. Split the file.")
    layout = without_header(table, head[0][1], options)
    if layout and not any(sum(map(names_column, cells)) > 1 for _, cells in head):
        return Found(grid, layout, 0)
    failures = []
    for index, (number, cells) in enumerate(head):
        below = next((row for _, row in head[index + 1 :] if not is_units_row(row)), [])
        names = sum(map(names_column, cells))
        is_title = sum(map(names_column, below)) > max(names, 1)
        # A header with no usual name is not believed below another that may be the real one.
        is_record = not (names or options.column) and any(
            _covers(upper, cells) for _, upper in head[:index]
        )
        if is_title or is_record:
            continue
        try:
            layout = read_header(table, cells, below, options)
        except BadHeader as failure:
            raise BadInput(f"{grid.place}, row {number}: {failure}") from None
        except NotAHeader as failure:
            likeness = names, len(filled(cells)), -number
            failures.append((likeness, f"{grid.place}, row {number}: {failure}"))
        else:
            if _hold_a_table(head[:index]):
                raise BadInput(
                    f"{grid.place}: there is a table at row {number}, and another above it. "
                    + TWO_TABLES.format(f"{number}:{max(grid.size, number)}")
                )
            return Found(grid, layout, number)
    raise _NoTable(max(failures)[1] if failures else f"{grid.place}: no row is a header. Add one.")


def _covers(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether each cell of `lower`, after its first, has a filled cell above it."""
    columns = [index for index, cell in enumerate(lower) if text_of(cell)][1:]
    return bool(columns) and all(index < len(upper) and text_of(upper[index]) for index in columns)


def _hold_a_table(rows: list[Row]) -> bool:
    """Whether rows above the header are more than titles: a header of their own, or records."""
    for (_, upper), (_, lower) in pairwise(rows):
        texts = filled(upper)
        is_wide = len(texts) > 2 or (len(texts) == 2 and all(map(names_column, texts)))
        has_labels = any(text.endswith(":") for text in texts)
        has_values = any(is_number(text) or looks_like_date(text) for text in filled(lower))
        if is_wide and not has_labels and has_values and len(filled(lower)) >= min(len(texts), 3):
            return True
    return False
