"""Delimited text as grids."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TextIO, cast

from planner.errors import BadInput
from planner.files.options import ImportOptions
from planner.files.reading.encodings import KnownItems, detect_encoding
from planner.files.reading.grid import Cell, Grid, Row

MOST_ROWS = 50_000_000
LONGEST_LINE = 4_000_000
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


@dataclass(frozen=True)
class _Text:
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
        lines, unbroken = 1, 0
        with self.open(None, "replace") as file:
            while chunk := file.read(1 << 16):
                if bad := re.search("[\0\ufffd]", chunk):
                    line = lines + chunk.count("\n", 0, bad.start())
                    raise BadInput(
                        f"{self.name}, row {line}: a character is damaged, or not {self.codec}. "
                        "Type it again, or pass the right --encoding."
                    )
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

    def rows(self, delimiter: str) -> Iterator[Row]:
        with self.open() as file:
            reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            number = extra_lines = 0
            try:
                for number, cells in enumerate(reader, 1):
                    if reader.line_num != number + extra_lines:
                        extra_lines = reader.line_num - number
                        if _swallows_rows(cells, delimiter):
                            raise self._open_quote(number)
                    yield number, cast(list[Cell], cells)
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


def text_grids(
    path: Path, name: str, options: ImportOptions, known_items: KnownItems
) -> list[Grid]:
    """The text as split by each delimiter that it may have, the likeliest first."""
    codec, encoding = detect_encoding(path, name, options.encoding, known_items)
    text = _Text(path, name, codec)
    try:
        size = text.count_lines()
    except UnicodeError:
        raise BadInput(f"{name}: the text is not {codec}. Pass the right --encoding.") from None
    with text.open() as file:
        declared = _DECLARATION.fullmatch(file.readline())
    given = options.delimiter or (declared and declared[1])
    if given:
        delimiters = ["\t" if given.lower() in ("tab", "\\t") else given]
        if len(delimiters[0]) != 1 or given in '"\r\n':
            raise BadInput(f'--delimiter: "{given}" does not fit. Give one character, or tab.')
    else:
        scores = {delimiter: text.regularity(delimiter) for delimiter in _DELIMITERS}
        found = [delimiter for delimiter in scores if scores[delimiter] > (0, 0)]
        delimiters = sorted(found, key=scores.__getitem__, reverse=True) or [","]
    return [
        Grid(
            name,
            f"Text in {encoding}, separated by {_DELIMITERS.get(delimiter, repr(delimiter))}",
            partial(text.rows, delimiter),
            size,
            delimiter,
        )
        for delimiter in delimiters
    ]
