"""Trying other values for an item or a resource, and keeping them.

The service remembers nothing of a what-if: its values travel in the forms.
"""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import RedirectResponse

from planner.errors import NotFound, PlannerError
from planner.service.editing.fields import FIELDS, ITEM_SECTIONS
from planner.service.editing.replacement import replacement_of
from planner.service.editing.typed_values import BadFields
from planner.service.operator.overview import read_item
from planner.service.what_if import asking
from planner.service.what_if.asking import Target, WhatIf
from planner.web import parameters
from planner.web.charts.what_if import comparison_chart
from planner.web.context import Context
from planner.web.pages.drafts import NO_DRAFT, Draft, Submitted, answer
from planner.web.pages.rendering import link, open_page
from planner.web.questions import WhatIfTarget
from planner.web.statuses import status_of

router = APIRouter()


class KeepQuery(WhatIfTarget):
    """With what the comparison was made on."""

    cycle_id: parameters.Number | None = None
    change_id: int | None = None


@router.get("/what-if")
def form(context: Context, asked: Annotated[WhatIfTarget, Query()]) -> Response:
    try:
        page = _page(context, asked.target, NO_DRAFT, None)
    except NotFound:
        if asked.item is None:
            raise
        # A name with only orders or alerts has an item's tabs. That page offers to add it.
        return RedirectResponse(link("/inputs", item=asked.item), 303)
    if context.user.may_act:
        context.runner.warm_up()
    return page


@router.post("/what-if")
def compare(context: Context, asked: Annotated[WhatIfTarget, Query()], sent: Submitted) -> Response:
    return _compared(context, asked.target, Draft(typed=sent.typed))


@router.post("/what-if/keep")
def keep(context: Context, asked: Annotated[KeepQuery, Query()], sent: Submitted) -> Response:
    """If it is refused, the same values are compared again on what is stored now."""
    target = asked.target
    intent = replace(sent.intent, cycle_id=asked.cycle_id, change_id=asked.change_id)
    item_page = "/item" if asked.cycle_id else "/inputs"
    return answer(
        sent,
        lambda: asking.keep(
            context.database, context.settings, target, sent.typed, intent, sent.fields.version
        ),
        lambda draft: _compared(context, target, draft),
        "/resource-inputs" if target.item is None else item_page,
        item=target.item,
        resource=target.resource,
    )


def _compared(context: Context, target: Target, draft: Draft) -> Response:
    """Whatever goes wrong, the form comes back with all that was typed."""
    try:
        result = asking.ask(context.database, context.settings, context.runner, target, draft.typed)
    except BadFields as error:
        message = "Correct what is marked, and compare again."
        refused = replace(draft, errors=error.fields, message=message, status=400)
    except PlannerError as error:
        refused = replace(draft, message=str(error), status=status_of(error))
    else:
        return _page(context, target, draft, result)
    return _page(context, target, refused, None)


def _page(context: Context, target: Target, draft: Draft, result: WhatIf | None) -> Response:
    with open_page(context) as visit:
        row = target.read_row(visit.connection)
        view = None
        if target.item is not None and visit.status.current:
            view = read_item(visit.connection, context.settings, target.item)
        page = visit.render(
            "what_if.html",
            target=target,
            view=view,
            plan=view and view.plan,
            row=row,
            form_fields=FIELDS[target.table],
            sections=ITEM_SECTIONS,
            replacement=replacement_of(context.settings, target.table),
            draft=draft,
            result=result,
            chart=result and comparison_chart(result, visit.periods),
        )
    page.status_code = draft.status
    return page
