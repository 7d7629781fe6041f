"""The daemon: cycles on the schedule, until it is stopped."""

import logging
from datetime import UTC, datetime
from threading import Event, Lock

from apscheduler.schedulers.background import BackgroundScheduler

from planner.errors import CycleRunning
from planner.service.cycle.failure_webhook import program_fault, report_failure
from planner.service.cycle.lease import SLOT_WAITS, CycleFailed, SlotServed, fail_stale_cycle
from planner.service.cycle.run import log_failed_items, run_cycle
from planner.service.daemon.schedule import Schedule
from planner.service.exchange.erp_inbox import apply_waiting_reports
from planner.service.settings import Settings
from planner.store.cycles import lifecycle
from planner.store.cycles.plant_periods import check_periods
from planner.store.cycles.slots import note_serving, slot_is_due
from planner.store.database import Database, failure_text

log = logging.getLogger("planner")

WATCH_SECONDS = 30
"""The longest time between two looks, and so the longest that an ERP's report waits."""


class Daemon:
    """Runs the latest scheduled time's cycle if the database shows that it is still due.

    It looks at each scheduled time, at its start, and every little while. That one rule catches
    up after downtime, retries a failed cycle, and takes over from another daemon that died.
    """

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self.schedule = Schedule(settings.schedule, settings.zone)
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._stop = Event()
        self._busy = Lock()
        self._trouble: str | None = None
        """What went wrong at the last look, if anything."""
        self._looked_at: datetime | None = None
        """The scheduled time that the last look was about."""

    def start(self) -> None:
        with self._database.write_alone() as connection:
            check_periods(connection, self._settings.periods)
            note_serving(connection)
        now = datetime.now(UTC)
        watch = min(WATCH_SECONDS, self._settings.lease_seconds / 4)
        # A second instance returns at once; it only keeps the scheduler from warning.
        manner = {"coalesce": True, "misfire_grace_time": None, "max_instances": 2}
        self._scheduler.add_job(self.look, self.schedule, **manner)
        self._scheduler.add_job(self.look, "interval", seconds=watch, next_run_time=now, **manner)
        self._scheduler.start()
        upcoming = self.schedule.after(now).astimezone(self._settings.zone)
        text = f"Serving {self._database.name}. The next cycle is at {upcoming:%Y-%m-%d %H:%M %Z}."
        log.info("%s", text, extra={"event": "daemon.started"})
        if len(self._settings.schedule.split()) > 5:
            text = "The schedule has six fields, so it counts seconds. Standard cron has five."
            log.warning(text, extra={"event": "daemon.schedule_in_seconds"})

    def stop(self) -> None:
        """End a running cycle as failed, and wait for that. The next start makes it up."""
        self._stop.set()
        self._scheduler.shutdown(wait=True)
        log.info("Stopped.", extra={"event": "daemon.stopped"})

    def look(self) -> None:
        """Apply the ERP's reports, and run a cycle if one is due. It never raises."""
        if self._stop.is_set() or not self._busy.acquire(blocking=False):
            return
        slot = self.schedule.latest(datetime.now(UTC))
        try:
            self._run_if_due(slot)
        except (CycleRunning, SlotServed, CycleFailed) as reason:
            log.debug("%s", reason, extra={"event": "cycle.skipped"})
        except lifecycle.LeaseLost as error:
            log.warning("%s", error, extra={"event": "cycle.turn_lost"})
        except Exception as error:
            self._note_trouble(slot, error)
        else:
            if self._trouble:
                log.info("All is well again.", extra={"event": "daemon.recovered"})
            self._trouble = None
        finally:
            self._looked_at = slot
            self._busy.release()

    def _run_if_due(self, slot: datetime) -> None:
        database = self._database
        settings = self._settings
        fail_stale_cycle(database, settings)
        apply_waiting_reports(database, settings)
        with database.read() as connection:
            if not slot_is_due(connection, slot, SLOT_WAITS):
                return
        report = run_cycle(
            database, settings, started_by="schedule", slot=slot, stop=self._stop, listed_orders=0
        )
        log_failed_items(report)

    def _note_trouble(self, slot: datetime, error: Exception) -> None:
        """Trouble outside a cycle is said once, not at every look."""
        text = failure_text(error)
        fault = program_fault(error)
        if slot != self._looked_at:
            report_failure(self._settings, None, self._settings.today(), text, fault)
        elif text != self._trouble:
            log.error("%s", text, exc_info=fault, extra={"event": "daemon.trouble"})
        self._trouble = text
