"""An item's own data: its customer orders, and its name."""

from typing import Annotated

from fastapi import Query

from planner.service.operator.renaming import Renaming
from planner.store.queries.paging import Page
from planner.store.queries.position import CustomerOrder, customer_order_page
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@router.get("/customer-orders")
def list_customer_orders(
    context: Context, asked: Annotated[parameters.CustomerOrdersQuery, Query()]
) -> Page[CustomerOrder]:
    """Firm demand that has not shipped, by item and date, as the input table holds it now."""
    with context.database.read() as connection:
        return customer_order_page(connection, asked.part, asked.item)


@router.post("/item/rename")
def rename_item(context: Context, asked: parameters.Rename) -> Renaming:
    """Move an item's inputs, orders and history to a new name, all or nothing."""
    return context.rename(asked)
