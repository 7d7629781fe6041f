"""Many rows at once, through the driver: COPY on PostgreSQL, executemany on SQLite."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, TypeVar

from sqlalchemy import Connection, Date, Select, Table
from sqlalchemy.exc import DBAPIError

Value = TypeVar("Value")
_MOST_PARAMETERS = 5000
"""Both databases limit a statement's parameters, SQLite to 32,766."""


def chunks(values: Sequence[Value]) -> Iterator[Sequence[Value]]:
    """The values in parts that each fit into one statement's `IN` list."""
    for first in range(0, len(values), _MOST_PARAMETERS):
        yield values[first : first + _MOST_PARAMETERS]


def insert_rows(
    connection: Connection, table: Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Insert `rows`, which hold `columns` in order. A date may be a `date` or its ISO text."""
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(map(quote, columns))})"
    cursor: Any
    with _driver_errors(connection), closing(connection.connection.cursor()) as cursor:
        if connection.dialect.name == "sqlite":
            dates = [i for i, name in enumerate(columns) if isinstance(table.c[name].type, Date)]
            marks = ", ".join("?" * len(columns))
            plain = (_dates_as_text(row, dates) for row in rows) if dates else rows
            cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", plain)
        else:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def select_rows(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """The query's rows as the driver gives them, which takes half the time.

    SQLite stores text in any encoding. Bytes that are not UTF-8 come back as U+FFFD.
    """
    try:
        return _fetch(connection, query)
    except DBAPIError as error:
        if "Could not decode to UTF-8" not in str(error.orig):
            raise
    driver: Any = connection.connection.driver_connection
    driver.text_factory = lambda raw: raw.decode(errors="replace")
    try:
        return _fetch(connection, query)
    finally:
        driver.text_factory = str


def _fetch(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    with connection.execute(query) as result, _driver_errors(connection):
        return list(result.cursor.fetchall())


@contextmanager
def _driver_errors(connection: Connection) -> Iterator[None]:
    """Turn the driver's errors into SQLAlchemy's."""
    driver_error = connection.dialect.loaded_dbapi.Error
    try:
        yield
    except driver_error as error:
        lost = getattr(connection.connection.driver_connection, "closed", False)
        if lost:  # Otherwise the rollback fails too, and hides this error.
            connection.invalidate()
        raise DBAPIError.instance(
            None, None, error, driver_error, connection_invalidated=lost
        ) from error


def _dates_as_text(row: Sequence[Any], dates: list[int]) -> list[Any]:
    plain = list(row)
    for index in dates:
        if plain[index] is not None:
            plain[index] = str(plain[index])
    return plain
