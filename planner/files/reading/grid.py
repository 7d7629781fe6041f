"""A file's cells, row by row, whatever its format."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from planner.errors import BadInput

Cell = str | float | date
"""Only a workbook has numbers and dates. An empty cell is empty text."""
Row = tuple[int, list[Cell]]
"""A row's number, from 1, and its cells, from column A."""
Progress = Callable[[str, float], None]
"""Is told what is being done, and which share of that is done."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")) | {0xA0: " "}
_RANGE = re.compile(r"([A-Z]{0,3})(\d{0,9}):([A-Z]{0,3})(\d{0,9})")


class BadValue(ValueError):
    """A cell cannot be read. The message goes on from the quoted value, and gives the remedy."""


class Ambiguous(BadValue):
    """A cell can be read in two ways. The same holds for the whole file, so it is said once."""


@dataclass(frozen=True)
class Grid:
    """One sheet, or a text split by one delimiter. `rows` starts again at each call."""

    place: str
    description: str
    rows: Callable[[], Iterator[Row]]
    size: int
    """About how many rows there are."""
    delimiter: str | None = None

    def within(self, area: str) -> "Grid":
        """Only the cells of a range such as A5:F20, 5:20 or A:F."""
        match = _RANGE.fullmatch(area.upper().replace("$", "").strip())
        if not match:
            raise BadInput(f'--range: "{area}" is not a range. Write A5:F20, 5:20 or A:F.')
        left = column_index(match[1] or "A")
        right = column_index(match[3]) + 1 if match[3] else None
        top, bottom = int(match[2] or 1), int(match[4] or 0)
        margin: list[Cell] = [""] * left

        def rows() -> Iterator[Row]:
            for number, cells in self.rows():
                if 0 < bottom < number:
                    return
                if number >= top:
                    yield number, margin + cells[left:right]

        return replace(self, rows=rows, description=f"{self.description}, range {match[0]}")


def text_of(cell: Cell) -> str:
    """A cell as it shows, without stray or invisible characters."""
    if isinstance(cell, str):
        if not cell.isascii() or "\x1a" in cell:
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        return cell.strip()
    if isinstance(cell, date):
        return cell.isoformat()
    return str(int(cell)) if cell.is_integer() else repr(cell)


def filled(cells: list[Cell]) -> list[str]:
    """The texts of the cells that are not empty."""
    return [text for cell in cells if (text := text_of(cell))]


def quoted(cell: Cell) -> str:
    """A cell for a message: short, on one line and in quotes."""
    text = "".join(letter if letter.isprintable() else "?" for letter in text_of(cell)[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'


def listed(texts: list[str], most: int = 8) -> str:
    """The first few of `texts`, and how many more there are."""
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def column_index(letters: str) -> int:
    """A is 0."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def column_letters(index: int) -> str:
    """0 is A."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
