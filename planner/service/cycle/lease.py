"""The lease: the right to run a cycle, which one process at a time has for a database.

A cycle takes it by inserting the one `running` row, and keeps it by a heartbeat. Any process may
fail a cycle whose process is gone, or has been silent for `lease_seconds`, and then take over.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date, datetime, timedelta
from threading import Event, Thread
from time import monotonic, sleep

from sqlalchemy.exc import SQLAlchemyError

from planner.errors import PlannerError
from planner.service.cycle.failure_webhook import program_fault, report_failure
from planner.service.cycle.housekeeping import discard_failed
from planner.service.settings import Settings
from planner.store.cycles import lifecycle
from planner.store.cycles.lifecycle import Cycle
from planner.store.cycles.liveness_lock import (
    end_transactions,
    free_liveness_lock,
    hold_liveness_lock,
    tag_transaction,
)
from planner.store.cycles.plant_periods import check_periods
from planner.store.cycles.slots import slot_is_due
from planner.store.database import BUSY_SECONDS, Database, failure_text, is_outage

SLOT_WAITS = tuple(timedelta(minutes=minutes) for minutes in (0, 0, 10, 60))
"""How long after each failure a scheduled cycle is tried again. After the last it is given up."""
SETTLE_SECONDS = 15.0
"""How long a cycle that has lost its database waits for it, to learn and record how it ended."""


class SlotServed(PlannerError):
    """Another daemon has already run the cycle of this scheduled time."""


class CycleFailed(PlannerError):
    """A cycle began and failed, and the failure is reported."""


class Outage(CycleFailed):
    """The database failed the cycle, and answers again."""


@contextmanager
def cycle_lease(
    database: Database, settings: Settings, as_of: date, started_by: str, slot: datetime | None
) -> Iterator[int]:
    """Start a cycle and give its id. If the block raises, the cycle is recorded as failed.

    An error that came after the block's commit took effect is dropped: the cycle is published.
    """
    fail_stale_cycle(database, settings)
    with database.read() as connection:  # A refusal does not wait for the write lock.
        lifecycle.require_none_running(connection)
    with ExitStack() as stack:
        with database.write_alone(min(settings.lease_seconds, BUSY_SECONDS)) as connection:
            lifecycle.require_none_running(connection)
            if slot is None:  # A person is refused at once. A daemon's refusal goes on record.
                check_periods(connection, settings.periods)
                lifecycle.check_date(connection, as_of)
            elif not slot_is_due(connection, slot, SLOT_WAITS):
                raise SlotServed(f"The cycle of {slot} needs no further run.")
            cycle_id = lifecycle.insert_cycle(connection, as_of, started_by, slot)
            free_liveness_lock(connection, cycle_id)
            stack.enter_context(hold_liveness_lock(database, cycle_id))
        try:
            with _heartbeat(database, cycle_id, settings.lease_seconds / 4):
                yield cycle_id
        except KeyboardInterrupt:
            _record_end(database, cycle_id, "It was interrupted.", 0)
            raise
        except Exception as error:
            _end_after_error(database, settings, cycle_id, as_of, error, scheduled=slot is not None)


def fail_stale_cycle(database: Database, settings: Settings) -> None:
    """Mark the running cycle as failed, if its process is gone or has stalled."""
    lease = settings.lease_seconds
    with database.read() as connection:
        running = lifecycle.running_cycle(connection)
        if not running or not lifecycle.cause_of_death(database, connection, running, lease):
            return
    end_transactions(database, running.cycle_id)  # One of them may hold the lock that we need.
    with database.write_alone() as connection:
        running = lifecycle.running_cycle(connection)  # It may have ended or woken meanwhile.
        cause = lifecycle.cause_of_death(database, connection, running, lease) if running else None
        if not running or not cause:
            return
        lifecycle.mark_failed(connection, running.cycle_id, cause)
    report_failure(settings, running.cycle_id, running.as_of, cause)
    discard_failed(database)


@contextmanager
def _heartbeat(database: Database, cycle_id: int, seconds: float) -> Iterator[None]:
    done = Event()

    def beat() -> None:
        while not done.wait(seconds):
            # The cycle itself meets the same fault at its next write, and deals with it.
            with suppress(SQLAlchemyError, lifecycle.LeaseLost), database.write() as connection:
                tag_transaction(connection, cycle_id)
                lifecycle.renew_lease(connection, cycle_id)

    Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _end_after_error(
    database: Database,
    settings: Settings,
    cycle_id: int,
    as_of: date,
    error: Exception,
    *,
    scheduled: bool,
) -> None:
    """Return if the cycle was published after all. Otherwise raise what its caller should see."""
    text = database.storable(failure_text(error))
    ended = _record_end(database, cycle_id, text, SETTLE_SECONDS)
    if ended is None:
        text += " The cycle's end could not be recorded; the next run does that, and is safe."
        report_failure(settings, cycle_id, as_of, text)
        raise CycleFailed(text) from error
    if ended.status == "finished":
        return
    if ended.error != text:  # Another process has failed it, and reported that.
        raise lifecycle.LeaseLost(cycle_id) from error
    report_failure(settings, cycle_id, as_of, text, program_fault(error))
    discard_failed(database)
    if is_outage(error):
        raise Outage(text) from error
    if scheduled:
        raise CycleFailed(text) from error
    raise error


def _record_end(database: Database, cycle_id: int, text: str, seconds: float) -> Cycle | None:
    """Mark the cycle as failed unless it has ended, and give its row. `None` if that fails too."""
    deadline = monotonic() + seconds
    pause = 0.1
    while True:
        # The lock waits for a commit of ours that the server is still carrying out.
        with suppress(SQLAlchemyError):
            with database.write_alone() as connection:
                lifecycle.mark_failed(connection, cycle_id, text)
                ended = lifecycle.find_cycle(connection, cycle_id)
            return ended
        if monotonic() + pause > deadline:
            return None
        sleep(pause)
        pause = min(2 * pause, 2)
