"""Files in and out."""

from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import IO, Annotated

from fastapi import Form
from fastapi.responses import StreamingResponse

from planner.service.exchange.exports import MEDIA_TYPES, export
from planner.service.exchange.uploads import Uploaded
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context
from planner.web.upload_parameters import Upload

router = api_router()


@router.post("/imports")
def upload(
    context: Context, asked: Annotated[Upload, Form(media_type="multipart/form-data")]
) -> Uploaded:
    """Load an input table from a CSV or Excel file, or `all` from a workbook; all or nothing."""
    return context.upload(asked)


@router.get("/exports/{what}.{format}", response_class=StreamingResponse)
def download(
    context: Context, what: str, format: str, item: parameters.Text | None = None
) -> StreamingResponse:
    """What `planner export` writes, as csv, xlsx or json."""
    # Written out first, so that a slow client holds no snapshot open.
    file = SpooledTemporaryFile(max_size=1_000_000)  # noqa: SIM115 - _chunks closes it.
    try:
        export(context.database, what, format, file, item or None)
    except BaseException:
        file.close()
        raise
    headers = {
        "Content-Disposition": f'attachment; filename="{what}.{format}"',
        "Content-Length": str(file.tell()),
    }
    return StreamingResponse(_chunks(file), headers=headers, media_type=MEDIA_TYPES[format])


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(256_000):
            yield chunk
