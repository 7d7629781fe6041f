"""What the pages' forms do. Each answers with a redirect, so that reloading repeats nothing."""

from typing import Annotated
from urllib.parse import unquote

from fastapi import APIRouter, Form, Response
from fastapi.responses import RedirectResponse

from planner.service.operator.decisions import Outcome
from planner.web import inputs
from planner.web.desk import Desk
from planner.web.pages import data_page
from planner.web.rendering import link

router = APIRouter()


def _check(desk: Desk, asked: inputs.Act) -> None:
    """Refuse a form that is not ours. Names come quoted, since browsers alter line ends."""
    desk.user.check_form_token(asked.reference or "")
    if isinstance(asked, inputs.PeriodDecision | inputs.AdoptDecision):
        asked.item = unquote(asked.item).replace("\0", "")


def _show(path: str, outcome: Outcome, item: str | None = None) -> Response:
    return RedirectResponse(link(path, item=item, done=outcome.change_id), 303)


@router.post("/adopt")
def adopt(desk: Desk, asked: Annotated[inputs.AdoptDecision, Form()]) -> Response:
    _check(desk, asked)
    return _show("/item", desk.adopt(asked), asked.item)


@router.post("/commit")
def commit(desk: Desk, asked: Annotated[inputs.CommitDecision, Form()]) -> Response:
    _check(desk, asked)
    return _show("/item", desk.commit(asked), asked.item)


@router.post("/reopen")
def reopen(desk: Desk, asked: Annotated[inputs.PeriodDecision, Form()]) -> Response:
    _check(desk, asked)
    return _show("/item", desk.reopen(asked), asked.item)


@router.post("/orders/{order_id}/{action}")
def change_order(
    desk: Desk,
    order_id: inputs.OrderId,
    action: inputs.OrderAction,
    asked: Annotated[inputs.OrderDecision, Form()],
) -> Response:
    _check(desk, asked)
    return _show(f"/orders/{order_id}", desk.change_order(order_id, action, asked))


@router.post("/cycles")
def start_cycle(desk: Desk, asked: Annotated[inputs.NewCycle, Form()]) -> Response:
    _check(desk, asked)
    return _show("/", desk.start_cycle(asked))


@router.post("/import")
def upload(desk: Desk, asked: Annotated[inputs.Upload, Form()]) -> Response:
    """The report is too long for a redirect. The form's token makes a reload harmless."""
    _check(desk, asked)
    return data_page(desk, desk.upload(asked))
