"""Starting a cycle for a person who does not wait for it."""

import logging
from datetime import date
from threading import Event, Lock, Thread

from planner.errors import CycleRunning
from planner.service.cycle.lease import fail_stale_cycle
from planner.service.cycle.run import run_cycle
from planner.service.operator.intent import DecisionOutcome, Intent, already_done
from planner.service.settings import Settings
from planner.store.cycles import lifecycle
from planner.store.cycles.plant_periods import check_periods
from planner.store.database import Database, failure_text
from planner.store.orders.change_log import log_change
from planner.store.queries.paging import PageRequest
from planner.store.queries.review import cycle_page

log = logging.getLogger("planner")

_SUBJECT = "started a cycle"


class Launcher:
    """Runs an operator's cycle in a thread. Whatever would refuse it is raised to the operator."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._stop = Event()
        self._starting = Lock()
        self._threads: list[Thread] = []

    def start(self, intent: Intent, as_of: date | None = None) -> DecisionOutcome:
        """Return once the cycle is on record. Its default date is today, or the last cycle's."""
        database = self._database
        settings = self._settings
        with self._starting:
            if self._stop.is_set():
                raise CycleRunning("The service is stopping. Try again when it is back.")
            fail_stale_cycle(database, settings)
            with database.write_alone() as connection:
                if done := already_done(connection, intent, "run", None, _SUBJECT):
                    return done
                newest = lifecycle.find_cycle(connection)
                as_of = as_of or max(settings.today(), newest.as_of if newest else date.min)
                check_periods(connection, settings.periods)
                lifecycle.check_date(connection, as_of)
                lifecycle.require_none_running(connection)
                said = f"{_SUBJECT} as of {as_of}"
                change_id = log_change(
                    connection, intent.actor, "run", note=intent.noted(said), token=intent.token
                )
            last = self._last_cycle_ids()
            thread = Thread(target=self._run, args=(as_of,), name="cycle")
            self._threads = [*filter(Thread.is_alive, self._threads), thread]
            thread.start()
            # The next page is to show this cycle, so wait until its row exists.
            while thread.is_alive() and self._last_cycle_ids() == last:
                thread.join(0.02)
        return DecisionOutcome(f"{said.capitalize()}.", change_id)

    def stop(self) -> None:
        """End a running cycle as failed, and wait for that."""
        self._stop.set()
        with self._starting:
            for thread in self._threads:
                thread.join()

    def _last_cycle_ids(self) -> list[int]:
        with self._database.read() as connection:
            return [cycle.cycle_id for cycle in cycle_page(connection, PageRequest(limit=1)).rows]

    def _run(self, as_of: date) -> None:
        try:
            run_cycle(
                self._database,
                self._settings,
                as_of,
                started_by="operator",
                stop=self._stop,
                listed_orders=0,
            )
        except Exception as error:  # A cycle that began has recorded and raised its own failure.
            text = f"The operator's cycle did not finish. {failure_text(error)}"
            log.warning("%s", text, extra={"event": "cycle.unfinished"})
