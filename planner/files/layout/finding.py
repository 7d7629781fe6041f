"""Finding the one table in a file: its sheet or delimiter, and its header row."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import dropwhile, pairwise

from planner.errors import BadInput
from planner.files.cells import Cell, filled, text_of
from planner.files.layout.column_flags import is_letters
from planner.files.layout.columns.aliases import is_usual_header, usual_header_count
from planner.files.layout.columns.others import suits
from planner.files.layout.header_row import read_header
from planner.files.layout.headers import is_units_row, plain
from planner.files.layout.layout import TWO_TABLES, BadHeader, Layout, NotAHeader
from planner.files.layout.stacked_header import Header, header_at, is_period
from planner.files.reading.grid import HEADER_DEPTH, Grid, Row
from planner.files.reading.opening import OpenFile
from planner.files.reading.text import TextFile
from planner.files.reading.workbook import Workbook
from planner.files.request import ImportRequest
from planner.files.values.date_labels import looks_like_date
from planner.files.values.numbered_periods import period_number
from planner.files.values.numbers import is_number
from planner.files.wording import argument, listed, quoted


class _NoTable(BadInput):
    """No row of a grid is the table's header."""


@dataclass(frozen=True)
class FoundTable:
    grid: Grid
    layout: Layout
    header_rows: list[Row]
    """None, if the file has no header."""
    first_row: int
    """The number of the first row that may be a record."""
    titles: list[Row]
    """The rows above the header."""
    is_guess: bool = False
    """Whether a needed column is missing, so that another sheet or delimiter may fit better."""

    @property
    def header_row(self) -> int:
        """The number of the header's first row, or else of the first record."""
        return self.header_rows[0][0] if self.header_rows else self.first_row

    def body(self) -> Iterator[Row]:
        """The rows below the header."""
        return dropwhile(lambda row: row[0] < self.first_row, self.grid.rows())


def find_table(file: OpenFile, request: ImportRequest) -> FoundTable:
    """The table in the file, or `BadInput`. Its layout may still have questions."""
    if isinstance(file, Workbook):
        return _in_workbook(file, request)
    return _in_text(file, request)


def candidate_sheets(book: Workbook, table: str, wanted: str | None) -> list[str]:
    """The `wanted` sheet, or else those named after the table, or else all that are visible."""
    if wanted:
        return [book.sheet_called(wanted)]
    return [sheet for sheet in book.visible if is_named_after(sheet, table)] or book.visible


def is_named_after(sheet: str, table: str) -> bool:
    return plain(sheet).rstrip("s") == plain(table).rstrip("s")


def _in_text(file: TextFile, request: ImportRequest) -> FoundTable:
    options = request.options
    if options.sheet:
        raise BadInput(f"{file.name}: a text file has no sheets. Drop --sheet.")
    outcomes: list[FoundTable | _NoTable] = []
    for grid in file.grids(options.delimiter, options.encoding, request.fallback.encoding):
        try:
            found = _in_grid(grid, request)
        except _NoTable as failure:
            outcomes.append(failure)
            continue
        if not found.is_guess:
            return found
        outcomes.append(found)
    if isinstance(outcomes[0], _NoTable):
        raise outcomes[0]
    return outcomes[0]


def _in_workbook(book: Workbook, request: ImportRequest) -> FoundTable:
    table = request.table.name
    fitting: dict[str, FoundTable | BadInput] = {}
    guesses: dict[str, FoundTable] = {}
    failures = []
    for sheet in candidate_sheets(book, table, request.options.sheet):
        try:
            found = _in_grid(book.grid(sheet), request)
            (guesses if found.is_guess else fitting)[sheet] = found
        except _NoTable as failure:
            failures.append(str(failure))
        except BadInput as failure:
            fitting[sheet] = failure
        if len(fitting) > 1:
            break
    outcomes = fitting or guesses
    if len(outcomes) > 1:
        raise BadInput(
            f"{book.name}: several sheets may hold {table}. Choose one of "
            f"{listed(map(quoted, book.visible), 20)} with --sheet, such as "
            f"--sheet {argument(next(iter(outcomes)))}."
        )
    for outcome in outcomes.values():
        if isinstance(outcome, BadInput):
            raise outcome
        return outcome
    raise BadInput("\n".join(failures) or f"{book.name}: no sheet is visible.")


def _in_grid(grid: Grid, request: ImportRequest) -> FoundTable:
    grid = grid.within(request.options.range)
    head = grid.head()
    if not head:
        raise _NoTable(f"{grid.place}: there are no rows. Nothing was imported.")
    if usual_order := _usual_order(head, request):
        with suppress(NotAHeader):  # A flag names a column that is not among these.
            return _table_at(grid, head, 0, Header(usual_order, []), request)
    likeness = {}
    for index in range(min(len(head), HEADER_DEPTH)):
        with suppress(NotAHeader):
            if _starts_without_header(head[index][1], request):
                return _table_at(grid, head, index, Header([], []), request)
        header = header_at(head, index, request)
        if not _may_be_header(head, index, header, request):
            continue
        try:
            return _table_at(grid, head, index, header, request)
        except NotAHeader:
            likeness[index] = (*_likeness(header.cells), -index)
    if not likeness:
        raise _NoTable(f"{grid.place}: no row is a header. Add one.")
    return _best_guess(grid, head, max(likeness, key=likeness.__getitem__), request)


