"""Reading any database that SQLAlchemy reaches, and the steps that other dialects override."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from threading import Event
from typing import Any, ClassVar

from sqlalchemy import URL, Connection, CursorResult, NullPool, create_engine

Row = Sequence[Any]

CONNECT_SECONDS = 10
BATCH_ROWS = 5000


@dataclass(frozen=True)
class Answer:
    """A query's column names, and its rows as they arrive."""

    columns: list[str]
    batches: Iterator[Sequence[Row]]


class Dialect:
    """One source. An instance serves all tries of one feed, and may learn from a failed one."""

    SERVER_CLOCK: ClassVar[re.Pattern[str] | None] = re.compile(
        r"\b(current_date|current_timestamp|sysdate|getdate|getutcdate|sysdatetime|now(?=\s*\())\b",
        re.I,
    )
    """Finds the SQL that tells the server's time although the plant is in another zone."""

    def __init__(self, url: URL, zone: tzinfo, seconds: float) -> None:
        self.url = url
        self.zone = zone
        self.seconds = seconds

    def connect(self, abandoned: Event) -> Connection:
        """A connection of its own. `abandoned` is set once nobody waits for its answers."""
        return create_engine(self.url, poolclass=NullPool).connect()

    def begin(self, connection: Connection, queries: Sequence[str], abandoned: Event) -> bool:
        """Start the transaction, and tell whether all of it sees one snapshot.

        SERIALIZABLE is not asked for here: many databases grant it by locking what was read, and
        that would stop the ERP for as long as the feed takes.
        """
        return False

    def run(self, connection: Connection, query: str) -> Answer:
        """Run one of the user's queries."""
        result = stream(connection, query)
        return Answer(list(result.keys()), result.partitions(BATCH_ROWS))

    def check_unchanged(self, connection: Connection) -> None:
        """Raise `SourceChanged` if something has happened that a snapshot does not hide."""

    def close(self, connection: Connection) -> None:
        """End the connection without a commit, and without waiting for unread rows."""
        connection.invalidate()

    def is_conflict(self, error: Exception) -> bool:
        """Whether a writer caused this error, so that another try can succeed."""
        return False

    def plant_offset(self) -> timedelta:
        """How far the plant's clock is ahead of UTC at this moment."""
        return datetime.now(self.zone).utcoffset() or timedelta()

    def zone_name(self) -> str | None:
        """The plant's zone by a name that a server may know, and that is safe within quotes."""
        name = getattr(self.zone, "key", None)
        return name if name and re.fullmatch(r"[\w/+-]+", name) else None


def stream(connection: Connection, query: str) -> CursorResult[Any]:
    """Send a query as written, so that % and : mean nothing, and fetch its rows bit by bit."""
    options = {"no_parameters": True, "stream_results": True}
    return connection.exec_driver_sql(query, execution_options=options)


def without_semicolon(query: str) -> str:
    return query.rstrip("; \t\r\n")


def offset_text(offset: timedelta) -> str:
    """An offset from UTC as SQL writes it.

    >>> offset_text(timedelta(hours=-3, minutes=-30))
    '-03:30'
    """
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    return f"{'-' if offset < timedelta() else '+'}{hours:02}:{minutes:02}"
