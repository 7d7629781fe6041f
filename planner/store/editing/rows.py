"""Single rows of the input tables. Anyone may write those, so a row may hold anything."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from hashlib import blake2b
from math import isfinite
from typing import Any

from sqlalchemy import (
    Boolean,
    ColumnElement,
    Connection,
    Date,
    Table,
    Text,
    cast,
    delete,
    insert,
    literal_column,
    select,
    update,
)

from planner.store.inputs.raw_rows import RawReader
from planner.store.queries.paging import ALL_ROWS, PageRequest
from planner.store.schema.input_tables import INPUT_TABLES

Value = bool | int | float | str | None
"""A value as JSON can say it. A date is ISO text."""
Values = dict[str, Value]


@dataclass(frozen=True, slots=True)
class Row:
    """A row by column. `version` is a digest of it, so any write to the row changes that."""

    values: Values
    version: str


def digest(value: object) -> str:
    return blake2b(ascii(value).encode(), digest_size=8).hexdigest()


def hold_table(connection: Connection, table: str) -> None:
    """Make imports, feeds and SQL wait until the transaction ends. SQLite's one writer does."""
    if connection.dialect.name != "sqlite":
        name = INPUT_TABLES[table].name
        connection.exec_driver_sql(f"LOCK TABLE {name} IN SHARE ROW EXCLUSIVE MODE")


def read_rows(
    connection: Connection, table: str, owner: Mapping[str, str], part: PageRequest = ALL_ROWS
) -> list[Row]:
    """The rows of an item or a resource: counts from the newest on, and all else in order."""
    return [row for row, _ in _located(connection, INPUT_TABLES[table], owner, part)]


def insert_row(connection: Connection, table: str, values: Values) -> None:
    target = INPUT_TABLES[table]
    connection.execute(insert(target).values(_typed(target, values)))


def update_row(
    connection: Connection, table: str, owner: Mapping[str, str], row: Row, values: Values
) -> None:
    """Write these columns of a row that was read in this transaction, and leave its others."""
    target = INPUT_TABLES[table]
    place = _place_of(connection, target, owner, row)
    connection.execute(update(target).where(*place).values(_typed(target, values)))


def delete_row(connection: Connection, table: str, owner: Mapping[str, str], row: Row) -> None:
    """Of several rows that are alike, only one goes."""
    target = INPUT_TABLES[table]
    connection.execute(delete(target).where(*_place_of(connection, target, owner, row)))


def _located(
    connection: Connection, table: Table, owner: Mapping[str, str], part: PageRequest
) -> list[tuple[Row, tuple[Any, ...]]]:
    """Each row, with the values of its `_locators`."""
    reader = RawReader(connection)
    order: list[ColumnElement[Any]] = list(table.c)
    if "date" in table.c:
        order.insert(0, table.c.date.desc() if table.name == "stock" else table.c.date)
    query = (
        select(*map(reader.raw, table.c))
        .add_columns(*(each.label(None) for each in _locators(connection, table)))
        .where(*(table.c[name] == value for name, value in owner.items()))
        .order_by(*order)
        .offset(part.offset)
        .limit(part.limit)
    )
    found = []
    for stored in reader.rows(query):
        values = {
            str(column.name): _plain(column, raw)
            for column, raw in zip(table.c, stored, strict=False)
        }
        found.append((Row(values, digest(values)), stored[len(values) :]))
    return found


def _locators(connection: Connection, table: Table) -> list[ColumnElement[Any]]:
    """What tells one row from all others: its key, or else its place in the database's file."""
    if table.primary_key.columns:
        return list(map(RawReader(connection).raw, table.primary_key.columns))
    if connection.dialect.name == "sqlite":
        return [literal_column("rowid")]
    return [cast(literal_column("ctid"), Text)]


def _place_of(
    connection: Connection, table: Table, owner: Mapping[str, str], row: Row
) -> list[ColumnElement[bool]]:
    located = _located(connection, table, owner, ALL_ROWS)
    place = next(place for each, place in located if each.version == row.version)
    return [
        *(table.c[name] == value for name, value in owner.items()),
        *(each == value for each, value in zip(_locators(connection, table), place, strict=True)),
    ]


def _plain(column: ColumnElement[Any], raw: object) -> Value:
    if isinstance(column.type, Boolean) and raw in (0, 1):
        return bool(raw)
    if isinstance(raw, float) and isfinite(raw):
        return int(raw) if raw.is_integer() and abs(raw) < 2**53 else raw
    return raw if raw is None or isinstance(raw, int | str) else str(raw)


def _typed(table: Table, values: Values) -> dict[str, Any]:
    return {
        name: date.fromisoformat(value)
        if isinstance(table.c[name].type, Date) and isinstance(value, str)
        else value
        for name, value in values.items()
    }
