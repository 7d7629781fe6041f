"""Why an order is in the plan. The solver has answered before the page's transaction begins."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from planner.service.explaining.explanation import Explanation
from planner.web import parameters, questions
from planner.web.context import Context
from planner.web.pages.rendering import open_page

router = APIRouter()


@router.get("/why")
def why_in_period(context: Context, asked: Annotated[questions.WhyQuery, Query()]) -> Response:
    return _page(context, questions.why_in_period(context, asked))


@router.get("/orders/{order_id}/why")
def why_order(context: Context, order_id: parameters.OrderId) -> Response:
    return _page(context, questions.why_order(context, order_id))


def _page(context: Context, why: Explanation) -> Response:
    with open_page(context) as visit:
        return visit.render("why.html", why=why)
