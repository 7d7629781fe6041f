"""Logs on standard error. Each record has a stable `event` name."""

import json
import logging
import sys
from datetime import UTC, datetime

from planner.cli.output import plain

log = logging.getLogger("planner")

_FIELDS = ("cycle_id", "item", "items", "items_done", "items_failed", "orders_committed")
_SAID_BY_COMMANDS = ("cycle.started", "cycle.publishing", "cycle.finished", "cycle.failed")


class _Lines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return plain(super().format(record))


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": getattr(record, "event", record.name),
            "message": record.getMessage(),
        }
        entry |= {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def configure_logs(*, daemon: bool = False) -> None:
    """A daemon's log has times. A command's leaves out what its own output says."""
    if daemon and any(isinstance(handler.formatter, _Json) for handler in log.handlers):
        return
    handler = _install(_Lines("%(asctime)s %(levelname)s %(message)s" if daemon else "%(message)s"))
    if not daemon:
        handler.addFilter(lambda record: getattr(record, "event", None) not in _SAID_BY_COMMANDS)


def log_as_json() -> None:
    """From now on, write every record as one JSON object on a line."""
    _install(_Json())


def log_failure(text: str) -> None:
    """Say why a command ends."""
    log.error("%s", text, extra={"event": "command.failed"})


def _install(formatter: logging.Formatter) -> logging.Handler:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(formatter)
    logging.lastResort = logging.StreamHandler(sys.stderr)  # It gets the libraries' warnings.
    logging.lastResort.setFormatter(formatter)
    logging.lastResort.setLevel(logging.WARNING)
    log.handlers = [handler]
    log.propagate = False
    log.setLevel(logging.INFO)
    return handler
