"""What the pages' forms share.

A form answers with a redirect, so that reloading the next page repeats nothing.
"""

from collections.abc import Iterable
from urllib.parse import unquote

from fastapi import Response
from fastapi.responses import RedirectResponse

from planner.service.operator.intent import DecisionOutcome
from planner.web import parameters
from planner.web.context import Context
from planner.web.pages.rendering import link


def check_form(context: Context, asked: parameters.Action) -> None:
    """Refuse a form that is not ours. Names come quoted, since browsers alter line ends."""
    context.user.check_form_token(asked.reference or "")
    if isinstance(asked, parameters.PeriodDecision | parameters.AdoptDecision | parameters.Rename):
        asked.item = unquote(asked.item).replace("\0", "")


def redirect_after(
    path: str, outcome: DecisionOutcome, item: str | None = None, **query: object
) -> Response:
    return RedirectResponse(link(path, item=item, **query, done=outcome.change_id), 303)


def choices(names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ").capitalize()) for name in names]
