"""How the service is doing. It is read from the database, so every process says the same."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from planner.service.daemon.schedule import Schedule
from planner.service.settings import Settings
from planner.store.cycles import lifecycle
from planner.store.cycles.lifecycle import Cycle, CycleTotals
from planner.store.cycles.slots import slot_is_open
from planner.store.database import Database


@dataclass(frozen=True, slots=True)
class Health:
    """`overdue` is a scheduled time that is still without a finished cycle, past its grace."""

    newest: Cycle | None
    running: Cycle | None
    totals: CycleTotals
    overdue: datetime | None


def read_health(database: Database, settings: Settings) -> Health:
    grace = timedelta(minutes=settings.overdue_minutes)
    slot = Schedule(settings.schedule, settings.zone).latest(datetime.now(UTC) - grace)
    with database.read() as connection:
        return Health(
            lifecycle.find_cycle(connection),
            lifecycle.running_cycle(connection),
            lifecycle.cycle_totals(connection),
            slot if slot_is_open(connection, slot) else None,
        )
