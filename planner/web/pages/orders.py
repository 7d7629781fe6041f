"""Committed orders, held periods, and customers' orders."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Response
from pydantic import Field

from planner.store.orders.order_book import get_order
from planner.store.queries import review
from planner.store.queries.paging import PageRequest
from planner.store.queries.position import customer_order_page
from planner.web import parameters
from planner.web.context import Context
from planner.web.pages.forms import check_form, redirect_after
from planner.web.pages.rendering import open_page

router = APIRouter()


class OrdersPageQuery(parameters.OrdersQuery):
    """These two are no filters."""

    done: int | None = Field(None, exclude=True)
    ticked: Literal["all"] | None = Field(None, exclude=True)


@router.get("/orders")
def orders(context: Context, asked: Annotated[OrdersPageQuery, Query()]) -> Response:
    with open_page(context) as visit:
        page = review.order_page(visit.connection, asked.part, **asked.filters)
        return visit.render("orders.html", asked=asked, page=page)


@router.get("/orders/{order_id}")
def order(context: Context, order_id: parameters.OrderId) -> Response:
    with open_page(context) as visit:
        connection = visit.connection
        cycle = visit.status.current
        found = get_order(connection, order_id)
        history = review.log_page(
            connection, PageRequest(limit=200), item=found.item, order_id=order_id
        )
        about = review.alert_page(
            connection, cycle.cycle_id if cycle else 0, PageRequest(), item=found.item
        )
        alerts = [alert for alert in about.rows if alert.order_id == order_id]
        return visit.render("order.html", order=found, history=history.rows, alerts=alerts)


@router.post("/orders/{order_id}/{action}")
def change_order(
    context: Context,
    order_id: parameters.OrderId,
    action: parameters.OrderAction,
    asked: Annotated[parameters.OrderDecision, Form()],
) -> Response:
    check_form(context, asked)
    return redirect_after(f"/orders/{order_id}", context.change_order(order_id, action, asked))


@router.get("/holds")
def holds(context: Context, asked: Annotated[parameters.HoldsQuery, Query()]) -> Response:
    with open_page(context) as visit:
        page = review.hold_page(visit.connection, asked.part, asked.item)
        return visit.render("holds.html", asked=asked, page=page)


@router.get("/customer-orders")
def customer_orders(
    context: Context, asked: Annotated[parameters.CustomerOrdersQuery, Query()]
) -> Response:
    with open_page(context) as visit:
        page = customer_order_page(visit.connection, asked.part, asked.item)
        return visit.render("customer_orders.html", asked=asked, page=page)
