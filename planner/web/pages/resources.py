"""The resources that items share."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from planner.store.queries.loads import read_resource, resource_page
from planner.store.queries.paging import Page
from planner.store.queries.plans import readable_cycle
from planner.web import parameters
from planner.web.charts.load import load_chart
from planner.web.context import Context
from planner.web.pages.rendering import open_page

router = APIRouter()


@router.get("/resources")
def resources(context: Context, asked: Annotated[parameters.ResourcesQuery, Query()]) -> Response:
    with open_page(context) as visit:
        if visit.status.current is None:
            return visit.render("resources.html", asked=asked, page=Page([], None))
        cycle_id = readable_cycle(visit.connection, asked.cycle_id).cycle_id
        page = resource_page(visit.connection, cycle_id, asked.part)
        return visit.render("resources.html", asked=asked, page=page)


@router.get("/resource")
def resource(context: Context, asked: Annotated[parameters.ResourceQuery, Query()]) -> Response:
    with open_page(context) as visit:
        cycle_id = readable_cycle(visit.connection, asked.cycle_id).cycle_id
        view = read_resource(visit.connection, cycle_id, asked.resource)
        chart = load_chart(view, visit.periods)
        return visit.render("resource.html", asked=asked, view=view, chart=chart)
