"""MariaDB and MySQL as a source."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from threading import Event
from typing import Any

import numpy as np
from sqlalchemy import URL, Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from planner.store.sources.dialects.generic import (
    BATCH_ROWS,
    CONNECT_SECONDS,
    Answer,
    Dialect,
    Row,
    offset_text,
    stream,
    without_semicolon,
)
from planner.store.sources.errors import SourceFailure

# Type codes and error numbers of the client protocol.
_FLOAT = 4
_TIMESTAMP = 7
_ACCESS_DENIED = 1045
_CONFLICTS = (1213, 1412)
"""A deadlock, and a table that was truncated or swapped since the snapshot."""
_LARGEST_OFFSET = timedelta(hours=13)
"""MariaDB refuses a larger one, though Kiribati and the Chatham Islands have it."""
_TABLE_WITHOUT_SNAPSHOTS = """
    SELECT 1 FROM information_schema.tables
    WHERE table_schema = DATABASE() AND engine <> 'InnoDB' LIMIT 1"""


class MariaDb(Dialect):
    SERVER_CLOCK = None

    def __init__(self, url: URL, zone: tzinfo, seconds: float) -> None:
        super().__init__(url, zone, seconds)
        self._session_zone = zone

    def connect(self, abandoned: Event) -> Connection:
        """The server compares a password's bytes, in whichever encoding it was once set.

        That is nearly always UTF-8, but the driver would send Latin-1. So both are tried.
        """
        password = self.url.password or "".join(self.url.normalized_query.get("password", ()))
        try:
            return self._log_in(password.encode())
        except DBAPIError as error:
            may_be_latin1 = not password.isascii() and max(password) <= "\xff"
            if _error_number(error) != _ACCESS_DENIED or not may_be_latin1:
                raise
        return self._log_in(password.encode("latin-1"))

    def _log_in(self, password: bytes) -> Connection:
        waits = {"connect_timeout": CONNECT_SECONDS, "read_timeout": self.seconds + 1}
        options: dict[str, Any] = {key: waits[key] for key in waits if key not in self.url.query}
        if password:
            options["password"] = password
        return create_engine(self.url, connect_args=options, poolclass=NullPool).connect()

    def begin(self, connection: Connection, queries: Sequence[str], abandoned: Event) -> bool:
        send = connection.exec_driver_sql
        limit = int(self.seconds + 2)
        if getattr(connection.dialect, "is_mariadb", False):
            send(f"SET SESSION max_statement_time = {limit}")
        else:
            send(f"SET SESSION max_execution_time = {limit * 1000}")
        # A server's default limit on rows would cut every answer short without a word.
        send(f"SET SESSION sql_select_limit = {2**64 - 1}")
        self._set_zone(connection)
        has_snapshot = send(_TABLE_WITHOUT_SNAPSHOTS).first() is None
        connection.rollback()
        send("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        send("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY")
        return has_snapshot

    def _set_zone(self, connection: Connection) -> None:
        """By name where the server has loaded its zone tables, or else as today's offset."""
        send = connection.exec_driver_sql
        offset = self.plant_offset()
        if name := self.zone_name():
            with suppress(DBAPIError):
                send(f"SET time_zone = '{name}'")
                seconds = send("SELECT TIMESTAMPDIFF(SECOND, UTC_TIMESTAMP(), NOW())").scalar()
                if seconds == offset.total_seconds():
                    return
        allowed = min(offset, _LARGEST_OFFSET)
        send(f"SET time_zone = '{offset_text(allowed)}'")
        self._session_zone = timezone(allowed)
        if rest := (offset - allowed).seconds:
            send(f"SET timestamp = UNIX_TIMESTAMP() + {rest}")

    def run(self, connection: Connection, query: str) -> Answer:
        widened, floats = _with_exact_floats(connection, query)
        result = stream(connection, widened)
        columns = list(result.keys())
        repairs: dict[int, Callable[[Any], Any]] = dict.fromkeys(floats, _shortest_single)
        for index, (name, kind, *_) in enumerate(result.cursor.description):
            if kind == _TIMESTAMP:
                repairs[index] = self._with_zone
            elif kind == _FLOAT:
                raise SourceFailure(
                    f"{name} is a FLOAT, which the server rounds to six digits. Select it as "
                    "CAST(... AS DECIMAL(18, 4))."
                )
        batches = result.partitions(BATCH_ROWS)
        return Answer(columns, _repaired(batches, repairs) if repairs else batches)

    def _with_zone(self, moment: Any) -> Any:
        """Today's offset is an hour off for a time in the other season, so say which it was."""
        return moment.replace(tzinfo=self._session_zone) if isinstance(moment, datetime) else moment

    def close(self, connection: Connection) -> None:
        # The driver would try to read the rest of an answer when it is collected, from a socket
        # that is closed by then, and print a traceback. It has no public way to drop an answer.
        if not connection.invalidated:
            unread = getattr(connection.connection.driver_connection, "_result", None)
            if unread is not None:
                unread.unbuffered_active = False
        super().close(connection)

    def is_conflict(self, error: Exception) -> bool:
        return _error_number(error) in _CONFLICTS


def _error_number(error: Exception) -> object:
    return next(iter(getattr(error, "orig", error).args), None)


def _with_exact_floats(connection: Connection, query: str) -> tuple[str, list[int]]:
    """The query with its FLOAT columns as DOUBLE, and their positions.

    The server prints a FLOAT with six digits, so 1234567 would arrive as 1234570.
    """
    table = f"(\n{without_semicolon(query)}\n) AS source_rows"
    try:
        with stream(connection, f"SELECT * FROM {table} LIMIT 0") as result:
            columns = [(name, kind) for name, kind, *_ in result.cursor.description]
    except DBAPIError as error:
        if error.connection_invalidated or _error_number(error) in _CONFLICTS:
            raise
        return query, []  # Running it as written gives the user the server's own message.
    floats = [index for index, (_, kind) in enumerate(columns) if kind == _FLOAT]
    if not floats:
        return query, []
    selected = []
    for name, kind in columns:
        quoted = f"`{name.replace('`', '``')}`"
        selected.append(f"{quoted} + 0e0 AS {quoted}" if kind == _FLOAT else quoted)
    return f"SELECT {', '.join(selected)} FROM {table}", floats


def _shortest_single(number: float | None) -> float | None:
    """The shortest decimal that a FLOAT stands for.

    >>> _shortest_single(0.10000000149011612)
    0.1
    """
    return None if number is None else float(str(np.float32(number)))


def _repaired(
    batches: Iterator[Sequence[Row]], repairs: dict[int, Callable[[Any], Any]]
) -> Iterator[Sequence[Row]]:
    for batch in batches:
        rows = [list(row) for row in batch]
        for row in rows:
            for index, repair in repairs.items():
                row[index] = repair(row[index])
        yield rows
