"""Starting a backtest for a person who does not wait for it.

It runs in a process of its own, which only reads. A thread of the service waits for that, shows
that it is alive, and stores the outcome.
"""

import logging
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from threading import Lock, Thread

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from planner.backtest.forecasts import ForecastKind
from planner.errors import PlannerError
from planner.service.background.pool import Job, Pool
from planner.service.background.worker import TimedOut
from planner.service.editing.typed_values import BadFields
from planner.service.operator.intent import Conflict, DecisionOutcome, Intent, already_done
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle
from planner.store.database import Database, failure_text
from planner.store.orders.change_log import log_change
from planner.store.overview import backtests
from planner.store.overview.backtests import BacktestResult

log = logging.getLogger("planner")

USUAL_PERIODS = 26
MOST_PERIODS = 366
USUAL_ITEMS = 50
MOST_ITEMS = 300
MINUTES = 30
_HEARTBEAT_SECONDS = 15


@dataclass(frozen=True, slots=True)
class BacktestRequest:
    """A day that is `None` is that of `usual_days`."""

    first: date | None = None
    last: date | None = None
    forecast: ForecastKind = ForecastKind.STORED
    items: int = USUAL_ITEMS


def usual_days(connection: Connection, settings: Settings) -> tuple[date, date]:
    """The last periods that are over. Later ones have no sales to be judged by."""
    newest = find_cycle(connection)
    now = settings.periods.index(max(settings.today(), newest.as_of if newest else date.min))
    start = settings.periods.start
    return start(now - USUAL_PERIODS), start(now) - timedelta(days=1)


class BacktestLauncher:
    """Runs one backtest at a time."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._pool = Pool(settings.worker_memory_mb, processes=1, waiting=0)
        self._starting = Lock()
        self._threads: list[Thread] = []

    def start(self, request: BacktestRequest, intent: Intent) -> DecisionOutcome:
        """Return once it is on record. The outcome's `change_id` is the backtest's id."""
        if request.items > MOST_ITEMS:
            raise BadFields({"items": f"Use at most {MOST_ITEMS}. `planner backtest` takes all."})
        with self._starting:
            with self._database.write_alone() as connection:
                first, last = _days(request, connection, self._settings)
                said = (
                    f"started a backtest of up to {request.items} items from {first} to {last}, "
                    f"on {request.forecast} forecasts"
                )
                if done := already_done(connection, intent, "backtest", None, said):
                    return done
                if any(each.status == "running" for each in backtests.list_backtests(connection)):
                    raise Conflict("A backtest is running. Try again when it has finished.")
                self._pool.check_room()
                note = intent.noted(said)
                number = log_change(
                    connection, intent.actor, "backtest", note=note, token=intent.token
                )
                kind = request.forecast.value
                backtests.add_backtest(connection, number, intent.actor, first, last, kind)
            arguments = (self._settings, first, last, request.forecast, request.items)
            job = self._pool.submit(_in_background, *arguments, seconds=60 * MINUTES)
            thread = Thread(target=self._follow, args=(number, job), name="backtest")
            self._threads = [*filter(Thread.is_alive, self._threads), thread]
            thread.start()
        return DecisionOutcome(f"{said.capitalize()}.", number)

    def stop(self) -> None:
        """End a running backtest as failed, and wait for that."""
        with self._starting:
            self._pool.close()
            for thread in self._threads:
                thread.join()

    def _follow(self, backtest_id: int, job: Job[BacktestResult]) -> None:
        database = self._database
        while not wait([job], _HEARTBEAT_SECONDS).done:
            with suppress(SQLAlchemyError), database.write() as connection:
                backtests.note_alive(connection, backtest_id)
        outcome: BacktestResult | str
        try:
            outcome = job.result()
        except TimedOut:
            outcome = f"It was stopped after {MINUTES} minutes. Try fewer items or periods."
        except PlannerError as error:
            outcome = database.storable(str(error))
        try:
            with database.write() as connection:
                backtests.end_backtest(connection, backtest_id, outcome)
        except SQLAlchemyError as error:
            text = f"The backtest's result could not be stored. {failure_text(error)}"
            log.warning("%s", text, extra={"event": "backtest.unstored"})


def _days(
    request: BacktestRequest, connection: Connection, settings: Settings
) -> tuple[date, date]:
    periods = settings.periods
    latest = usual_days(connection, settings)[1]
    last = request.last or latest
    first = request.first or periods.start(periods.index(last) + 1 - USUAL_PERIODS)
    if last > latest:
        raise BadFields({"last_day": f"That {periods.kind} is not over. Use {latest} or earlier."})
    if first > last:
        raise BadFields({"first_day": f"This is after the last day, {last}."})
    if periods.index(last) - periods.index(first) >= MOST_PERIODS:
        raise BadFields(
            {"first_day": f"The limit is {periods.counted(MOST_PERIODS)}. Start later."}
        )
    return first, last


def _in_background(
    settings: Settings, first: date, last: date, forecast: ForecastKind, most_items: int
) -> BacktestResult:
    # It loads the solvers, which the process that serves the pages must not wait for.
    from planner.backtest.sampled import backtest_sample

    return backtest_sample(settings, first, last, forecast, most_items)
