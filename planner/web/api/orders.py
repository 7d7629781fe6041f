"""Committed orders, held periods, and the log of who changed them."""

from typing import Annotated

from fastapi import Query

from planner.service.operator.intent import DecisionOutcome
from planner.store.orders.holds import Hold
from planner.store.orders.order_book import StoredOrder, get_order
from planner.store.queries import review
from planner.store.queries.paging import Page
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@router.get("/orders")
def list_orders(
    context: Context, asked: Annotated[parameters.OrdersQuery, Query()]
) -> Page[StoredOrder]:
    """Committed orders, the latest release first."""
    with context.database.read() as connection:
        return review.order_page(connection, asked.part, **asked.filters)


@router.post("/orders")
def commit_order(context: Context, asked: parameters.CommitDecision) -> DecisionOutcome:
    """Commit the order that the current plan proposes for a period."""
    return context.commit(asked)


@router.get("/orders/{order_id}")
def one_order(context: Context, order_id: parameters.OrderId) -> StoredOrder:
    """One order."""
    with context.database.read() as connection:
        return get_order(connection, order_id)


@router.post("/orders/{order_id}/{action}")
def change_order(
    context: Context,
    order_id: parameters.OrderId,
    action: parameters.OrderAction,
    asked: parameters.OrderDecision | None = None,
) -> DecisionOutcome:
    """Amend, receive, close, cancel or reopen an order."""
    return context.change_order(
        order_id, action, asked or parameters.OrderDecision.model_validate({})
    )


@router.get("/holds")
def list_holds(context: Context, asked: Annotated[parameters.HoldsQuery, Query()]) -> Page[Hold]:
    """The periods, from the current one on, that are held without an order."""
    with context.database.read() as connection:
        return review.hold_page(connection, asked.part, asked.item)


@router.post("/holds/reopen")
def reopen_hold(context: Context, asked: parameters.PeriodDecision) -> DecisionOutcome:
    """Let cycles use a held period again."""
    return context.reopen(asked)


@router.get("/log")
def list_log(
    context: Context, asked: Annotated[parameters.LogQuery, Query()]
) -> Page[review.LogEntry]:
    """Who did what, the newest first."""
    with context.database.read() as connection:
        return review.log_page(
            connection, asked.part, item=asked.item, people_only=asked.people_only
        )
