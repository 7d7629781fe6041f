"""What an .xlsx sheet shows and calamine does not tell: errors, and formats that carry meaning.

calamine returns #N/A as an empty cell, 00123 as 123, Mar-27 as a day and $12 as 12. It also lays
out the whole rectangle of a sheet in memory, and panics at a date far outside the calendar. So the
sheet's XML is scanned first.
"""

import re
from enum import Enum, auto
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, fromstring
from xml.parsers.expat import ParserCreate
from zipfile import ZipFile

from planner.files.cells import column_index, column_letters

MOST_CELLS = 20_000_000
NO_RESULT = "#UNCALCULATED!"


class Format(Enum):
    MONTH = auto()
    MONEY = auto()
    DATE = auto()
    """Any other date or time."""
    DURATION = auto()


Mark = Format | int | str
"""A cell's format, the width to which zeros pad its number, or the text of its error."""
Place = tuple[int, int]
"""A row and a column, both from 0."""

_BUILT_IN_FORMATS: dict[str | None, Mark] = {
    **{str(number): Format.DATE for number in (*range(14, 23), 45, 47)},
    **{str(number): Format.MONEY for number in (5, 6, 7, 8, 42, 44)},
    "17": Format.MONTH,
    "46": Format.DURATION,
}
_LITERALS = re.compile(r'\[(?![hms]+])[^]]*]|"[^"]*"|\\.|;.*', re.IGNORECASE)
_CURRENCY = re.compile(r"[€£¥₹]|(?<!\[)\$|\[\$[^-\]]")  # [$-409] names a language.
_FARTHEST_DAY = 9e8
"""Python holds no longer duration, in days."""


class UnreadableSheet(Exception):
    """calamine must not be given this sheet. The message says why, and what to do."""


def counts_from_1904(archive: ZipFile) -> bool:
    """Whether the workbook's day numbers start in 1904, as those of old Macs do."""
    properties = _part(archive, "xl/workbook.xml").iterfind("{*}workbookPr")
    return any(entry.get("date1904") in ("1", "true") for entry in properties)


def marks_of(archive: ZipFile, sheet: str) -> dict[Place, Mark]:
    """The marked cells of a sheet."""
    book = _part(archive, "xl/workbook.xml")
    entry = next(entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = _part(archive, "xl/_rels/workbook.xml.rels")
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    scan = _SheetScan(_style_marks(_part(archive, "xl/styles.xml")))
    with archive.open(_names(archive)[str(PurePosixPath("/xl", target))[1:].lower()]) as stream:
        scan.parser.ParseFile(stream)
    # Libraries that write formulas store 0 for each, and ask Excel to calculate on opening.
    asks = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    if asks and not scan.has_results:
        scan.marks |= dict.fromkeys(scan.zero_formulas, NO_RESULT)
    return scan.marks


def _names(archive: ZipFile) -> dict[str, str]:
    return {name.lower(): name for name in archive.namelist()}


def _part(archive: ZipFile, name: str) -> Element:
    names = _names(archive)
    return fromstring(archive.read(names[name])) if name in names else Element("absent")


def _style_marks(styles: Element) -> dict[str, Mark]:
    """The mark of each style that has one, by the number with which cells refer to the style."""
    marks: dict[str | None, Mark | None] = dict(_BUILT_IN_FORMATS)
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        marks[entry.get("numFmtId")] = _format_mark(entry.get("formatCode", ""))
    used = (marks.get(entry.get("numFmtId")) for entry in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): mark for index, mark in enumerate(used) if mark}


def _format_mark(format_code: str) -> Mark | None:
    code = _LITERALS.sub("", format_code).lower()
    if re.fullmatch("0{2,200}", code):
        return len(code)
    if "m" in code and "y" in code and not set("dh") & set(code):
        return Format.MONTH
    if set("ymdhs") & set(code):
        return Format.DURATION if "[" in code else Format.DATE
    return Format.MONEY if _CURRENCY.search(format_code) else None


class _SheetScan:
    """Follows the parser through the cells. A cell's text is asked for only where it matters."""

    def __init__(self, style_marks: dict[str, Mark]) -> None:
        self.marks: dict[Place, Mark] = {}
        self.zero_formulas: list[Place] = []
        self.has_results = False
        self.parser = ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self._style_marks = style_marks
        self._cell: dict[str, str] = {}
        self._row = -1
        self._column = -1
        self._height = 0
        self._width = 0
        self._column_indexes: dict[str, int] = {}

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell = attributes
            self._move(attributes.get("r"))
        elif tag in ("v", "is"):
            self._value()
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._column = -1
        elif tag == "f" and self._cell and self._cell.get("t") not in ("str", "e"):
            self.marks[self._row, self._column] = NO_RESULT  # Until its value turns up.
        elif tag != "f":
            self._cell = {}

    def _move(self, reference: str | None) -> None:
        self.parser.CharacterDataHandler = None
        if reference is None:
            self._column += 1
            return
        letters = reference.rstrip("0123456789")
        if letters not in self._column_indexes:
            self._column_indexes[letters] = column_index(letters[:8].upper())
        self._row = int(reference[len(letters) :]) - 1
        self._column = self._column_indexes[letters]

    def _value(self) -> None:
        if self._row >= self._height or self._column >= self._width:
            self._grow()
        if self._cell.get("t") == "e" or (self._row, self._column) in self.marks:
            self.parser.CharacterDataHandler = self._formula_result
        elif self._cell.get("s") in self._style_marks:
            self.parser.CharacterDataHandler = self._styled_value

    def _grow(self) -> None:
        self._height = max(self._height, self._row + 1)
        self._width = max(self._width, self._column + 1)
        if self._height * self._width > MOST_CELLS:
            raise UnreadableSheet(
                f"it spans more than the limit of {MOST_CELLS:,} cells. Delete stray cells far "
                "from the table, or save the sheet as CSV."
            )

    def _formula_result(self, text: str) -> None:
        place = (self._row, self._column)
        if self._cell.get("t") == "e":
            self.marks[place] = text.strip() or self.marks.get(place, NO_RESULT)
        elif text.strip() and self.marks.get(place) == NO_RESULT:
            del self.marks[place]
            if self._cell.get("s") in self._style_marks:
                self._styled_value(text)
            if text == "0":
                self.zero_formulas.append(place)
            else:
                self.has_results = True

    def _styled_value(self, text: str) -> None:
        mark = self._style_marks.get(self._cell.get("s", ""))
        if mark is not None and mark not in (Format.DATE, Format.DURATION):
            self.marks[self._row, self._column] = mark
        if isinstance(mark, Format) and _is_beyond_calendar(text, mark):
            raise UnreadableSheet(
                f"cell {column_letters(self._column)}{self._row + 1} is shown as a date, but "
                f"holds {text.strip()[:30]}. Correct it, or format it as a number."
            )


def _is_beyond_calendar(text: str, shown: Format) -> bool:
    """calamine passes a date far in the future through as a number, which does no harm."""
    if shown is Format.MONEY or not (text.startswith("-") or shown is Format.DURATION):
        return False
    try:
        return abs(float(text)) > _FARTHEST_DAY
    except ValueError:
        return False
