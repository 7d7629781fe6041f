"""A found table's rows as records for the database."""

from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import Any

from sqlalchemy import Table

from planner.files.layout.finding import Found
from planner.files.options import ImportOptions
from planner.files.reading.grid import BadValue, Cell, Progress, column_letters, quoted, text_of
from planner.files.records.faults import Faults
from planner.files.records.fields import Days, Fields
from planner.files.records.non_data_rows import Oddities
from planner.files.values.columns import Remembered

_LIMITS = {"budget": "expenditure_limit", "stock": "stock_limit"}
_PROGRESS_CELLS = 100_000

Record = tuple[Any, ...]
Finish = Callable[[int, list[Cell], dict[str, Any]], list[Record]]
"""Makes a row's records from its number, its cells and the values of its named columns."""


class Records:
    """Yields each record as its row number and a value for each of `columns`.

    Bad rows go to `faults`. An empty cell of a wide table gives a record with no quantity, which
    tells the days that the file speaks for.
    """

    def __init__(self, table: Table, found: Found, options: ImportOptions, progress: Progress):
        self._found, self._progress, self._may_sum = found, progress, options.sum
        self._layout = layout = found.layout
        self.faults = Faults(found.grid.place)
        self.fields = Fields(table, found, options, self.faults)
        self.oddities = Oddities(found, self.faults, options.keep_totals)
        given = {*self.fields.shared, *layout.fields}
        if "limit" in given:
            given |= set(_LIMITS.values())
        if layout.values:
            given |= {"item", "date", "quantity"}
        self.columns = [column.name for column in table.c if column.name in given]
        titled = [index for index, cell in enumerate(layout.header) if text_of(cell)]
        self._width = 1 + max(titled + [max(columns) for columns in layout.fields.values()])
        self._quantity = self.fields.reader("quantity", optional=True) if layout.values else None
        self._finish = self._long() if self._quantity is None else self._wide(self._quantity)

    def __iter__(self) -> Iterator[Record]:
        oddities, finish, width = self.oddities, self._finish, self._width
        named, shared, total_like = self.fields.named, self.fields.shared, self.fields.total_like
        step, last_item = max(_PROGRESS_CELLS // width, 1), None
        for number, cells in self._found.body():
            if number % step == 0:
                self._progress("Reading", min(number / self._found.grid.size, 1))
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            values = shared.copy()
            try:
                for name, pick, read in named:
                    values[name] = read[pick(cells)]
                if len(cells) > width:
                    _require_empty(cells, range(width, len(cells)))
                records = finish(number, cells, values)
            except BadValue:
                if not oddities.skips(number, cells, False, last_item):
                    self._explain(number, cells)
                continue
            item = values["item"]
            needs_a_look = oddities.alert or item in total_like
            if needs_a_look and oddities.skips(number, cells, True, last_item):
                continue
            last_item = item
            yield from records

    def _long(self) -> Finish:
        pick = itemgetter("row", *self.columns)
        is_dated = "date" in self.columns
        has_block_start, has_limit = "block_start" in self.columns, "limit" in self._layout.fields

        def finish(number: int, cells: list[Cell], values: dict[str, Any]) -> list[Record]:
            values["row"] = number
            if is_dated:
                _assign_days(values)
            if has_block_start and values["block_start"]:
                values["block_start"] = values["block_start"][0]
            if has_limit:
                _assign_limit(values)
            return [pick(values)]

        return finish

    def _wide(self, quantity: Remembered) -> Finish:
        layout, pick = self._layout, itemgetter("row", *self.columns)
        used = {index for columns in layout.fields.values() for index in columns}
        untitled = [
            index
            for index in range(layout.values[0], self._width)
            if not text_of(layout.header[index]) and index not in used
        ]
        labels, is_across = list(self.fields.labels.items()), layout.form == "across"
        rows_of_days: dict[tuple[Days, str | None], int] = {}

        def finish(number: int, cells: list[Cell], values: dict[str, Any]) -> list[Record]:
            _require_empty(cells, untitled)
            values["row"] = number
            if not is_across:
                other = rows_of_days.setdefault((values["date"], values.get("scenario")), number)
                if other != number and not self._may_sum:
                    raise BadValue(
                        f"the date repeats row {other}. If a column holds the item, name it with "
                        "--column item=HEADER; to add the rows, pass --sum."
                    )
                _assign_days(values)
            records = []
            for index, label in labels:
                if is_across:
                    values["date"], values["end_date"] = label
                else:
                    values["item"] = label
                values["quantity"] = quantity[cells[index]]
                records.append(pick(values))
            return records

        return finish

    def _explain(self, number: int, cells: list[Cell]) -> None:
        """Report each bad cell of a row that could not be read, or else what is wrong with it."""
        faults_before = len(self.faults)

        def checked(column: str, cell: Any, read: Remembered) -> Any:
            try:
                return read[cell]
            except BadValue as error:
                shown = " ".join(map(text_of, cell)) if isinstance(cell, tuple) else cell
                self.faults.add_value(number, column, shown, error)

        try:
            _require_empty(cells, range(self._width, len(cells)))
            values = {
                name: checked(name, pick(cells), read) for name, pick, read in self.fields.named
            }
            if self._quantity is not None:
                for index in self.fields.labels:
                    checked(text_of(self._layout.header[index]), cells[index], self._quantity)
            if len(self.faults) == faults_before:
                self._finish(number, cells, self.fields.shared | values)
        except BadValue as error:
            self.faults.add(number, str(error))


def _require_empty(cells: list[Cell], columns: range | list[int]) -> None:
    for index in columns:
        if text_of(cells[index]):
            raise BadValue(
                f"{quoted(cells[index])} in column {column_letters(index)} has no header. Put "
                "quotes round a value that holds the delimiter, add a header, or leave the column "
                "out with --range."
            )


def _assign_days(values: dict[str, Any]) -> None:
    first, last = values["date"]
    if end := values.get("end_date"):
        last = end[1] or end[0]
        if last < first:
            raise BadValue(f"end_date {last} is before the date {first}. Swap them.")
    values["date"], values["end_date"] = first, last


def _assign_limit(values: dict[str, Any]) -> None:
    for column in _LIMITS.values():
        values.setdefault(column, None)
    if values["limit"] is not None:
        if values.get("model") not in _LIMITS:
            raise BadValue(
                "a limit needs the model budget or stock in its row. Add that, or call the column "
                "expenditure_limit or stock_limit."
            )
        values[_LIMITS[values["model"]]] = values["limit"]
