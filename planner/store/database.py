"""The planner's own database: connections and transactions, alike on SQLite and PostgreSQL.

`sqlite.py` and `postgres.py` hold what differs.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from planner.errors import BadInput
from planner.store import postgres, sqlite
from planner.store.schema.tables import plant

BUSY_SECONDS = 60
"""How long a writer waits for another, and how long a stalled one may keep its locks."""
_ENGINE_OPTIONS: dict[str, Any] = {
    "max_overflow": -1,  # Busy pages must never leave a cycle without a connection.
    "hide_parameters": True,  # Errors reach logs and webhooks, and a plant's data must not.
}
_UNTRANSLATABLE = "22P05"
_NO_LOCK = "55P03"


class Database:
    """The planner's own database. `schema.migrate.open_database` returns a checked one."""

    def __init__(self, url: str) -> None:
        self.url = _supported(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgres_engine(self.url)
        self._server_encoding = "UTF8"
        if not self.is_sqlite:
            event.listen(self.engine, "connect", self._note_encoding)

    @property
    def name(self) -> str:
        """The address without its password, for messages."""
        if self.is_sqlite:
            return f"sqlite:///{bytes(self.path).decode(errors='replace')}"
        return self.url.set(query={}).render_as_string(hide_password=True)

    def address(self, *, secrets: bool) -> str:
        """The address for another process to connect to, with or without its passwords."""
        url = self.url
        if not secrets:
            query = {key: value for key, value in url.query.items() if "password" not in key}
            url = URL.create(
                url.drivername, url.username, None, url.host, url.port, url.database, query
            )
        return url.render_as_string(hide_password=False)

    @property
    def path(self) -> Path:
        """The file of a SQLite database."""
        return Path(self.url.database or "")

    def storable(self, message: str) -> str:
        """A message with escapes for what the database cannot hold, so that it can be recorded."""
        codec = "utf-8" if self._server_encoding == "UTF8" else "ascii"
        return message.replace("\0", "\\0").encode(codec, "backslashreplace").decode(codec)

    def _note_encoding(self, session: Any, record: object) -> None:
        self._server_encoding = session.info.parameter_status("server_encoding")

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
            else:
                limit_stalls(connection, stall_seconds)
            yield connection

    @contextmanager
    def write_alone(self, stall_seconds: float = BUSY_SECONDS) -> Iterator[Connection]:
        """A write that no other one of its kind overlaps. All changes to orders use it."""
        with self.write(stall_seconds) as connection:
            lock_out_writers(connection)
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def limit_stalls(connection: Connection, stall_seconds: float = BUSY_SECONDS) -> None:
    """Begin a write on PostgreSQL. A paused process must not hold its locks for ever."""
    connection.exec_driver_sql(
        f"SET LOCAL idle_in_transaction_session_timeout = {int(stall_seconds * 1000)}; "
        f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'"
    )


def lock_out_writers(connection: Connection) -> None:
    """Make the rest of a write as if it were a `write_alone`. On SQLite every write is."""
    if connection.dialect.name != "sqlite":
        connection.execute(select(plant.c.id).with_for_update())


def try_locking_out_writers(connection: Connection) -> bool:
    """As `lock_out_writers`, but give up at once if another write has the lock."""
    if connection.dialect.name == "sqlite":
        return True
    return connection.scalar(select(plant.c.id).with_for_update(skip_locked=True)) is not None


def is_locked_out(error: BaseException) -> bool:
    """Whether PostgreSQL gave up waiting for a lock."""
    return isinstance(error, DBAPIError) and getattr(error.orig, "sqlstate", None) == _NO_LOCK


def failure_text(error: BaseException) -> str:
    """One line that says what went wrong, without SQL or its parameters."""
    if isinstance(error, DBAPIError):
        text = "The database failed: " + " ".join(str(error.orig).split())
        if getattr(error.orig, "sqlstate", None) == _UNTRANSLATABLE:
            text += ". Move it to a database with the encoding UTF8, by pg_dump and pg_restore."
        return text
    return str(error) or type(error).__name__


def is_outage(error: BaseException) -> bool:
    """Whether the database was away, busy or full, so that another try may work."""
    lost = isinstance(error, DBAPIError) and error.connection_invalidated
    return lost or isinstance(error, OperationalError)


def _sqlite_engine(url: URL) -> Engine:
    sqlite.check_version()
    engine = create_engine(url, connect_args={"timeout": BUSY_SECONDS}, **_ENGINE_OPTIONS)
    event.listen(engine, "connect", lambda driver, _: sqlite.prepare(driver, BUSY_SECONDS))
    return engine


def _postgres_engine(url: URL) -> Engine:
    engine = create_engine(
        url,
        connect_args=postgres.connect_arguments(url),
        pool_pre_ping=True,  # The server may have restarted since a connection was last used.
        isolation_level="READ COMMITTED",
        **_ENGINE_OPTIONS,
    )
    is_checked = False

    @event.listens_for(engine, "do_connect")
    def open_session(dialect: Any, record: object, arguments: Any, keywords: Any) -> Any:
        nonlocal is_checked
        connect = partial(dialect.connect, *arguments, **keywords)
        session = connect()
        try:
            if not is_checked:  # First, or our settings would stay in a pooler's shared session.
                postgres.check_own_session(session, connect)
                is_checked = True
            postgres.prepare(session)
        except BaseException:
            session.close()
            raise
        return session

    return engine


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
    path = sqlite.file_of(url)
    if not path.parent.is_dir():
        raise BadInput(f"database_url: the folder {path.parent} does not exist. Create it.")
    return url.set(drivername="sqlite", database=str(path))
