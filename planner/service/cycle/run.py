"""One replanning cycle: read, net, solve, commit, publish."""

import gc
import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from threading import Event
from time import monotonic

from sqlalchemy import Connection

from planner.errors import PlannerError
from planner.rolling.outcome import Alert, NewOrder
from planner.service.cycle.housekeeping import tidy_up
from planner.service.cycle.lease import Outage, cycle_lease
from planner.service.cycle.progress import Progress
from planner.service.exchange.erp_inbox import apply_reports, apply_waiting_reports
from planner.service.settings import Settings
from planner.service.workers.batches import BATCH_ITEMS, RARE_COLLECTION, Batch
from planner.service.workers.dispatch import plan_batches
from planner.service.workers.executors import Executor, open_executor
from planner.store.cycles import lifecycle
from planner.store.cycles.liveness_lock import tag_transaction
from planner.store.database import Database
from planner.store.inputs.snapshot import Snapshot
from planner.store.orders.order_book import items_changed_since, last_change_id
from planner.store.results.rows import BatchResults
from planner.store.results.writing import delete_results, insert_results

log = logging.getLogger("planner")

_LISTED = 20
_OUTAGES = 2
"""How often a cycle that no daemon looks after starts again, when its database failed it."""
_OPEN_ROUNDS = 3
"""How often changed items are planned again before further changes are made to wait."""
_STAGED_ITEMS, _STAGED_SECONDS = 1000, 1.0
"""Results are stored when this many have come, or after this long."""


@dataclass(slots=True)
class CycleReport:
    """What a cycle did or, in a dry run, would do. A dry run has no `cycle_id`."""

    cycle_id: int | None
    as_of: date
    items: int = 0
    unchanged: int = 0
    alerts: int = 0
    orders: list[NewOrder] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    """Why each failed item failed."""


def run_cycle(
    database: Database,
    settings: Settings,
    as_of: date | None = None,
    *,
    dry_run: bool = False,
    started_by: str = "command",
    slot: datetime | None = None,
    stop: Event | None = None,
) -> CycleReport:
    """Run a cycle for today, or for `as_of`. Setting `stop` ends it as failed."""
    as_of, stop = as_of or settings.today(), stop or Event()
    if dry_run:
        with _open_run(database, settings, CycleReport(None, as_of), stop) as run:
            return run.plan_all()
    outages = 0
    while True:
        try:
            report = _run_once(database, settings, as_of, started_by, slot, stop)
            break
        except Outage as error:
            outages += 1
            if slot or outages > _OUTAGES or stop.wait(outages):
                raise
            log.warning("%s. Starting again.", error, extra={"event": "cycle.retried"})
    event = {"event": "cycle.finished", "cycle_id": report.cycle_id, "items": report.items}
    event |= {"items_failed": len(report.errors), "orders_committed": len(report.orders)}
    log.info("Cycle %s is published.", report.cycle_id, extra=event)
    tidy_up(database, settings, report.items, stop)
    return report


def log_failed_items(report: CycleReport) -> None:
    event = {"event": "item.failed", "cycle_id": report.cycle_id}
    for item, error in list(report.errors.items())[:_LISTED]:
        log.warning('Item "%s" failed. %s', item, error, extra=event | {"item": item})
    if (others := len(report.errors) - _LISTED) > 0:
        log.warning("%s more failed. `planner show alerts` lists them.", f"{others:,}", extra=event)


def _run_once(
    database: Database,
    settings: Settings,
    as_of: date,
    started_by: str,
    slot: datetime | None,
    stop: Event,
) -> CycleReport:
    with cycle_lease(database, settings, as_of, started_by, slot) as cycle_id:
        report, event = CycleReport(cycle_id, as_of), {"cycle_id": cycle_id}
        log.info(
            "Cycle %s started for %s.", cycle_id, as_of, extra=event | {"event": "cycle.started"}
        )
        with database.read() as connection:
            lifecycle.check_period(connection, settings.period)
            lifecycle.check_date(connection, as_of)
        source_faults: dict[str, str] = {}
        if settings.sources:
            from planner.service.exchange.sources import refresh_sources

            source_faults = refresh_sources(database, settings, as_of)
        apply_waiting_reports(database, settings)
        with _open_run(database, settings, report, stop) as run:
            run.source_faults = source_faults
            run.plan_all()
            log.info("Cycle %s is planned.", cycle_id, extra=event | {"event": "cycle.publishing"})
            run.publish()
    return report


@contextmanager
def _open_run(
    database: Database, settings: Settings, report: CycleReport, stop: Event
) -> Iterator["_Run"]:
    usual = gc.get_threshold()
    gc.set_threshold(RARE_COLLECTION)
    try:
        with closing(open_executor(settings)) as executor, database.read() as connection:
            yield _Run(database, settings, connection, executor, report, stop)
    finally:
        gc.set_threshold(*usual)


