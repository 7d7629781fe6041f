"""The resources that items share, and adopting an alternative for their items."""

from typing import Annotated
from urllib.parse import unquote

from fastapi import APIRouter, Form, Query, Response
from fastapi.responses import RedirectResponse

from planner.errors import NotFound
from planner.service.operator import group_adoption
from planner.service.operator.intent import Intent
from planner.store.queries.group_alternatives import is_adopted, list_group_alternatives
from planner.store.queries.loads import list_loads, read_resource, resource_page
from planner.store.queries.paging import Page
from planner.store.queries.plans import readable_cycle
from planner.web import parameters
from planner.web.api.group_alternatives import (
    GroupAdoptDecision,
    GroupAdoptionQuery,
    adopt_for_group,
)
from planner.web.charts.group_front import group_front
from planner.web.charts.load import load_chart
from planner.web.context import Context
from planner.web.pages.forms import check_form
from planner.web.pages.rendering import link, open_page

router = APIRouter()


class ResourcePageQuery(parameters.ResourceQuery):
    compare: parameters.Number | None = None
    done: int | None = None


class AdoptGroupQuery(GroupAdoptionQuery):
    cycle_id: parameters.Number | None = None


@router.get("/resources")
def resources(context: Context, asked: Annotated[parameters.ResourcesQuery, Query()]) -> Response:
    with open_page(context) as visit:
        if visit.status.current is None:
            return visit.render("resources.html", asked=asked, page=Page([], None))
        cycle_id = readable_cycle(visit.connection, asked.cycle_id).cycle_id
        page = resource_page(visit.connection, cycle_id, asked.part)
        return visit.render("resources.html", asked=asked, page=page)


@router.get("/resource")
def resource(context: Context, asked: Annotated[ResourcePageQuery, Query()]) -> Response:
    with open_page(context) as visit:
        cycle_id = readable_cycle(visit.connection, asked.cycle_id).cycle_id
        view = read_resource(visit.connection, cycle_id, asked.resource)
        rows = list_group_alternatives(visit.connection, cycle_id, asked.resource)
        if asked.compare and asked.compare > len(rows):
            raise NotFound(f'"{asked.resource}" has no alternative {asked.compare} in this cycle.')
        chart = load_chart(view, visit.periods)
        return visit.render(
            "resource.html",
            asked=asked,
            view=view,
            chart=chart,
            front=group_front(rows, asked.compare) if rows else None,
            is_adopted=is_adopted(visit.connection, cycle_id, asked.resource),
        )


@router.get("/adopt-group")
def confirm_adoption(context: Context, asked: Annotated[AdoptGroupQuery, Query()]) -> Response:
    with open_page(context) as visit:
        # The same number names another plan in another cycle.
        seen = Intent(actor=context.user.name, cycle_id=asked.cycle_id)
        found = group_adoption.preview(visit.connection, context.settings, asked.choice, seen)
        rows = list_group_alternatives(visit.connection, found.cycle_id, asked.resource)
        front = group_front(rows, asked.alternative)
        starts = [
            load.period_start
            for load in list_loads(visit.connection, found.cycle_id, asked.resource)
        ]
        return visit.render("adopt_group.html", adoption=found, front=front, starts=starts)


@router.post("/adopt-group")
def adopt(context: Context, asked: Annotated[GroupAdoptDecision, Form()]) -> Response:
    check_form(context, asked)
    asked.resource = unquote(asked.resource).replace("\0", "")
    outcome = adopt_for_group(context, asked)
    return RedirectResponse(link("/resource", resource=asked.resource, done=outcome.change_id), 303)
