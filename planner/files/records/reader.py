"""A found table's rows as records for the database."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from planner.errors import BadInput
from planner.files.cells import Cell, padded, text_of
from planner.files.layout.finding import FoundTable
from planner.files.layout.layout import TWO_TABLES
from planner.files.reading.grid import Row
from planner.files.records.block_reader import BLOCK_ROWS, BlockReader, reads_in_blocks
from planner.files.records.faults import Faults
from planner.files.records.fields import Fields
from planner.files.records.ignored_columns import watches_for
from planner.files.records.non_data_rows import NonDataRows, SecondTable
from planner.files.records.row_readers import Record, require_empty, row_reader
from planner.files.records.selection import RowSelection
from planner.files.request import ImportRequest
from planner.files.values.columns import CellCache
from planner.files.values.errors import BadValue, FileWide, NoValue
from planner.files.wording import argument, quoted

_PROGRESS_CELLS = 100_000
_MOST_SEEN_LABELS = 200_000

Progress = Callable[[str, float], None]
"""Is told what is being done, and which share of that is done."""


class RecordReader:
    """Yields each record as its row number and a value for each of `columns`. Iterate once.

    Bad rows and open questions go to `faults`. An empty cell of a wide table gives a record with no
    quantity, which tells the days that the file speaks for.
    """

    def __init__(self, found: FoundTable, request: ImportRequest, progress: Progress) -> None:
        layout = found.layout
        self._found = found
        self._layout = layout
        self._request = request
        self._progress = progress
        self.faults = Faults(found.grid.place)
        self._ask_layout_questions()
        self.fields = Fields(found, request, self.faults)
        self._ask_layout_questions()  # Numbered periods may have raised another.
        self.selection = RowSelection(found, request.options.skip_empty)
        self.non_data_rows = NonDataRows(found, self.faults, request.options.keep_totals)
        self.notes: list[str] = []
        """What the ignored columns and the table's end gave to say."""
        self.has_unlike_rows = False
        """Whether an ignored column has raised a question."""
        self.columns, self._read_row, self._row_notes = row_reader(layout, self.fields, request)
        self._width = self._table_width()
        self._watches = watches_for(layout, request)
        self._pick_labels = itemgetter(*[watch.column for watch in self._watches] or [0])
        self._seen_labels: set[tuple[Any, ...]] = set()
        self._has_item = "item" in self.columns and layout.form != "down"
        is_long = layout.form == "long" and "quantity" in self.columns
        self._quantity_place = 1 + self.columns.index("quantity") if is_long else None
        self._last_item: str | None = None
        self._told_row = 0

    def __iter__(self) -> Iterator[Record]:
        return chain.from_iterable(self._record_lists())

    def _record_lists(self) -> Iterator[list[Record]]:
        rows = iter(self.selection)
        try:
            if reads_in_blocks(self._layout, self.fields, self._request):
                yield from self._by_block(rows)
            else:
                yield from self._by_row(rows)
        except SecondTable as second:
            self._end_at(second)
        self.notes += self._row_notes()
        self._hear_watches()

    def _by_block(self, rows: Iterator[Row]) -> Iterator[list[Record]]:
        blocks = BlockReader(self.fields, self.columns, self._width)
        while block := list(islice(rows, BLOCK_ROWS)):
            records = None if self.non_data_rows.doubts_next_row else blocks.read(block)
            if records is None:
                yield from self._by_row(block)
                continue
            self._last_item = records[-1][1]
            self._tell_progress(block[-1][0])
            if self._watches:
                for (_, cells), record in zip(block, records, strict=True):
                    self._watch(cells, record)
            yield records

    def _by_row(self, rows: Iterable[Row]) -> Iterator[list[Record]]:
        non_data_rows = self.non_data_rows
        width = self._width
        for number, cells in rows:
            self._tell_progress(number)
            try:
                if len(cells) != width:
                    cells = padded(cells, width)
                    require_empty(cells, range(width, len(cells)))
                records = self._read_row(number, cells)
            except BadValue:
                if not non_data_rows.skips(number, cells, False, self._last_item):
                    yield self._explain(number, cells)
                continue
            item = records[0][1] if self._has_item else ""
            needs_a_look = non_data_rows.doubts_next_row or item in self.fields.total_like
            if needs_a_look and non_data_rows.skips(number, cells, True, self._last_item):
                continue
            self._last_item = item
            if self._watches:
                self._watch(cells, records[0])
            yield records

    def _tell_progress(self, number: int) -> None:
        if (number - self._told_row) * self._width >= _PROGRESS_CELLS:
            self._told_row = number
            self._progress("Reading", min(number / self._found.grid.size, 1))

    def _ask_layout_questions(self) -> None:
        for question in self._layout.questions.values():
            self.faults.ask(self._found.header_row, question)
        self._layout.questions.clear()

    def _table_width(self) -> int:
        """A cell beyond this has no header, and may be the second half of a number such as 12,5."""
        layout = self._layout
        if not self._found.header_rows:
            return len(layout.header)
        known = [index for index, cell in enumerate(layout.header) if text_of(cell)]
        known += [index for field in layout.fields.values() for index in field.columns]
        known += [row_filter.column for row_filter in layout.filters]
        return 1 + max([*known, *layout.skipped])

    def _watch(self, cells: list[Cell], record: Record) -> None:
        item = record[1] if self._has_item else ""
        is_zero = self._quantity_place is not None and record[self._quantity_place] == 0
        if len(cells) <= self._watches[-1].column:
            cells = padded(cells, len(self._layout.header))
        # Most rows have the labels of their item's other rows, and so nothing new to show.
        labels = (item, is_zero, self._pick_labels(cells))
        if labels in self._seen_labels:
            return
        if len(self._seen_labels) < _MOST_SEEN_LABELS:
            self._seen_labels.add(labels)
        for watch in self._watches:
            if not (is_zero and watch.skips_zeros):
                watch.see(record[0], item, cells[watch.column])

    def _hear_watches(self) -> None:
        for watch in self._watches:
            for verdict in watch.verdicts():
                if verdict.question_row is None:
                    self.notes.append(verdict.text)
                else:
                    self.has_unlike_rows = True
                    self.faults.ask(verdict.question_row, verdict.text)

    def _end_at(self, second: SecondTable) -> None:
        if self._request.fallback.range:
            self.notes.append(f"Reading ends at row {second.end}, where another table follows.")
            return
        area = f"{self._found.header_row}:{second.end}"
        raise BadInput(
            f"{self._found.grid.place}, row {second.start}: a second table starts here. "
            + TWO_TABLES.format(area)
        )

    def _explain(self, number: int, cells: list[Cell]) -> list[Record]:
        """Report each bad cell of a row that could not be read, or else what is wrong with it.

        Returns the row's records if it raised only questions, so that it is checked like the rest.
        """
        picked = [(name, pick(cells), cache) for name, pick, cache in self.fields.readers]
        for index in self.fields.labels:
            title = quoted(self._layout.header[index])[1:-1]
            picked.append((title, cells[index], self.fields.wide_quantities))
        try:
            require_empty(cells, range(self._width, len(cells)))
            bad_cells = sum(not self._is_readable(number, *each) for each in picked)
            records = [] if bad_cells else self._read_row(number, cells)
        except BadValue as error:
            self.faults.add(number, str(error))
            return []
        if records and self._watches:
            self._watch(cells, records[0])
        return records

    def _is_readable(self, number: int, name: str, cell: Any, cache: CellCache) -> bool:
        """Whether a cell can be read, if need be under a guess. Its faults are reported."""
        shown = " ".join(map(text_of, cell)) if isinstance(cell, tuple) else cell
        while True:
            try:
                cache[cell]
            except FileWide as error:
                self.faults.add_value(number, name, shown, error)
            except NoValue as error:
                advised = NoValue(f"{error} {self._ways_round(name)}")
                self.faults.add_value(number, name, shown, advised)
                return False
            except BadValue as error:
                self.faults.add_value(number, name, shown, error)
                return False
            else:
                return True

    def _ways_round(self, name: str) -> str:
        """The flags that deal with the empty cells of a field."""
        if name == "quantity":
            return "To leave out all such rows, pass --skip-empty."
        column = self._layout.fields[name].columns[-1]
        return (
            f"To leave out all such rows, pass {self._layout.where_flag(column, '', '!=')}; if it "
            f"means the same as above, --fill-down {argument(self._layout.handle(column))}."
        )
