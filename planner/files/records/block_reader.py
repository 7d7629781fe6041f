"""Many rows of a long table at once, a column at a time, for the sake of large files.

It gives what `row_readers` would, from the same cell readers, but in the loops of `map`.
It explains nothing: a block with any fault or doubt is left to be read row by row.
"""

from collections.abc import Iterable
from itertools import repeat
from operator import itemgetter
from typing import Any

from planner.files.cells import Cell
from planner.files.layout.layout import Layout
from planner.files.reading.grid import Row
from planner.files.records.fields import FieldReader, Fields
from planner.files.records.row_readers import Record
from planner.files.request import ImportRequest
from planner.files.values.columns import LARGEST
from planner.files.values.errors import BadValue

BLOCK_ROWS = 500


def reads_in_blocks(layout: Layout, fields: Fields, request: ImportRequest) -> bool:
    """A remembered range may end the table early, and then no row after it may be looked at."""
    is_series = layout.form == "long" and layout.fields.keys() >= {"item", "date", "quantity"}
    has_one_end = fields.shared.get("end_date") is not None
    return is_series and not (has_one_end or request.options.unit or request.fallback.range)


class BlockReader:
    def __init__(self, fields: Fields, columns: list[str], width: int) -> None:
        self._fields = fields
        self._columns = columns
        self._width = width

    def read(self, block: list[Row]) -> list[Record] | None:
        """A record for each row, or `None` if any row needs a look of its own."""
        numbers, rows = zip(*block, strict=True)
        if set(map(len, rows)) != {self._width}:
            return None
        values: dict[str, Iterable[Any]] = {
            name: repeat(value) for name, value in self._fields.shared.items()
        }
        try:
            read = {reader.name: self._column(reader, rows) for reader in self._fields.readers}
        except BadValue:
            return None
        total_like = self._fields.total_like
        if total_like and not total_like.isdisjoint(read["item"]):
            return None
        firsts = list(map(itemgetter(0), read["date"]))
        lasts = list(map(itemgetter(1), read["date"]))
        if ends := read.get("end_date"):
            lasts = [(e[1] or e[0]) if e else last for e, last in zip(ends, lasts, strict=True)]
            if any(last and last < first for first, last in zip(firsts, lasts, strict=True)):
                return None
        values |= read | {"date": firsts, "end_date": lasts}
        return list(zip(numbers, *(values[name] for name in self._columns), strict=False))

    def _column(self, reader: FieldReader, rows: Iterable[list[Cell]]) -> list[Any]:
        cells = list(map(reader.pick, rows))
        if reader.name == "quantity":
            # Unlike items and dates, quantities may all differ, so that the cache is no help.
            plain = self._fields.numbers.read_plain(cells)
            if plain and max(plain) <= LARGEST[float]:
                return plain
        return list(map(reader.values.__getitem__, cells))
