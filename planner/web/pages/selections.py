"""Many orders at once. A refused selection is shown again, as it was ticked."""

from datetime import date
from typing import Annotated, Literal
from urllib.parse import unquote

from fastapi import APIRouter, Form, Query, Response

from planner.errors import BadInput
from planner.rolling.periods import EARLIEST, LATEST
from planner.service.operator import selections
from planner.service.operator.intent import Conflict
from planner.service.operator.overload import Overload
from planner.service.operator.proposals import ProposedOrder, proposal_page, usual_last_day
from planner.store.overview.selected import orders_by_id
from planner.store.queries import item_list
from planner.store.queries.paging import Page, PageRequest
from planner.web import parameters
from planner.web.api.selections import download_selection
from planner.web.context import Context
from planner.web.overview_parameters import OrderSelection, ProposalsQuery
from planner.web.pages.forms import check_form, redirect_after
from planner.web.pages.rendering import open_page

router = APIRouter()


class ProposalsPageQuery(ProposalsQuery):
    done: int | None = None
    ticked: Literal["all"] | None = None


class CommitForm(parameters.LoadingDecision):
    """Each `proposal` is its period's first day, its level and its quoted item, between slashes."""

    cycle_id: parameters.Number
    proposal: list[parameters.Text] = []  # noqa: RUF012 - Pydantic copies a default.


class ReceiveForm(parameters.Decision, OrderSelection):
    date: parameters.Day | None = None


@router.get("/proposals")
def proposals(context: Context, asked: Annotated[ProposalsPageQuery, Query()]) -> Response:
    return _proposals_page(context, asked)


@router.post("/proposals")
def commit(
    context: Context,
    shown: Annotated[ProposalsPageQuery, Query()],
    asked: Annotated[CommitForm, Form()],
) -> Response:
    check_form(context, asked)
    intent = asked.intent(context.user.name)
    try:
        chosen = list(map(_proposal, asked.proposal))
        outcome = selections.commit_selection(context.database, context.settings, chosen, intent)
    except BadInput as refusal:
        return _refused(_proposals_page(context, shown, asked, refusal), refusal)
    # The same page, since committed items stay in the list's count until the next cycle.
    return redirect_after(
        "/proposals", outcome, **shown.model_dump(exclude_defaults=True, exclude={"done", "ticked"})
    )


@router.get("/receive")
def confirm_receipts(context: Context, asked: Annotated[OrderSelection, Query()]) -> Response:
    selections.check_size(asked.order_id)
    return _receive_page(context, asked.order_id)


@router.post("/receive")
def receive(context: Context, asked: Annotated[ReceiveForm, Form()]) -> Response:
    check_form(context, asked)
    selections.check_size(asked.order_id)
    intent = asked.intent(context.user.name)
    try:
        outcome = selections.receive_selection(
            context.database, context.settings, asked.order_id, asked.date, intent
        )
    except BadInput as refusal:
        return _refused(_receive_page(context, asked.order_id, asked, refusal), refusal)
    return redirect_after("/orders", outcome)


@router.get("/selected-orders.{format}")
def download(context: Context, format: str, asked: Annotated[OrderSelection, Query()]) -> Response:
    """The API's file, at an address whose refusals are pages."""
    return download_selection(context, format, asked)


def _proposal(key: str) -> selections.Proposal:
    try:
        start, level, item = key.split("/", 2)
        if EARLIEST <= (day := date.fromisoformat(start)) <= LATEST:
            return selections.Proposal(unquote(item).replace("\0", ""), day, int(level))
    except ValueError:
        pass
    raise BadInput(f"proposal: {key!r:.80} names no proposal. Tick the orders again.")


def _proposals_page(
    context: Context,
    asked: ProposalsPageQuery,
    typed: CommitForm | None = None,
    refusal: BadInput | None = None,
) -> Response:
    with open_page(context) as visit:
        connection = visit.connection
        until = asked.until
        page: Page[ProposedOrder] = Page([], None)
        if visit.status.current:
            until = until or usual_last_day(connection, context.settings)
            part = PageRequest(asked.offset, asked.limit)
            page = proposal_page(connection, context.settings, until, part, asked.item)
        return visit.render(
            "proposals.html",
            asked=asked,
            until=until,
            page=page,
            descriptions=item_list.descriptions(connection, {row.item for row in page.rows}),
            typed=typed,
            refusal=refusal,
            overloads=refusal.findings if isinstance(refusal, Overload) else (),
        )


def _receive_page(
    context: Context,
    order_ids: list[int],
    typed: ReceiveForm | None = None,
    refusal: BadInput | None = None,
) -> Response:
    lines = str(refusal).splitlines() if refusal else []
    of_date = [line.removeprefix("date: ") for line in lines if line.startswith("date: ")]
    with open_page(context) as visit:
        orders = orders_by_id(visit.connection, order_ids)
        return visit.render(
            "receive.html",
            orders=[order for order in orders if order.status == "open"],
            left_out=[order for order in orders if order.status != "open"],
            typed=typed,
            refusal=None if of_date else refusal,
            date_fault=next(iter(of_date), None),
        )


def _refused(page: Response, refusal: BadInput) -> Response:
    page.status_code = 409 if isinstance(refusal, Conflict) else 400
    return page
