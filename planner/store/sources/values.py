"""A source's values as the input tables take them.

A value that makes no sense must fail its own item and no other. So it is stored as something that
the cycle refuses, where dropping its row would plan the item wrongly in silence. SQLite holds any
text in any column. PostgreSQL does not, and gets a stand-in: NaN, a negative whole number, or a
date in the year 9998 or before it. The value itself is kept in `RowConverter.faults`.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta, tzinfo
from decimal import Decimal
from math import isfinite, nan
from typing import Any

from sqlalchemy import Column, Table

from planner.rolling.periods import EARLIEST, LATEST
from planner.store.importing.staging import default_of, is_required
from planner.store.sources.errors import SourceFailure

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ].*)?|\d{8}")
_LAST_STAND_IN = date(9998, 12, 31)
"""Stand-ins count down from here. They stay clear of 9999-12-31, which ERPs write for "never"."""
_TRUTH = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "\x01"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "\x00"), False),  # A BIT arrives as a byte.
}
_REMEDIES = {
    str: "Return text, or leave such rows out of the query.",
    float: "Return a plain number.",
    int: "Return a whole number.",
    bool: "Return true or false, or 1 or 0.",
    date: f"Return a date from {EARLIEST} to {LATEST}, or leave such rows out of the query.",
}


class RowConverter:
    """Turns the rows of one query into rows for one input table.

    Args:
        table: The input table.
        columns: The columns of `table` that the query returns, in its order.
        zone: The plant's zone, in which a time with a zone finds its date.
        holds_any_text: Whether the planner's database is SQLite.
    """

    def __init__(
        self, table: Table, columns: Sequence[str], zone: tzinfo, *, holds_any_text: bool
    ) -> None:
        self._table = table
        self._columns = list(columns)
        self._holds_any_text = holds_any_text
        self._readers = [_reader(table.c[name], zone) for name in columns]
        self.faults: dict[str, str] = {}
        """For each item with a value that does not fit, the first one: place, value and remedy."""

    def convert(self, number: int, row: Sequence[Any]) -> list[Any]:
        """The values to store for the query's row `number`, which counts from 1."""
        try:
            return [read(raw) for read, raw in zip(self._readers, row, strict=True)]
        except _MISFITS:
            return self._with_stand_ins(number, row)

    def _with_stand_ins(self, number: int, row: Sequence[Any]) -> list[Any]:
        values = {}
        misfits = {}
        for name, read, raw in zip(self._columns, self._readers, row, strict=True):
            try:
                values[name] = read(raw)
            except _MISFITS:
                misfits[name] = "NULL" if raw is None else str(raw)[:60]
        item = values.get("item")
        for name, shown in misfits.items():
            kind = self._table.c[name].type.python_type
            place = f"row {number} (item {item})" if item else f"row {number}"
            fault = f"{place}, {name}: {shown!r} does not fit. {_REMEDIES[kind]}"
            has_no_stand_in = kind is bool and not (self._holds_any_text or "date" in self._columns)
            if not item or kind is str or has_no_stand_in:  # No one item can take the blame.
                raise SourceFailure(fault)
            self.faults.setdefault(item, f"sources.{self._table.name}, {fault}")
            if kind in (bool, int) and "date" in self._columns:
                # A switch has no third value, and a cycle passes over the rows of a level that the
                # item lacks. It passes over no broken date, so the date fails in their place.
                values[name] = fed_default(self._table.c[name])
                values["date"] = self._stand_in(date, shown, number)
            else:
                values[name] = self._stand_in(kind, shown, number)
        return [values[name] for name in self._columns]

    def _stand_in(self, kind: type, shown: str, number: int) -> Any:
        """A value that the cycle refuses. It differs by row, since it may be part of a key."""
        if self._holds_any_text:
            return f"{shown} in row {number}" if kind is float else f"row {number}: {shown}"
        if kind is float:
            return nan
        if kind is int:
            return -number
        return str(_LAST_STAND_IN - timedelta(days=number % 2_500_000))


_MISFITS = (ValueError, TypeError, OverflowError, KeyError)


def _reader(column: Column[Any], zone: tzinfo) -> Callable[[Any], Any]:
    """The function that turns a driver's value into one for `column`, or raises a misfit."""
    by_kind: dict[type, Callable[[Any], Any]] = {
        str: (lambda raw: _text(raw).lower()) if "choices" in column.info else _text,
        float: _number,
        int: _whole_number,
        bool: _truth,
        date: lambda raw: _day(raw, zone),
    }
    parse = by_kind[column.type.python_type]
    default = fed_default(column)
    required = is_required(column)

    def read(raw: Any) -> Any:
        if isinstance(raw, bytes | bytearray | memoryview):
            raw = bytes(raw).decode()
        if isinstance(raw, str):
            raw = raw.strip() or None
        if raw is not None:
            return parse(raw)
        if required:
            raise ValueError(column.name)
        return default

    return read


def fed_default(column: Column[Any]) -> Any:
    """The value of a column that a query leaves out, or returns as NULL.

    A feed replaces all receipts in every cycle, so it is most likely a list of open orders. If it
    is not, each past receipt raises an `overdue` alert. The other mistake would pass in silence.
    """
    return True if column.name == "awaited" else default_of(column)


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


def _truth(raw: Any) -> bool:
    return _TRUTH[raw.lower() if isinstance(raw, str) else _text(raw).lower()]


def _day(raw: Any, zone: tzinfo) -> str:
    if not isinstance(raw, date):
        if not _ISO_DATE.fullmatch(str(raw)):
            raise ValueError(raw)
        raw = datetime.fromisoformat(str(raw))
    if isinstance(raw, datetime):
        raw = (raw.astimezone(zone) if raw.tzinfo else raw).date()
    if not EARLIEST <= raw <= LATEST:  # A year of 0027 would pass for old history.
        raise ValueError(raw)
    return str(raw)