class _Run:
    """A cycle's work on one snapshot."""

    def __init__(
        self,
        database: Database,
        settings: Settings,
        connection: Connection,
        executor: Executor,
        report: CycleReport,
        stop: Event,
    ) -> None:
        self._database, self._settings, self._report, self._stop = database, settings, report, stop
        self._executor, self._cycle_id = executor, report.cycle_id or 0
        self._rules = settings.rules(report.as_of)
        self._snapshot = Snapshot(connection, self._rules)
        tag_transaction(connection, self._cycle_id)
        lifecycle.check_period(connection, settings.period)
        self._seen_change = last_change_id(connection)
        self._names = self._snapshot.item_names()
        self._progress = Progress(report.cycle_id, len(self._names))
        self.source_faults: dict[str, str] = {}

    def plan_all(self) -> CycleReport:
        """Plan every item, and store the results where nobody sees them yet."""
        for results in self._plan(self._batches(self._names)):
            self._stage(results)
        unknown = self._no_results()
        text = (
            "It has a forecast but no row in items, so it is not planned. Add it, or mend the name."
        )
        for name in self._snapshot.unknown_items():
            unknown.add_alerts(name, [Alert("unknown_item", text)])
        self._stage(unknown)
        self._sort()
        return self._report

    def publish(self) -> None:
        """Publish, after planning again each item whose orders someone has changed meanwhile."""
        report, lease, known = self._report, self._settings.lease_seconds, set(self._names)
        for attempt in range(_OPEN_ROUNDS + 1):
            with self._database.write_alone(lease) as connection:
                tag_transaction(connection, self._cycle_id)
                apply_reports(connection, self._settings)
                changed = sorted(items_changed_since(connection, self._seen_change) & known)
                self._seen_change = last_change_id(connection)
                self._forget(connection, changed)
                batches = list(self._batches(changed, connection))
                if not changed or attempt == _OPEN_ROUNDS:
                    for results in self._plan(batches):
                        insert_results(connection, results)
                        self._count(results)
                    self._sort()
                    lifecycle.publish(
                        connection, self._cycle_id, self._settings.period, report.orders
                    )
                    cycle = lifecycle.find_cycle(connection, self._cycle_id)
                    assert cycle is not None
                    report.alerts, report.unchanged = cycle.alerts or 0, cycle.items_unchanged or 0
                    return
            for results in self._plan(batches):
                self._stage(results)

    def _batches(self, names: Sequence[str], later: Connection | None = None) -> Iterator[Batch]:
        for first in range(0, len(names), BATCH_ITEMS):
            items = self._snapshot.read(names[first : first + BATCH_ITEMS], later)
            plan_cycles = [self._snapshot.plan_cycles.pop(data.name, None) for data in items]
            yield Batch(self._cycle_id, self._rules, items, plan_cycles)

    def _plan(self, batches: Iterable[Batch]) -> Iterator[BatchResults]:
        """The batches' results, gathered so that each is worth a transaction."""
        gathered, since = self._no_results(), monotonic()
        for results in plan_batches(self._executor, batches):
            if self._stop.is_set():
                raise PlannerError("The service was stopped before the cycle finished.")
            if results:
                results.restate_failures(self.source_faults)
                gathered.extend(results)
            self._progress.note(self._report.items + gathered.items)
            if gathered.items >= _STAGED_ITEMS or monotonic() - since > _STAGED_SECONDS:
                yield gathered  # Even if empty: storing it shows that the turn is still ours.
                gathered, since = self._no_results(), monotonic()
        if gathered.items:
            yield gathered

    def _no_results(self) -> BatchResults:
        return BatchResults(self._cycle_id, self._rules.start(0))

    def _stage(self, results: BatchResults) -> None:
        self._count(results)
        if self._report.cycle_id is None:
            return
        with self._database.write() as connection:
            tag_transaction(connection, self._cycle_id)
            insert_results(connection, results)
            # Last, so that the cycle's row is locked only for a moment.
            done = self._report.items
            lifecycle.renew_lease(
                connection, self._cycle_id, items=len(self._names), items_done=done
            )

    def _count(self, results: BatchResults) -> None:
        report = self._report
        report.items += results.items
        report.unchanged += results.unchanged
        report.alerts += len(results.rows["alerts"])
        report.orders += results.orders
        report.errors |= results.errors

    def _forget(self, connection: Connection, names: list[str]) -> None:
        report, gone = self._report, set(names)
        for first in range(0, len(names), BATCH_ITEMS):
            delete_results(connection, self._cycle_id, names[first : first + BATCH_ITEMS])
        report.items -= len(names)
        report.orders = [order for order in report.orders if order.item not in gone]
        report.errors = {item: text for item, text in report.errors.items() if item not in gone}

    def _sort(self) -> None:
        """Results come in any order, and orders' ids must not depend on that."""
        self._report.orders.sort(key=lambda order: (order.item, order.period_start, order.level))
        self._report.errors = dict(sorted(self._report.errors.items()))
