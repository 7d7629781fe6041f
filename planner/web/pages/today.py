"""The first page, with what needs a planner today, and the full list of alerts."""

from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Response

from planner.store.orders.change_log import items_acted_on
from planner.store.queries import item_list, review
from planner.store.queries.paging import Page, PageRequest
from planner.store.queries.plans import readable_cycle
from planner.web import parameters
from planner.web.context import Context
from planner.web.pages.rendering import PageVisit, open_page

router = APIRouter()


_TODAY_ROWS = PageRequest(limit=10)


@router.api_route("/", methods=["GET", "HEAD"])
def today(context: Context) -> Response:
    with open_page(context) as visit:
        connection = visit.connection
        cycle = visit.status.current
        periods = visit.periods
        if cycle is None:
            return visit.render("welcome.html", has_items=item_list.has_items(connection))
        now = periods.index(cycle.as_of)
        first = periods.start(now)
        last = periods.start(now + 1) - timedelta(days=1)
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
def alerts(context: Context, asked: Annotated[parameters.AlertsQuery, Query()]) -> Response:
    with open_page(context) as visit:
        if visit.status.current is None:
            return visit.render("alerts.html", asked=asked, page=Page([], None), cycle=None)
        cycle = readable_cycle(visit.connection, asked.cycle_id)
        page = review.alert_page(
            visit.connection, cycle.cycle_id, asked.part, kind=asked.kind, item=asked.item
        )
        acted_on = _acted_on(visit, page) if cycle == visit.status.current else set()
        return visit.render("alerts.html", asked=asked, page=page, cycle=cycle, acted_on=acted_on)


def _acted_on(visit: PageVisit, alerts: Page[review.StoredAlert]) -> set[str]:
    """The alerts' items that someone has acted on since the current cycle."""
    assert visit.status.current
    names = {alert.item for alert in alerts.rows}
    return items_acted_on(visit.connection, names, visit.status.current.finished_at)
