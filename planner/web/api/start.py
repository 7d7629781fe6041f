"""Starting from nothing: the template, an upload's preview, and a holding cost from a price."""

from typing import Annotated

from fastapi import Form, Query, Response

from planner.errors import BadInput
from planner.files.holding_rate import DerivedCost, derive_cost
from planner.service.exchange.exports import MEDIA_TYPES
from planner.service.exchange.importing.opening import plant_facts
from planner.service.exchange.preview import Preview
from planner.service.exchange.template import template
from planner.service.exchange.uploads import Uploaded
from planner.web.api.routing import api_router
from planner.web.context import Context
from planner.web.upload_parameters import CostQuery, HeldUpload, Upload

router = api_router()


# This router has to come before that of the other exports.
@router.get("/exports/template.xlsx", response_class=Response)
def download_template(context: Context) -> Response:
    """What `planner template` writes: a sheet for each input table, with examples."""
    workbook = template(plant_facts(context.database, context.settings), context.settings)
    headers = {"Content-Disposition": 'attachment; filename="lot-planner-template.xlsx"'}
    return Response(workbook, headers=headers, media_type=MEDIA_TYPES["xlsx"])


@router.post("/uploads")
def hold_upload(
    context: Context, asked: Annotated[Upload, Form(media_type="multipart/form-data")]
) -> Preview:
    """Keep a file for an hour, and say what importing it would do. Nothing is changed."""
    options = asked.options
    upload = context.uploads.hold(asked.file.file, asked.name, context.user.name)
    return context.uploads.preview(upload, context.user.name, asked.table, options)


@router.post("/uploads/{upload}/preview")
def preview_upload(context: Context, upload: str, asked: HeldUpload) -> Preview:
    """Say what importing a kept file would do with these flags and answers."""
    return context.uploads.preview(upload, context.user.name, asked.table, asked.options)


@router.post("/uploads/{upload}/import")
def import_upload(context: Context, upload: str, asked: HeldUpload) -> Uploaded:
    """Import a kept file, all or nothing."""
    intent = asked.intent(context.user.name)
    return context.uploads.import_held(upload, asked.table, asked.options, intent, asked.seen)


@router.get("/holding-cost")
def holding_cost(context: Context, asked: Annotated[CostQuery, Query()]) -> DerivedCost:
    """The cost of holding one unit for one of the plant's periods."""
    period = plant_facts(context.database, context.settings).period
    cost, faults = derive_cost(asked.price, asked.yearly_rate, period)
    if cost is None:
        raise BadInput("\n".join(f"{name}: {fault}" for name, fault in faults.items()))
    return cost
