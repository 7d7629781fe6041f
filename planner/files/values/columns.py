"""From a cell to the value of an input column, checked against the column's type and `info`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Column

from planner.files.cells import NO_VALUE, Cell, text_of
from planner.files.holding_rate import RATE, rate_as_share
from planner.files.request import PlantFacts
from planner.files.values.dates import Dates
from planner.files.values.durations import DURATION_COLUMNS, duration_factor, split_duration
from planner.files.values.errors import BadValue, NoValue
from planner.files.values.numbers import Numbers
from planner.files.values.spans import Span
from planner.store.importing.staging import default_of, is_required

LARGEST = {float: 1e15, int: 2**31 - 1}
LONGEST_NAME = 200
TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "1", "x", "ja", "wahr", "t"), True),
    **dict.fromkeys(("false", "no", "n", "0", "nein", "falsch", "f"), False),
}

_CACHED_CELLS = 200_000
# How a CSV keeps Excel from taking text for a number or a formula: ="007" and '=A1.
_GUARDED_TEXT = re.compile(r"""="(.*)"|'([-=+@].*|\d+)""")
_SHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])")

Days = tuple[str, str | None]
"""A first day, and a last one unless it is the same, as the text that the database is given."""


def days_of(span: Span) -> Days:
    return str(span.first), None if span.first == span.last else str(span.last)


def span_of(days: Days) -> Span:
    first, last = days
    return Span(date.fromisoformat(first), date.fromisoformat(last or first))


class CellCache(dict[Any, Any]):
    """A function of a cell, looked up by subscript. Most cells of a large file are repeats."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __missing__(self, cell: Any) -> Any:
        if len(self) >= _CACHED_CELLS:
            self.clear()
        value = self._function(cell)
        self[cell] = value
        return value


@dataclass(frozen=True)
class CellReaders:
    """Makes the readers of one file's columns, which share its ways to write numbers and dates."""

    numbers: Numbers
    dates: Dates
    plant: PlantFacts

    def of(self, column: Column[Any], may_be_empty: bool = False) -> Callable[[Cell], Any]:
        """The function that reads a cell of `column`, or raises `BadValue`.

        A date becomes `Days`. An empty cell becomes `None`, so that the defaults can be counted
        when they are filled in. Only an item or a scenario becomes "", which means all, or none.
        """
        kind = column.type.python_type
        is_needed = is_required(column) and not may_be_empty
        empty = default_of(column) if column.name in ("item", "scenario") else None
        convert = self._converter(column)

        def read(cell: Cell) -> Any:
            text = text_of(cell)
            if text.startswith("#") and _SHEET_ERROR.fullmatch(text):
                raise BadValue(
                    "is a formula without a result. Mend or recalculate it, and save again."
                )
            word = text.lower()
            # NaN may be a gap in a series, but in a cost or a capacity it is a failed calculation.
            says_nothing = word in NO_VALUE and (may_be_empty or word != "nan")
            if text and (kind is str or not says_nothing):
                return convert(cell, text)
            if is_needed:
                raise NoValue("has no value. Fill it in, or remove the row.")
            return empty

        return read

    def _converter(self, column: Column[Any]) -> Callable[[Cell, str], Any]:
        kind = column.type.python_type
        if kind is str:
            return lambda cell, text: _text(column, cell, text)
        if kind is bool:
            return lambda cell, text: _truth(text)
        if kind is date and column.name in ("date", "end_date"):
            return lambda cell, text: days_of(self.dates.read(cell))
        if kind is date:
            return lambda cell, text: str(self.dates.as_written(cell).first)
        check = _number_check(column)
        name = column.name
        return lambda cell, text: check(self._number(name, cell, text))

    def _number(self, name: str, cell: Cell, text: str) -> float:
        if name == RATE:
            digits = text.removesuffix("%").strip()
            rate = cell if isinstance(cell, float) else self.numbers.read(digits)
            return rate_as_share(rate, digits != text)
        if isinstance(cell, float):
            return cell
        if name == "quantity" and text in ("-", "–"):  # The accounting format's zero.
            return 0.0
        if name in ("probability", "fill_rate") and text.endswith("%"):
            return self.numbers.read(text[:-1].strip()) / 100
        if name in DURATION_COLUMNS and (duration := split_duration(text)):
            number, unit = duration
            return self.numbers.read(number) * duration_factor(name, unit, self.plant)
        return self.numbers.read(text)


def choice_of(text: str) -> str:
    """Text as it stands among a column's choices."""
    return re.sub(r"[- ]+", "_", text.lower())


def _text(column: Column[Any], cell: Cell, text: str) -> str:
    if choices := column.info.get("choices"):
        if choice_of(text) not in choices:
            raise BadValue(
                f"is unknown. Use one of {', '.join(choices)}; or, if the column means something "
                "else, leave it out with --ignore."
            )
        return choice_of(text)
    if guarded := _GUARDED_TEXT.fullmatch(text):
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


def _truth(text: str) -> bool:
    if text.lower() not in TRUTHS:
        raise BadValue("is neither true nor false. Write one of these.")
    return TRUTHS[text.lower()]


def _number_check(column: Column[Any]) -> Callable[[float], float]:
    """The function that returns a number as `column` stores it, or raises `BadValue`."""
    is_whole = column.type.python_type is int
    largest = LARGEST[column.type.python_type]
    is_positive = column.info.get("positive", False)
    is_share = column.info.get("share", False)
    is_signed = column.info.get("signed", False)

    def check(number: float) -> float:
        if not abs(number) <= largest:
            raise BadValue(f"is larger than {largest:,.0f}. Correct it, or use a larger unit.")
        if is_share and not 0 < number < 1:
            raise BadValue("is not above 0 and below 1. Write a share such as 0.98 or 98%.")
        if is_positive and number <= 0:
            raise BadValue("is not above 0. Correct it, or leave it empty.")
        if number < 0 and not is_signed:
            raise BadValue("is negative. Use 0 or more.")
        if is_whole and not number.is_integer():
            raise BadValue("is not a whole number. Round it.")
        return int(number) if is_whole else number + 0.0  # Adding 0 turns -0 into 0.

    return check
