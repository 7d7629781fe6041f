"""Giving an item a new name."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Response

from planner.service.operator.renaming import Renaming
from planner.web import parameters
from planner.web.context import Context
from planner.web.pages.forms import check_form
from planner.web.pages.rendering import open_page

router = APIRouter()


class RenameQuery(parameters.Parameters):
    item: parameters.Text | None = None
    new_name: parameters.Text | None = None


@router.get("/rename")
def rename_form(context: Context, asked: Annotated[RenameQuery, Query()]) -> Response:
    return _rename_page(context, asked.item, asked.new_name, None)


@router.post("/rename")
def rename(context: Context, asked: Annotated[parameters.Rename, Form()]) -> Response:
    """Its notes do not fit into a redirect. The form's token makes a reload harmless."""
    check_form(context, asked)
    return _rename_page(context, asked.item, asked.new_name, context.rename(asked))


def _rename_page(
    context: Context, item: str | None, new_name: str | None, renaming: Renaming | None
) -> Response:
    with open_page(context) as visit:
        return visit.render("rename.html", item=item, new_name=new_name, renaming=renaming)
