"""What supervisors and monitoring ask: /healthz, /readyz and /metrics."""

from collections.abc import Iterator

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from planner.service.daemon.health import Health, read_health
from planner.service.settings import Settings
from planner.store.database import Database


def monitoring_router(database: Database, settings: Settings) -> APIRouter:
    """The three routes. They give counts and times only, never a plant's data."""
    router = APIRouter(include_in_schema=False)

    def health() -> Health | None:
        try:
            return read_health(database, settings)
        except SQLAlchemyError:
            return None

    class Figures(Collector):
        def collect(self) -> Iterator[Metric]:
            return _metrics(health())

    registry = CollectorRegistry()
    registry.register(Figures())

    @router.api_route("/healthz", methods=["GET", "HEAD"])
    async def alive() -> Response:
        # It is async, so it needs no thread, and answers while all of them wait for the database.
        return JSONResponse({"status": "ok"})

    @router.api_route("/readyz", methods=["GET", "HEAD"])
    def ready() -> Response:
        found = health()
        if found is None:
            return _unready("database_away", "The database does not answer.")
        if found.overdue:
            slot = f"{found.overdue.astimezone(settings.zone):%Y-%m-%d %H:%M %Z}"
            return _unready("overdue", f"No cycle has finished since the one due at {slot}.")
        if (cycle := found.newest) and cycle.mostly_failed:
            failed = f"{cycle.items_failed} of {cycle.items} items failed"
            return _unready("items_failed", f"{failed} in cycle {cycle.cycle_id}.")
        return JSONResponse({"status": "ok"})

    @router.get("/metrics")
    def metrics() -> Response:
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return router


def _unready(status: str, message: str) -> Response:
    return JSONResponse({"status": status, "message": message}, status_code=503)


def _metrics(health: Health | None) -> Iterator[Metric]:
    yield _gauge("database_up", "Whether the database answers.", health is not None)
    if health is None:
        return
    totals = health.totals
    running = health.running
    newest = health.newest
    ended = CounterMetricFamily("planner_cycles", "Cycles that have ended.", labels=["status"])
    ended.add_metric(["finished"], totals.finished)
    ended.add_metric(["failed"], totals.failed)
    yield ended
    yield CounterMetricFamily(
        "planner_orders_committed", "Orders that cycles committed.", totals.orders_committed
    )
    yield _gauge("cycle_overdue", "Whether a scheduled cycle is overdue.", bool(health.overdue))
    yield _gauge("cycle_running", "Whether a cycle is running.", bool(running))
    if running:
        share = (running.items_done or 0) / (running.items or 1)
        yield _gauge("cycle_progress_ratio", "The share of its items that are planned.", share)
    if newest and newest.finished_at:
        seconds = (newest.finished_at - newest.started_at).total_seconds()
        for name, text, value in (
            ("timestamp_seconds", "when it ended", newest.finished_at.timestamp()),
            ("duration_seconds", "how long it took", seconds),
            ("items", "its items", newest.items_done),
            ("items_failed", "the items that failed", newest.items_failed),
            ("items_unchanged", "the items that kept their plan", newest.items_unchanged),
            ("alerts", "its alerts", newest.alerts),
        ):
            yield _gauge(f"last_cycle_{name}", f"The newest finished cycle: {text}.", value or 0)


def _gauge(name: str, text: str, value: float) -> Metric:
    return GaugeMetricFamily(f"planner_{name}", text, float(value))
