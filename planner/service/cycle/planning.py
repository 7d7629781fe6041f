"""Planning one snapshot, and publishing the results.

Results and new orders are stored as they come, under the cycle's id, where no view shows them. One
transaction then commits the orders and makes the cycle current.

People and the ERP may change things meanwhile. So the groups that `late_changes` names are planned
again: a few times while others may still write, and a last time under the lock.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from threading import Event
from time import monotonic

from sqlalchemy import Connection

from planner.errors import PlannerError
from planner.service.cycle.fitting import error_model_for
from planner.service.cycle.housekeeping import prepare_readers
from planner.service.cycle.late_changes import LateChanges, Replanning
from planner.service.cycle.name_alerts import name_alerts
from planner.service.cycle.progress import Progress
from planner.service.cycle.report import CycleReport, OrderList
from planner.service.exchange.erp_inbox import apply_waiting_reports
from planner.service.settings import Settings
from planner.service.workers.assigning import Assigner, workers_url
from planner.service.workers.assignments import SnapshotAccess
from planner.service.workers.batches import NO_CYCLE, pack, read_batch
from planner.service.workers.dispatch import plan_jobs
from planner.service.workers.executors import Executor
from planner.service.workers.jobs import Job
from planner.store.cycles import lifecycle
from planner.store.cycles.error_models import store_model
from planner.store.cycles.liveness_lock import tag_transaction
from planner.store.cycles.plant_periods import check_periods
from planner.store.database import Database, lock_out_writers
from planner.store.inputs.groups import GroupNames, item_groups
from planner.store.inputs.snapshot import Snapshot
from planner.store.orders.staged import OrderCommit, read_staged_orders
from planner.store.overview.snoozes import carry_snoozes
from planner.store.results.batch import BatchResults
from planner.store.results.tally import Tally
from planner.store.results.writing import (
    delete_item_results,
    insert_results,
    stored_tally,
    tally_to_store,
)

_UNLOCKED_ROUNDS = 3
"""How often changed groups are planned again before further changes are made to wait."""
# Results are stored when this many items have come, or after this long.
_STAGED_ITEMS = 2000
_STAGED_SECONDS = 1.0


class Planning:
    """A cycle's work on the snapshot that `connection` sees. It fills in `report`."""

    def __init__(
        self,
        database: Database,
        settings: Settings,
        connection: Connection,
        executor: Executor,
        report: CycleReport,
        stop: Event,
        listed_orders: int | None = None,
    ) -> None:
        self._database = database
        self._settings = settings
        self._executor = executor
        self._report = report
        self._stop = stop
        self._cycle_id = report.cycle_id or NO_CYCLE
        self._rules = settings.rules(report.as_of)
        self._snapshot = Snapshot(connection, self._rules)
        tag_transaction(connection, self._cycle_id)
        check_periods(connection, self._rules.periods)
        self._groups = item_groups(connection)
        self._late_changes = LateChanges(database, connection, self._snapshot, self._groups)
        names = [name for group in self._groups for name in group]
        self._item_count = len(names)
        self._name_alerts = name_alerts(connection, self._rules, names)
        self._fitted = error_model_for(connection, self._snapshot, names)
        if self._fitted:
            self._snapshot.use_error_model(self._fitted.model)
        self._tally = Tally()
        self._orders = OrderList(listed_orders)
        self._progress = Progress(report.cycle_id, self._item_count)
        self.source_faults: dict[str, str] = {}
        """For each item to which a source gave a bad value, the error to show if it fails."""

    def plan_all(self) -> None:
        """Plan every group, and store the results where nobody sees them yet."""
        assigner = self._assigner()
        if assigner:
            jobs: Iterable[Job] = map(assigner.job_for, pack(self._groups))
        else:
            jobs = self._batches(self._snapshot, self._groups)
        for results in self._plan(jobs, assigner):
            self._stage(results)
        strays = self._no_results()
        for name, alerts in self._name_alerts.of_strays.items():
            strays.add_alerts(name, alerts)
        self._stage(strays)
        if self._cycle_id != NO_CYCLE:
            self._review_stored()
        self._fill_in_report()

    def publish(self) -> None:
        """Publish, after planning again each group that someone has changed meanwhile."""
        prepare_readers(self._database, self._item_count)
        self._catch_up(None)
        with self._database.write(self._settings.lease_seconds) as connection:
            tag_transaction(connection, self._cycle_id)
            commit = OrderCommit(connection, self._cycle_id, self._tally.orders)
            if commit.is_ahead:
                self._catch_up(commit)
            lock_out_writers(connection)
            # Planning under the lock holds up other writers, but ends the race with them.
            self._replan_changed(commit)
            self._fill_in_report()
            lifecycle.publish(connection, self._cycle_id, self._rules, self._tally, commit)
            carry_snoozes(connection, self._cycle_id)
            if self._fitted:
                store_model(connection, self._fitted)

    def _assigner(self) -> Assigner | None:
        url = workers_url(self._database, self._settings, self._item_count)
        if url is None or self._cycle_id == NO_CYCLE:
            return None
        snapshot = self._snapshot
        return Assigner(
            self._database,
            snapshot,
            SnapshotAccess(url, snapshot.export(), self._cycle_id, self._rules, snapshot.plant),
            self._name_alerts.of_items,
            self.source_faults,
            may_fall_back=self._settings.workers_connect == "auto",
        )

    def _review_stored(self) -> None:
        """Many hands have stored the results. Only a whole set may be published."""
        with self._database.read() as connection:
            stored = stored_tally(connection, self._cycle_id)
            if self._orders.most != 0:
                self._orders.add(read_staged_orders(connection, self._cycle_id, self._orders.most))
        if (stored.items, stored.orders) != (self._item_count, self._tally.orders):
            raise PlannerError(
                f"The database holds {stored.items:,} items and {stored.orders:,} new orders of "
                f"this cycle, and should hold {self._item_count:,} and {self._tally.orders:,}. "
                "Nothing is published. Run the cycle again."
            )

    def _catch_up(self, commit: OrderCommit | None) -> None:
        for _ in range(_UNLOCKED_ROUNDS):
            apply_waiting_reports(self._database, self._settings)
            if not self._replan_changed(commit):
                return

    def _replan_changed(self, commit: OrderCommit | None) -> bool:
        """Whether there was anything to plan again.

        Args:
            commit: The publishing transaction's, if that has begun. The work is then stored in it.
        """
        with self._late_changes.since_last_look() as late:
            if late is None:
                return False
            self._take_back(late, commit)
            for results in self._plan(self._batches(late.snapshot, late.groups, late.orders_from)):
                self._orders.add(results.new_orders())
                if commit:
                    self._store(commit.connection, results)
                else:
                    self._stage(results)
        return True

    def _take_back(self, late: Replanning, commit: OrderCommit | None) -> None:
        self._orders.forget(set(late.names))
        if commit:
            commit.withdraw(late.names)
            removed = delete_item_results(commit.connection, self._cycle_id, late.names)
        else:
            with self._writing() as connection:
                removed = delete_item_results(connection, self._cycle_id, late.names)
        self._tally.subtract(removed)

    def _batches(
        self,
        snapshot: Snapshot,
        groups: Sequence[GroupNames],
        orders_from: Connection | None = None,
    ) -> Iterator[Job]:
        alerts = self._name_alerts.of_items
        for some in pack(groups):
            yield read_batch(snapshot, self._cycle_id, some, alerts=alerts, orders_from=orders_from)

    def _plan(
        self, jobs: Iterable[Job], assigner: Assigner | None = None
    ) -> Iterator[BatchResults]:
        """The results that are still to be stored, gathered so that each is worth a transaction."""
        gathered = self._no_results()
        since = monotonic()
        for results in plan_jobs(self._executor, jobs, assigner):
            if self._stop.is_set():
                raise PlannerError("The service was stopped before the cycle finished.")
            if isinstance(results, Tally):
                self._tally.add(results)
            elif results:
                results.restate_failures(self.source_faults)
                gathered.extend(results)
            self._progress.note(self._tally.items + gathered.items)
            if gathered.items >= _STAGED_ITEMS or monotonic() - since > _STAGED_SECONDS:
                yield gathered  # Even if empty: storing it shows that the lease is still ours.
                gathered = self._no_results()
                since = monotonic()
        if gathered.items:
            yield gathered

    def _stage(self, results: BatchResults) -> None:
        """Count the results and, unless this is a dry run, store them."""
        if self._cycle_id == NO_CYCLE:
            self._tally.add(results.tally())
            self._orders.add(results.new_orders())
            return
        with self._writing() as connection:
            self._store(connection, results)

    def _store(self, connection: Connection, results: BatchResults) -> None:
        self._tally.add(tally_to_store(connection, results))
        insert_results(connection, results)

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        """A transaction that commits only if the lease is still ours."""
        with self._database.write() as connection:
            tag_transaction(connection, self._cycle_id)
            yield connection
            # Last, so that the cycle's row is locked only for a moment.
            lifecycle.renew_lease(
                connection, self._cycle_id, items=self._item_count, items_done=self._tally.items
            )

    def _fill_in_report(self) -> None:
        self._report.take_counts(self._tally)
        self._report.orders = self._orders.in_order()

    def _no_results(self) -> BatchResults:
        return BatchResults(self._cycle_id, self._rules.start(0))
