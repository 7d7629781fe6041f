"""The outline of a cycle: take the lease, bring the inputs up to date, plan, publish, tidy up."""

import gc
import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime
from itertools import islice
from threading import Event

from planner.service.cycle.failure_webhook import report_failed_items
from planner.service.cycle.housekeeping import keep_totals, tidy_up
from planner.service.cycle.lease import Outage, cycle_lease
from planner.service.cycle.planning import Planning
from planner.service.cycle.report import CycleReport
from planner.service.exchange.erp_inbox import apply_waiting_reports
from planner.service.settings import Settings
from planner.service.workers.batches import RARE_COLLECTION
from planner.service.workers.executors import open_executor
from planner.store.cycles.lifecycle import check_date, most_failed
from planner.store.cycles.plant_periods import check_periods
from planner.store.database import Database

log = logging.getLogger("planner")

_LOGGED_ITEMS = 20
_RESTARTS = 2
"""How often a cycle that no daemon looks after starts again, when its database failed it."""


def run_cycle(
    database: Database,
    settings: Settings,
    as_of: date | None = None,
    *,
    dry_run: bool = False,
    started_by: str = "command",
    slot: datetime | None = None,
    stop: Event | None = None,
    listed_orders: int | None = None,
) -> CycleReport:
    """Replan every item, and publish the plans and orders.

    Args:
        as_of: The day to plan from. By default it is today at the plant.
        dry_run: Only report what the cycle would do. Nothing is fetched, applied or stored.
        started_by: Who asked for the cycle, for its record.
        slot: The scheduled time that the cycle serves, if a daemon runs it.
        stop: Setting it ends the cycle as failed.
        listed_orders: How many of its orders the report lists at most. By default it lists all.
    """
    as_of = as_of or settings.today()
    stop = stop or Event()
    if dry_run:
        report = CycleReport(None, as_of)
        with _open_planning(database, settings, report, stop, listed_orders) as planning:
            planning.plan_all()
        return report
    outages = 0
    while True:
        try:
            report = _run_once(database, settings, as_of, started_by, slot, stop, listed_orders)
            break
        except Outage as error:
            outages += 1
            # A daemon tries its slot again by itself.
            if slot or outages > _RESTARTS or stop.wait(outages):
                raise
            log.warning("%s. Starting again.", error, extra={"event": "cycle.retried"})
    _announce(settings, report)
    tidy_up(database, settings, as_of, stop)
    return report


def log_failed_items(report: CycleReport) -> None:
    """Log why the first few failed items failed, and count the others."""
    event = {"event": "item.failed", "cycle_id": report.cycle_id}
    for item, error in islice(report.errors.items(), _LOGGED_ITEMS):
        log.warning('Item "%s" failed. %s', item, error, extra=event | {"item": item})
    if (others := len(report.errors) - _LOGGED_ITEMS) > 0:
        log.warning("%s more failed. `planner show alerts` lists them.", f"{others:,}", extra=event)


def _run_once(
    database: Database,
    settings: Settings,
    as_of: date,
    started_by: str,
    slot: datetime | None,
    stop: Event,
    listed_orders: int | None,
) -> CycleReport:
    with cycle_lease(database, settings, as_of, started_by, slot) as cycle_id:
        report = CycleReport(cycle_id, as_of)
        started = {"event": "cycle.started", "cycle_id": cycle_id}
        log.info("Cycle %s started for %s.", cycle_id, as_of, extra=started)
        with database.read() as connection:
            check_periods(connection, settings.periods)
            check_date(connection, as_of)
        source_faults = {}
        if settings.sources:
            from planner.service.exchange.sources import refresh_sources

            source_faults = refresh_sources(database, settings, as_of)
        apply_waiting_reports(database, settings)
        with _open_planning(database, settings, report, stop, listed_orders) as planning:
            planning.source_faults = source_faults
            planning.plan_all()
            planned = {"event": "cycle.publishing", "cycle_id": cycle_id}
            log.info("Cycle %s is planned.", cycle_id, extra=planned)
            planning.publish()
            keep_totals(database, settings, cycle_id, as_of)
    return report


@contextmanager
def _open_planning(
    database: Database,
    settings: Settings,
    report: CycleReport,
    stop: Event,
    listed_orders: int | None,
) -> Iterator[Planning]:
    usual = gc.get_threshold()
    gc.set_threshold(RARE_COLLECTION)
    try:
        with closing(open_executor(settings)) as executor, database.read() as connection:
            yield Planning(database, settings, connection, executor, report, stop, listed_orders)
    finally:
        gc.set_threshold(*usual)


def _announce(settings: Settings, report: CycleReport) -> None:
    event = {
        "event": "cycle.finished",
        "cycle_id": report.cycle_id,
        "items": report.items,
        "items_failed": len(report.errors),
        "orders_committed": report.order_count,
    }
    log.info("Cycle %s is published.", report.cycle_id, extra=event)
    if most_failed(len(report.errors), report.items):
        report_failed_items(settings, report)
