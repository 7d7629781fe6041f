"""The pages and the API as one application."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from sqlalchemy.exc import SQLAlchemyError
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planner.backtest.launcher import BacktestLauncher
from planner.errors import PlannerError
from planner.service.background.questions import InBackground
from planner.service.daemon.launcher import Launcher
from planner.service.exchange.uploads import Uploads
from planner.service.settings import Settings
from planner.store.database import Database
from planner.web import api, pages
from planner.web.access import Gate
from planner.web.monitoring import monitoring_router
from planner.web.pages.caveats import RecentCaveats
from planner.web.refusals import refuse

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def create_app(
    database: Database, settings: Settings, on_stop: Callable[[], None] = lambda: None
) -> FastAPI:
    """The application. Its shutdown calls `on_stop`, and ends a cycle that an operator began."""
    launcher = Launcher(database, settings)
    uploads = Uploads(database, settings)
    runner = InBackground(settings)
    backtests = BacktestLauncher(database, settings)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        try:
            yield
        finally:
            uploads.close()
            stops = (on_stop, launcher.stop, runner.close, backtests.stop)
            await asyncio.gather(*map(asyncio.to_thread, stops))

    app = _Application(
        title="lot-planner",
        version=version("lot-planner"),
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # FastAPI's own pages load from a CDN.
        redoc_url=None,
        lifespan=lifespan,
    )
    app.state.database = database
    app.state.settings = settings
    app.state.launcher = launcher
    app.state.uploads = uploads
    app.state.runner = runner
    app.state.backtests = backtests
    app.state.caveats = RecentCaveats()
    for router in pages.ROUTERS:
        app.include_router(router, include_in_schema=False)
    for router in api.ROUTERS:
        app.include_router(router)
    app.include_router(monitoring_router(database, settings))
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in (PlannerError, HTTPException, RequestValidationError, SQLAlchemyError, Exception):
        app.add_exception_handler(kind, refuse)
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
        self._app = app
        self._gate = gate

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
            scope.setdefault("state", {})["user"] = await self._gate.admit(scope)
        except HTTPException as refusal:
            answer = refuse(Request(scope), refusal)
        await answer(scope, receive, send_with_headers)
