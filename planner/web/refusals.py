"""How a failure becomes an answer: JSON for the API, and a page for a browser."""

import logging
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException

from planner.errors import PlannerError
from planner.service.editing.typed_values import BadFields
from planner.store.database import failure_text
from planner.web.pages.rendering import render_refusal
from planner.web.statuses import status_of

log = logging.getLogger("planner")


def refuse(request: Request, error: Exception) -> Response:
    status, message = _explain(error)
    if request.scope["path"].startswith("/api/"):
        fields = {"fields": error.fields} if isinstance(error, BadFields) else {}
        response: Response = JSONResponse({"message": message, **fields}, status)
    else:
        response = render_refusal(request, status, message)
    response.headers.update(getattr(error, "headers", None) or {})
    return response


def _explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        is_unknown = error.status_code == 404
        return (
            error.status_code,
            "There is nothing at this address." if is_unknown else error.detail,
        )
    if isinstance(error, RequestValidationError):
        return 400, "\n".join(map(_fault, error.errors()[:10]))
    if isinstance(error, PlannerError):
        return status_of(error), str(error)
    if isinstance(error, SQLAlchemyError):
        log.error("%s", failure_text(error), extra={"event": "request.failed"})
        return 503, "The database did not answer. Try again; the service's log has the reason."
    return 500, "The service failed on this request. Its log has the reason."


def _fault(fault: dict[str, Any]) -> str:
    place = ".".join(map(str, fault["loc"][1:])) or fault["loc"][0]
    if fault["type"] == "missing":
        text = f"{place}: this is missing. Give it."
    elif fault["type"] == "extra_forbidden":
        text = f"{place}: there is no such field. Remove it."
    elif fault["type"] == "json_invalid":
        text = f"The body is not valid JSON, at character {place}."
    elif isinstance(fault["input"], bytes):
        text = "The body is not marked as JSON. Send it with Content-Type: application/json."
    else:
        text = f"{place}: {fault['input']!r:.80} does not fit. {fault['msg']}."
    return text.encode(errors="backslashreplace").decode()
