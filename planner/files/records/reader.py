"""A found table's rows as records for the database."""

from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from typing import Any

from planner.errors import BadInput
from planner.files.cells import Cell, column_letters, padded, text_of
from planner.files.layout.finding import FoundTable
from planner.files.layout.layout import TWO_TABLES
from planner.files.records.faults import Faults
from planner.files.records.fields import Fields
from planner.files.records.ignored_columns import UnitConversion, watches_for
from planner.files.records.non_data_rows import NonDataRows, SecondTable
from planner.files.records.selection import RowSelection
from planner.files.request import ImportRequest
from planner.files.values.columns import CellCache, Days
from planner.files.values.errors import BadValue, FileWide, NoValue
from planner.files.wording import argument, quoted

_LIMITS = {"budget": "expenditure_limit", "stock": "stock_limit"}
_PROGRESS_CELLS = 100_000

Progress = Callable[[str, float], None]
"""Is told what is being done, and which share of that is done."""
Record = tuple[Any, ...]
Values = dict[str, Any]
"""A row's number under "row", and the value of each input column."""
Finish = Callable[[list[Cell], Values], list[Record]]
"""Makes a row's records from its cells and the values of its fields."""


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
        self._ask_layout_questions()
        self.selection = RowSelection(found, request.options.skip_empty)
        self.non_data_rows = NonDataRows(found, self.faults, request.options.keep_totals)
        self.notes: list[str] = []
        """What the ignored columns and the table's end gave to say."""
        self.has_unlike_rows = False
        """Whether an ignored column has raised a question."""
        self.columns = self._input_columns()
        self._width = self._table_width()
        self._watches = watches_for(layout, request)
        self._conversion = UnitConversion(layout, request) if request.options.unit else None
        self._quantities = self.fields.wide_quantities() if layout.form != "long" else None
        self._finish = self._long() if self._quantities is None else self._wide(self._quantities)

    def __iter__(self) -> Iterator[Record]:
        try:
            yield from self._records()
        except SecondTable as second:
            self._end_at(second)
        for watch in self._watches:
            for verdict in watch.verdicts():
                if verdict.question_row is None:
                    self.notes.append(verdict.text)
                else:
                    self.has_unlike_rows = True
                    self.faults.ask(verdict.question_row, verdict.text)

    def _records(self) -> Iterator[Record]:
        # This loop runs for every row, so all that it uses is looked up beforehand.
        non_data_rows = self.non_data_rows
        finish = self._finish
        width = self._width
        watches = self._watches
        readers = [(name, pick, cache) for name, pick, cache in self.fields.readers]
        total_like = self.fields.total_like
        shared: Values = {"item": "", **self.fields.shared}
        progress_step = max(_PROGRESS_CELLS // width, 1)
        last_item = None
        for number, cells in self.selection:
            if number % progress_step == 0:
                self._progress("Reading", min(number / self._found.grid.size, 1))
            if len(cells) < width:
                cells = padded(cells, width)
            values = shared.copy()
            values["row"] = number
            try:
                for name, pick, cache in readers:
                    values[name] = cache[pick(cells)]
                if len(cells) > width:
                    _require_empty(cells, range(width, len(cells)))
                records = finish(cells, values)
            except BadValue:
                if not non_data_rows.skips(number, cells, False, last_item):
                    yield from self._explain(number, cells)
                continue
            item = values["item"]
            needs_a_look = non_data_rows.doubts_next_row or item in total_like
            if needs_a_look and non_data_rows.skips(number, cells, True, last_item):
                continue
            last_item = item
            if watches:
                self._watch(cells, values)
            yield from records

    def _ask_layout_questions(self) -> None:
        for question in self._layout.questions.values():
            self.faults.ask(self._found.header_row, question)
        self._layout.questions.clear()

    def _input_columns(self) -> list[str]:
        given = {*self.fields.shared, *self._layout.fields}
        if "limit" in given:
            given |= set(_LIMITS.values())
        if self._layout.form != "long":
            given |= {"item", "date", "quantity"}
        return [column.name for column in self._request.table.c if column.name in given]

    def _table_width(self) -> int:
        """A cell beyond this has no header, and may be the second half of a number such as 12,5."""
        layout = self._layout
        if not self._found.header_rows:
            return len(layout.header)
        known = [index for index, cell in enumerate(layout.header) if text_of(cell)]
        known += [index for field in layout.fields.values() for index in field.columns]
        known += [row_filter.column for row_filter in layout.filters]
        return 1 + max(*known, *layout.skipped, 0)

    def _watch(self, cells: list[Cell], values: Values) -> None:
        form = self._layout.form
        item = "" if form == "down" else values["item"]
        is_zero = form == "long" and values.get("quantity") == 0
        for watch in self._watches:
            if watch.column < len(cells) and not (is_zero and watch.skips_zeros):
                watch.see(values["row"], item, cells[watch.column])

    def _end_at(self, second: SecondTable) -> None:
        if self._request.fallback.range:
            self.notes.append(f"Reading ends at row {second.end}, where another table follows.")
            return
        area = f"{self._found.header_row}:{second.end}"
        raise BadInput(
            f"{self._found.grid.place}, row {second.start}: a second table starts here. "
            + TWO_TABLES.format(area)
        )

    def _long(self) -> Finish:
        pick = itemgetter("row", *self.columns)
        is_dated = "date" in self.columns
        has_limit = "limit" in self._layout.fields
        conversion = self._conversion

        def finish(cells: list[Cell], values: Values) -> list[Record]:
            if is_dated:
                _assign_days(values)
            if has_limit:
                _assign_limit(values)
            if conversion:
                values["quantity"] = conversion.convert(values["quantity"], cells)
            return [pick(values)]

        return finish

    def _wide(self, quantities: CellCache) -> Finish:
        layout = self._layout
        pick = itemgetter("row", *self.columns)
        untitled = [
            index
            for index in layout.unused()
            if layout.quantity_columns[0] < index < self._width
            and not text_of(layout.header[index])
        ]
        labels = list(self.fields.labels.items())
        is_across = layout.form == "across"
        conversion = self._conversion
        rows_of_days: dict[tuple[Days, str | None], int] = {}

        def finish(cells: list[Cell], values: Values) -> list[Record]:
            _require_empty(cells, untitled)
            if not is_across:
                key = (values["date"], values.get("scenario"))
                self._require_one_row_a_date(rows_of_days.setdefault(key, values["row"]), values)
                _assign_days(values)
            records = []
            for index, label in labels:
                if is_across:
                    values["date"], values["end_date"] = label
                else:
                    values["item"] = label
                quantity = quantities[cells[index]]
                values["quantity"] = conversion.convert(quantity, cells) if conversion else quantity
                records.append(pick(values))
            return records

        return finish

    def _require_one_row_a_date(self, first_row: int, values: Values) -> None:
        if first_row != values["row"] and not self._request.options.sum:
            raise BadValue(
                f"the date repeats row {first_row}. If a column holds the item, name it with "
                "--column item=HEADER; to add the rows, pass --sum."
            )

    def _explain(self, number: int, cells: list[Cell]) -> list[Record]:
        """Report each bad cell of a row that could not be read, or else what is wrong with it.

        Returns the row's records if it raised only questions, so that it is checked like the rest.
        """
        values: Values = {"item": "", **self.fields.shared, "row": number}
        bad_cells = 0
        try:
            _require_empty(cells, range(self._width, len(cells)))
            for name, pick, cache in self.fields.readers:
                if self._is_readable(number, name, pick(cells), cache):
                    values[name] = cache[pick(cells)]
                else:
                    bad_cells += 1
            if self._quantities is not None:
                for index in self.fields.labels:
                    title = quoted(self._layout.header[index])[1:-1]
                    bad_cells += not self._is_readable(
                        number, title, cells[index], self._quantities
                    )
            records = [] if bad_cells else self._finish(cells, values)
        except BadValue as error:
            self.faults.add(number, str(error))
            return []
        if records:
            self._watch(cells, values)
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
                self.faults.add_value(
                    number, name, shown, NoValue(f"{error}{self._ways_round(name)}")
                )
                return False
            except BadValue as error:
                self.faults.add_value(number, name, shown, error)
                return False
            else:
                return True

    def _ways_round(self, name: str) -> str:
        """The flags that deal with the empty cells of a field."""
        if name == "quantity":
            return " To leave out all such rows, pass --skip-empty."
        column = self._layout.fields[name].columns[-1]
        advice = f" To leave out all such rows, pass {self._layout.where_flag(column, '', '!=')}"
        handle = argument(self._layout.handle(column))
        return f"{advice}; if it means the same as above, --fill-down {handle}."


def _require_empty(cells: list[Cell], columns: Iterable[int]) -> None:
    for index in columns:
        if text_of(cells[index]):
            raise BadValue(
                f"{quoted(cells[index])} in column {column_letters(index)} has no header. Put "
                "quotes round a value that holds the delimiter, add a header, or leave the column "
                "out with --range."
            )


def _assign_days(values: Values) -> None:
    """Take the `Days` of the date and of the end date apart into a first and a last day."""
    first, last = values["date"]
    if end := values.get("end_date"):
        last = end[1] or end[0]
        if last < first:
            raise BadValue(f"end_date {last} is before the date {first}. Swap them.")
    values["date"] = first
    values["end_date"] = last


def _assign_limit(values: Values) -> None:
    for column in _LIMITS.values():
        values.setdefault(column, None)
    if values["limit"] is None:
        return
    if values.get("model") not in _LIMITS:
        raise BadValue(
            "a limit needs the model budget or stock in its row. Add that, or call the column "
            "expenditure_limit or stock_limit."
        )
    values[_LIMITS[values["model"]]] = values["limit"]
