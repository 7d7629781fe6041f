"""What the planner needs of SQLite: its version, a file's name, and a connection's settings."""

import os
import sqlite3
from pathlib import Path
from time import monotonic, sleep

from sqlalchemy import URL

from planner.errors import BadInput

OLDEST_VERSION = (3, 32)
"""Before it, a statement takes at most 999 values, which is too few for a batch of items."""
_LOG_BYTES = 64 << 20
"""A cycle can grow the write-ahead log far past this size. Afterwards it is cut back to it."""


def file_of(url: URL) -> Path:
    """The absolute path of the file that a sqlite:/// address names."""
    name = url.database or ""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:  # The locale is ASCII, and the disk's names are most likely UTF-8.
        name = os.fsdecode(name.encode(errors="surrogateescape"))
    return Path(name).expanduser().resolve()


def read_only_uri(path: Path) -> str:
    """The URI that opens an existing file for reading, and never creates one."""
    address = path.as_uri().removeprefix("file:")
    # SQLite takes a Windows share as part of the path, and refuses it as a host.
    return f"file:{'' if address.startswith('///') else '//'}{address}?mode=ro"


def check_version() -> None:
    """Refuse a SQLite library on which a cycle would fail halfway."""
    if sqlite3.sqlite_version_info < OLDEST_VERSION:
        raise BadInput(
            f"This Python has SQLite {'.'.join(map(str, sqlite3.sqlite_version_info))}, and the "
            f"planner needs {'.'.join(map(str, OLDEST_VERSION))} or newer. Use a Python with a "
            "newer SQLite, or set database_url to PostgreSQL."
        )


def prepare(connection: sqlite3.Connection, busy_seconds: float) -> None:
    """Set up a new connection to the planner's own database."""
    connection.isolation_level = None  # We send BEGIN ourselves, so reads and DDL are covered too.
    _use_write_ahead_log(connection, busy_seconds)
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")  # An order that was seen survives a power cut.
    connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES}")


def _use_write_ahead_log(connection: sqlite3.Connection, busy_seconds: float) -> None:
    """With it, readers and the writer do not wait for each other."""
    deadline = monotonic() + busy_seconds
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            # Switching to WAL does not wait for another process that is doing the same.
            if "locked" not in str(error) or monotonic() > deadline:
                raise
            sleep(0.02)
