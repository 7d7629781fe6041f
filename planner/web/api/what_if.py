"""What if, and why this order. Both are solved in a worker process while the request waits."""

from typing import Annotated

from fastapi import Query

from planner.service.editing.transaction import EditOutcome
from planner.service.explaining.explanation import Explanation
from planner.service.what_if import asking
from planner.service.what_if.asking import WhatIf
from planner.web import parameters, questions
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@router.post("/what-if")
def what_if(context: Context, asked: questions.WhatIfQuestion) -> WhatIf:
    """The plan with other values for an item or a resource, beside the current one.

    Nothing is stored.
    """
    return asking.ask(
        context.database, context.settings, context.runner, asked.target, asked.values, asked.as_of
    )


@router.post("/what-if/keep")
def keep_what_if(context: Context, asked: questions.WhatIfKeeping) -> EditOutcome:
    """Store a what-if's values. The next cycle makes the plan."""
    intent = asked.intent(context.user.name)
    return asking.keep(
        context.database, context.settings, asked.target, asked.values, intent, asked.version
    )


@router.get("/why")
def why_in_period(context: Context, asked: Annotated[questions.WhyQuery, Query()]) -> Explanation:
    """Why the plan has its order, proposed or committed, in a period."""
    return questions.why_in_period(context, asked)


@router.get("/orders/{order_id}/why")
def why_order(context: Context, order_id: parameters.OrderId) -> Explanation:
    """Why an order was committed, by the plan that it came from."""
    return questions.why_order(context, order_id)
