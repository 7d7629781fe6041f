"""A source's values as the input tables take them.

Nonsense is stored wherever the column can hold it, so that the cycle fails that item and no other.
SQLite holds any text in any column. PostgreSQL can only hold NaN in place of a number.
"""

import re
from collections.abc import Callable
from datetime import date, datetime, tzinfo
from decimal import Decimal
from math import isfinite, nan
from typing import Any

from sqlalchemy import Column

from planner.store.importing.staging import default_of, is_required

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ].*)?|\d{8}")
_REMEDIES = {
    str: "Leave such rows out of the query.",
    int: "Return a whole number.",
    date: "Return a date, or leave such rows out of the query.",
}


class Unstorable(Exception):
    """A value makes no sense, and its column cannot hold it."""


def converter(column: Column[Any], is_sqlite: bool, zone: tzinfo) -> Callable[[Any], Any]:
    """The function that turns a driver's value into one for `column`."""
    kind = column.type.python_type
    default, required = default_of(column), is_required(column)
    readers: dict[type, Callable[[Any], Any]] = {
        str: (lambda raw: _text(raw).lower()) if "choices" in column.info else _text,
        float: _number,
        int: _whole_number,
        date: lambda raw: _day(raw, zone),
    }
    read = readers[kind]

    def convert(raw: Any) -> Any:
        try:
            if isinstance(raw, bytes | memoryview):
                raw = bytes(raw).decode()
            if isinstance(raw, str):
                raw = raw.strip() or None
            if raw is not None:
                return read(raw)
            if not required:
                return default
        except (ValueError, TypeError, OverflowError):
            pass
        shown = "NULL" if raw is None else str(raw)[:60]
        if is_sqlite and kind is not str:
            return shown
        if kind is float:
            return nan
        raise Unstorable(f"{column.name}: {shown!r} does not fit. {_REMEDIES[kind]}")

    return convert


def _text(raw: Any) -> str:
    text = str(int(raw) if isinstance(raw, float | Decimal) and raw == int(raw) else raw)
    if "\0" in text:
        raise ValueError(text)
    return text


def _number(raw: Any) -> float:
    number = float(raw)
    if not isfinite(number):
        raise ValueError(raw)
    return number


def _whole_number(raw: Any) -> int:
    number = _number(raw)
    if not number.is_integer() or abs(number) >= 2**31:
        raise ValueError(raw)
    return int(number)


def _day(raw: Any, zone: tzinfo) -> str:
    if not isinstance(raw, date):
        if not _ISO_DATE.fullmatch(str(raw)):
            raise ValueError(raw)
        raw = datetime.fromisoformat(str(raw))
    if isinstance(raw, datetime):
        raw = (raw.astimezone(zone) if raw.tzinfo else raw).date()
    return str(raw)
