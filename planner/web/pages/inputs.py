"""An item's inputs as they are stored now, whether or not a cycle has planned it."""

from typing import Annotated, cast, get_args

from fastapi import APIRouter, Form, Query, Response
from fastapi.responses import RedirectResponse
from pydantic import Field

from planner.errors import BadInput
from planner.service.editing import item_rows, items
from planner.service.editing.checks import faults_by_field
from planner.service.editing.fields import FIELDS, ITEM_NAME, ITEM_SECTIONS
from planner.service.editing.item_rows import RowEdit, RowTable
from planner.service.editing.replacement import replacement_of
from planner.service.editing.transaction import EditOutcome
from planner.service.operator.overview import read_item
from planner.store.editing import lookups
from planner.store.queries.paging import PageRequest
from planner.web import parameters
from planner.web.context import Context
from planner.web.pages.drafts import NO_DRAFT, Draft, Submission, Submitted, answer
from planner.web.pages.forms import check_form
from planner.web.pages.overrides import read_cells, save_cells
from planner.web.pages.rendering import link, open_page

router = APIRouter()

_ROWS = 10
"""How many rows of each list the page shows at once."""
_SUGGESTED = PageRequest(limit=100)


class InputsQuery(parameters.Parameters):
    """`offset` pages through the list of the one `table`."""

    item: parameters.Text
    table: RowTable | None = None
    offset: int = Field(0, ge=0, lt=2**31)
    done: int | None = None


class AllItemsQuery(parameters.Paged):
    search: parameters.Text | None = None


class NewItemQuery(parameters.Parameters):
    item: parameters.Text | None = None


class ReplanQuery(NewItemQuery):
    resource: parameters.Text | None = None


@router.get("/all-items")
def all_items(context: Context, asked: Annotated[AllItemsQuery, Query()]) -> Response:
    with open_page(context) as visit:
        search = asked.search and asked.search.strip()
        page = lookups.listed_items(visit.connection, asked.part, search)
        return visit.render("all_items.html", asked=asked, page=page)


@router.get("/inputs")
def inputs(context: Context, asked: Annotated[InputsQuery, Query()]) -> Response:
    return _inputs_page(context, asked, NO_DRAFT)


@router.post("/inputs")
def save(context: Context, asked: Annotated[InputsQuery, Query()], sent: Submitted) -> Response:
    return answer(
        sent,
        lambda: _save(context, asked.item, sent),
        lambda draft: _inputs_page(context, asked, draft),
        "/inputs",
        item=asked.item,
        table=asked.table,
        offset=asked.offset or None,
    )


@router.get("/new-item")
def new_item(context: Context, asked: Annotated[NewItemQuery, Query()]) -> Response:
    return _new_item_page(context, Draft(form="item", typed={"item": asked.item or ""}))


@router.post("/new-item")
def add_item(context: Context, sent: Submitted) -> Response:
    values = dict(sent.typed)
    name = values.pop("item", "").strip()
    return answer(
        sent,
        lambda: items.add_item(context.database, context.settings, name, values, sent.intent),
        lambda draft: _new_item_page(context, draft),
        "/inputs",
        item=name,
    )


@router.post("/replan")
def replan(
    context: Context,
    back: Annotated[ReplanQuery, Query()],
    asked: Annotated[parameters.NewCycle, Form()],
) -> Response:
    """Start a cycle, and wait for it on a page that leads to the new plan."""
    check_form(context, asked)
    context.start_cycle(asked)
    return RedirectResponse(link("/replanning", item=back.item, resource=back.resource), 303)


@router.get("/replanning")
def replanning(context: Context, back: Annotated[ReplanQuery, Query()]) -> Response:
    """It has no form, so its script can reload it without losing anything that was typed."""
    with open_page(context) as visit:
        latest = visit.status.latest
        if latest and latest.status != "finished":
            return visit.render("replanning.html", back=back)
        if back.item is not None:
            return RedirectResponse(link("/item", item=back.item), 303)
        if back.resource is not None and lookups.has_load(visit.connection, back.resource):
            return RedirectResponse(link("/resource", resource=back.resource), 303)
        return RedirectResponse("/", 303)


def _save(context: Context, item: str, sent: Submission) -> EditOutcome:
    form = sent.fields
    if form.form == "forecast":
        return save_cells(context, item, sent)
    if form.form == "item":
        return items.change_item(
            context.database, context.settings, item, sent.typed, sent.intent, version=form.version
        )
    if form.form not in get_args(RowTable) or (form.remove and form.row is None):
        raise BadInput("This page has no such form. Reload it.")
    asked = RowEdit(
        table=cast(RowTable, form.form),
        item=item,
        row=form.row,
        values=None if form.remove else sent.typed,
        version=form.version,
    )
    return item_rows.edit_row(context.database, context.settings, asked, sent.intent)


def _inputs_page(context: Context, asked: InputsQuery, draft: Draft) -> Response:
    settings = context.settings
    item = asked.item
    with open_page(context) as visit:
        connection = visit.connection
        if items.find_item_row(connection, item) is None:
            typed = (draft.shown | draft.typed if draft.form == "item" else {}) | {"item": item}
            message = f'"{item}" is not among the items. Check its spelling and case, or add it.'
            return _new_item_page(context, Draft(form="item", typed=typed, message=message))
        stored = items.read_item_inputs(connection, settings, item)
        view = read_item(connection, settings, item) if visit.status.current else None
        offsets = dict.fromkeys(get_args(RowTable), 0)
        if asked.table:
            offsets[asked.table] = asked.offset
        lists = {
            table: item_rows.list_rows(connection, settings, table, item, PageRequest(first, _ROWS))
            for table, first in offsets.items()
        }
        return visit.render(
            "inputs.html",
            item=item,
            view=view,
            plan=view and view.plan,
            stored=stored,
            faults=faults_by_field("items", FIELDS["items"], stored.fault),
            sections=ITEM_SECTIONS,
            all_fields=FIELDS,
            own_terms=lookups.tables_with_own_terms(connection, item),
            cells=read_cells(visit, item),
            lists=lists,
            offsets=offsets,
            rows_shown=_ROWS,
            leaving=item_rows.LEAVING,
            resources=lookups.resource_names(connection, _SUGGESTED).rows,
            draft=draft,
        )


def _new_item_page(context: Context, draft: Draft) -> Response:
    with open_page(context) as visit:
        return visit.render(
            "new_item.html",
            name_field=ITEM_NAME,
            sections=ITEM_SECTIONS,
            replacement=replacement_of(context.settings, "items"),
            draft=draft,
        )
