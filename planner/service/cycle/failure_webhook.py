"""Telling people that a cycle failed: in the log, and through the webhook."""

import json
import logging
from base64 import b64encode
from datetime import UTC, date, datetime
from time import sleep
from urllib.parse import unquote, urlsplit

from sqlalchemy.exc import SQLAlchemyError

from planner.errors import PlannerError
from planner.service.settings import Settings

log = logging.getLogger("planner")

_PAUSES = (0, 1, 2)
"""The seconds before each try to deliver."""
_ANSWER_SECONDS = 5


def report_failure(
    settings: Settings,
    cycle_id: int | None,
    as_of: date,
    error: str,
    fault: BaseException | None = None,
) -> None:
    """It never raises. There is no `cycle_id` if the cycle could not even start."""
    name = "The scheduled cycle" if cycle_id is None else f"Cycle {cycle_id}"
    text, event = f"{name} failed. {error}", {"event": "cycle.failed", "cycle_id": cycle_id}
    log.error("%s", text, exc_info=fault, extra=event)
    if not settings.webhook_url:
        return
    time = datetime.now(UTC).isoformat(timespec="seconds")
    body = json.dumps(event | {"as_of": str(as_of), "time": time, "error": error, "text": text})
    for pause in _PAUSES:
        sleep(pause)
        if not (trouble := _post(settings.webhook_url, body)):
            return
    # The address is often a secret, so it is not repeated.
    log.warning("The webhook was not delivered: %s.", trouble, extra={"event": "webhook.failed"})


def program_fault(error: Exception) -> Exception | None:
    """The error, if it is a fault in the program, whose traceback belongs in the log."""
    return None if isinstance(error, PlannerError | SQLAlchemyError | OSError) else error


def _post(url: str, body: str) -> str | None:
    """What went wrong, if anything."""
    from http.client import HTTPException
    from urllib import request

    opener = request.OpenerDirector()  # It follows no redirect, which would drop the body.
    for handler in (request.ProxyHandler, request.HTTPHandler, request.HTTPSHandler):
        opener.add_handler(handler())
    headers = {"Content-Type": "application/json", "User-Agent": "lot-planner"}
    try:
        parts = urlsplit(url)
        login, _, host = parts.netloc.rpartition("@")
        if login:
            headers["Authorization"] = f"Basic {b64encode(unquote(login).encode()).decode()}"
        post = request.Request(parts._replace(netloc=host).geturl(), body.encode(), headers)
        with opener.open(post, timeout=_ANSWER_SECONDS) as answer:
            return None if 200 <= answer.status < 300 else f"the answer was {answer.status}"
    except OSError as error:
        return str(getattr(error, "reason", error))
    except (HTTPException, ValueError) as error:
        return f"the address or the answer is not valid ({type(error).__name__})"
