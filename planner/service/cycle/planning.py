"""Planning one snapshot, and publishing the results.

Results are stored as they come, under the cycle's id, where no view shows them. One short
transaction then commits the orders and makes the cycle current.

People and the ERP may change orders meanwhile. So the publishing transaction first looks into the
change log, and every group with a changed item is planned again: on the snapshot's inputs, and with
its orders as they stand then.
"""

from collections.abc import Iterable, Iterator, Sequence
from threading import Event
from time import monotonic

from sqlalchemy import Connection

from planner.errors import PlannerError
from planner.service.cycle.fitting import error_model_for
from planner.service.cycle.name_alerts import name_alerts
from planner.service.cycle.progress import Progress
from planner.service.cycle.report import CycleReport
from planner.service.exchange.erp_inbox import apply_reports
from planner.service.settings import Settings
from planner.service.workers.batches import Batch, read_batches
from planner.service.workers.dispatch import plan_batches
from planner.service.workers.executors import Executor
from planner.store.cycles import lifecycle
from planner.store.cycles.error_models import store_model
from planner.store.cycles.liveness_lock import tag_transaction
from planner.store.cycles.plant_periods import check_periods
from planner.store.database import Database
from planner.store.inputs.groups import GroupNames, item_groups
from planner.store.inputs.snapshot import Snapshot
from planner.store.orders.change_log import items_changed_since, last_change_id
from planner.store.overview.snoozes import carry_snoozes
from planner.store.results.batch import BatchResults
from planner.store.results.writing import delete_item_results, insert_results

_UNLOCKED_ROUNDS = 3
"""How often changed groups are planned again before further changes are made to wait."""
# Results are stored when this many items have come, or after this long.
_STAGED_ITEMS = 1000
_STAGED_SECONDS = 1.0


class Planning:
    """A cycle's work on the snapshot that `connection` sees. It keeps `report` up to date."""

    def __init__(
        self,
        database: Database,
        settings: Settings,
        connection: Connection,
        executor: Executor,
        report: CycleReport,
        stop: Event,
    ) -> None:
        self._database = database
        self._settings = settings
        self._executor = executor
        self._report = report
        self._stop = stop
        self._cycle_id = report.cycle_id or 0
        self._rules = settings.rules(report.as_of)
        self._snapshot = Snapshot(connection, self._rules)
        tag_transaction(connection, self._cycle_id)
        check_periods(connection, self._rules.periods)
        self._seen_change_id = last_change_id(connection)
        self._groups = item_groups(connection)
        names = [name for group in self._groups for name in group]
        self._item_count = len(names)
        self._name_alerts = name_alerts(connection, self._rules, names)
        self._fitted = error_model_for(connection, self._snapshot, names)
        if self._fitted:
            self._snapshot.use_error_model(self._fitted.model)
        self._overtaken: dict[str, Sequence[int]] = {}
        self._progress = Progress(report.cycle_id, self._item_count)
        self.source_faults: dict[str, str] = {}
        """For each item to which a source gave a bad value, the error to show if it fails."""

    def plan_all(self) -> None:
        """Plan every group, and store the results where nobody sees them yet."""
        for results in self._plan(self._batches(self._groups)):
            self._stage(results)
        strays = self._no_results()
        for name, alerts in self._name_alerts.of_strays.items():
            strays.add_alerts(name, alerts)
        self._stage(strays)
        self._report.sort()

    def publish(self) -> None:
        """Publish, after planning again each group whose orders someone has changed meanwhile."""
        rounds_left = _UNLOCKED_ROUNDS
        while True:
            with self._database.write_alone(self._settings.lease_seconds) as connection:
                tag_transaction(connection, self._cycle_id)
                apply_reports(connection, self._settings)
                batches = self._take_back_changed(connection)
                if not batches or not rounds_left:
                    # Planning under the lock holds up other writers, but ends the race with them.
                    for results in self._plan(batches):
                        insert_results(connection, results)
                        self._count(results)
                    self._commit(connection)
                    return
            rounds_left -= 1
            for results in self._plan(batches):
                self._stage(results)

    def _take_back_changed(self, connection: Connection) -> list[Batch]:
        """Drop the results of the groups with changed orders, and read those groups again."""
        changed = items_changed_since(connection, self._seen_change_id)
        self._seen_change_id = last_change_id(connection)
        groups = [group for group in self._groups if not changed.isdisjoint(group)]
        names = [name for group in groups for name in group]
        delete_item_results(connection, self._cycle_id, names)
        self._report.forget(set(names))
        for name in names:
            self._overtaken.pop(name, None)
        return list(self._batches(groups, orders_from=connection))

    def _commit(self, connection: Connection) -> None:
        report = self._report
        report.sort()
        overtaken = [order_id for ids in self._overtaken.values() for order_id in ids]
        cycle = lifecycle.publish(connection, self._cycle_id, self._rules, report.orders, overtaken)
        carry_snoozes(connection, self._cycle_id)
        if self._fitted:
            store_model(connection, self._fitted)
        report.alerts = cycle.alerts or 0
        report.unchanged = cycle.items_unchanged or 0

    def _batches(
        self, groups: Sequence[GroupNames], orders_from: Connection | None = None
    ) -> Iterator[Batch]:
        return read_batches(
            self._snapshot,
            self._cycle_id,
            groups,
            alerts=self._name_alerts.of_items,
            orders_from=orders_from,
        )

    def _plan(self, batches: Iterable[Batch]) -> Iterator[BatchResults]:
        """The batches' results, gathered so that each is worth a transaction."""
        gathered = self._no_results()
        since = monotonic()
        for results in plan_batches(self._executor, batches):
            if self._stop.is_set():
                raise PlannerError("The service was stopped before the cycle finished.")
            if results:
                results.restate_failures(self.source_faults)
                gathered.extend(results)
            self._progress.note(self._report.items + gathered.items)
            if gathered.items >= _STAGED_ITEMS or monotonic() - since > _STAGED_SECONDS:
                yield gathered  # Even if empty: storing it shows that the lease is still ours.
                gathered = self._no_results()
                since = monotonic()
        if gathered.items:
            yield gathered

    def _stage(self, results: BatchResults) -> None:
        """Count the results and, unless this is a dry run, store them."""
        self._count(results)
        if self._report.cycle_id is None:
            return
        with self._database.write() as connection:
            tag_transaction(connection, self._cycle_id)
            insert_results(connection, results)
            # Last, so that the cycle's row is locked only for a moment.
            lifecycle.renew_lease(
                connection, self._cycle_id, items=self._item_count, items_done=self._report.items
            )

    def _count(self, results: BatchResults) -> None:
        self._report.add(results)
        self._overtaken |= results.overtaken

    def _no_results(self) -> BatchResults:
        return BatchResults(self._cycle_id, self._rules.start(0))
