"""Following and starting cycles."""

from typing import Annotated

from fastapi import Query

from planner.service.operator.intent import DecisionOutcome
from planner.service.operator.overview import PlantStatus, read_status
from planner.store.cycles.lifecycle import Cycle
from planner.store.queries import review
from planner.store.queries.paging import Page
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@router.get("/status")
def status(context: Context) -> PlantStatus:
    """The cycle in force, the latest one, and the next scheduled time."""
    with context.database.read() as connection:
        return read_status(connection, context.settings)


@router.get("/cycles")
def list_cycles(context: Context, asked: Annotated[parameters.Paged, Query()]) -> Page[Cycle]:
    """Cycles, the newest first."""
    with context.database.read() as connection:
        return review.cycle_page(connection, asked.part)


@router.post("/cycles", status_code=202)
def start_cycle(context: Context, asked: parameters.NewCycle | None = None) -> DecisionOutcome:
    """Start a cycle. `latest` in /status follows it."""
    return context.start_cycle(asked or parameters.NewCycle.model_validate({}))
