"""Many orders at once: the proposals of all items, and acting on a selection."""

from io import BytesIO
from typing import Annotated

from fastapi import Query, Response

from planner.service.exchange.exports import MEDIA_TYPES, export_orders
from planner.service.operator import selections
from planner.service.operator.intent import DecisionOutcome
from planner.service.operator.proposals import ProposedOrder, proposal_page, usual_last_day
from planner.store.queries.paging import Page, PageRequest
from planner.web import overview_parameters as parameters
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@router.get("/proposals")
def list_proposals(
    context: Context, asked: Annotated[parameters.ProposalsQuery, Query()]
) -> Page[ProposedOrder]:
    """The orders that the current plans propose, by item. A page holds `limit` items' orders."""
    with context.database.read() as connection:
        until = asked.until or usual_last_day(connection, context.settings)
        part = PageRequest(asked.offset, asked.limit)
        return proposal_page(connection, context.settings, until, part, asked.item)


@router.post("/selection/commit")
def commit_selection(context: Context, asked: parameters.CommitSelection) -> DecisionOutcome:
    """Commit several proposed orders: all of them, or none."""
    proposals = [each.proposal for each in asked.proposals]
    intent = asked.intent(context.user.name)
    return selections.commit_selection(context.database, context.settings, proposals, intent)


@router.post("/selection/receive")
def receive_selection(context: Context, asked: parameters.ReceiveSelection) -> DecisionOutcome:
    """Receive all that is open of several orders: of all of them, or of none."""
    intent = asked.intent(context.user.name)
    return selections.receive_selection(
        context.database, context.settings, asked.order_ids, asked.date, intent
    )


@router.get("/exports/selection/orders.{format}", response_class=Response)
def download_selection(
    context: Context, format: str, asked: Annotated[parameters.OrderSelection, Query()]
) -> Response:
    """Some orders as csv, xlsx or json."""
    selections.check_size(asked.order_id)
    file = BytesIO()
    export_orders(context.database, asked.order_id, format, file)
    headers = {"Content-Disposition": f'attachment; filename="selected-orders.{format}"'}
    return Response(file.getvalue(), headers=headers, media_type=MEDIA_TYPES[format])
