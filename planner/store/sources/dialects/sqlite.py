"""A SQLite file as a source."""

import os
import sqlite3
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path
from threading import Event

from sqlalchemy import URL, Connection, NullPool, create_engine

from planner.store.sources.dialects.generic import Dialect
from planner.store.sources.dialects.sqlite_clock import use_plant_clock
from planner.store.sources.errors import SourceChanged, SourceFailure
from planner.store.sqlite import file_of, read_only_uri

_NO_ROOM_FOR_INDEX = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
"""How SQLite fails when a file in WAL mode needs its -shm file, and the folder is read-only."""
_STEPS_BETWEEN_LOOKS = 100_000


class Sqlite(Dialect):
    SERVER_CLOCK = None

    def __init__(self, url: URL, zone: tzinfo, seconds: float) -> None:
        super().__init__(url, zone, seconds)
        self._unlocked_state: tuple[int, ...] | None = None
        """The file's state before a read that SQLite could not lock."""

    def connect(self, abandoned: Event) -> Connection:
        driver = self._open(file_of(self.url))
        driver.set_progress_handler(abandoned.is_set, _STEPS_BETWEEN_LOOKS)
        use_plant_clock(driver, self.zone)
        return create_engine("sqlite://", creator=lambda: driver, poolclass=NullPool).connect()

    def _open(self, path: Path) -> sqlite3.Connection:
        self._unlocked_state = None
        if not path.is_file() or not os.access(path, os.R_OK):
            raise SourceFailure(f"{path} is missing or may not be read. Check the url.")
        driver = sqlite3.connect(read_only_uri(path), self.seconds + 1, uri=True)
        try:
            driver.execute("PRAGMA schema_version")
            return driver
        except sqlite3.Error as error:
            driver.close()
            if error.sqlite_errorcode & 0xFF not in _NO_ROOM_FOR_INDEX:
                raise
        state = _state(path)
        if _has_journal(path):
            raise SourceFailure(
                f"{path} has changes in a -wal or -journal file, which SQLite cannot read without "
                "writing to that folder. Let the planner write there, or have the file's own "
                "program open and close it."
            )
        # All the data is in the file itself. SQLite then needs no lock, and we watch for writers.
        self._unlocked_state = state
        return sqlite3.connect(f"{read_only_uri(path)}&immutable=1", uri=True)

    def begin(self, connection: Connection, queries: Sequence[str], abandoned: Event) -> bool:
        connection.exec_driver_sql("BEGIN")
        return True

    def check_unchanged(self, connection: Connection) -> None:
        if self._was_written():
            raise SourceChanged(f"{file_of(self.url)} was written while it was read.")

    def is_conflict(self, error: Exception) -> bool:
        return self._was_written()  # A half-written file looks damaged.

    def _was_written(self) -> bool:
        return self._unlocked_state not in (None, _state(file_of(self.url)))


def _state(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _has_journal(path: Path) -> bool:
    journals = (Path(f"{path}-wal"), Path(f"{path}-journal"))
    return any(journal.exists() and journal.stat().st_size for journal in journals)
