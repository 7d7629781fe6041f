"""The readers of a found table's columns, and what they learn about the file on the way."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Column

from planner.errors import BadInput
from planner.files.cells import Cell, Money, column_letters, filled, has_value, padded, text_of
from planner.files.layout.columns.date import is_unset
from planner.files.layout.columns.quantity_words import quantity_meaning
from planner.files.layout.columns.rate import drop_lone_rate_or_price
from planner.files.layout.finding import FoundTable
from planner.files.layout.headers import WEEK_HEADERS, is_total, is_units_row, plain, total_of
from planner.files.layout.layout import Combination, Field
from planner.files.records import period_dates
from planner.files.records.faults import Faults
from planner.files.request import ImportRequest
from planner.files.values.columns import CellCache, CellReaders, Days, days_of, span_of
from planner.files.values.dates import Dates
from planner.files.values.errors import BadValue, FileWide
from planner.files.values.numbered_periods import period_number
from planner.files.values.numbers import Numbers, has_currency_sign
from planner.files.wording import quoted
from planner.store.importing.staging import default_of, key_of

ITEM_JOINT = "/"


class FieldReader(NamedTuple):
    name: str
    pick: Callable[[list[Cell]], Any]
    """Takes the field's cell from a row, or a tuple of its cells."""
    values: CellCache
    """Gives the value of what was picked, or raises `BadValue`."""


