"""What an .xlsx sheet shows and calamine does not tell: errors, and formats that carry meaning.

calamine returns #N/A as an empty cell, 00123 as 123 and Mar-27 as a day. It also lays out the whole
rectangle of a sheet in memory, so the size has to be known first.
"""

import re
from pathlib import PurePosixPath
from typing import Literal
from xml.etree.ElementTree import Element, fromstring
from xml.parsers.expat import ParserCreate
from zipfile import ZipFile

from planner.files.reading.grid import column_index

MOST_CELLS = 20_000_000
NO_RESULT = "#UNCALCULATED!"
Mark = Literal["month"] | int | str
"""A month's format, the width to which zeros pad a number, or the text of an error."""

_BUILT_IN_MONTH = "17"
_LITERALS = re.compile(r'\[[^]]*]|"[^"]*"|\\.|;.*')


class TooManyCells(Exception):
    """The rectangle from A1 to the last value is past the limit."""


def marks_of(archive: ZipFile, sheet: str) -> dict[tuple[int, int], Mark]:
    """The marked cells of a sheet, by row and column from 0."""
    parts = {name.lower(): name for name in archive.namelist()}

    def part(name: str) -> Element:
        return fromstring(archive.read(parts[name])) if name in parts else Element("absent")

    book = part("xl/workbook.xml")
    entry = next(entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(
        r.attrib["Target"] for r in part("xl/_rels/workbook.xml.rels") if r.get("Id") == link
    )
    scan = _Scan(_styles(part("xl/styles.xml")))
    with archive.open(parts[str(PurePosixPath("/xl", target))[1:].lower()]) as stream:
        scan.parser.ParseFile(stream)
    # Libraries that write formulas store 0 for each, and ask Excel to calculate on opening.
    asks = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    if asks and not scan.has_results:
        scan.marks |= dict.fromkeys(scan.zero_formulas, NO_RESULT)
    return scan.marks


def _styles(styles: Element) -> dict[str, Mark]:
    meanings: dict[str | None, Mark] = {_BUILT_IN_MONTH: "month"}
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = _LITERALS.sub("", entry.get("formatCode", "")).lower()
        if re.fullmatch("00+", code):
            meanings[entry.get("numFmtId")] = len(code)
        elif "m" in code and "y" in code and not set("dh") & set(code):
            meanings[entry.get("numFmtId")] = "month"
    used = (entry.get("numFmtId") for entry in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): meanings[key] for index, key in enumerate(used) if key in meanings}


class _Scan:
    def __init__(self, styles: dict[str, Mark]) -> None:
        self.marks: dict[tuple[int, int], Mark] = {}
        self.zero_formulas: list[tuple[int, int]] = []
        self.has_results = False
        self.parser = ParserCreate()
        self.parser.StartElementHandler = self._start
        self._styles, self._cell = styles, dict[str, str]()
        self._row = self._column = -1
        self._height = self._width = 0
        self._columns: dict[str, int] = {}

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell = attributes
            self._move(attributes.get("r"))
        elif tag in ("v", "is"):
            self._value()
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f" and self._cell and self._cell.get("t") not in ("str", "e"):
            self.marks[self._row, self._column] = NO_RESULT
        elif tag != "f":
            self._cell = {}

    def _move(self, reference: str | None) -> None:
        self.parser.CharacterDataHandler = None
        if reference is None:
            self._column += 1
            return
        letters = reference.rstrip("0123456789")
        if letters not in self._columns:
            self._columns[letters] = column_index(letters.upper())
        self._row, self._column = int(reference[len(letters) :]) - 1, self._columns[letters]

    def _value(self) -> None:
        if self._row >= self._height or self._column >= self._width:
            self._height = max(self._height, self._row + 1)
            self._width = max(self._width, self._column + 1)
            if self._height * self._width > MOST_CELLS:
                raise TooManyCells
        if self._cell.get("t") == "e" or (self._row, self._column) in self.marks:
            self.parser.CharacterDataHandler = self._result
        elif self._cell.get("s") in self._styles:
            self.marks[self._row, self._column] = self._styles[self._cell["s"]]

    def _result(self, text: str) -> None:
        self.parser.CharacterDataHandler = None
        place = self._row, self._column
        if self._cell.get("t") == "e":
            self.marks[place] = text
        elif text.strip():
            del self.marks[place]
            if self._cell.get("s") in self._styles:
                self.marks[place] = self._styles[self._cell["s"]]
            if text == "0":
                self.zero_formulas.append(place)
            else:
                self.has_results = True
