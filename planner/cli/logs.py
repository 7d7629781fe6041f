"""Logs on standard error. Each record has a stable `event` name."""

import logging
import sys

from planner.cli.output import plain


class _Lines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return plain(super().format(record))


def configure_logs(*, daemon: bool = False) -> None:
    """A daemon's log has times. A command's leaves out what its own output says."""
    layout = "%(asctime)s %(levelname)s %(message)s" if daemon else "%(message)s"
    handler = logging.StreamHandler(sys.stderr)
    if not daemon:
        said = ("cycle.started", "cycle.finished")
        handler.addFilter(lambda record: getattr(record, "event", None) not in said)
    handler.setFormatter(_Lines(layout))
    log = logging.getLogger("planner")
    log.handlers, log.propagate = [handler], False
    log.setLevel(logging.INFO)
