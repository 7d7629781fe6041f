"""Telling people that a cycle failed: in the log, and through the webhook."""

import json
import logging
from base64 import b64encode
from collections import Counter
from datetime import UTC, date, datetime
from time import sleep
from urllib.parse import unquote, urlsplit

from sqlalchemy.exc import SQLAlchemyError

from planner.errors import PlannerError
from planner.service.cycle.report import CycleReport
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
    """Log and post that a cycle failed. It never raises.

    Args:
        cycle_id: `None` if the cycle could not even start.
        fault: The exception, if its traceback belongs in the log.
    """
    name = "The scheduled cycle" if cycle_id is None else f"Cycle {cycle_id}"
    text = f"{name} failed. {error}"
    event = {"event": "cycle.failed", "cycle_id": cycle_id}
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


def report_failed_items(settings: Settings, report: CycleReport) -> None:
    """Report a cycle that is published, but in which most items failed, with their usual error."""
    error, count = Counter(report.errors.values()).most_common(1)[0]
    example = next(item for item, text in report.errors.items() if text == error)
    others = f" and {count - 1:,} more" if count > 1 else ""
    text = (
        f"{len(report.errors):,} of its {report.items:,} items could not be planned, and keep "
        f'their old plans. The rest is published. For "{example}"{others}: {error}'
    )
    report_failure(settings, report.cycle_id, report.as_of, text)


def program_fault(error: Exception) -> Exception | None:
    """The error, if it is a fault in the program, whose traceback belongs in the log."""
    return None if isinstance(error, PlannerError | SQLAlchemyError | OSError) else error


def _post(url: str, body: str) -> str | None:
    """Post the JSON once, and say what went wrong, if anything."""
    # They take long to load, and most cycles never fail.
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
