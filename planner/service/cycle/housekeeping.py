"""Clearing away failed cycles' rows and old plans. What is left undone is done the next time."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from threading import Event

from sqlalchemy.exc import SQLAlchemyError

from planner.service.settings import Settings
from planner.store.database import Database, failure_text
from planner.store.results import retention
from planner.store.results.writing import delete_results, refresh_statistics

log = logging.getLogger("planner")

_MANY_ITEMS = 1000
"""Below this, a query that scans all of a cycle's rows is quick anyway."""


def tidy_up(database: Database, settings: Settings, items: int, stop: Event) -> None:
    """What follows the publication of a cycle with this many items."""
    discard_failed(database)
    _prune(database, settings, stop)
    if items >= _MANY_ITEMS:
        with _if_possible(), database.write() as connection:
            refresh_statistics(connection)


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


@contextmanager
def _if_possible() -> Iterator[None]:
    try:
        yield
    except SQLAlchemyError as error:
        event = {"event": "housekeeping.failed"}
        log.warning("Tidying up is put off. %s", failure_text(error), extra=event)
