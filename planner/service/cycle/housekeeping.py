"""Clearing away failed cycles' rows and old plans. What is left undone is done the next time."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from threading import Event

from sqlalchemy.exc import SQLAlchemyError

from planner.service.settings import Settings
from planner.store.database import Database, failure_text
from planner.store.inputs.past import history_reach
from planner.store.overview.totals import add_up, store_totals
from planner.store.results import histories, retention
from planner.store.results.writing import delete_results, refresh_statistics

log = logging.getLogger("planner")

_MANY_ITEMS = 1000
"""Below this, a query that scans all of a cycle's rows is quick anyway."""


def tidy_up(database: Database, settings: Settings, as_of: date, items: int, stop: Event) -> None:
    """What follows the publication of a cycle of that date, with this many items."""
    discard_failed(database)
    _prune(database, settings, stop)
    _prune_histories(database, settings, as_of)
    if items >= _MANY_ITEMS:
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
            with database.write() as connection:
                delete_results(connection, cycle_id)


def _prune(database: Database, settings: Settings, stop: Event) -> None:
    """Drop the plans that are past `retention_days`, one cycle to a transaction."""
    before = datetime.now(UTC) - timedelta(days=settings.retention_days)
    with _if_possible():
        while not stop.is_set():
            # A look first, so that a cycle with nothing to prune takes no write lock.
            with database.read() as connection:
                if not retention.has_expired_cycle(connection, before):
                    return
            with database.write_alone() as connection:
                retention.prune_oldest(connection, before)


def _prune_histories(database: Database, settings: Settings, as_of: date) -> None:
    # A period more, so that no cycle of a week that was moved is taken for too old.
    before = history_reach(settings.rules(settings.rules(as_of).start(-1)))
    with _if_possible():
        with database.read() as connection:
            if not histories.has_spent_rows(connection, before):
                return
        with database.write() as connection:
            histories.prune_histories(connection, before)


@contextmanager
def _if_possible() -> Iterator[None]:
    try:
        yield
    except SQLAlchemyError as error:
        event = {"event": "housekeeping.failed"}
        log.warning("Tidying up is put off. %s", failure_text(error), extra=event)
