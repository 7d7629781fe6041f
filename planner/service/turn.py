"""The right to run a cycle: one at a time for a database, across processes."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date, datetime
from threading import Event, Thread

from sqlalchemy.exc import SQLAlchemyError

from planner.errors import PlannerError
from planner.service.settings import Settings
from planner.store import cycles
from planner.store.database import Database, failure_text
from planner.store.presence import present

log = logging.getLogger("planner")

SLOT_ATTEMPTS = 3
"""How often the cycle of one scheduled time is tried."""


class SlotServed(PlannerError):
    """Another daemon has already run the cycle of this scheduled time."""


@contextmanager
def take_turn(
    database: Database, settings: Settings, as_of: date, started_by: str, slot: datetime | None
) -> Iterator[int]:
    """Start a cycle and give its id. If the block raises, the cycle is recorded as failed."""
    with ExitStack() as stack:
        with database.write_alone(settings.lease_seconds) as connection:
            cycles.clear_the_way(database, connection, settings.lease_seconds)
            if slot is None:  # A person is refused at once. A daemon's refusal goes on record.
                cycles.check_period(connection, settings.period)
                cycles.check_date(connection, as_of)
            is_due = slot is None or cycles.slot_is_due(connection, slot, SLOT_ATTEMPTS)
            if is_due:
                cycle_id = cycles.insert_cycle(connection, as_of, started_by, slot)
                stack.enter_context(present(database, cycle_id))
        if not is_due:
            raise SlotServed(f"The cycle of {slot} needs no further run.")
        try:
            with _heartbeat(database, cycle_id, settings.lease_seconds / 4):
                yield cycle_id
        except BaseException as error:
            _record_failure(database, cycle_id, error)
            raise


@contextmanager
def _heartbeat(database: Database, cycle_id: int, seconds: float) -> Iterator[None]:
    done = Event()

    def beat() -> None:
        while not done.wait(seconds):
            # The cycle itself meets the same fault at its next write, and deals with it.
            with suppress(SQLAlchemyError, cycles.TurnLost), database.write() as connection:
                cycles.keep_turn(connection, cycle_id)

    Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _record_failure(database: Database, cycle_id: int, error: BaseException) -> None:
    text = "It was interrupted." if isinstance(error, KeyboardInterrupt) else failure_text(error)
    # If the database is away, the next cycle finds this one dead and records that.
    with suppress(SQLAlchemyError), database.write_alone() as connection:
        cycles.mark_failed(connection, cycle_id, text)
