"""Uploading input tables through their preview, and downloading results."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Response
from fastapi.responses import RedirectResponse

from planner.errors import BadInput, NotFound
from planner.files.advice import LABELS, chosen_so_far, remark
from planner.files.options import CHOICES, ImportOptions
from planner.service.exchange.imports import ALL
from planner.service.exchange.preview import Preview
from planner.service.exchange.uploads import OutcomeChanged, Uploaded
from planner.store.queries.views import VIEWS
from planner.store.schema.input_tables import INPUT_TABLES
from planner.web.access import UPLOAD_BYTES
from planner.web.context import Context
from planner.web.pages.forms import check_form, choices
from planner.web.pages.rendering import link, open_page
from planner.web.upload_parameters import REPEATABLE, PreviewForm, PreviewQuery, UploadForm

router = APIRouter()

_TABLES = [(ALL, "All, from a workbook like the template"), *choices(INPUT_TABLES)]
_READINGS = {
    **{flag: [(name, name.replace("-", " ")) for name in names] for flag, names in CHOICES.items()},
    "delimiter": [(",", "comma"), (";", "semicolon"), ("tab", "tab"), ("|", "bar")],
    "encoding": [
        ("utf-8", "UTF-8"),
        ("utf-16", "UTF-16"),
        ("cp1252", "Western Europe, cp1252"),
        ("cp1250", "Central Europe, cp1250"),
        ("cp1251", "Cyrillic, cp1251"),
        ("cp1253", "Greek, cp1253"),
        ("cp1254", "Turkish, cp1254"),
        ("cp1255", "Hebrew, cp1255"),
        ("cp1256", "Arabic, cp1256"),
        ("cp1257", "Baltic, cp1257"),
        ("cp932", "Japanese, cp932"),
        ("gb18030", "Chinese, gb18030"),
        ("big5", "Chinese, big5"),
        ("cp949", "Korean, cp949"),
    ],
}


@router.get("/data")
def data(context: Context, table: str | None = None) -> Response:
    return _data_page(context, None, table)


@router.post("/import")
def upload(context: Context, asked: Annotated[UploadForm, Form()]) -> Response:
    """The report is too long for a redirect. The form's token makes a reload harmless."""
    check_form(context, asked)
    if not asked.preview:
        return _data_page(context, context.upload(asked))
    held = context.uploads.hold(asked.file.file, asked.name, context.user.name)
    return RedirectResponse(link("/preview", upload=held, table=asked.table), 303)


@router.get("/preview")
def preview(context: Context, asked: Annotated[PreviewQuery, Query()]) -> Response:
    options = ImportOptions(sheet=None if asked.table == ALL else asked.sheet)
    found = context.uploads.preview(asked.upload, context.user.name, asked.table, options)
    return _preview_page(context, found)


@router.post("/preview")
def answer_preview(context: Context, asked: Annotated[PreviewForm, Form()]) -> Response:
    """An import that is refused after all leads back to the preview, which says why."""
    check_form(context, asked)
    options = asked.options
    warning = None
    if asked.confirm:
        intent = asked.intent(context.user.name)
        try:
            done = context.uploads.import_held(
                asked.upload, asked.table, options, intent, asked.seen
            )
        except NotFound:
            raise
        except BadInput as refusal:
            warning = refusal
        else:
            return _data_page(context, done)
    found = context.uploads.preview(asked.upload, context.user.name, asked.table, options)
    if warning is None or found.seen is None:
        return _preview_page(context, found)
    page = _preview_page(context, found, remark(str(warning)).text)
    page.status_code = 409 if isinstance(warning, OutcomeChanged) else 400
    return page


def _preview_page(context: Context, found: Preview, warning: str | None = None) -> Response:
    with open_page(context) as visit:
        return visit.render(
            "preview.html",
            preview=found,
            warning=warning,
            tables=_TABLES,
            labels={flag[2:].replace("-", "_"): label for flag, label in LABELS.items()},
            readings=_READINGS,
            has_quantities=found.table == ALL or "quantity" in INPUT_TABLES[found.table].c,
            repeatable=REPEATABLE,
            chosen=chosen_so_far(found.options),
            fed=[each.table for each in found.tables if each.table in context.settings.sources],
        )


def _data_page(context: Context, uploaded: Uploaded | None, table: str | None = None) -> Response:
    with open_page(context) as visit:
        return visit.render(
            "data.html",
            uploaded=uploaded,
            said=[remark(line).text for line in uploaded.lines] if uploaded else [],
            table=table,
            tables=_TABLES,
            exports=list(VIEWS),
            megabytes=UPLOAD_BYTES // 10**6,
        )
