"""The resources that items share: their loads and prices."""

from typing import Annotated

from fastapi import Query

from planner.store.queries.loads import ResourceSummary, ResourceView, read_resource, resource_page
from planner.store.queries.paging import Page
from planner.store.queries.plans import readable_cycle
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@router.get("/resources")
def list_resources(
    context: Context, asked: Annotated[parameters.ResourcesQuery, Query()]
) -> Page[ResourceSummary]:
    """The resources that a cycle's items use."""
    with context.database.read() as connection:
        cycle_id = readable_cycle(connection, asked.cycle_id).cycle_id
        return resource_page(connection, cycle_id, asked.part)


@router.get("/resource")
def get_resource(
    context: Context, asked: Annotated[parameters.ResourceQuery, Query()]
) -> ResourceView:
    """One resource's load and price by period, and the items behind its peaks."""
    with context.database.read() as connection:
        cycle_id = readable_cycle(connection, asked.cycle_id).cycle_id
        return read_resource(connection, cycle_id, asked.resource)
