"""The backtests that people have started from a page, each with its method and its result."""

import json
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, timedelta

from sqlalchemy import Connection, delete, insert, select, update

from planner.store.schema.overview_tables import backtests

SILENCE = timedelta(seconds=90)
"""A running backtest that has given no sign of life for this long died with its service."""
_KEPT = 20
_ABANDONED = "The service stopped before it had finished."


@dataclass(frozen=True, slots=True)
class Saving:
    """What `items` cost under the planner with that model, and under the best rule of thumb."""

    model: str
    items: int
    best_rule: str
    rule_cost: float
    planner_cost: float
    saving: float
    verdict: str


@dataclass(frozen=True, slots=True)
class BacktestResult:
    """The days that were really replayed, and what came of it.

    It `is_sample` if only `tried_items` of the `plant_items` were tried. No figure is scaled up.
    """

    first_day: date
    last_day: date
    periods: int
    plant_items: int
    tried_items: int
    is_sample: bool
    failed_items: int
    savings: list[Saving]
    notes: list[str]


@dataclass(frozen=True, slots=True)
class StoredBacktest:
    """`status` is running, finished or failed. The two days are those that were asked for."""

    backtest_id: int
    status: str
    started_by: str
    started_at: datetime
    finished_at: datetime | None
    first_day: date
    last_day: date
    forecast: str
    result: BacktestResult | None
    error: str | None


def add_backtest(
    connection: Connection, backtest_id: int, actor: str, first: date, last: date, forecast: str
) -> None:
    """Record a running backtest."""
    now = datetime.now(UTC)
    row = insert(backtests).values(
        backtest_id=backtest_id,
        status="running",
        started_by=actor,
        started_at=now,
        heartbeat_at=now,
        first_day=first,
        last_day=last,
        forecast=forecast,
    )
    connection.execute(row)


def note_alive(connection: Connection, backtest_id: int) -> None:
    its_row = update(backtests).where(backtests.c.backtest_id == backtest_id)
    connection.execute(its_row.values(heartbeat_at=datetime.now(UTC)))


def end_backtest(connection: Connection, backtest_id: int, outcome: BacktestResult | str) -> None:
    """Record its result or its error. A result makes room by dropping the oldest backtests."""
    its_row = update(backtests).where(backtests.c.backtest_id == backtest_id)
    its_row = its_row.values(finished_at=datetime.now(UTC))
    if isinstance(outcome, str):
        connection.execute(its_row.values(status="failed", error=outcome))
        return
    result = json.dumps(asdict(outcome), default=date.isoformat)
    connection.execute(its_row.values(status="finished", result=result))
    newest = select(backtests.c.backtest_id).order_by(backtests.c.backtest_id.desc()).limit(_KEPT)
    connection.execute(delete(backtests).where(backtests.c.backtest_id.not_in(newest)))


def list_backtests(connection: Connection, *, finished: bool = False) -> list[StoredBacktest]:
    """The newest first."""
    query = select(backtests).order_by(backtests.c.backtest_id.desc()).limit(_KEPT)
    if finished:
        query = query.where(backtests.c.status == "finished")
    found = []
    for row in connection.execute(query).mappings():
        values = dict(row)
        silent_for = datetime.now(UTC) - values.pop("heartbeat_at")
        if values["status"] == "running" and silent_for > SILENCE:
            values |= {"status": "failed", "error": _ABANDONED}
        values["result"] = _result_of(row.result) if row.result else None
        found.append(StoredBacktest(**values))
    return found


def _result_of(text: str) -> BacktestResult:
    values = json.loads(text)
    days = {key: date.fromisoformat(values[key]) for key in ("first_day", "last_day")}
    savings = [Saving(**each) for each in values["savings"]]
    return BacktestResult(**values | days | {"savings": savings})
