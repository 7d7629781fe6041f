"""A found table's rows as records for the database."""

from collections.abc import Callable, Iterator
from datetime import date
from operator import itemgetter
from typing import Any

from sqlalchemy import Table

from planner.errors import BadInput
from planner.files.dates import Dates
from planner.files.faults import Faults
from planner.files.finding import Found
from planner.files.grid import BadValue, Cell, Progress, column_letters, quoted, text_of
from planner.files.headers import is_total, plain, total_of
from planner.files.numbers import Numbers
from planner.files.oddities import Oddities
from planner.files.options import ImportOptions
from planner.files.values import Remembered, reader
from planner.store.loading import default_of, key_of

ITEM_JOINT = "/"
_LIMITS = {"budget": "expenditure_limit", "stock": "stock_limit"}
_PROGRESS_CELLS = 100_000

Days = tuple[str, str | None]
"""A first day, and a last one unless it is the same."""


class Records:
    """Yields each record as its row number and a value for each of `columns`.

    Bad rows go to `faults`. An empty cell of a wide table gives a record with no quantity, which
    tells the days that the file speaks for.
    """

    def __init__(
        self, table: Table, found: Found, options: ImportOptions, progress: Progress
    ) -> None:
        self._table, self._found, self._progress = table, found, progress
        self._options = options
        self._layout = layout = found.layout
        self.faults = Faults(found.grid.place)
        self.oddities = Oddities(found, self.faults, options.keep_totals)
        usual = "point" if found.grid.delimiter == "," else None
        self.numbers = Numbers(options.decimal, usual, self._number_cells)
        self.dates = Dates(options.dates, options.span, self._date_cells)
        self.days: set[Days] = set()
        self._total_like: set[str] = set()
        self._getters = {name: self._getter(name) for name in layout.fields}
        self._readers = {name: self._reader(name) for name in layout.fields}
        self._shared = self._shared_values()
        self._labels = self._read_labels()
        given = {*self._shared, *layout.fields} - {"limit"}
        if "limit" in layout.fields:
            given |= set(_LIMITS.values())
        if layout.form != "long":
            given |= {"item", "date", "quantity"}
        self.columns = [name for name in table.c.keys() if name in given]  # noqa: SIM118

    def _getter(self, name: str) -> Callable[[list[Cell]], Any]:
        if len(self._layout.fields[name]) > 1 and name not in ("item", "date"):
            raise BadInput(f"--column: only item and date can have several columns, not {name}.")
        return itemgetter(*self._layout.fields[name])

    def _reader(self, name: str, optional: bool = False) -> Remembered:
        column = self._table.c["stock_limit" if name == "limit" else name]
        read = reader(column, self.numbers, self.dates, optional)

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
                self._total_like.add(result)
            return result

        return Remembered(value)

    def _joined_date(self, parts: tuple[Cell, ...]) -> str:
        """A year and a month, week or month and day, as one label."""
        year, *rest = map(text_of, parts)
        title = plain(self._layout.header[self._layout.fields["date"][1]])
        is_week = title in ("week", "woche", "kw", "isoweek") and rest[0].isdigit()
        return rest[0] if year in rest[0] else f"{year}-{'W' * is_week}{'-'.join(rest)}"

    def _shared_values(self) -> dict[str, Any]:
        """The values that all records have: from --set, and the defaults of their keys."""
        implied = [*key_of(self._table), "item", "level", "end_date"]
        shared = {
            name: default_of(self._table.c[name]) for name in implied if name in self._table.c
        }
        for name, text in self._layout.constants.items():
            own = Numbers(self._options.decimal, "point", lambda text=text: [text])  # type: ignore[misc]
            try:
                shared[name] = reader(self._table.c[name], own, self.dates)(text)
            except BadValue as error:
                raise BadInput(f"--set {name}: {quoted(text)} {error}") from None
        return shared

    def _read_labels(self) -> dict[int, Any]:
        """The days or the item that each column of quantities stands for."""
        layout, row = self._layout, self._found.header_row
        if layout.form == "long":
            return {}
        read = self._reader("date" if layout.form == "across" else "item")
        labels, seen = {}, set()
        for index in layout.values:
            place, cell = f"column {column_letters(index)}", layout.header[index]
            try:
                labels[index] = read[cell]
            except BadValue as error:
                self.faults.add_value(row, place, cell, error)
                continue
            if labels[index] in seen and not self._options.sum:
                remedy = "Remove one, or pass --sum to add them."
                self.faults.add(row, f"{quoted(cell)} heads two columns. {remedy}", place)
            seen.add(labels[index])
        self.faults.stop()
        if layout.form == "across":
            labels = _without_quarter_totals(labels)
            layout.values, self.days = list(labels), set(labels.values())
        return labels

    def _cells(self, kinds: tuple[type, ...]) -> list[int]:
        return [
            columns[0]
            for name, columns in self._layout.fields.items()
            if name == "limit" or self._table.c[name].type.python_type in kinds
            if name != "limit" or float in kinds
        ]

    def _survey(self, columns: list[int]) -> Iterator[Cell]:
        for _, cells in self._found.body():
            yield from (cells[index] for index in columns if index < len(cells))

    def _number_cells(self) -> Iterator[Cell]:
        return self._survey(self._cells((float, int)) + self._layout.values)

    def _date_cells(self) -> Iterator[Cell]:
        if self._layout.form == "across":
            yield from (self._layout.header[index] for index in self._layout.values)
        if "date" in self._layout.constants:
            yield self._layout.constants["date"]
        if columns := self._cells((date,)):
            yield from self._survey(columns)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        layout, oddities, total_like = self._layout, self.oddities, self._total_like
        fields = [(name, get, self._readers[name]) for name, get in self._getters.items()]
        width = 1 + max(i for i, cell in enumerate(layout.header) if text_of(cell))
        width = max(width, *(1 + max(columns) for columns in layout.fields.values()))
        finish = self._long() if layout.form == "long" else self._wide(width)
        step, size = max(_PROGRESS_CELLS // width, 1), self._found.grid.size
        shared, last_item = self._shared, None
        for number, cells in self._found.body():
            if number % step == 0:
                self._progress("Reading", min(number / size, 1))
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            values = shared.copy()
            try:
                for name, get, read in fields:
                    values[name] = read[get(cells)]
                if len(cells) > width and any(map(text_of, cells[width:])):
                    raise BadValue
                records = finish(number, cells, values)
            except BadValue:
                if not oddities.skips(number, cells, False, last_item):
                    self._explain(number, cells, width, finish)
                continue
            item = values["item"]
            needs_a_look = oddities.alert or item in total_like or not item
            if needs_a_look and oddities.skips(number, cells, True, last_item):
                continue
            last_item = item
            yield from records

    def _long(self) -> Callable[..., list[tuple[Any, ...]]]:
        pick = itemgetter("row", *self.columns)
        is_dated, has_span = "date" in self.columns, "end_date" in self.columns
        has_block_start, has_limit = "block_start" in self.columns, "limit" in self._layout.fields

        def finish(number: int, cells: list[Cell], values: dict[str, Any]) -> list[tuple[Any, ...]]:
            values["row"] = number
            if is_dated:
                first, last = values["date"]
                if has_span and (end := values["end_date"]):
                    last = end[1] or end[0]
                    if last < first:
                        raise BadValue(f"end_date {last} is before the date {first}. Swap them.")
                values["date"], values["end_date"] = first, last
            if has_block_start and values["block_start"]:
                values["block_start"] = values["block_start"][0]
            if has_limit:
                _assign_limit(values)
            return [pick(values)]

        return finish

    def _wide(self, width: int) -> Callable[..., list[tuple[Any, ...]]]:
        layout, pick = self._layout, itemgetter("row", *self.columns)
        quantity, labels = self._reader("quantity", optional=True), list(self._labels.items())
        untitled = [i for i in range(layout.values[0], width) if not text_of(layout.header[i])]
        untitled = [i for i in untitled if not any(i in used for used in layout.fields.values())]
        is_across, rows_of_days = layout.form == "across", dict[Days, int]()

        def finish(number: int, cells: list[Cell], values: dict[str, Any]) -> list[tuple[Any, ...]]:
            for index in untitled:
                if text_of(cells[index]):
                    raise BadValue(_no_header(cells, index))
            values["row"] = number
            if not is_across:
                other = rows_of_days.setdefault(values["date"], number)
                if other != number and not self._options.sum:
                    raise BadValue(
                        f"the date repeats row {other}. If a column holds the item, name it with "
                        "--column item=HEADER; to add the rows, pass --sum."
                    )
                values["date"], values["end_date"] = values["date"]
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

    def _explain(self, number: int, cells: list[Cell], width: int, finish: Any) -> None:
        """Report each bad cell of a row that could not be read."""
        for index in range(width, len(cells)):
            if text_of(cells[index]):
                return self.faults.add(number, _no_header(cells, index))
        values, sound = self._shared.copy(), True
        checks = [(name, get(cells), self._readers[name]) for name, get in self._getters.items()]
        if self._labels:
            quantity, header = self._reader("quantity", optional=True), self._layout.header
            checks += [(text_of(header[index]), cells[index], quantity) for index in self._labels]
        for position, (name, cell, read) in enumerate(checks):
            try:
                value = read[cell]
                if position < len(self._getters):
                    values[name] = value
            except BadValue as error:
                sound = False
                shown = " ".join(map(text_of, cell)) if isinstance(cell, tuple) else cell
                self.faults.add_value(number, name, shown, error)
        if sound:
            try:
                finish(number, cells, values)
            except BadValue as error:
                self.faults.add(number, str(error))


def _no_header(cells: list[Cell], index: int) -> str:
    return (
        f"{quoted(cells[index])} in column {column_letters(index)} has no header. Put quotes round "
        "a value that holds the delimiter, add a header, or leave the column out with --range."
    )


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


def _without_quarter_totals(labels: dict[int, Days]) -> dict[int, Days]:
    """Drop each quarter that has other columns within it, and so is their total."""

    def is_total_column(first: str, last: str | None) -> bool:
        if last is None or (date.fromisoformat(last) - date.fromisoformat(first)).days < 80:
            return False
        return any(first <= days[0] <= last and days != (first, last) for days in labels.values())

    return {index: days for index, days in labels.items() if not is_total_column(*days)}
