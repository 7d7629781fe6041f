"""A cell of a text file or a sheet, and the letters that name its column."""

import unicodedata
from datetime import date

Cell = str | float | date
"""Only a workbook has numbers and dates. An empty cell is empty text."""

NO_VALUE = frozenset({"", "na", "n/a", "nan", "null", "none", "\\n"})
"""What other programs write for an empty cell, in lower case."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")) | {0xA0: " "}


class Money(float):
    """A number that a workbook shows with a currency sign."""


def text_of(cell: Cell) -> str:
    """A cell as it shows, without stray or invisible characters."""
    if isinstance(cell, str):
        if not cell.isascii() or "\x1a" in cell:
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        return cell.strip()
    if isinstance(cell, date):
        return cell.isoformat()
    return str(int(cell)) if cell.is_integer() else repr(cell)


def has_value(cell: Cell) -> bool:
    """Whether a cell is neither empty nor a word such as n/a."""
    return text_of(cell).lower() not in NO_VALUE


def filled(cells: list[Cell]) -> list[str]:
    """The texts of the cells that are not empty."""
    return [text for cell in cells if (text := text_of(cell))]


def padded(cells: list[Cell], width: int) -> list[Cell]:
    """The cells, with empty ones added so that there are at least `width`."""
    return cells + [""] * (width - len(cells))


def column_index(letters: str) -> int:
    """
    >>> column_index("A"), column_index("AB")
    (0, 27)
    """
    index = 0
    for letter in letters:
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def column_letters(index: int) -> str:
    """
    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    leading = column_letters(index // 26 - 1) if index >= 26 else ""
    return leading + chr(ord("A") + index % 26)
