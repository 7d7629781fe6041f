"""The plant at a glance, and the backtests behind its saving."""

from typing import Annotated

from fastapi import Query

from planner.service.operator.glance import PlantFigures, read_figures
from planner.service.operator.intent import DecisionOutcome
from planner.store.overview import backtests
from planner.store.queries.paging import Page, page_of
from planner.web.api.routing import api_router
from planner.web.context import Context
from planner.web.overview_parameters import NewBacktest
from planner.web.parameters import Paged

router = api_router()


@router.get("/overview")
def list_figures(context: Context, asked: Annotated[Paged, Query()]) -> Page[PlantFigures]:
    """The plant's figures in each of the last 52 periods, the newest first."""
    with context.database.read() as connection:
        return page_of(read_figures(connection)[::-1][asked.offset :], asked.part)


@router.get("/backtests")
def list_backtests(
    context: Context, asked: Annotated[Paged, Query()]
) -> Page[backtests.StoredBacktest]:
    """The backtests that were started here, the newest first."""
    with context.database.read() as connection:
        return page_of(backtests.list_backtests(connection)[asked.offset :], asked.part)


@router.post("/backtests", status_code=202)
def start_backtest(context: Context, asked: NewBacktest | None = None) -> DecisionOutcome:
    """Start a backtest in the background. The answer's `change_id` is the `backtest_id`."""
    asked = asked or NewBacktest.model_validate({})
    return context.backtests.start(asked.request, asked.intent(context.user.name))
