"""Moving input rows to another name.

Where both names have a row for the same thing, the new name's stays and the old name's is dropped.
The two are then most likely one fact that was sent twice, and adding them up would double it.
"""

from dataclasses import dataclass

from sqlalchemy import (
    ColumnElement,
    Connection,
    DefaultClause,
    FromClause,
    Table,
    case,
    delete,
    exists,
    func,
    update,
)

from planner.store.editing.overrides import rename_overrides
from planner.store.schema.input_tables import INPUT_TABLES, ITEM_TABLES, items

_SERIES_COLUMNS = ("scenario", "level", "reference")
"""Dated rows that differ in one of these are about different things."""


@dataclass(frozen=True, slots=True)
class MovedRows:
    """What became of the old name's rows in one table."""

    table: str
    moved: int
    dropped: int


def move_inputs(connection: Connection, old: str, new: str) -> list[MovedRows]:
    """Move the rows of every input table, and list the tables that had any."""
    if connection.dialect.name != "sqlite":
        # As an import does, and in its order. SQLite's one writer has this already.
        tables = ", ".join(sorted(INPUT_TABLES))
        connection.exec_driver_sql(f"LOCK TABLE {tables} IN SHARE ROW EXCLUSIVE MODE")
    _drop_bare_item(connection, old, new)
    found = []
    for table in (items, *ITEM_TABLES):
        is_old = table.c.item == old
        dropped = connection.execute(delete(table).where(is_old, _has_rival(table, new))).rowcount
        moved = connection.execute(update(table).where(is_old).values(item=new)).rowcount
        if moved or dropped:
            found.append(MovedRows(table.name, moved, dropped))
    moved, dropped = rename_overrides(connection, old, new)
    if moved or dropped:
        found.append(MovedRows("overrides", moved, dropped))
    return found


def _has_rival(table: Table, new: str) -> ColumnElement[bool]:
    """Whether the new name has a row about the same thing.

    A dated row's rival is of its series and shares a day with it. In a table without dates any row
    is a rival, since a mix of two lists of levels, scenarios or price breaks would be neither.
    """
    rival = table.alias()
    same = [rival.c.item == new]
    if "date" in table.c:
        same += [rival.c.date <= _last_day(table), _last_day(rival) >= table.c.date]
        for name in _SERIES_COLUMNS:
            if name in table.c:
                empty = 1 if name == "level" else ""
                same.append(
                    func.coalesce(rival.c[name], empty) == func.coalesce(table.c[name], empty)
                )
    return exists().where(*same)


def _last_day(table: FromClause) -> ColumnElement[object]:
    if "end_date" not in table.c:
        return table.c.date
    # The comparison also passes over an empty or misplaced end, which SQLite may hold.
    return case((table.c.end_date > table.c.date, table.c.end_date), else_=table.c.date)


def _drop_bare_item(connection: Connection, old: str, new: str) -> None:
    """A row that is only a name, as `--add-items` makes, must not replace the old one's costs."""
    is_default = [
        column.is_not_distinct_from(column.server_default.arg)
        if isinstance(column.server_default, DefaultClause)
        else column.is_(None)
        for column in items.c
        if column.name not in ("item", "buffer")  # The upgrade sets the buffer of bare rows too.
    ]
    has_old = exists().where(items.alias().c.item == old)
    connection.execute(delete(items).where(items.c.item == new, has_old, *is_default))
