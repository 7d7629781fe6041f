"""The pages about the whole plant. Each reads a bounded number of stored rows."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Response

from planner.files.options import CHOICES
from planner.lotsizing.registry import MODELS
from planner.service.exchange.uploads import Uploaded
from planner.service.operator.differences import changes_page, cycle_pair
from planner.store.orders.order_book import get_order
from planner.store.queries import item_list, review
from planner.store.queries.paging import Page, Part
from planner.store.queries.plans import readable_cycle
from planner.store.queries.views import VIEWS
from planner.store.schema.input_tables import INPUT_TABLES
from planner.web import inputs
from planner.web.access import UPLOAD_BYTES
from planner.web.desk import Desk
from planner.web.rendering import Visit, visiting

router = APIRouter()

_TODAY_ROWS = Part(limit=10)
_CHOICE_OF_CYCLES = Part(limit=100)


def _choices(names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, name.capitalize()) for name in names]


def _acted_on(visit: Visit, alerts: Page[review.StoredAlert]) -> set[str]:
    """The alerts' items that someone has acted on since the current cycle."""
    assert visit.status.current
    names = {alert.item for alert in alerts.rows}
    return review.items_acted_on(visit.connection, names, visit.status.current)


@router.api_route("/", methods=["GET", "HEAD"])
def today(desk: Desk) -> Response:
    with visiting(desk) as visit:
        connection, cycle, periods = visit.connection, visit.status.current, visit.periods
        if cycle is None:
            return visit.render("welcome.html", has_items=item_list.has_items(connection))
        now = periods.index(cycle.as_of)
        first, last = periods.start(now), periods.start(now + 1) - timedelta(days=1)
        due = {"status": "open", "released_from": first, "released_to": last}
        orders = review.order_page(
            connection, _TODAY_ROWS, status="open", released_from=first, released_to=last
        )
        alerts = review.alert_page(connection, cycle.cycle_id, _TODAY_ROWS)
        return visit.render(
            "today.html",
            cycle=cycle,
            is_behind=periods.index(visit.status.today) > now,
            orders=orders,
            order_count=review.count_open_orders(connection, first, last),
            due=due,
            descriptions=item_list.descriptions(connection, [row.item for row in orders.rows]),
            alerts=alerts,
            acted_on=_acted_on(visit, alerts),
        )


@router.get("/alerts")
def alerts(desk: Desk, asked: Annotated[inputs.AlertsQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        if visit.status.current is None:
            return visit.render("alerts.html", asked=asked, page=Page([], None), cycle=None)
        cycle = readable_cycle(visit.connection, asked.cycle_id)
        page = review.alert_page(
            visit.connection, cycle.cycle_id, asked.part, kind=asked.kind, item=asked.item
        )
        acted_on = _acted_on(visit, page) if cycle == visit.status.current else set()
        return visit.render("alerts.html", asked=asked, page=page, cycle=cycle, acted_on=acted_on)


@router.get("/items")
def items(desk: Desk, asked: Annotated[inputs.ItemsQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        cycle, page = None, Page[item_list.ItemRow]([], None)
        if visit.status.current:
            cycle = readable_cycle(visit.connection, asked.cycle_id)
            page = item_list.item_page(visit.connection, cycle.cycle_id, asked.wanted, asked.part)
        return visit.render(
            "items.html", asked=asked, page=page, cycle=cycle, models=_choices(MODELS)
        )


@router.get("/changes")
def changes(desk: Desk, asked: Annotated[inputs.ChangesQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        connection = visit.connection
        choices = review.cycle_page(connection, _CHOICE_OF_CYCLES, readable=True).rows
        if len(choices) < 2:
            return visit.render("changes.html", page=None)
        earlier, later = cycle_pair(connection, asked.from_cycle, asked.to_cycle)
        choices += [cycle for cycle in (later, earlier) if cycle not in choices]
        page = changes_page(connection, earlier.cycle_id, later.cycle_id, asked.part, asked.item)
        return visit.render(
            "changes.html", asked=asked, page=page, earlier=earlier, later=later, choices=choices
        )


@router.get("/orders")
def orders(desk: Desk, asked: Annotated[inputs.OrdersQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        page = review.order_page(visit.connection, asked.part, **asked.filters)
        return visit.render("orders.html", asked=asked, page=page)


@router.get("/orders/{order_id}")
def order(desk: Desk, order_id: inputs.OrderId) -> Response:
    with visiting(desk) as visit:
        connection, cycle = visit.connection, visit.status.current
        found = get_order(connection, order_id)
        history = review.log_page(connection, Part(limit=200), item=found.item, order_id=order_id)
        about = review.alert_page(
            connection, cycle.cycle_id if cycle else 0, Part(), item=found.item
        )
        alerts = [alert for alert in about.rows if alert.order_id == order_id]
        return visit.render("order.html", order=found, history=history.rows, alerts=alerts)


@router.get("/holds")
def holds(desk: Desk, asked: Annotated[inputs.HoldsQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        page = review.hold_page(visit.connection, asked.part, asked.item)
        return visit.render("holds.html", asked=asked, page=page)


@router.get("/log")
def log(desk: Desk, asked: Annotated[inputs.LogQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        page = review.log_page(
            visit.connection, asked.part, item=asked.item, people_only=asked.people_only
        )
        return visit.render("log.html", asked=asked, page=page)


@router.get("/cycles")
def cycles(desk: Desk, asked: Annotated[inputs.Paged, Query()]) -> Response:
    with visiting(desk) as visit:
        page = review.cycle_page(visit.connection, asked.part)
        return visit.render("cycles.html", asked=asked, page=page)


@router.get("/data")
def data(desk: Desk, table: str | None = None) -> Response:
    return data_page(desk, None, table)


def data_page(desk: Desk, uploaded: Uploaded | None, table: str | None = None) -> Response:
    with visiting(desk) as visit:
        return visit.render(
            "data.html",
            uploaded=uploaded,
            table=table,
            tables=_choices(INPUT_TABLES),
            readings={flag: _choices(names) for flag, names in CHOICES.items()},
            exports=list(VIEWS),
            megabytes=UPLOAD_BYTES // 10**6,
        )
