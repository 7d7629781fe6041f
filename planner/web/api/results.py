"""What a cycle found: its alerts, its items, and what changed since another cycle."""

from typing import Annotated

from fastapi import Query

from planner.service.operator.differences import ItemChanges, changes_page, cycle_pair
from planner.service.operator.overview import ItemView, read_item
from planner.store.overview.attention import ListedAlert, listed_alerts
from planner.store.queries import item_list, plans
from planner.store.queries.paging import Page
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context
from planner.web.overview_parameters import AttentionQuery

router = api_router()


@router.get("/alerts")
def list_alerts(context: Context, asked: Annotated[AttentionQuery, Query()]) -> Page[ListedAlert]:
    """A cycle's alerts, snoozed ones too: failed items first, and then by the money at stake."""
    with context.database.read() as connection:
        cycle_id = plans.readable_cycle(connection, asked.cycle_id).cycle_id
        return listed_alerts(
            connection, cycle_id, asked.part, only=asked.only, kind=asked.kind, item=asked.item
        )


@router.get("/items")
def list_items(
    context: Context, asked: Annotated[parameters.ItemsQuery, Query()]
) -> Page[item_list.ItemRow]:
    """A cycle's items."""
    with context.database.read() as connection:
        cycle_id = plans.readable_cycle(connection, asked.cycle_id).cycle_id
        return item_list.item_page(connection, cycle_id, asked.wanted, asked.part)


@router.get("/item")
def get_item(context: Context, asked: Annotated[parameters.ItemQuery, Query()]) -> ItemView:
    """One item's plan, position and alerts, and the state of each of its periods."""
    with context.database.read() as connection:
        return read_item(connection, context.settings, asked.item, asked.cycle_id)


@router.get("/changes")
def list_changes(
    context: Context, asked: Annotated[parameters.ChangesQuery, Query()]
) -> Page[ItemChanges]:
    """Orders that moved and inputs that changed. A page may be short and still have a next."""
    with context.database.read() as connection:
        earlier, later = cycle_pair(connection, asked.from_cycle, asked.to_cycle)
        return changes_page(connection, earlier.cycle_id, later.cycle_id, asked.part, asked.item)