def _likeness(cells: list[Cell]) -> tuple[int, bool, bool, int]:
    """How much a row looks like a header. The highest is best."""
    periods = sum(map(is_period, cells))
    has_numbers = any(is_number(cell) and not is_period(cell) for cell in cells)
    heads_periods = periods > 1 or (periods == 1 and not text_of(cells[0]))
    return usual_header_count(cells), not has_numbers, heads_periods, len(filled(cells))


def _best_guess(grid: Grid, head: list[Row], index: int, request: ImportRequest) -> FoundTable:
    """Take the row most like a header for one, so as to ask about the columns that are missing."""
    header = header_at(head, index, request)
    if _is_plainly_a_record(header.cells):
        header = Header([], [])
    try:
        return _table_at(grid, head, index, header, request, may_guess=True)
    except NotAHeader as failure:
        raise _NoTable(f"{grid.place}, row {head[index][0]}: {failure}") from None


def _table_at(
    grid: Grid,
    head: list[Row],
    index: int,
    header: Header,
    request: ImportRequest,
    may_guess: bool = False,
) -> FoundTable:
    number = head[index][0]
    sample = [cells for _, cells in head[index + len(header.rows) :]]
    try:
        layout = read_header(header, sample, request, may_guess)
    except BadHeader as failure:
        raise BadInput(f"{grid.place}, row {number}: {failure}") from None
    if _hold_a_table(head[:index]):
        message = (
            f"{grid.place}: there is a table at row {number}, and another above it. "
            + TWO_TABLES.format(f"{number}:{max(grid.size, number)}")
        )
        raise _NoTable(message) if may_guess else BadInput(message)
    first_row = header.rows[-1][0] + 1 if header.rows else number
    return FoundTable(grid, layout, header.rows, first_row, head[:index], may_guess)


def _usual_order(head: list[Row], request: ImportRequest) -> list[Cell] | None:
    """The header that a file lacks, if its first row can only be read in one way."""
    cells = head[0][1]
    if request.options.column or len(filled(cells)) != len(cells):
        return None
    if any(usual_header_count(row) > 1 for _, row in head[:HEADER_DEPTH]):
        return None
    are_dates = [looks_like_date(cell) for cell in cells[:4]]
    if request.table.name == "closed_days" and are_dates in ([True], [True, True]):
        return ["date", "end_date"] if len(cells) == 2 else ["date"]
    if "quantity" in request.table.c and are_dates[:2] == [False, True] and len(cells) == 3:
        return ["item", "date", "quantity"] if is_number(cells[2]) else None
    return None


def _names_letters_only(request: ImportRequest) -> bool:
    flags = request.options.column
    return bool(flags) and all(is_letters(flag.partition("=")[2]) for flag in flags)


def _starts_without_header(cells: list[Cell], request: ImportRequest) -> bool:
    """Whether --column names letters only, and this row is a record in those columns."""
    if not _names_letters_only(request):
        return False
    try:
        fields = read_header(Header([], []), [cells], request).fields
    except BadHeader:
        return False
    columns = request.columns
    typed = [
        (cells[field.columns[0]], columns[name])
        for name, field in fields.items()
        if columns[name].type.python_type is not str
    ]
    return bool(typed) and all(
        suits(cell, column) or _is_period_number(cell) for cell, column in typed
    )


def _is_period_number(cell: Cell) -> bool:
    return period_number(cell) is not None and (is_number(cell) or is_period(cell))


def _may_be_header(head: list[Row], index: int, header: Header, request: ImportRequest) -> bool:
    below = (cells for _, cells in head[index + len(header.rows) :] if not is_units_row(cells))
    names = usual_header_count(header.cells)
    if usual_header_count(next(below, [])) > max(names, 1):
        return False  # It is a title.
    if names or (request.options.column and not _names_letters_only(request)):
        return True
    # A header with no usual name is not believed below another that may be the real one.
    return not any(_covers(upper, header.cells) for _, upper in head[:index])


def _is_plainly_a_record(cells: list[Cell]) -> bool:
    """Whether a row has one or two dates and a number, and no usual header."""
    dates = sum(map(looks_like_date, cells))
    numbers = sum(is_number(cell) and not looks_like_date(cell) for cell in cells)
    return 0 < dates <= 2 and numbers > 0 and not usual_header_count(cells)


def _covers(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether each cell of `lower`, after its first, has a filled cell above it."""
    columns = [index for index, cell in enumerate(lower) if text_of(cell)][1:]
    return bool(columns) and all(index < len(upper) and text_of(upper[index]) for index in columns)


def _hold_a_table(rows: list[Row]) -> bool:
    """Whether rows above the header are more than titles: a header of their own, or records."""
    for (_, upper), (_, lower) in pairwise(rows):
        texts = filled(upper)
        is_wide = len(texts) > 2 or (len(texts) == 2 and all(map(is_usual_header, texts)))
        has_labels = any(text.endswith(":") for text in texts)
        has_values = any(is_number(text) or looks_like_date(text) for text in filled(lower))
        if is_wide and not has_labels and has_values and len(filled(lower)) >= min(len(texts), 3):
            return True
    return False
