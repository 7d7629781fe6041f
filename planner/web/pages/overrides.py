"""The forecast's cells in an item's grid, and the list of all overrides."""

from datetime import date
from typing import Annotated
from urllib.parse import unquote

from fastapi import APIRouter, Query, Response

from planner.rolling.inputs.values import BadData, day
from planner.service.editing.forecast_cells import (
    ForecastCell,
    forecast_cells,
    grid_rules,
    list_overrides,
)
from planner.service.editing.overrides import CellEdit, override_forecast
from planner.service.editing.transaction import EditOutcome
from planner.service.editing.typed_values import BadFields
from planner.web import edit_parameters
from planner.web.context import Context
from planner.web.pages.drafts import NO_DRAFT, Draft, Submission, Submitted, answer
from planner.web.pages.rendering import PageVisit, open_page

router = APIRouter()

_MOST_CELLS = 400
"""A form with more would not fit into a request."""


class OverridesQuery(edit_parameters.OverridesQuery):
    done: int | None = None


@router.get("/overrides")
def overrides(context: Context, asked: Annotated[OverridesQuery, Query()]) -> Response:
    return _overrides_page(context, asked, NO_DRAFT)


@router.post("/overrides")
def reset(context: Context, asked: Annotated[OverridesQuery, Query()], sent: Submitted) -> Response:
    """The address has the list's filter, so the form names its item as `row`."""
    item = unquote(sent.fields.row or "").replace("\0", "")
    return answer(
        sent,
        lambda: save_cells(context, item, sent),
        lambda draft: _overrides_page(context, asked, draft),
        "/overrides",
        **asked.model_dump(exclude_defaults=True, exclude={"done"}),
    )


def read_cells(visit: PageVisit, item: str, starts: list[date] | None = None) -> list[ForecastCell]:
    """The cells of those periods of a plan, or else of the whole window."""
    rules = grid_rules(visit.connection, visit.context.settings)
    first = rules.offset(starts[0]) if starts else 0
    length = min(len(starts) if starts else rules.window, _MOST_CELLS)
    return forecast_cells(visit.connection, rules, item, range(first, first + length))


def save_cells(context: Context, item: str, sent: Submission) -> EditOutcome:
    """Each box is named after its period's first day. Emptying one resets it."""
    typed: dict[str, str | None] = {name: text.strip() or None for name, text in sent.typed.items()}
    if sent.fields.reset:
        typed[str(sent.fields.reset)] = None
    try:
        cells = [
            CellEdit(day(name, "period"), text, name, sent.fields.versions.get(name))
            for name, text in typed.items()
        ]
    except BadData as error:
        raise BadFields({"date": str(error)}) from None
    return override_forecast(context.database, context.settings, item, cells, sent.intent)


def _overrides_page(context: Context, asked: OverridesQuery, draft: Draft) -> Response:
    with open_page(context) as visit:
        page = list_overrides(
            visit.connection, context.settings, asked.part, asked.item, past=asked.past
        )
        return visit.render("overrides.html", asked=asked, page=page, draft=draft)