class Fields:
    """
    Attributes:
        readers: One for each input column that has columns in the file.
        shared: What all records have: the values of --set, and the defaults of their keys.
        labels: In a wide table, the days or the item that each column of quantities stands for.
        days: All the dates that were read so far.
        total_like: The items so far whose names hold a word such as "total".
    """

    def __init__(self, found: FoundTable, request: ImportRequest, faults: Faults) -> None:
        self._found = found
        self._layout = found.layout
        self._request = request
        self.days: set[Days] = set()
        self.total_like: set[str] = set()
        self.numbers = self._file_numbers()
        self.dates = self._file_dates()
        self._cell_readers = CellReaders(self.numbers, self.dates, request.plant)
        self._drop_unreadable_tentative_fields()
        drop_lone_rate_or_price(self._layout)
        period_dates.settle_span(found, request, self.dates)
        self.readers = [
            FieldReader(name, itemgetter(*field.columns), CellCache(self._reader(name, field)))
            for name, field in self._layout.fields.items()
        ]
        self.shared = self._shared_values()
        self.labels = self._read_labels(faults)

    @cached_property
    def wide_quantities(self) -> CellCache:
        """The reader of a wide table's cells, of which any may be empty."""
        read = self._cell_readers.of(self._column("quantity"), may_be_empty=True)
        return CellCache(_refusing_money(read, by_format=True))

    def _file_numbers(self) -> Numbers:
        layout = self._layout
        amounts = [index for index in layout.named() if quantity_meaning(layout.header[index])]
        return Numbers(
            lambda: self._survey((float, int), self._layout.quantity_columns),
            mark=self._request.options.decimal,
            fallback_mark=self._request.fallback.decimal,
            neighbours=[cell for index in amounts for cell in layout.cells(index)],
            between_commas=self._found.grid.delimiter == ",",
        )

    def _file_dates(self) -> Dates:
        options = self._request.options
        first = period_dates.first_period(self._request)
        return Dates(
            self._date_cells,
            order=options.dates,
            fallback_order=self._request.fallback.dates,
            span=options.span or self._request.fallback.span,
            first_date=first.first if first else None,
            week_start=self._request.plant.week_start,
            epoch=self._found.grid.epoch,
        )

    def _column(self, name: str) -> Column[Any]:
        return self._request.columns["stock_limit" if name == "limit" else name]

    def _reader(self, name: str, field: Field) -> Callable[[Any], Any]:
        read = self._cell_readers.of(self._column(name))
        if name == "item":
            return self._item_reader(read)
        if name == "date":
            return self._date_reader(read, field)
        if name == "quantity" and not field.is_told:
            read = _refusing_money(read, by_format=False)
        if field.combination is Combination.DIFFERENCE:
            # A line that was delivered beyond its order has nothing open, and owes nothing.
            return lambda cells: max(
                round(read(cells[0]) - (read(cells[1]) if has_value(cells[1]) else 0), 9), 0.0
            )
        return read

    def _item_reader(self, read: Callable[[Cell], str]) -> Callable[[Any], str]:
        def item(cell: Cell | tuple[Cell, ...]) -> str:
            name = ITEM_JOINT.join(map(read, cell)) if isinstance(cell, tuple) else read(cell)
            if is_total(name) or total_of(name) is not None:
                self.total_like.add(name)
            return name

        return item

    def _date_reader(self, read: Callable[[Cell], Days], field: Field) -> Callable[[Any], Days]:
        numbered = {}
        if period_dates.has_numbered_rows(self._layout):
            cells = self._cells_of(list(field.columns))
            numbered = period_dates.date_numbered_rows(self._layout, self._request, cells)

        def days(cell: Any) -> Days:
            if field.combination is Combination.FIRST_FILLED:
                cell = next((each for each in cell if not is_unset(each)), "")
            elif isinstance(cell, tuple):
                cell = self._joined_date(cell, field)
            label = period_number(cell) if numbered else None
            found = days_of(numbered[label]) if label and label in numbered else read(cell)
            self.days.add(found)
            return found

        return days

    def _joined_date(self, parts: tuple[Cell, ...], field: Field) -> str:
        """A year and a month, a week, or a month and a day, as one label."""
        year, *rest = map(text_of, parts)
        if year in rest[0] and not rest[0].isdigit():
            return rest[0]
        is_week = plain(self._layout.header[field.columns[1]]) in WEEK_HEADERS and rest[0].isdigit()
        return f"{year}-{'W' if is_week else ''}{'-'.join(rest)}"

    def _shared_values(self) -> dict[str, Any]:
        table = self._request.table
        implied = [
            name for name in (*key_of(table), "item", "level", "end_date") if name in table.c
        ]
        shared = {name: default_of(table.c[name]) for name in implied}
        constants = self._layout.constants
        if constants.get("date", "").lower() == "today":
            constants["date"] = str(self._request.plant.today)
        numbers = Numbers(constants.values, self._request.options.decimal, fallback_mark="point")
        readers = replace(self._cell_readers, numbers=numbers)
        for name, text in constants.items():
            try:
                value = readers.of(self._column(name))(text)
            except BadValue as error:
                raise BadInput(f"--set {name}: {quoted(text)} {error}") from None
            shared[name] = default_of(self._column(name)) if value is None else value
        return shared

    def _read_labels(self, faults: Faults) -> dict[int, Any]:
        layout = self._layout
        labels: dict[int, Any] = {}
        if layout.has_numbered_periods:
            spans = period_dates.date_numbered_columns(layout, self._request)
            labels = {index: days_of(span) for index, span in spans.items()}
        elif layout.quantity_columns:
            labels = self._read_header_cells(faults)
        seen = set()
        for index, label in labels.items():
            if label in seen and not self._request.options.sum:
                faults.add(
                    self._found.header_row,
                    f"{layout.title(index)} heads two columns. Remove one, or pass --sum to add "
                    "them.",
                    f"column {column_letters(index)}",
                )
            seen.add(label)
        if layout.form == "across":
            labels = {i: days for i, days in labels.items() if not _totals_others(days, seen)}
            layout.quantity_columns = list(labels)
            self.days = set(labels.values())
        return labels

    def _read_header_cells(self, faults: Faults) -> dict[int, Any]:
        layout = self._layout
        read = self._cell_readers.of(self._column("date" if layout.form == "across" else "item"))
        labels = {}
        for index in layout.quantity_columns:
            cell = layout.header[index]
            for _ in range(2):  # A second time under the guess, if the first raises a question.
                try:
                    labels[index] = read(cell)
                    break
                except BadValue as error:
                    place = f"column {column_letters(index)}"
                    faults.add_value(self._found.header_row, place, cell, error)
                    if not isinstance(error, FileWide):
                        break
        if len(labels) < len(layout.quantity_columns):
            faults.refuse_if_any()
        return labels

    def _drop_unreadable_tentative_fields(self) -> None:
        layout = self._layout
        for name, field in list(layout.fields.items()):
            # In a workbook of our tables, a column with our name for it is ours.
            if self._request.is_one_of_many and text_of(layout.header[field.columns[0]]) == name:
                continue
            if field.is_tentative and (fault := self._first_fault(name, field.columns[0])):
                layout.drop(name)
                layout.notes[name] = (
                    f"{layout.title(field.columns[0])} is not read as {name}, since in {fault}"
                )

    def _first_fault(self, name: str, index: int) -> str | None:
        column = self._column(name)
        if column.type.python_type is str and not column.info.get("choices"):
            return None
        values = CellCache(self._cell_readers.of(column))
        header = self._layout.header[index]
        for number, cells in self._found.body():
            cell = cells[index] if index < len(cells) else ""
            try:
                # ERPs write 0 for "no maximum". Read as a limit, it would forbid all stock.
                if values[cell] == 0 and name == "max_stock" and text_of(header) != name:
                    raise BadValue(
                        "may mean no limit. Empty such cells, or pass "
                        f"{self._layout.column_flag(name, index)} if it forbids stock."
                    )
            except BadValue as error:
                if cell != header and len(filled(cells)) > 1 and not is_units_row(cells):
                    return f"row {number} {quoted(cell)} {error}"
        return None

    def _survey(self, kinds: tuple[type, ...], also: list[int]) -> Iterator[Cell]:
        """The cells of all fields of these types. Tentative ones come last, and so weigh least."""
        fields = [
            field
            for name, field in self._layout.fields.items()
            if self._column(name).type.python_type in kinds
            and (len(field.columns) == 1 or field.combination is not Combination.JOINED)
        ]
        yield from self._cells_of(
            [i for f in fields if not f.is_tentative for i in f.columns] + also
        )
        yield from self._cells_of([i for f in fields if f.is_tentative for i in f.columns])

    def _cells_of(self, columns: list[int]) -> Iterator[Cell]:
        width = max(columns, default=0) + 1
        for _, cells in self._found.body() if columns else ():
            if len(cells) < width:
                cells = padded(cells, width)
            for index in columns:
                yield cells[index]

    def _date_cells(self) -> Iterator[Cell]:
        layout = self._layout
        if layout.form == "across":
            yield from (layout.header[index] for index in layout.quantity_columns)
        for name, text in layout.constants.items():
            if self._column(name).type.python_type is date:
                yield text
        yield from self._survey((date,), [])


def _refusing_money(read: Callable[[Cell], Any], by_format: bool) -> Callable[[Cell], Any]:
    def units(cell: Cell) -> Any:
        if isinstance(cell, str):
            is_plain = cell[:1].isdigit() and cell[-1].isdigit()
            is_money = not is_plain and has_currency_sign(text_of(cell))
        else:
            is_money = by_format and isinstance(cell, Money)
        if is_money:
            raise FileWide("is shown as money, and money is no quantity. Export the units instead.")
        return read(cell)

    return units


def _totals_others(days: Days, all_days: set[Days]) -> bool:
    """Whether this is a quarter with other columns within it."""
    first, last = span_of(days)
    if (last - first).days < 80:
        return False
    return any(str(first) <= other[0] <= str(last) and other != days for other in all_days)
