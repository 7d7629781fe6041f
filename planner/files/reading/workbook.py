"""Excel sheets as grids."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import lru_cache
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
from planner.files.cells import Cell, Money
from planner.files.reading.grid import EXCEL_EPOCH, Grid
from planner.files.reading.workbook_marks import (
    Format,
    Mark,
    UnreadableSheet,
    counts_from_1904,
    marks_of,
)
from planner.files.wording import listed, quoted

MOST_UNPACKED_BYTES = 1_000_000_000
_MAC_EPOCH = date(1904, 1, 1)
# In an .xls file: the record DATEMODE with the value 1, and the start of the record after it.
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
_DAMAGE = (
    *(CalamineError, BadZipFile, zlib.error, ParseError, ExpatError, EOFError, OSError),
    *(LookupError, ValueError, StopIteration, RuntimeError, OverflowError),
)


class Workbook:
    """An .xlsx or .xls file. Whatever is wrong with it is `BadInput`."""

    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        self._path = path
        self._is_zip = is_zipfile(path)
        with self._reading():
            if self._is_zip:
                with ZipFile(path) as archive:
                    self._check_archive(archive)
                    is_1904 = counts_from_1904(archive)
            else:
                is_1904 = _XLS_1904 in path.read_bytes()
            with path.open("rb") as file:  # By content, since an upload has no telling name.
                self._book = CalamineWorkbook.from_filelike(file)
        self._epoch = _MAC_EPOCH if is_1904 else EXCEL_EPOCH
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        # A sheet is asked for twice, to recall its layout and to read it. It may be very large.
        self.grid = lru_cache(maxsize=2)(self._load)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.grid.cache_clear()
        self._book.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise BadInput(f"{self.name}: it has a password. Save it without one.") from None
        except BaseException as error:
            # A panic of calamine's Rust code arrives as a class that cannot be imported.
            if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
                raise
            raise BadInput(
                f"{self.name}: the workbook is damaged or has a password. Open it in Excel and "
                "save it again as .xlsx."
            ) from None

    def _check_archive(self, archive: ZipFile) -> None:
        if "xl/workbook.xml" not in map(str.lower, archive.namelist()):
            raise BadInput(f"{self.name}: this is not an .xlsx workbook. Save it as one.")
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise BadInput(
                f"{self.name}: it unpacks to more than the limit of "
                f"{MOST_UNPACKED_BYTES // 10**9} GB. Save the sheet as CSV."
            )
        if archive.testzip():  # Also shows that the sizes are true.
            raise BadZipFile

    def sheet_called(self, wanted: str) -> str:
        """A sheet by its name, or by its number from 1."""
        by_key = {str(number): sheet for number, sheet in enumerate(self.visible, 1)}
        by_key |= {sheet.strip().casefold(): sheet for sheet in self.sheets}
        if wanted.strip().casefold() not in by_key:
            raise BadInput(
                f'{self.name}: there is no sheet "{wanted}". '
                f"Use one of {listed(map(quoted, self.sheets), 20)}."
            )
        return by_key[wanted.strip().casefold()]

    def _load(self, sheet: str) -> Grid:
        place = f"{self.name}, sheet {quoted(sheet)}"
        marks = {}
        try:
            with self._reading():
                if self._is_zip:
                    with ZipFile(self._path) as archive:
                        marks = marks_of(archive, sheet)
                loaded = self._book.get_sheet_by_name(sheet)
                rows: list[list[Any]] = loaded.to_python(skip_empty_area=False)
        except UnreadableSheet as reason:
            raise BadInput(f"{place}: {reason}") from None
        for cells in rows:
            cells[:] = map(_cell, cells)
        for (row, column), mark in marks.items():
            if 0 <= row < len(rows) and 0 <= column < len(rows[row]):
                rows[row][column] = _as_shown(rows[row][column], mark)
        for (top, left), (bottom, _) in loaded.merged_cell_ranges or ():
            _repeat_merged_label(rows[top : bottom + 1], left)
        kind = "Workbook" if self._is_zip else "Old workbook (errors such as #N/A read as empty)"
        return Grid(
            place=place,
            description=f"{kind}, sheet {quoted(sheet)}",
            rows=lambda: enumerate(rows, 1),
            size=len(rows),
            epoch=self._epoch,
        )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, float):  # Excel shows 15 digits; the rest is noise from its arithmetic.
        return value if value.is_integer() else float(f"{value:.15g}")
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return float(value) if type(value) is int else str(value)


def _as_shown(cell: Cell, mark: Mark) -> Cell:
    if isinstance(mark, str):
        return mark
    if mark is Format.MONTH and isinstance(cell, date):
        return f"{cell:%Y-%m}"
    if mark is Format.MONEY and isinstance(cell, float):
        return Money(cell)
    if isinstance(mark, int) and isinstance(cell, float) and cell.is_integer():
        return f"{cell:0{mark}.0f}"
    return cell


def _repeat_merged_label(rows: list[list[Cell]], column: int) -> None:
    """A label that is merged over several records holds for each. A quantity is never repeated."""
    for cells in rows[1:]:
        if column < len(cells) and any(isinstance(cell, float) for cell in cells[column + 1 :]):
            is_label = not any(isinstance(cell, float) for cell in rows[0][:column])
            if is_label and (column == 0 or not isinstance(rows[0][column], float)):
                cells[column] = rows[0][column]
