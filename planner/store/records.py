"""Rows as dataclasses whose fields are named after the columns.

Columns are matched by name, so their order in a table or a query never matters.
"""

from dataclasses import fields
from typing import Any, TypeVar

from sqlalchemy import Connection, Select, Table, select

Record = TypeVar("Record")


def select_fields(table: Table, kind: type[Any], /, **equal: object) -> Select[Any]:
    """Select the columns that `kind` has fields for.

    Each of `equal` keeps the rows with that value in that column. `None` keeps all.
    """
    columns = [table.c[field.name] for field in fields(kind) if field.name in table.c]
    given = [table.c[name] == value for name, value in equal.items() if value is not None]
    return select(*columns).where(*given)


def read_all(
    connection: Connection, query: Select[*tuple[Any, ...]], kind: type[Record]
) -> list[Record]:
    """A `kind` for each row of `query`."""
    result = connection.execute(query)
    names = list(result.keys())
    return [kind(**dict(zip(names, row, strict=True))) for row in result]


def read_first(
    connection: Connection, query: Select[*tuple[Any, ...]], kind: type[Record]
) -> Record | None:
    """The first row of `query`, if it has one."""
    found = read_all(connection, query.limit(1), kind)
    return found[0] if found else None
