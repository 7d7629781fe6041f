"""The pages and the API as one application."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from sqlalchemy.exc import SQLAlchemyError
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planner.errors import BadInput, CycleRunning, NotFound, PlannerError
from planner.service.daemon.launcher import Launcher
from planner.service.operator.decisions import Conflict
from planner.service.settings import Settings
from planner.store.database import Database, failure_text
from planner.web import api, forms, item_pages, pages
from planner.web.access import Gate
from planner.web.health import health_router
from planner.web.rendering import render_refusal

log = logging.getLogger("planner")

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
_STATUS = ((NotFound, 404), (Conflict, 409), (CycleRunning, 409), (BadInput, 400))


def create_app(
    database: Database, settings: Settings, on_stop: Callable[[], None] = lambda: None
) -> FastAPI:
    """The application. Its shutdown calls `on_stop`, and ends a cycle that an operator began."""
    launcher = Launcher(database, settings)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        try:
            yield
        finally:
            await asyncio.gather(*map(asyncio.to_thread, (on_stop, launcher.stop)))

    app = _Application(
        title="lot-planner",
        version=version("lot-planner"),
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # FastAPI's own pages load from a CDN.
        redoc_url=None,
        lifespan=lifespan,
    )
    app.state.database, app.state.settings, app.state.launcher = database, settings, launcher
    for router in (pages.router, item_pages.router, forms.router):
        app.include_router(router, include_in_schema=False)
    app.include_router(api.router)
    app.include_router(health_router(database, settings))
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in (PlannerError, HTTPException, RequestValidationError, SQLAlchemyError, Exception):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(_Guard, gate=Gate(settings))
    return app


class _Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """The gate checks credentials outside the routes, so they are described here."""
        description = super().openapi()
        schemes = {name: {"type": "http", "scheme": name} for name in ("basic", "bearer")}
        description["components"]["securitySchemes"] = schemes
        description["security"] = [{name: []} for name in schemes]
        return description


class _Guard:
    """Lets a request in through the gate, and gives every answer its protective headers."""

    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app, self._gate = app, gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                caching = "no-cache" if scope["path"].startswith("/static/") else "no-store"
                MutableHeaders(scope=message).update(_HEADERS | {"Cache-Control": caching})
            await send(message)

        answer = self._app
        try:
            scope.setdefault("state", {})["user"] = self._gate.admit(scope)
        except HTTPException as refusal:
            answer = _refuse(Request(scope), refusal)
        await answer(scope, receive, send_with_headers)


def _refuse(request: Request, error: Exception) -> Response:
    status, message = _explain(error)
    if request.scope["path"].startswith("/api/"):
        response: Response = JSONResponse({"message": message}, status)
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
        return next((code for kind, code in _STATUS if isinstance(error, kind)), 500), str(error)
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
