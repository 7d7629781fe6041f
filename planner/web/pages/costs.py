"""Costs for someone who knows only a price and a yearly holding rate."""

from fastapi import APIRouter, Response

from planner.files.holding_rate import PERIODS_A_YEAR, derive_cost
from planner.service.exchange.importing.opening import plant_facts
from planner.web.context import Context
from planner.web.pages.rendering import open_page
from planner.web.parameters import Text

router = APIRouter()


@router.get("/costs")
def costs(context: Context, price: Text = "", yearly_rate: Text = "") -> Response:
    period = plant_facts(context.database, context.settings).period
    cost, faults = derive_cost(price, yearly_rate, period) if price or yearly_rate else (None, {})
    with open_page(context) as visit:
        return visit.render(
            "costs.html",
            typed={"price": price, "yearly_rate": yearly_rate},
            cost=cost,
            faults=faults,
            period=period,
            periods_a_year=PERIODS_A_YEAR[period],
        )
