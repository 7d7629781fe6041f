"""Filling a temporary table on SQLite, faster than `executemany` does.

The driver's time goes into running a statement and into binding a value, above all `None`. So one
statement takes many rows, and a column that is empty in all of them is not bound at all.
"""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from sqlalchemy import Connection

_VALUES_A_STATEMENT = 3000
_EMPTY = {None: "NULL", "": "''"}


def fill_table(
    connection: Connection, table: str, width: int, rows: Iterable[Sequence[Any]]
) -> None:
    """Insert `rows`, which each have a value for all `width` columns of the table."""
    remaining = iter(rows)
    while batch := list(islice(remaining, _VALUES_A_STATEMENT // width)):
        values = list(chain.from_iterable(batch))
        marks = ["?"] * width
        bound = width
        for column in reversed(range(width)):
            first = values[column]
            if first in _EMPTY and values[column::bound].count(first) == len(batch):
                marks[column] = _EMPTY[first]
                del values[column::bound]
                bound -= 1
        tuples = ", ".join([f"({', '.join(marks)})"] * len(batch))
        connection.exec_driver_sql(f"INSERT INTO {table} VALUES {tuples}", tuple(values))
