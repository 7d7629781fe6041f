"""One replanning cycle: read, net, solve, commit, publish."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from threading import Event

from sqlalchemy import Connection

from planner.errors import PlannerError
from planner.rolling.outcome import Alert, NewOrder
from planner.service.batches import BATCH_ITEMS, Batch, plan_batch, plan_batches
from planner.service.reports import apply_reports, apply_waiting_reports
from planner.service.settings import Settings
from planner.service.turn import take_turn
from planner.store import cycles
from planner.store.database import Database
from planner.store.orders import items_changed_since, last_change_id
from planner.store.results import Results, delete_results, insert_results
from planner.store.snapshot import Snapshot

log = logging.getLogger("planner")

_OPEN_ROUNDS = 3
"""How often changed items are planned again before further changes are made to wait."""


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
        with database.read() as connection:
            cycles.check_period(connection, settings.period)
            return _Run(database, settings, connection, CycleReport(None, as_of), stop).plan_all()
    with take_turn(database, settings, as_of, started_by, slot) as cycle_id:
        log.info("Cycle %s started for %s.", cycle_id, as_of, extra={"event": "cycle.started"})
        with database.read() as connection:
            cycles.check_period(connection, settings.period)
            cycles.check_date(connection, as_of)
        if settings.sources:
            from planner.service.sources import refresh_sources

            refresh_sources(database, settings)
        apply_waiting_reports(database, settings)
        with database.read() as connection:
            run = _Run(database, settings, connection, CycleReport(cycle_id, as_of), stop)
            run.plan_all()
            report = run.publish()
    log.info("Cycle %s is published.", cycle_id, extra={"event": "cycle.finished"})
    return report


class _Run:
    """A cycle's work on one snapshot."""

    def __init__(
        self,
        database: Database,
        settings: Settings,
        connection: Connection,
        report: CycleReport,
        stop: Event,
    ) -> None:
        self._database, self._settings, self._report, self._stop = database, settings, report, stop
        self._cycle_id = report.cycle_id or 0
        self._rules = settings.rules(report.as_of)
        self._snapshot = Snapshot(connection, self._rules)
        self._seen_change = last_change_id(connection)
        self._names = self._snapshot.item_names()

    def plan_all(self) -> CycleReport:
        """Plan every item, and store the results where nobody sees them yet."""
        unknown = Results(self._cycle_id, self._rules.start(0))
        text = (
            "It has a forecast but no row in items, so it is not planned. Add it, or mend the name."
        )
        for name in self._snapshot.unknown_items():
            unknown.add_alerts(name, [Alert("unknown_item", text)])
        self._stage(unknown)
        for results in plan_batches(self._batches(self._names), self._stop):
            self._stage(results)
        if self._stop.is_set():
            raise PlannerError("The service was stopped before the cycle finished.")
        self._report.orders.sort(key=_order_key)
        return self._report

    def publish(self) -> CycleReport:
        """Publish, after planning again each item whose orders someone has changed meanwhile."""
        report, lease, known = self._report, self._settings.lease_seconds, set(self._names)
        for attempt in range(_OPEN_ROUNDS + 1):
            with self._database.write_alone(lease) as connection:
                apply_reports(connection, self._settings)
                changed = sorted(items_changed_since(connection, self._seen_change) & known)
                self._seen_change = last_change_id(connection)
                self._forget(connection, changed)
                batches = list(self._batches(changed, connection))
                if not changed or attempt == _OPEN_ROUNDS:
                    for batch in batches:
                        self._keep(connection, plan_batch(batch))
                    report.orders.sort(key=_order_key)
                    cycles.publish(connection, self._cycle_id, self._settings.period, report.orders)
                    cycle = cycles.find_cycle(connection, self._cycle_id)
                    break
            for results in plan_batches(batches, Event()):
                self._stage(results)
        assert cycle is not None
        report.items, report.alerts = len(self._names), cycle.alerts or 0
        report.unchanged = cycle.items_unchanged or 0
        return report

    def _batches(self, names: Sequence[str], later: Connection | None = None) -> Iterator[Batch]:
        for first in range(0, len(names), BATCH_ITEMS):
            items = self._snapshot.read(names[first : first + BATCH_ITEMS], later)
            plan_cycles = [self._snapshot.plan_cycles.pop(data.name, None) for data in items]
            yield Batch(self._cycle_id, self._rules, items, plan_cycles)

    def _stage(self, results: Results) -> None:
        if self._report.cycle_id is None:
            self._count(results)
            return
        with self._database.write() as connection:
            self._keep(connection, results)

    def _keep(self, connection: Connection, results: Results) -> None:
        done = min(self._report.items + results.items, len(self._names))
        cycles.keep_turn(connection, self._cycle_id, items=len(self._names), items_done=done)
        insert_results(connection, results)
        self._count(results)

    def _count(self, results: Results) -> None:
        self._report.items += results.items
        self._report.alerts += len(results.rows["alerts"])
        self._report.orders += results.orders
        self._report.errors |= results.errors

    def _forget(self, connection: Connection, names: list[str]) -> None:
        report, gone = self._report, set(names)
        for first in range(0, len(names), BATCH_ITEMS):
            delete_results(connection, self._cycle_id, names[first : first + BATCH_ITEMS])
        report.orders = [order for order in report.orders if order.item not in gone]
        report.errors = {item: text for item, text in report.errors.items() if item not in gone}


def _order_key(order: NewOrder) -> tuple[str, date, int]:
    return order.item, order.period_start, order.level
