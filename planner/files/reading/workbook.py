"""Excel sheets as grids."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import Any, Self
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile, is_zipfile

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from planner.errors import BadInput
from planner.files.reading.grid import Cell, Grid, listed, quoted
from planner.files.reading.workbook_marks import MOST_CELLS, Mark, TooManyCells, marks_of

MOST_UNPACKED_BYTES = 1_000_000_000
_DAMAGE = (
    *(CalamineError, BadZipFile, zlib.error, ParseError, ExpatError, EOFError, OSError),
    *(LookupError, ValueError, StopIteration, RuntimeError),
)


class Workbook:
    """An .xlsx or .xls file. Whatever is wrong with it is `BadInput`."""

    def __init__(self, path: Path, name: str) -> None:
        self._path, self._name, self._is_zip = path, name, is_zipfile(path)
        with self._reading():
            if self._is_zip:
                self._check_archive()
            with path.open("rb") as file:  # By content, since an upload has no telling name.
                self._book = CalamineWorkbook.from_filelike(file)
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self._sheets = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._book.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise BadInput(f"{self._name}: it has a password. Save it without one.") from None
        except _DAMAGE:
            raise BadInput(
                f"{self._name}: the workbook is damaged or has a password. Open it in Excel and "
                "save it again as .xlsx."
            ) from None

    def _check_archive(self) -> None:
        with ZipFile(self._path) as archive:
            if "xl/workbook.xml" not in map(str.lower, archive.namelist()):
                raise BadInput(f"{self._name}: this is not an .xlsx workbook. Save it as one.")
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise BadInput(
                    f"{self._name}: it unpacks to more than the limit of "
                    f"{MOST_UNPACKED_BYTES // 10**9} GB. Save the sheet as CSV."
                )
            if archive.testzip():  # Also shows that the sizes are true.
                raise BadZipFile

    def sheet_called(self, wanted: str) -> str:
        """A sheet by its name, or by its number from 1."""
        by_key = {str(number): sheet for number, sheet in enumerate(self.visible, 1)}
        by_key |= {sheet.strip().casefold(): sheet for sheet in self._sheets}
        if wanted.strip().casefold() not in by_key:
            raise BadInput(
                f'{self._name}: there is no sheet "{wanted}". '
                f"Use one of {listed(list(map(quoted, self._sheets)), 20)}."
            )
        return by_key[wanted.strip().casefold()]

    def grid(self, sheet: str) -> Grid:
        place, marks = f"{self._name}, sheet {quoted(sheet)}", {}
        try:
            with self._reading():
                if self._is_zip:
                    with ZipFile(self._path) as archive:
                        marks = marks_of(archive, sheet)
                loaded = self._book.get_sheet_by_name(sheet)
                rows: list[list[Any]] = loaded.to_python(skip_empty_area=False)
        except TooManyCells:
            raise BadInput(
                f"{place}: it spans more than the limit of {MOST_CELLS:,} cells. Delete stray "
                "cells far from the table, or save the sheet as CSV."
            ) from None
        for cells in rows:
            cells[:] = map(_cell, cells)
        for (row, column), mark in marks.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = _marked(rows[row][column], mark)
        for (top, left), (bottom, _) in loaded.merged_cell_ranges or ():
            _fill_down(rows[top : bottom + 1], left)
        kind = "Workbook" if self._is_zip else "Old workbook (errors such as #N/A read as empty)"
        return Grid(place, f"{kind}, sheet {quoted(sheet)}", lambda: enumerate(rows, 1), len(rows))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, float):  # Excel shows 15 digits; the rest is noise from its arithmetic.
        return value if value.is_integer() else float(f"{value:.15g}")
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return float(value) if type(value) is int else str(value)


def _marked(cell: Cell, mark: Mark) -> Cell:
    if mark == "month":
        return f"{cell:%Y-%m}" if isinstance(cell, date) else cell
    if isinstance(mark, int):
        return f"{cell:0{mark}.0f}" if isinstance(cell, float) and cell.is_integer() else cell
    return mark


def _fill_down(rows: list[list[Cell]], column: int) -> None:
    """A label that is merged over several records holds for each. A quantity is never repeated."""
    for cells in rows[1:]:
        if column < len(cells) and any(isinstance(cell, float) for cell in cells[column + 1 :]):
            is_label = not any(isinstance(cell, float) for cell in rows[0][:column])
            if is_label and (column == 0 or not isinstance(rows[0][column], float)):
                cells[column] = rows[0][column]
