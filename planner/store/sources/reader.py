"""Reading the user's own database: read-only, within a time limit, and with no password shown."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, Full, Queue
from threading import Event, Thread
from time import monotonic
from typing import Any, Self
from urllib.parse import quote, quote_plus

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

_DRIVERS = {
    "postgresql": "postgresql+psycopg",
    "postgres": "postgresql+psycopg",
    "mysql": "mysql+pymysql",
    "mariadb": "mysql+pymysql",
    "sqlite": "sqlite",
}
_CONNECT_SECONDS = 10
_BATCH = 5000


class SourceFailure(Exception):
    """The source could not be read. The message holds no password."""


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: Iterator[Any]


class SourceReader:
    """Runs queries in one snapshot, in a thread that can be left behind if the source hangs.

    Only text passes from that thread's errors to the caller, never an exception or its chain.
    """

    def __init__(self, address: str, queries: list[str], seconds: float) -> None:
        self._address, self._queries, self._seconds = address, queries, seconds
        self._messages: Queue[Any] = Queue(maxsize=4)
        self._abandoned = Event()
        self._patience = seconds

    def __enter__(self) -> Self:
        Thread(target=self._work, name="source", daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._abandoned.set()

    def next_answer(self) -> Answer:
        """The result of the next query. Its rows must be used up before asking again."""
        self._patience = self._seconds
        columns = self._receive()
        return Answer(columns, (row for batch in iter(self._receive, None) for row in batch))

    def _receive(self) -> Any:
        started = monotonic()
        message: Any = (
            f"no complete answer came in {self._seconds:g} seconds. Check the source, or make "
            "the query faster."
        )
        with suppress(Empty):
            message = self._messages.get(timeout=max(self._patience, 0))
        self._patience -= monotonic() - started
        if isinstance(message, str):
            raise SourceFailure(message)
        return message

    def _send(self, message: Any) -> None:
        while not self._abandoned.is_set():
            with suppress(Full):
                return self._messages.put(message, timeout=0.1)
        raise SourceFailure("it was abandoned.")

    def _work(self) -> None:
        url = None
        try:
            url = _checked(self._address)
            with self._engine(url).connect() as connection:
                try:
                    self._read(connection)
                finally:
                    connection.invalidate()  # Closes it without waiting for unread rows.
        except Exception as error:
            with suppress(SourceFailure):
                self._send(_explained(error, url))

    def _read(self, connection: Connection) -> None:
        for statement in _openings(connection, self._seconds):
            connection.exec_driver_sql(statement)
        options = {"no_parameters": True, "stream_results": True}
        for query in self._queries:
            result = connection.exec_driver_sql(query, execution_options=options)
            self._send(list(result.keys()))
            for batch in result.partitions(_BATCH):
                self._send(batch)
            self._send(None)

    def _engine(self, url: URL) -> Engine:
        if url.drivername == "sqlite":
            return create_engine("sqlite://", creator=lambda: self._sqlite(url), poolclass=NullPool)
        waits: dict[str, Any] = {"connect_timeout": _CONNECT_SECONDS}
        if url.get_backend_name() == "mysql":
            waits["read_timeout"] = self._seconds + 1
        waits = {key: value for key, value in waits.items() if key not in url.query}
        return create_engine(url, connect_args=waits, poolclass=NullPool)

    def _sqlite(self, url: URL) -> sqlite3.Connection:
        address = Path(url.database or "").expanduser().resolve().as_uri()
        connection = sqlite3.connect(f"{address}?mode=ro", self._seconds + 1, uri=True)
        connection.set_progress_handler(self._abandoned.is_set, 100_000)
        return connection


def _openings(connection: Connection, seconds: float) -> list[str]:
    """The statements that start a read-only snapshot, which the server ends if it is slow."""
    if connection.dialect.name == "sqlite":
        return ["BEGIN"]
    snapshot, limit = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", int(seconds + 2)
    if connection.dialect.name == "postgresql":
        return [f"{snapshot}, READ ONLY", f"SET LOCAL statement_timeout = '{limit}s'"]
    is_mariadb = getattr(connection.dialect, "is_mariadb", False)
    stop = f"max_statement_time = {limit}" if is_mariadb else f"max_execution_time = {limit}000"
    return [f"SET SESSION {stop}", snapshot, "START TRANSACTION READ ONLY"]


def _checked(address: str) -> URL:
    try:
        url = make_url(address)
        driver = _DRIVERS[url.get_backend_name()]
    except (ArgumentError, ValueError, KeyError):
        raise SourceFailure(
            "its url does not fit. Use postgresql://user:password@host/name, mysql://… or "
            "sqlite:///file."
        ) from None
    # Part of such a password would be taken for the host, and so be shown.
    if url.password is not None and re.search(r"://[^:]*:[^@]*@.*@", address):
        raise SourceFailure("its url has a second @. Write one within a password as %40.")
    return url.set(drivername=driver)


def _explained(error: Exception, url: URL | None) -> str:
    if isinstance(error, SourceFailure) or url is None:
        return str(error) if isinstance(error, SourceFailure) else "its url does not fit."
    cause = str(error.orig if isinstance(error, DBAPIError) else error)
    hidden = [value for key, value in url.normalized_query.items() if re.search("pass|pwd", key)]
    for secret in filter(None, [url.password, *(text for texts in hidden for text in texts)]):
        for form in (secret, quote(secret, safe=""), quote_plus(secret)):
            cause = cause.replace(form, "***")
    place = url.set(query={}).render_as_string(hide_password=True)
    return f"{place} failed: {' '.join(cause.split()).rstrip('.')}. Check the source and the query."
