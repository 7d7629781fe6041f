"""A lock that a cycle's process holds while it lives, so that its death is known at once.

On PostgreSQL it is a session's advisory lock. On SQLite it is an exclusive lock on an empty file
beside the database, taken through SQLite because that works on every system.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, func, select, text
from sqlalchemy.exc import DBAPIError, ProgrammingError, SQLAlchemyError

from planner.errors import PlannerError
from planner.store.database import BUSY_SECONDS, Database

# Classes of advisory locks. The other half of the key is the cycle's id.
_ALIVE = 0x6C6F74
_IN_TRANSACTION = 0x6C6F75
_DELIVERING = 0x6C6F76  # Here it is a ticket.
# The session that holds the lock says nothing for as long as the cycle runs.
_MAY_IDLE = (
    "SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'idle_session_timeout'"
)
_END_TAGGED = text(
    "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory' "
    "AND classid::bigint = :kind AND objid::bigint = :key AND objsubid = 2 "
    "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
)


@contextmanager
def hold_liveness_lock(database: Database, cycle_id: int) -> Iterator[None]:
    """Hold the cycle's lock."""
    if database.is_sqlite:
        _remove(_lock_file(database, cycle_id - 1))  # A killed process leaves its file behind.
        path = _lock_file(database, cycle_id)
        try:
            with closing(_locked(path)):
                yield
        finally:
            _remove(path)
        return
    with database.engine.connect() as connection:
        try:
            connection.exec_driver_sql(_MAY_IDLE)
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'")
            connection.execute(select(func.pg_advisory_lock(_ALIVE, cycle_id)))
            connection.commit()
            yield
        finally:
            # A busy server takes a moment to see that a session has ended.
            with suppress(SQLAlchemyError):
                connection.execute(select(func.pg_advisory_unlock(_ALIVE, cycle_id)))
            with suppress(DBAPIError):
                connection.invalidate()  # Ending the session frees the lock.


def free_liveness_lock(connection: Connection, cycle_id: int) -> None:
    """End a process's hold on the lock of a cycle that `connection` has only just recorded.

    That process drew the same id, and stalled until the server dropped its record of the cycle.
    """
    if connection.dialect.name != "sqlite":
        with suppress(ProgrammingError), connection.begin_nested():  # It is another role's.
            connection.execute(_END_TAGGED, {"kind": _ALIVE, "key": cycle_id})


def is_alive(database: Database, connection: Connection, cycle_id: int) -> bool:
    """Whether some process holds the cycle's lock. Any number may ask at once."""
    if not database.is_sqlite:
        is_free = func.pg_try_advisory_xact_lock_shared(_ALIVE, cycle_id)
        return not connection.scalar(select(is_free))
    path = _lock_file(database, cycle_id)
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", timeout=0, uri=True)) as probe:
            probe.execute("PRAGMA schema_version")
    except sqlite3.OperationalError:
        return path.exists()
    return False


def tag_transaction(connection: Connection, cycle_id: int) -> None:
    """Show whose transaction this is, so that `end_transactions` can end it."""
    if connection.dialect.name != "sqlite":
        connection.execute(select(func.pg_advisory_xact_lock_shared(_IN_TRANSACTION, cycle_id)))


def end_transactions(database: Database, cycle_id: int) -> None:
    """End a stalled cycle's transactions. No timeout ends one that stopped inside a COPY.

    SQLite has no server to do that: a stalled writer keeps its lock until it goes on or dies.
    """
    if not database.is_sqlite:
        _end_tagged(database, _IN_TRANSACTION, cycle_id)


def tag_delivery(connection: Connection, ticket: int) -> None:
    """Show under which ticket a worker is storing, so that `end_deliveries` can stop it."""
    connection.execute(select(func.pg_advisory_xact_lock_shared(_DELIVERING, ticket)))


def end_deliveries(database: Database, ticket: int) -> None:
    """End the transactions that store under this ticket."""
    _end_tagged(database, _DELIVERING, ticket)


def _end_tagged(database: Database, kind: int, key: int) -> None:
    with suppress(ProgrammingError), database.read() as connection:  # It is another role's.
        connection.execute(_END_TAGGED, {"kind": kind, "key": key})


def _lock_file(database: Database, cycle_id: int) -> Path:
    return database.path.with_name(f"{database.path.name}.cycle-{cycle_id}.lock")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _locked(path: Path) -> sqlite3.Connection:
    try:
        connection = sqlite3.connect(path, timeout=1, isolation_level=None)
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        raise PlannerError(f"{path}: {error}. Make sure that its folder can be written.") from None
    return connection
