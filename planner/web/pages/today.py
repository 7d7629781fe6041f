"""The first page, with what needs a planner today."""

from datetime import timedelta

from fastapi import APIRouter, Response

from planner.store.overview.attention import count_alerts, listed_alerts
from planner.store.queries import item_list, review
from planner.store.queries.paging import PageRequest
from planner.web.context import Context
from planner.web.pages.alerts import acted_on
from planner.web.pages.rendering import open_page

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
        alerts = listed_alerts(connection, cycle.cycle_id, _TODAY_ROWS, only="needs_you")
        return visit.render(
            "today.html",
            cycle=cycle,
            is_behind=periods.index(visit.status.today) > now,
            orders=orders,
            order_count=review.count_open_orders(connection, first, last),
            due=due,
            descriptions=item_list.descriptions(connection, [row.item for row in orders.rows]),
            alerts=alerts,
            counts=count_alerts(connection, cycle.cycle_id, cycle.alerts or 0),
            acted_on=acted_on(visit, alerts),
        )
