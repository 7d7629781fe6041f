"""Clearing away failed cycles' rows and old plans. What is left undone is done the next time.

All of it goes a stretch of items to a transaction, so other writers never wait long.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from functools import partial
from threading import Event
from time import monotonic, sleep

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle
from planner.store.cycles.liveness_lock import end_transactions
from planner.store.database import Database, failure_text
from planner.store.inputs.past import history_reach
from planner.store.orders.staged import mark_overtaken
from planner.store.overview.totals import add_up, store_totals
from planner.store.results import histories, retention
from planner.store.results.stretches import Stretch, next_stretch
from planner.store.results.writing import refresh_statistics

log = logging.getLogger("planner")

_MANY_ITEMS = 1000
"""Below this, a query that scans all of a cycle's rows is quick anyway."""
# SQLite has no queue for its lock: a writer that waits looks ten times a second whether it is free.
_SQLITE_WORK_SECONDS = 1.0
_SQLITE_PAUSE_SECONDS = 0.12


def tidy_up(database: Database, settings: Settings, as_of: date, stop: Event) -> None:
    """What follows the publication of a cycle of that date."""
    _clear_staged(database, stop)
    discard_failed(database)
    _prune(database, settings, stop)
    _prune_histories(database, settings, as_of, stop)


def prepare_readers(database: Database, items: int) -> None:
    """Have the pages quick from the moment that a cycle with this many items is published."""
    if items >= _MANY_ITEMS and not database.is_sqlite:
        with _if_possible(), database.write() as connection:
            refresh_statistics(connection)


def keep_totals(database: Database, settings: Settings, cycle_id: int, as_of: date) -> None:
    """Add up a cycle that is published. No lock is held while its items are read."""
    with _if_possible():
        with database.read() as connection:
            totals = add_up(connection, cycle_id, as_of, settings.rules(as_of).start(0))
        with database.write() as connection:
            store_totals(connection, totals)


def discard_failed(database: Database) -> None:
    """Remove the rows that failed cycles had stored."""
    with _if_possible():
        with database.read() as connection:
            failed = retention.failed_with_rows(connection)
        for cycle_id in failed:
            end_transactions(database, cycle_id)  # A worker of it may still be storing.
            _in_stretches(database, cycle_id, retention.discard, Event())


def _clear_staged(database: Database, stop: Event) -> None:
    def clear(connection: Connection, cycle_id: int, stretch: Stretch) -> None:
        cycle = find_cycle(connection, cycle_id)
        assert cycle is not None
        mark_overtaken(connection, cycle_id, cycle.as_of, stretch)  # Any that publishing left.
        retention.clear_staged(connection, cycle_id, stretch)

    with _if_possible():
        with database.read() as connection:
            published = retention.published_with_staged_rows(connection)
        for cycle_id in published:
            _in_stretches(database, cycle_id, clear, stop)


def _prune(database: Database, settings: Settings, stop: Event) -> None:
    """Drop the plans that are past `retention_days`."""
    before = datetime.now(UTC) - timedelta(days=settings.retention_days)
    with _if_possible():
        while not stop.is_set():
            with database.read() as connection:
                cycle_id = retention.next_to_prune(connection, before)
            if cycle_id is None:
                return
            _in_stretches(database, cycle_id, retention.prune, stop)


def _prune_histories(database: Database, settings: Settings, as_of: date, stop: Event) -> None:
    # A period more, so that no cycle of a week that was moved is taken for too old.
    before = history_reach(settings.rules(settings.rules(as_of).start(-1)))
    with _if_possible():
        with database.read() as connection:
            newest = find_cycle(connection)
            if not newest or not histories.has_spent_rows(connection, newest.cycle_id, before):
                return
        prune = partial(histories.prune_histories, before=before)
        _in_stretches(database, newest.cycle_id, prune, stop)


def _in_stretches(
    database: Database,
    cycle_id: int,
    work: Callable[[Connection, int, Stretch], None],
    stop: Event,
) -> None:
    """Do the work for each stretch of the cycle's items, in a transaction of its own."""
    after = None
    paused_at = monotonic()
    while True:
        with database.write_alone() as connection:
            stretch = next_stretch(connection, cycle_id, after)
            work(connection, cycle_id, stretch)
        after = stretch.last
        if after is None or stop.is_set():
            return
        if database.is_sqlite and monotonic() - paused_at > _SQLITE_WORK_SECONDS:
            sleep(_SQLITE_PAUSE_SECONDS)
            paused_at = monotonic()


@contextmanager
def _if_possible() -> Iterator[None]:
    try:
        yield
    except SQLAlchemyError as error:
        event = {"event": "housekeeping.failed"}
        log.warning("Tidying up is put off. %s", failure_text(error), extra=event)
