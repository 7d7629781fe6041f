"""In the cycle's own process: whether workers read and store for themselves, and their tickets."""

import logging
from collections.abc import Mapping, Sequence
from itertools import count
from typing import TypeVar

from planner.errors import BadInput, PlannerError
from planner.rolling.outcome import Alert
from planner.service.settings import Settings
from planner.service.workers.assignments import Assignment, DatabaseTrouble, SnapshotAccess
from planner.service.workers.batches import Batch, read_batch
from planner.store.database import Database
from planner.store.inputs.groups import GroupNames
from planner.store.inputs.snapshot import Snapshot
from planner.store.results.tally import Delivery
from planner.store.results.tickets import cancel_ticket

log = logging.getLogger("planner")

Value = TypeVar("Value")
FEWEST_ITEMS = 5000
"""With fewer, loading the database's libraries costs the workers more than it saves the cycle."""
_MOST_TROUBLES = 4
"""After this many in a row, the workers are taken to have no access."""


def workers_url(database: Database, settings: Settings, items: int) -> str | None:
    """The address at which workers are to read and store. `None` if the cycle does it for them."""
    if settings.workers_connect == "always" and database.is_sqlite:
        raise BadInput(
            'workers_connect: "always" needs PostgreSQL, since SQLite cannot share a snapshot '
            'between processes. Use "auto".'
        )
    is_in_process = settings.workers == 1 and not settings.dask_address
    if database.is_sqlite or is_in_process or settings.workers_connect == "never":
        return None
    if settings.workers_connect == "auto" and items < FEWEST_ITEMS:
        return None
    # Dask's traffic is not encrypted by default, so no password goes there unasked.
    return settings.worker_database_url or database.address(secrets=not settings.dask_address)


class Assigner:
    """Hands out a snapshot's groups, and takes back those whose worker gave no delivery."""

    def __init__(
        self,
        database: Database,
        snapshot: Snapshot,
        access: SnapshotAccess,
        alerts: Mapping[str, Sequence[Alert]],
        source_faults: Mapping[str, str],
        *,
        may_fall_back: bool,
    ) -> None:
        self._database = database
        self._snapshot = snapshot
        self._access = access
        self._alerts = alerts
        self._source_faults = source_faults
        self._may_fall_back = may_fall_back
        self._tickets = count(1)
        self._troubles = 0
        self._has_fallen_back = False
        self._said: set[str] = set()

    def job_for(self, groups: Sequence[GroupNames]) -> Assignment | Batch:
        """An assignment with a new ticket or, if the workers have no access, a batch."""
        if self._has_fallen_back:
            return self._read(groups)
        alerts = _of_groups(self._alerts, groups)
        source_faults = _of_groups(self._source_faults, groups)
        return Assignment(self._access, next(self._tickets), groups, alerts, source_faults)

    def take_back(self, assignment: Assignment) -> Delivery | Batch:
        """What the worker stored before it was lost, or else the batch that it had read."""
        delivery = cancel_ticket(self._database, self._access.cycle_id, assignment.ticket)
        return delivery or self._read(assignment.groups)

    def note_delivery(self) -> None:
        self._troubles = 0

    def note_trouble(self, trouble: DatabaseTrouble) -> None:
        """Call it after `take_back`, which raises if the database has failed the cycle too."""
        reason = trouble.reason.rstrip(".")
        if not trouble.is_locked_out:
            self._troubles += 1
        if self._troubles < _MOST_TROUBLES:
            text = f"A worker could not use the database, so the cycle does for it. {reason}."
            self._say_once("worker.no_database", text)
            return
        remedy = "Give them access, or set worker_database_url or workers_connect"
        if not self._may_fall_back:
            raise PlannerError(f"The workers cannot use the database. {reason}. {remedy}.")
        self._has_fallen_back = True
        text = "The workers cannot use the database, so the cycle reads and stores for them all"
        self._say_once("workers.fallback", f"{text}, which is slower. {remedy}.")

    def _read(self, groups: Sequence[GroupNames]) -> Batch:
        return read_batch(self._snapshot, self._access.cycle_id, groups, alerts=self._alerts)

    def _say_once(self, event: str, text: str) -> None:
        if event not in self._said:
            self._said.add(event)
            log.warning("%s", text, extra={"event": event, "cycle_id": self._access.cycle_id})


def _of_groups(by_item: Mapping[str, Value], groups: Sequence[GroupNames]) -> dict[str, Value]:
    if not by_item:
        return {}
    return {name: by_item[name] for group in groups for name in group if name in by_item}
