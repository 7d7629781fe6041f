"""From a cell to the value of a column, checked against the column's type and `info`."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from sqlalchemy import Column

from planner.files.reading.grid import BadValue, Cell, text_of
from planner.files.values.dates import Dates
from planner.files.values.numbers import NO_VALUE, Numbers
from planner.store.importing.staging import default_of, is_required

LARGEST = {float: 1e15, int: 2**31 - 1}
LONGEST_NAME = 200
_REMEMBERED = 200_000
_GUARDED = re.compile(r"""="(.*)"|'([-=+@].*|\d+)""")
_SHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])")


class Remembered(dict[Any, Any]):
    """A function of a cell, looked up by subscript. Most cells of a large file are repeats."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __missing__(self, cell: Any) -> Any:
        if len(self) >= _REMEMBERED:
            self.clear()
        value = self[cell] = self._function(cell)
        return value


def reader(
    column: Column[Any], numbers: Numbers, dates: Dates, optional: bool = False
) -> Callable[[Cell], Any]:
    """The function that reads a column's cells. A date becomes its first and last day as text."""
    kind = column.type.python_type
    default, required = default_of(column), is_required(column) and not optional

    def read(cell: Cell) -> Any:
        text = text_of(cell)
        if _SHEET_ERROR.fullmatch(text):
            raise BadValue("is a formula without a result. Mend or recalculate it, and save again.")
        # NaN may be a gap in a series, but in a cost or a capacity it is a failed calculation.
        is_nothing = text.lower() in NO_VALUE and (optional or text.lower() != "nan")
        if not text or (kind is not str and is_nothing):
            if required:
                raise BadValue("has no value. Fill it in, or remove the row.")
            return default
        if kind is str:
            return _text(column, cell, text)
        if kind is date:
            span = dates.read(cell)
            return str(span.first), None if span.first == span.last else str(span.last)
        if column.name == "quantity" and text in ("-", "–"):  # The accounting format's zero.
            return 0.0
        if column.name == "probability" and text.endswith("%"):
            return _checked(column, numbers.read(text[:-1].strip()) / 100)
        return _checked(column, cell if isinstance(cell, float) else numbers.read(text))

    return read


def _text(column: Column[Any], cell: Cell, text: str) -> str:
    if choices := column.info.get("choices"):
        choice = re.sub(r"[- ]+", "_", text.lower())
        if choice not in choices:
            raise BadValue(f"is unknown. Use one of {', '.join(choices)}.")
        return choice
    if guarded := _GUARDED.fullmatch(text):
        text = guarded[1] or guarded[2] or text
    if column.name in ("item", "scenario"):
        if isinstance(cell, date):
            raise BadValue("is a date, not a name. Format the cell as text and type it again.")
        if isinstance(cell, float) and abs(cell) >= 1e15:
            raise BadValue("has lost digits. Format the cell as text and type it again.")
        if len(text) > LONGEST_NAME:
            raise BadValue(f"is longer than {LONGEST_NAME} characters. Shorten it.")
        if re.search(r"[\x00-\x1f\x7f]", text):
            raise BadValue("holds a line break or a control character. Remove it.")
    return text


def _checked(column: Column[Any], number: float) -> float:
    kind = column.type.python_type
    if abs(number) > LARGEST[kind]:
        raise BadValue(f"is larger than {LARGEST[kind]:,.0f}. Correct it, or use a larger unit.")
    if number <= 0 and column.info.get("positive"):
        raise BadValue("is not above 0. Correct it, or leave it empty.")
    if number < 0 and not column.info.get("signed"):
        raise BadValue("is negative. Use 0 or more.")
    if kind is int and not number.is_integer():
        raise BadValue("is not a whole number. Round it.")
    return int(number) if kind is int else number + 0.0  # Adding 0 turns -0 into 0.
