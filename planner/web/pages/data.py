"""Uploading input tables, and downloading results."""

from typing import Annotated

from fastapi import APIRouter, Form, Response

from planner.files.options import CHOICES
from planner.service.exchange.uploads import Uploaded
from planner.store.queries.views import VIEWS
from planner.store.schema.input_tables import INPUT_TABLES
from planner.web import parameters
from planner.web.access import UPLOAD_BYTES
from planner.web.context import Context
from planner.web.pages.forms import check_form, choices
from planner.web.pages.rendering import open_page

router = APIRouter()


@router.get("/data")
def data(context: Context, table: str | None = None) -> Response:
    return _data_page(context, None, table)


@router.post("/import")
def upload(context: Context, asked: Annotated[parameters.Upload, Form()]) -> Response:
    """The report is too long for a redirect. The form's token makes a reload harmless."""
    check_form(context, asked)
    return _data_page(context, context.upload(asked))


def _data_page(context: Context, uploaded: Uploaded | None, table: str | None = None) -> Response:
    with open_page(context) as visit:
        return visit.render(
            "data.html",
            uploaded=uploaded,
            table=table,
            tables=choices(INPUT_TABLES),
            readings={flag: choices(names) for flag, names in CHOICES.items()},
            exports=list(VIEWS),
            megabytes=UPLOAD_BYTES // 10**6,
        )
