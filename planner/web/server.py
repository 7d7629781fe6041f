"""Serving the pages beside the scheduler."""

import errno
import logging
import os
import signal
import socket
import sys
from collections.abc import Callable
from types import FrameType

import uvicorn

from planner.errors import PlannerError
from planner.service.daemon.loop import Daemon
from planner.service.settings import Settings
from planner.store.schema.migrate import open_database
from planner.web.access import check_listening
from planner.web.app import create_app

log = logging.getLogger("planner")

_GRACE_SECONDS = 10
"""How long a stop waits for requests that are under way."""
_SWITCH_SECONDS = 0.0003
"""A page gives up the interpreter at each row that it reads, and waits this long for a running
cycle to hand it back. Python's default is 5 ms."""


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Every signal is a clean stop. Uvicorn would die of it, or skip the lifespan's end."""
        self.should_exit = True


def listen(settings: Settings) -> socket.socket:
    """The socket of the pages. It is taken first, so that a refusal comes before any work."""
    check_listening(settings)
    host = settings.host
    port = settings.port
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None)
        if number == errno.EADDRINUSE:
            raise PlannerError(
                f"Port {port} on {host} is taken. Stop what uses it, or choose another with --port."
            ) from None
        reason = os.strerror(number) if number and number > 0 else "the host is unknown"
        raise PlannerError(
            f"The pages cannot listen on {host}, port {port}: {reason}. Check host and port."
        ) from None
    # Connections inherit this. Without it, each kept-alive answer waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(
    settings: Settings, listener: socket.socket, on_ready: Callable[[str], None] | None = None
) -> None:
    """Run until SIGTERM or SIGINT, and then return. `on_ready` gets the pages' address."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    with open_database(settings.database_url) as database:
        daemon = Daemon(database, settings)
        config = uvicorn.Config(
            create_app(database, settings, on_stop=daemon.stop),
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            lifespan="on",
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        server = _Server(config)
        for number in (signal.SIGTERM, signal.SIGINT):  # Uvicorn's own handlers come later.
            signal.signal(number, server.handle_exit)
        daemon.start()
        host, port = listener.getsockname()[:2]
        address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        log.info("The pages are at %s", address, extra={"event": "pages.started"})
        if on_ready:
            on_ready(address)
        server.run([listener])
