"""Templates, and how values are written in them. Everything is escaped."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from sqlalchemy import Connection

from planner.rolling.inputs.values import written
from planner.rolling.periods import Periods
from planner.rolling.plan_status import gap_in_percent
from planner.service.editing.typed_values import as_text, is_day
from planner.service.operator.overview import PlantStatus, read_status
from planner.store.cycles.plant_periods import stored_periods
from planner.store.editing import edit_log, lookups
from planner.store.orders.change_log import Change
from planner.store.queries.loads import resources_of
from planner.store.queries.paging import PageRequest
from planner.store.queries.review import log_page
from planner.web.context import RequestContext
from planner.web.pages.field_words import labelled

ALERT_NAMES = {
    "failed": "Failed",
    "shortage": "Shortage",
    "bottleneck": "Bottleneck",
    "overload": "Resource overloaded",
    "unknown_resource": "Unknown resource",
    "overdue": "Overdue order",
    "order_misfit": "Order no longer fits",
    "over_limit": "Over its limit",
    "surplus_receipt": "Surplus receipt",
    "late_supply": "Supply comes too late",
    "expiry": "Will expire",
    "expired": "Expired stock",
    "past_due": "Customer order past due",
    "unexpected_count": "Unexpected count",
    "assumed_receipt": "Receipt assumed",
    "assumed_shipment": "Shipment assumed",
    "missing_actuals": "Actuals missing",
    "dated_forecast": "Forecast for one day",
    "stale_count": "Old count",
    "no_count": "No count",
    "negative_count": "Negative count",
    "stale_forecast": "Forecast ran out",
    "unknown_item": "Unknown item",
    "near_name": "Data under a near name",
    "orphan_order": "Order without an item",
    "approximate": "Not proven best",
}
_ONCE = {"done": None, "ticked": None}
"""What a page's address says for one visit, and its links do not pass on."""
_TITLES = {
    401: "Sign in",
    403: "Not allowed",
    404: "Not found",
    409: "Things have moved on",
    429: "Wait a moment",
}


def link(path: str, **query: object) -> str:
    """An address. Names go in its query, where slashes and dots mean nothing."""
    given = {key: value for key, value in query.items() if value is not None}
    return f"{path}?{urlencode(given, quote_via=quote)}" if given else path


