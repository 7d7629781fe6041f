"""Running a source's queries as one consistent read, within a time limit."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from queue import Empty, Full, Queue
from threading import Event, Thread
from time import monotonic
from typing import Any, Self

from sqlalchemy import Connection

from planner.store.sources.address import explain
from planner.store.sources.dialects.generic import Answer, Dialect, Row
from planner.store.sources.errors import SourceChanged, SourceFailure

_END = None
"""Follows a query's last rows, and once more the check that the read was consistent."""


@dataclass(frozen=True)
class _Failure:
    """An error as text. The exception stays in its thread, as its chain may hold a password."""

    kind: type[SourceFailure]
    message: str


class SourceReader:
    """Runs queries in a thread, which can be left behind if the source hangs.

    Call `next_answer` once for each query, and then `confirm`. Until that has returned, the rows
    are not known to show one state of the source.
    """

    def __init__(self, dialect: Dialect, queries: Sequence[str]) -> None:
        self._dialect = dialect
        self._queries = queries
        self._messages: Queue[Any] = Queue(maxsize=4)  # Bounds the rows in memory.
        self._abandoned = Event()
        self._seconds_left = dialect.seconds

    def __enter__(self) -> Self:
        Thread(target=self._work, name="source", daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._abandoned.set()

    def next_answer(self) -> Answer:
        """The result of the next query. Its rows must be used up before asking again."""
        self._seconds_left = self._dialect.seconds
        columns = self._receive()
        return Answer(columns, iter(self._receive, _END))

    def confirm(self) -> None:
        """Raise `SourceChanged` unless all answers show the source at one moment."""
        self._seconds_left = self._dialect.seconds * len(self._queries)
        self._receive()

    def _receive(self) -> Any:
        """Only the time spent waiting counts, not the time that the caller takes to store rows."""
        started = monotonic()
        try:
            message = self._messages.get(timeout=max(self._seconds_left, 0))
        except Empty:
            raise SourceFailure(
                f"no complete answer came in {self._dialect.seconds:g} seconds. Check the source "
                "and what locks its tables, or make the query faster."
            ) from None
        self._seconds_left -= monotonic() - started
        if isinstance(message, _Failure):
            raise message.kind(message.message)
        return message

    def _send(self, message: object) -> None:
        while not self._abandoned.is_set():
            with suppress(Full):
                return self._messages.put(message, timeout=0.1)
        raise SourceFailure("it was abandoned.")

    def _work(self) -> None:
        try:
            with self._dialect.connect(self._abandoned) as connection:
                try:
                    self._read(connection)
                finally:
                    self._dialect.close(connection)
            self._send(_END)
        except Exception as error:
            is_change = isinstance(error, SourceChanged) or self._dialect.is_conflict(error)
            kind = SourceChanged if is_change else SourceFailure
            with suppress(SourceFailure):
                self._send(_Failure(kind, explain(error, self._dialect.url)))

    def _read(self, connection: Connection) -> None:
        has_snapshot = self._dialect.begin(connection, self._queries, self._abandoned)
        checksums = []
        for query in self._queries:
            answer = self._dialect.run(connection, query)
            self._send(answer.columns)
            checksum = 0
            for batch in answer.batches:
                if not has_snapshot:
                    checksum += _checksum(batch)
                self._send(batch)
            self._send(_END)
            checksums.append(checksum)
        if not has_snapshot:
            self._compare_with_second_read(connection, checksums)
        self._dialect.check_unchanged(connection)

    def _compare_with_second_read(self, connection: Connection, checksums: list[int]) -> None:
        """Stand in for a snapshot, with no lock on the source.

        If each query answers twice the same, all those answers held at the moment between the two
        rounds. Only a change that was undone in between can slip through.
        """
        for query, first in zip(self._queries, checksums, strict=True):
            if sum(map(_checksum, self._dialect.run(connection, query).batches)) != first:
                raise SourceChanged(
                    "the source has no snapshots, and two reads of it in a row differed."
                )


def _checksum(rows: Sequence[Row]) -> int:
    """A number that adds up over batches, and so does not depend on the rows' order."""
    return sum(hash(repr(list(_comparable(row)))) for row in rows)


def _comparable(row: Row) -> Iterator[object]:
    for value in row:
        if isinstance(value, datetime):  # A query may select the clock.
            yield value.date()
        elif isinstance(value, float):  # A sum's last digits depend on the order of adding.
            yield f"{value:.12g}"
        elif isinstance(value, memoryview):
            yield bytes(value)
        else:
            yield value
