"""The readers of a found table's columns, and what they learn about the file on the way."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from operator import itemgetter
from typing import Any

from sqlalchemy import Column, Table

from planner.errors import BadInput
from planner.files.layout.finding import Found
from planner.files.layout.headers import WEEK_HEADERS, is_total, plain, total_of
from planner.files.options import ImportOptions
from planner.files.reading.grid import BadValue, Cell, column_letters, quoted, text_of
from planner.files.records.faults import Faults
from planner.files.values.columns import Remembered, reader
from planner.files.values.dates import Dates
from planner.files.values.numbers import Numbers
from planner.store.importing.staging import default_of, key_of

ITEM_JOINT = "/"
Days = tuple[str, str | None]
"""A first day, and a last one unless it is the same."""


class Fields:
    def __init__(self, table: Table, found: Found, options: ImportOptions, faults: Faults) -> None:
        self._table, self._found, self._options = table, found, options
        self._layout = layout = found.layout
        usual = "point" if found.grid.delimiter == "," else None
        self.numbers = Numbers(options.decimal, usual, self._number_cells)
        self.dates = Dates(options.dates, options.span, self._date_cells)
        self.days: set[Days] = set()
        self.total_like: set[str] = set()
        """The items so far whose names hold a word such as "total"."""
        self.named = [
            (name, itemgetter(*columns), self.reader(name))
            for name, columns in layout.fields.items()
        ]
        """For each named column: how to pick its cell from a row, and how to read that."""
        self.shared = self._shared_values()
        """What all records have: the values of --set, and the defaults of their keys."""
        self.labels = self._read_labels(faults) if layout.values else {}
        """The days or the item that each column of quantities stands for."""

    def _column(self, name: str) -> Column[Any]:
        return self._table.c["stock_limit" if name == "limit" else name]

    def reader(self, name: str, optional: bool = False) -> Remembered:
        read = reader(self._column(name), self.numbers, self.dates, optional)

        def value(cell: Any) -> Any:
            if not isinstance(cell, tuple):
                result = read(cell)
            elif name == "item":
                result = ITEM_JOINT.join(map(read, cell))
            else:
                result = read(self._joined_date(cell))
            if name == "date":
                self.days.add(result)
            if name == "item" and (is_total(result) or total_of(result) is not None):
                self.total_like.add(result)
            return result

        return Remembered(value)

    def _joined_date(self, parts: tuple[Cell, ...]) -> str:
        """A year and a month, a week, or a month and a day, as one label."""
        year, *rest = map(text_of, parts)
        title = plain(self._layout.header[self._layout.fields["date"][1]])
        is_week = title in WEEK_HEADERS and rest[0].isdigit()
        if year in rest[0] and not rest[0].isdigit():
            return rest[0]
        return f"{year}-{'W' * is_week}{'-'.join(rest)}"

    def _shared_values(self) -> dict[str, Any]:
        table = self._table
        implied = [
            name for name in (*key_of(table), "item", "level", "end_date") if name in table.c
        ]
        shared = {name: default_of(table.c[name]) for name in implied}
        for name, text in self._layout.constants.items():
            numbers = Numbers(self._options.decimal, "point", partial(list, [text]))
            try:
                shared[name] = reader(table.c[name], numbers, self.dates)(text)
            except BadValue as error:
                raise BadInput(f"--set {name}: {quoted(text)} {error}") from None
        return shared

    def _read_labels(self, faults: Faults) -> dict[int, Any]:
        layout, row = self._layout, self._found.header_row
        read = self.reader("date" if layout.form == "across" else "item")
        labels, seen = {}, set()
        for index in layout.values:
            place, cell = f"column {column_letters(index)}", layout.header[index]
            try:
                labels[index] = read[cell]
            except BadValue as error:
                faults.add_value(row, place, cell, error)
                continue
            if labels[index] in seen and not self._options.sum:
                remedy = "Remove one, or pass --sum to add them."
                faults.add(row, f"{quoted(cell)} heads two columns. {remedy}", place)
            seen.add(labels[index])
        faults.stop()
        if layout.form == "across":
            labels = {i: days for i, days in labels.items() if not _totals_others(days, seen)}
            layout.values, self.days = list(labels), set(labels.values())
        return labels

    def _survey(self, kinds: tuple[type, ...], also: list[int]) -> Iterator[Cell]:
        columns = [
            columns[0]
            for name, columns in self._layout.fields.items()
            if self._column(name).type.python_type in kinds
        ] + also
        for _, cells in self._found.body() if columns else ():
            yield from (cells[index] for index in columns if index < len(cells))

    def _number_cells(self) -> Iterator[Cell]:
        return self._survey((float, int), self._layout.values)

    def _date_cells(self) -> Iterator[Cell]:
        layout = self._layout
        if layout.form == "across":
            yield from (layout.header[index] for index in layout.values)
        yield from (layout.constants.get(name, "") for name in ("date", "end_date", "block_start"))
        yield from self._survey((date,), [])


def _totals_others(days: Days, all_days: set[Days]) -> bool:
    """Whether this is a quarter with other columns within it."""
    first, last = days
    if last is None or (date.fromisoformat(last) - date.fromisoformat(first)).days < 80:
        return False
    return any(first <= other[0] <= last and other != days for other in all_days)
