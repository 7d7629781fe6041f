"""The rows that --where and --skip-empty leave, with what --fill-down adds to them."""

from collections import Counter
from collections.abc import Iterator

from planner.files.cells import Cell, filled, has_value, padded, text_of
from planner.files.layout.finding import FoundTable
from planner.files.layout.layout import RowFilter
from planner.files.layout.row_labels import Status, status_of
from planner.files.reading.grid import Row
from planner.files.values.columns import CellCache
from planner.files.wording import counted, listed, quoted

_MOST_VALUES = 100
"""So many different values of a filtered column are counted one by one."""


class RowSelection:
    """Iterate over it once, and then ask what it left out."""

    def __init__(self, found: FoundTable, skip_empty: bool) -> None:
        self._found = found
        self._layout = found.layout
        self._skip_empty = skip_empty and "quantity" in found.layout.fields
        self._left_out: Counter[tuple[int, str]] = Counter()
        self._filled_cells = 0
        self.filtered_rows = 0
        self.empty_rows = 0

    def __iter__(self) -> Iterator[Row]:
        rows = self._found.body()
        if self._layout.fill_down:
            rows = self._filled_down(rows)
        for row_filter in self._layout.filters:
            rows = self._filtered(rows, row_filter)
        return self._with_quantity(rows) if self._skip_empty else rows

    def _filled_down(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A label holds downwards until it, or one to its left, changes."""
        width = len(self._layout.header)
        above: list[Cell] = [""] * width
        for number, cells in rows:
            if not filled(cells):
                yield number, cells
                continue
            completed = padded(cells, width)  # A copy, since a sheet's rows are read again.
            for index in self._layout.fill_down:
                if text_of(completed[index]):
                    break
                completed[index] = above[index]
                self._filled_cells += bool(above[index])
            above = completed
            yield number, completed

    def _filtered(self, rows: Iterator[Row], row_filter: RowFilter) -> Iterator[Row]:
        column = row_filter.column
        header = text_of(self._layout.header[column])
        # A repeated header and an empty row pass, for they may mark the start of another table.
        passes = CellCache(lambda cell: row_filter.accepts(cell) or text_of(cell) == header != "")
        for row in rows:
            cells = row[1]
            cell = cells[column] if column < len(cells) else ""
            if passes[cell] or (cell == "" and not filled(cells)):
                yield row
                continue
            self.filtered_rows += 1
            key = (column, text_of(cell))
            if key in self._left_out or len(self._left_out) < _MOST_VALUES:
                self._left_out[key] += 1

    def _with_quantity(self, rows: Iterator[Row]) -> Iterator[Row]:
        column = self._layout.fields["quantity"].columns[0]
        for row in rows:
            cells = row[1]
            if (column < len(cells) and has_value(cells[column])) or len(filled(cells)) < 2:
                yield row
            else:
                self.empty_rows += 1

    def left_out(self) -> str:
        """The values that --where left out, with the rows of each."""
        return listed(
            f"{count:,} with {self._layout.title(column)} {quoted(text) if text else 'empty'}"
            for (column, text), count in self._left_out.most_common()
        )

    def _about_alike_statuses(self) -> list[str]:
        """A remembered Status=Open must not hide this week's first "Partly received"."""
        kept = {
            f.column: set(map(status_of, f.wanted)) - {Status.UNKNOWN} for f in self._layout.filters
        }
        alike = [quoted(text) for column, text in self._left_out if status_of(text) in kept[column]]
        if not alike:
            return []
        return [f"Check --where: it leaves out {listed(alike)}, much like what it keeps."]

    def notes(self) -> list[str]:
        notes = []
        if self._filled_cells:
            notes.append(f"{counted(self._filled_cells, 'empty label')} taken from the row above.")
        if self.filtered_rows:
            notes.append(
                f"--where left out {counted(self.filtered_rows, 'row')}: {self.left_out()}."
            )
            notes += self._about_alike_statuses()
        if self.empty_rows:
            notes.append(f"Skipped {counted(self.empty_rows, 'row')} with an empty quantity.")
        return notes