def _value(value: Any) -> str:
    """Anything that a stored problem holds, in words."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_value(each)}" for key, each in value.items())
    if isinstance(value, list):
        return "; ".join(map(_value, value))
    if value is None:
        return "none"
    return written(value) if isinstance(value, int | float) else str(value)


def _signed(number: float, is_money: bool) -> str:
    rounded = round(number, 2 if is_money else 4)
    text = f"{rounded:+,.2f}" if is_money else f"{rounded:+,.12g}"
    return text.replace("-", "−") if rounded else "0"


def _estimate(quantity: float) -> float:
    """A quantity without the long fraction that spreading a forecast over days leaves.

    >>> [_estimate(each) for each in (165.714286, 1.125, 0.00571429)]
    [165.71, 1.125, 0.00571]
    """
    if quantity == round(quantity, 3):
        return quantity
    return round(quantity, 2) if abs(quantity) >= 1 else float(f"{quantity:.3g}")


def _percent(share: float) -> str:
    """A share that is not quite all, or not quite none, is never rounded to it."""
    text = f"{share:.1%}"
    if text == "100.0%":
        return "99.9%" if share < 1 else "100%"
    return "under 0.1%" if text == "0.0%" and share else text


_templates = Environment(
    loader=PackageLoader("planner.web"),
    autoescape=True,
    undefined=StrictUndefined,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals.update(link=link, alert_names=ALERT_NAMES)
_templates.tests.update(day=is_day)
_templates.filters.update(
    as_text=as_text,
    labelled=labelled,
    quantity=written,
    money=lambda amount: f"{amount:,.2f}",
    signed=_signed,
    estimate=_estimate,
    percent=_percent,
    gap=gap_in_percent,
    value=_value,
    day=lambda day: f"{day.day} {day:%b %Y}",
    weekday=lambda day: f"{day:%a} {day.day} {day:%b}",
    words=lambda name: name.replace("_", " "),
    sentence=lambda text: text[:1].upper() + text[1:],
    counted=lambda number, noun: f"{number:,} {noun}{'' if number == 1 else 's'}",
)


@dataclass(frozen=True, slots=True)
class PageVisit:
    """One page's snapshot of the database. Templates know it as `visit`."""

    context: RequestContext
    connection: Connection
    status: PlantStatus
    periods: Periods

    def render(self, template: str, **values: Any) -> HTMLResponse:
        """The page. After a form, `done` in its address names the log entry to confirm."""
        done = self.context.request.query_params.get("done", "")
        entries = []
        if done.isdecimal() and len(done) < 18:
            entries = log_page(self.connection, PageRequest(limit=1), change_id=int(done)).rows
        shared = {"visit": self, "status": self.status, "user": self.context.user, "done": entries}
        shared["caveats"] = self.context.request.app.state.caveats.of(int(done)) if entries else []
        return HTMLResponse(_templates.get_template(template).render(shared | values))

    def here(self, **changes: object) -> str:
        """This page's address, with some of its query changed."""
        request = self.context.request
        return link(request.scope["path"], **{**request.query_params, **_ONCE, **changes})

    def resources_of(self, item: str) -> list[str]:
        """The resources that an item loads in the current cycle."""
        cycle = self.status.current
        return resources_of(self.connection, cycle.cycle_id, item) if cycle else []

    def has_load(self, resource: str) -> bool:
        """Whether the current cycle has planned a resource."""
        return lookups.has_load(self.connection, resource)

    def pending_edits(self, item: str | None = None, resource: str | None = None) -> list[Change]:
        """The newest edits that the plan of an item, a resource or the plant does not hold."""
        if item is not None:
            return edit_log.pending_for_item(self.connection, item)
        if resource is not None:
            return edit_log.pending_for_resource(self.connection, resource)
        return edit_log.pending_edits(self.connection)

    def period(self, day: date) -> str:
        return self.periods.label(self.periods.index(day))

    def time(self, moment: datetime) -> str:
        """A moment on the plant's clock."""
        local = moment.astimezone(self.context.settings.zone)
        near = {-1: "yesterday", 0: "today", 1: "tomorrow"}
        day = near.get((local.date() - self.status.today).days, f"{local.day} {local:%b %Y}")
        return f"{day}, {local:%H:%M}"


@contextmanager
def open_page(context: RequestContext) -> Iterator[PageVisit]:
    """Start a page's one read transaction, so that all its parts show the same cycle."""
    with context.database.read() as connection:
        status = read_status(connection, context.settings)
        periods = stored_periods(connection) if status.current else context.settings.periods
        yield PageVisit(context, connection, status, periods)


def render_refusal(request: Request, status: int, message: str) -> HTMLResponse:
    """It reads nothing, since the database may be away or the visitor unknown."""
    page = _templates.get_template("refusal.html").render(
        title=_TITLES.get(status, "That did not work"),
        message=message,
        back=_page_before(request),
        is_outdated=status == 409,
    )
    return HTMLResponse(page, status)


def _page_before(request: Request) -> str:
    """The page of ours that the visitor came from, or else the first."""
    try:
        before = urlsplit(request.headers.get("referer", ""))
    except ValueError:
        return "/"
    if before.netloc != request.headers.get("host") or not before.path[1:2].isalpha():
        return "/"
    # An adoption's own page belongs to one cycle, so the way back is to the alternatives.
    if before.path == "/adopt":
        return f"/alternatives?{before.query.partition('&')[0]}"
    path = before.path
    if path in ("/import", "/preview"):
        return "/data"
    if path == "/backtests":
        return "/overview"
    return f"{path}?{before.query}" if before.query else path
