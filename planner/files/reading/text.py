"""Delimited text as grids."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from planner.errors import BadInput
from planner.files.reading.encodings import ItemNames, detect_encoding
from planner.files.reading.grid import Grid, Row

MOST_ROWS = 50_000_000
LONGEST_LINE = 4_000_000
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


@dataclass(frozen=True)
class _DecodedText:
    path: Path
    name: str
    codec: str

    def open(self, newline: str | None = "", errors: str = "strict") -> TextIO:
        file = self.path.open(encoding=self.codec, newline=newline, errors=errors)
        if file.read(1) != "\ufeff":
            file.seek(0)
        return file

    def count_lines(self) -> int:
        """Also refuses a file that is too large or not text, before any row is read."""
        lines = 1
        unbroken = 0
        with self.open(None, "replace") as file:
            while chunk := file.read(1 << 16):
                if not chunk.isascii() or "\0" in chunk:
                    self._require_sound(chunk, lines)
                breaks = chunk.count("\n")
                lines += breaks
                unbroken = 0 if breaks else unbroken + len(chunk)
                if unbroken > LONGEST_LINE:
                    raise BadInput(
                        f"{self.name}, row {lines}: the row is longer than the limit of "
                        f"{LONGEST_LINE:,} characters. Check that this is a table."
                    )
                if lines > MOST_ROWS:
                    raise BadInput(f"{self.name}: the limit is {MOST_ROWS:,} rows. Split the file.")
        return lines

    def _require_sound(self, chunk: str, first_line: int) -> None:
        if damage := re.search("[\0\ufffd\ud800-\udfff]", chunk):
            line = first_line + chunk.count("\n", 0, damage.start())
            raise BadInput(
                f"{self.name}, row {line}: a character is damaged, or not {self.codec}. "
                "Type it again, or pass the right --encoding."
            )

    def rows(self, delimiter: str) -> Iterator[Row]:
        with self.open() as file:
            # Its lists of text serve as lists of cells. A cast for each row would take time.
            reader: Any = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            number = 0
            extra_lines = 0  # Line breaks inside quoted cells so far.
            try:
                for number, cells in enumerate(reader, 1):
                    if reader.line_num != number + extra_lines:
                        extra_lines = reader.line_num - number
                        if _swallows_rows(cells, delimiter):
                            raise self._open_quote(number)
                    yield number, cells
            except csv.Error:
                raise self._open_quote(number + 1) from None

    def _open_quote(self, number: int) -> BadInput:
        return BadInput(
            f"{self.name}, row {number}: a cell runs on and on, as after a quotation mark that is "
            'not closed. Close it, or write it twice ("") inside quotes.'
        )

    def regularity(self, delimiter: str) -> tuple[int, int]:
        """How many of the first rows have the commonest width above 1, and that width."""
        try:
            widths = Counter(len(cells) for _, cells in islice(self.rows(delimiter), 100))
        except BadInput:
            return 0, 1
        return max(((n, width) for width, n in widths.items() if width > 1), default=(0, 0))


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell with line breaks holds what looks like whole rows."""
    enough = max(len(cells) - 1, 1)
    return any(line.count(delimiter) >= enough for cell in cells for line in cell.splitlines()[1:])


class TextFile:
    """A delimited text file, whose encoding and delimiter are still open."""

    def __init__(self, path: Path, name: str, item_names: ItemNames) -> None:
        self.name = name
        self._path = path
        self._item_names = item_names
        self._decoded: dict[tuple[str | None, str | None], tuple[_DecodedText, str, int]] = {}

    def grids(
        self, delimiter: str | None, encoding: str | None, fallback_encoding: str | None
    ) -> list[Grid]:
        """The text as split by each delimiter that it may have, the likeliest first."""
        text, description, line_count = self._decode(encoding, fallback_encoding)
        return [
            Grid(
                place=self.name,
                description=f"Text in {description}, separated by "
                + _DELIMITERS.get(sign, repr(sign)),
                rows=partial(text.rows, sign),
                size=line_count,
                delimiter=sign,
            )
            for sign in _delimiters(text, delimiter)
        ]

    def _decode(self, given: str | None, fallback: str | None) -> tuple[_DecodedText, str, int]:
        """Each way to decode reads the whole file, so it is done only once."""
        if (given, fallback) not in self._decoded:
            codec, description = detect_encoding(
                self._path, self.name, given, fallback, self._item_names
            )
            text = _DecodedText(self._path, self.name, codec)
            try:
                self._decoded[given, fallback] = (text, description, text.count_lines())
            except UnicodeError:
                raise BadInput(
                    f"{self.name}: the text is not {codec}. Pass the right --encoding."
                ) from None
        return self._decoded[given, fallback]


def _delimiters(text: _DecodedText, given: str | None) -> list[str]:
    with text.open() as file:
        declared = _DECLARATION.fullmatch(file.readline())
    given = given or (declared[1] if declared else None)
    if not given:
        scores = {delimiter: text.regularity(delimiter) for delimiter in _DELIMITERS}
        found = [delimiter for delimiter in scores if scores[delimiter] > (0, 0)]
        return sorted(found, key=scores.__getitem__, reverse=True) or [","]
    if given.lower() in ("tab", "\\t"):
        return ["\t"]
    if len(given) != 1 or given in '"\r\n\0':
        raise BadInput(f'--delimiter: "{given}" does not fit. Give one character, or tab.')
    return [given]
