"""Importing a file that an operator sent, once and on record."""

from dataclasses import dataclass
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from threading import Lock
from typing import IO

from planner.service.exchange.imports import ImportOptions, ImportReport, import_file
from planner.service.operator.intent import Intent, already_done
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.orders.change_log import log_change

_one_at_a_time = Lock()
"""A double click's second request waits here, and then finds the first in the log."""


@dataclass(frozen=True, slots=True)
class Uploaded:
    """`lines` tell what was done. A `repeated` request has no new `report`."""

    lines: list[str]
    report: ImportReport | None
    repeated: bool = False


def import_upload(
    database: Database,
    settings: Settings,
    table: str,
    content: IO[bytes],
    name: str,
    options: ImportOptions,
    intent: Intent,
) -> Uploaded:
    """`name` appears in messages and in the log. It is never used as a path."""
    with _one_at_a_time, TemporaryDirectory(prefix="planner-upload-") as folder:
        with database.read() as connection:
            if done := already_done(connection, intent, "import", None, f"Imported {name}: "):
                return Uploaded([done.message], None, repeated=True)
        path = Path(folder, "upload")
        with path.open("wb") as file:
            copyfileobj(content, file)
        report = import_file(database, table, path, options, name, settings=settings)
        lines = report.lines()
        if not options.dry_run:
            note = intent.noted(lines[0].removesuffix("."))
            with database.write_alone() as connection:
                log_change(connection, intent.actor, "import", note=note, token=intent.token)
    if report.table in settings.sources:
        lines.append(f"A source feeds {report.table}, so the next cycle replaces this.")
    return Uploaded(lines, report)
