"""An item's Pareto plans, and adopting one of them."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Response

from planner.errors import NotFound
from planner.service.operator.adoption import preview_adoption
from planner.service.operator.intent import Intent, check_current
from planner.service.operator.overview import expenditure_label, read_item
from planner.store.queries.plans import list_alternatives
from planner.web import parameters
from planner.web.charts.front import Front
from planner.web.charts.plan import pair_chart
from planner.web.context import Context
from planner.web.pages.forms import check_form, redirect_after
from planner.web.pages.rendering import open_page

router = APIRouter()


class FrontQuery(parameters.ItemQuery):
    """`across` and `up` number the scenarios on the plot's axes."""

    compare: parameters.Number | None = None
    across: parameters.Number = 1
    up: parameters.Number = 2


class AdoptQuery(parameters.AdoptionQuery):
    cycle_id: parameters.Number | None = None


@router.get("/alternatives")
def alternatives(context: Context, asked: Annotated[FrontQuery, Query()]) -> Response:
    with open_page(context) as visit:
        view = read_item(visit.connection, context.settings, asked.item, asked.cycle_id)
        plan = view.plan
        rows = list_alternatives(visit.connection, view.cycle.cycle_id, view.item)
        if plan is None or not rows:
            return visit.render("alternatives.html", view=view, plan=plan, front=None)
        if asked.compare and asked.compare > len(rows):
            raise NotFound(f'"{view.item}" has no alternative {asked.compare} in this cycle.')
        label = expenditure_label(visit.connection, view.item)
        front = Front(rows, plan.alternatives, asked.compare, asked.across, asked.up, label)
        other = plan.alternatives[front.other.alternative - 1]
        return visit.render(
            "alternatives.html",
            view=view,
            plan=plan,
            asked=asked,
            front=front,
            other=other,
            chart=pair_chart(plan, other, visit.periods),
        )


@router.get("/adopt")
def confirm_adoption(context: Context, asked: Annotated[AdoptQuery, Query()]) -> Response:
    with open_page(context) as visit:
        connection = visit.connection
        item = asked.item
        # The same number names another plan in another cycle.
        check_current(connection, Intent(actor=context.user.name, cycle_id=asked.cycle_id), item)
        found = preview_adoption(
            connection, context.settings, item, asked.alternative, asked.periods
        )
        view = read_item(connection, context.settings, item)
        row = list_alternatives(connection, found.cycle_id, item)[asked.alternative - 1]
        return visit.render("adopt.html", view=view, plan=view.plan, adoption=found, row=row)


@router.post("/adopt")
def adopt(context: Context, asked: Annotated[parameters.AdoptDecision, Form()]) -> Response:
    check_form(context, asked)
    return redirect_after("/item", context.adopt(asked), asked.item)
