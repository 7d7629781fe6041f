"""The plant at a glance, and starting a backtest."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter, Form, Response

from planner.backtest import launcher
from planner.backtest.forecasts import ForecastKind
from planner.rolling.figures import ACCURACY_PERIODS
from planner.service.editing.typed_values import BadFields
from planner.service.operator.glance import read_figures
from planner.store.overview.backtests import list_backtests
from planner.web.charts.trend import trends
from planner.web.context import Context
from planner.web.overview_parameters import NewBacktest
from planner.web.pages.forms import check_form, redirect_after
from planner.web.pages.rendering import open_page

router = APIRouter()

_FORECASTS = {
    ForecastKind.STORED: "your own forecast, as it was stored",
    ForecastKind.SMOOTHING: "exponential smoothing of past sales",
    ForecastKind.MOVING_AVERAGE: "a moving average of past sales",
    ForecastKind.SEASONAL_NAIVE: "the sales of a season earlier",
    ForecastKind.NOISY: "the true demand, with noise",
    ForecastKind.PERFECT: "the true demand",
}


@router.get("/overview")
def overview(context: Context) -> Response:
    return _page(context, NewBacktest.model_validate({}), {})


@router.post("/backtests")
def start_backtest(context: Context, asked: Annotated[NewBacktest, Form()]) -> Response:
    check_form(context, asked)
    try:
        outcome = context.backtests.start(asked.request, asked.intent(context.user.name))
    except BadFields as refusal:
        page = _page(context, asked, refusal.fields)
        page.status_code = 400
        return page
    response = redirect_after("/overview", outcome)
    response.headers["location"] += "#backtest"
    return response


def _page(context: Context, typed: NewBacktest, faults: Mapping[str, str]) -> Response:
    with open_page(context) as visit:
        connection = visit.connection
        figures = read_figures(connection)
        return visit.render(
            "overview.html",
            figures=figures,
            trends=trends(figures, visit.periods) if figures else {},
            accuracy_periods=ACCURACY_PERIODS,
            latest=next(iter(list_backtests(connection)), None),
            finished=next(iter(list_backtests(connection, finished=True)), None),
            forecasts=_FORECASTS,
            usual_days=launcher.usual_days(connection, context.settings),
            most_items=launcher.MOST_ITEMS,
            typed=typed,
            faults=faults,
        )
