"""Inside a worker process: reading an assignment from the cycle's snapshot, and storing it."""

from collections.abc import Callable
from contextlib import suppress
from threading import Lock, Timer

from sqlalchemy.exc import SQLAlchemyError

from planner.errors import PlannerError
from planner.service.workers import signs
from planner.service.workers.assignments import Assignment, DatabaseTrouble, SnapshotAccess
from planner.service.workers.batches import Batch, read_batch
from planner.store.database import failure_text, is_locked_out
from planner.store.inputs.shared_snapshot import SharedSnapshot
from planner.store.results.batch import BatchResults
from planner.store.results.tally import Delivery
from planner.store.results.tickets import deliver

_IDLE_SECONDS = 5.0
"""A cluster keeps its workers between cycles, and they must not keep the server's connections."""


class SelfService:
    """Does assignments, one at a time, over one connection that it keeps while they come."""

    def __init__(self, plan_slice: Callable[[Batch, signs.Say], BatchResults]) -> None:
        self._plan_slice = plan_slice
        self._shared: SharedSnapshot | None = None
        self._serving: tuple[str, int, str] | None = None
        self._lock = Lock()
        self._timer: Timer | None = None

    def do(self, assignment: Assignment, say: signs.Say) -> Delivery | DatabaseTrouble:
        """Read, plan and store a slice of the assignment."""
        if self._timer:
            self._timer.cancel()
        with self._lock:
            try:
                return self._do(assignment, say)
            except (SQLAlchemyError, PlannerError) as error:
                self._disconnect()
                return DatabaseTrouble(failure_text(error), is_locked_out(error))
            finally:
                self._timer = Timer(_IDLE_SECONDS, self.close)
                self._timer.daemon = True
                self._timer.start()

    def close(self) -> None:
        with self._lock:
            self._disconnect()

    def _do(self, assignment: Assignment, say: signs.Say) -> Delivery | DatabaseTrouble:
        shared = self._connected(assignment.access)
        with shared.reading() as snapshot:
            cycle_id = assignment.access.cycle_id
            batch = read_batch(snapshot, cycle_id, assignment.groups, alerts=assignment.alerts)
        results = self._plan_slice(batch, say) if batch.groups else batch.new_results()
        say(signs.STORING, 0)
        results.extend(batch.carried_results())
        results.restate_failures(assignment.source_faults)
        rest = [tuple(group.names) for group in batch.groups[results.groups :]]
        with shared.writing() as connection:
            delivery = deliver(connection, assignment.ticket, results, rest)
        return delivery or DatabaseTrouble("The cycle had given this worker up.")

    def _connected(self, access: SnapshotAccess) -> SharedSnapshot:
        wanted = (access.url, access.cycle_id, access.snapshot_id)
        if self._shared is None or self._serving != wanted:
            self._disconnect()
            self._shared = SharedSnapshot(
                access.url, access.snapshot_id, access.rules, access.plant
            )
            self._serving = wanted
        return self._shared

    def _disconnect(self) -> None:
        if self._shared:
            with suppress(SQLAlchemyError):
                self._shared.close()
        self._shared = None
