"""The phrases that refusals and reports share."""

import re
import shlex
from collections.abc import Iterable

from planner.files.cells import Cell, text_of

LONGEST_QUOTE = 60


def quoted(cell: Cell) -> str:
    """A cell for a message: short, on one line and in quotes."""
    text = text_of(cell)
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:LONGEST_QUOTE])
    return f'"{shown}…"' if len(text) > LONGEST_QUOTE else f'"{shown}"'


def listed(texts: Iterable[str], most: int = 8) -> str:
    """The first few of `texts`, and how many more there are.

    >>> listed("ABCD", most=2)
    'A, B and 2 more'
    """
    every = list(texts)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(number: float) -> str:
    """A quantity with its thousands marked, and without the noise of binary fractions."""
    return f"{round(number, 6):,.15g}"


def argument(text: str) -> str:
    """Text as it has to be typed in a shell, so that advice can be pasted.

    >>> print(argument("Open"), argument("Open order"), argument("Sales $US"))
    Open "Open order" 'Sales $US'
    """
    if re.fullmatch(r"[\w+./:=-]*", text):
        return text
    return shlex.quote(text) if re.search(r'[$`"\\]|!(?!=)', text) else f'"{text}"'
