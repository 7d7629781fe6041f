"""A lock that a cycle's process holds while it lives, so that its death is known at once.

On PostgreSQL it is a session's advisory lock. On SQLite it is an exclusive lock on an empty file
beside the database, taken through SQLite because that works on every system.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DBAPIError

from planner.store.database import Database

_LOCK_CLASS = 0x6C6F74


@contextmanager
def present(database: Database, cycle_id: int) -> Iterator[None]:
    """Hold the cycle's lock."""
    if database.is_sqlite:
        path = _lock_file(database, cycle_id)
        try:
            with closing(_locked(path)):
                yield
        finally:
            path.unlink(missing_ok=True)
        return
    with database.engine.connect() as connection:
        try:
            connection.execute(select(func.pg_advisory_lock(_LOCK_CLASS, cycle_id)))
            connection.commit()
            yield
        finally:
            with suppress(DBAPIError):
                connection.invalidate()  # Ending the session frees the lock.


def is_present(database: Database, connection: Connection, cycle_id: int) -> bool:
    """Whether some process holds the cycle's lock."""
    if not database.is_sqlite:
        return not connection.scalar(select(func.pg_try_advisory_xact_lock(_LOCK_CLASS, cycle_id)))
    path = _lock_file(database, cycle_id)
    try:
        _locked(path).close()
    except sqlite3.OperationalError:
        return True
    path.unlink(missing_ok=True)
    return False


def _lock_file(database: Database, cycle_id: int) -> Path:
    return database.path.with_name(f"{database.path.name}.cycle-{cycle_id}.lock")


def _locked(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=0, isolation_level=None)
    try:
        connection.execute("PRAGMA journal_mode = OFF")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        connection.close()
        raise
    return connection
