"""What has happened: the cycles, what changed between two of them, and the log."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Response

from planner.service.operator.differences import changes_page, cycle_pair
from planner.store.queries import review
from planner.store.queries.paging import PageRequest
from planner.web import parameters
from planner.web.context import Context
from planner.web.pages.forms import check_form, redirect_after
from planner.web.pages.rendering import open_page

router = APIRouter()


_CHOICE_OF_CYCLES = PageRequest(limit=100)


@router.get("/cycles")
def list_cycles(context: Context, asked: Annotated[parameters.Paged, Query()]) -> Response:
    with open_page(context) as visit:
        page = review.cycle_page(visit.connection, asked.part)
        return visit.render("cycles.html", asked=asked, page=page)


@router.post("/cycles")
def start_cycle(context: Context, asked: Annotated[parameters.NewCycle, Form()]) -> Response:
    check_form(context, asked)
    return redirect_after("/", context.start_cycle(asked))


@router.get("/changes")
def changes(context: Context, asked: Annotated[parameters.ChangesQuery, Query()]) -> Response:
    with open_page(context) as visit:
        connection = visit.connection
        cycles = review.cycle_page(connection, _CHOICE_OF_CYCLES, readable=True).rows
        if len(cycles) < 2:
            return visit.render("changes.html", page=None)
        earlier, later = cycle_pair(connection, asked.from_cycle, asked.to_cycle)
        cycles += [cycle for cycle in (later, earlier) if cycle not in cycles]
        page = changes_page(connection, earlier.cycle_id, later.cycle_id, asked.part, asked.item)
        return visit.render(
            "changes.html", asked=asked, page=page, earlier=earlier, later=later, choices=cycles
        )


@router.get("/log")
def log(context: Context, asked: Annotated[parameters.LogQuery, Query()]) -> Response:
    with open_page(context) as visit:
        page = review.log_page(
            visit.connection, asked.part, item=asked.item, people_only=asked.people_only
        )
        return visit.render("log.html", asked=asked, page=page)
