"""Connections and transactions, alike on SQLite and PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from sqlite3 import OperationalError as SqliteError
from time import monotonic, sleep
from typing import Any, Self

from sqlalchemy import URL, Connection, create_engine, event, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from planner.errors import BadInput
from planner.store.schema.tables import plant

BUSY_SECONDS = 60
"""How long a writer waits for another, and how long a stalled one may keep its locks."""


class Database:
    """The planner's own database. `schema.migrate.open_database` returns a checked one."""

    def __init__(self, url: str) -> None:
        self.url = _supported(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        patience = {"timeout": BUSY_SECONDS} if self.is_sqlite else _postgres_patience(self.url)
        self.engine = create_engine(
            self.url,
            connect_args=patience,
            pool_pre_ping=not self.is_sqlite,
            max_overflow=-1,  # Busy pages must never leave a cycle without a connection.
            hide_parameters=True,
            **({} if self.is_sqlite else {"isolation_level": "READ COMMITTED"}),
        )
        if self.is_sqlite:
            event.listen(self.engine, "connect", _prepare_sqlite)

    @property
    def name(self) -> str:
        """The address without its password, for messages."""
        return self.url.set(query={}).render_as_string(hide_password=True)

    @property
    def path(self) -> Path:
        """The file of a SQLite database."""
        return Path(self.url.database or "")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A transaction that sees one snapshot and never blocks a writer."""
        with self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection
            with suppress(DBAPIError):  # What was read stays true if the server has gone since.
                connection.rollback()

    @contextmanager
    def write(self, stall_seconds: float = BUSY_SECONDS) -> Iterator[Connection]:
        """A transaction that commits whole, or not at all if its block raises."""
        with self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:  # A paused process must not hold its locks for ever.
                connection.exec_driver_sql(
                    f"SET LOCAL idle_in_transaction_session_timeout = {int(stall_seconds * 1000)}; "
                    f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'"
                )
            yield connection

    @contextmanager
    def write_alone(self, stall_seconds: float = BUSY_SECONDS) -> Iterator[Connection]:
        """A write that no other one of its kind overlaps. All changes to orders use it."""
        with self.write(stall_seconds) as connection:
            if not self.is_sqlite:
                connection.execute(select(plant.c.id).with_for_update())
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def failure_text(error: BaseException) -> str:
    """One line that says what went wrong, without SQL or its parameters."""
    if isinstance(error, DBAPIError):
        return "The database failed: " + " ".join(str(error.orig).split())
    return str(error) or type(error).__name__


def is_outage(error: BaseException) -> bool:
    """Whether the database was away, busy or full, so that another try may work."""
    lost = isinstance(error, DBAPIError) and error.connection_invalidated
    return lost or isinstance(error, OperationalError)


def _postgres_patience(url: URL) -> dict[str, int]:
    """A server that has vanished is noticed within a minute, unless the address says otherwise."""
    usual = {"connect_timeout": 10, "tcp_user_timeout": 60_000}
    usual |= {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
    return {key: value for key, value in usual.items() if key not in url.query}


def _supported(text: str) -> URL:
    example = "Use sqlite:///planner.db or postgresql://user@host/name."
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise BadInput(f"database_url: this is not a database address. {example}") from None
    backend = url.get_backend_name()
    if backend in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise BadInput(f'database_url: the planner cannot keep its data in "{backend}". {example}')
    if url.database in (None, "", ":memory:"):
        raise BadInput(f"database_url: a database in memory would lose its orders. {example}")
    path = Path(url.database or "").expanduser().resolve()
    if not path.parent.is_dir():
        raise BadInput(f"database_url: the folder {path.parent} does not exist. Create it.")
    return url.set(drivername="sqlite", database=str(path))


def _prepare_sqlite(connection: Any, record: object) -> None:
    connection.isolation_level = None  # We send BEGIN ourselves, so reads and DDL are covered too.
    deadline = monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except SqliteError as error:
            # Switching to WAL does not wait for another process that is doing the same.
            if "locked" not in str(error) or monotonic() > deadline:
                raise
            sleep(0.02)
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute(f"PRAGMA journal_size_limit = {64 << 20}")  # A cycle's log shrinks again.
