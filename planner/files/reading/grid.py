"""A file's cells, row by row, whatever its format."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from planner.errors import BadInput
from planner.files.cells import Cell, column_index, filled

Row = tuple[int, list[Cell]]
"""A row's number, from 1, and its cells, from column A."""

MOST_COLUMNS = 50_000
HEADER_DEPTH = 60
"""The header is among this many rows that are not empty."""
EXCEL_EPOCH = date(1899, 12, 30)

_HEAD_ROWS = 500
_HEAD_CELLS = 20_000
_RANGE = re.compile(r"([A-Z]{0,3})([0-9]{0,9}):([A-Z]{0,3})([0-9]{0,9})")


@dataclass(frozen=True)
class Grid:
    """One sheet, or a text split by one delimiter. `rows` starts again at each call."""

    place: str
    description: str
    rows: Callable[[], Iterator[Row]]
    size: int
    """About how many rows there are."""
    delimiter: str | None = None
    epoch: date = EXCEL_EPOCH
    """Day 0 of the day numbers that stand for dates."""

    def head(self) -> list[Row]:
        """The first rows that are not empty: enough for the header, and a sample below it."""
        head: list[Row] = []
        cell_count = 0
        for number, cells in self.rows():
            if not any(cell != "" for cell in cells) or not filled(cells):
                continue
            if len(cells) > MOST_COLUMNS:
                raise BadInput(
                    f"{self.place}: the limit is {MOST_COLUMNS:,} columns. Split the file."
                )
            head.append((number, cells))
            cell_count += len(cells)
            if len(head) > HEADER_DEPTH and (len(head) >= _HEAD_ROWS or cell_count > _HEAD_CELLS):
                break
        return head

    def within(self, area: str | None) -> "Grid":
        """Only the cells of a range such as A5:F20, 5:20 or A:F. Columns keep their letters."""
        if not area:
            return self
        match = _RANGE.fullmatch(area.upper().replace("$", "").strip())
        if not match:
            raise BadInput(f'--range: "{area}" is not a range. Write A5:F20, 5:20 or A:F.')
        left = column_index(match[1] or "A")
        right = column_index(match[3]) + 1 if match[3] else None
        top = int(match[2] or 1)
        bottom = int(match[4] or 0)
        margin: list[Cell] = [""] * left

        def rows() -> Iterator[Row]:
            for number, cells in self.rows():
                if 0 < bottom < number:
                    return
                if number >= top:
                    yield number, margin + cells[left:right]

        description = self.description if area == ":" else f"{self.description}, range {match[0]}"
        return replace(self, rows=rows, description=description)
