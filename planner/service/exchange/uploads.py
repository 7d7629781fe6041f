"""Importing a file that an operator sent: at once or after a preview, once, and on record."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from threading import Lock
from typing import IO

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.service.exchange.held_files import HeldFile, HeldFiles
from planner.service.exchange.importing.opening import table_called
from planner.service.exchange.importing.pending import PendingImport
from planner.service.exchange.imports import (
    ALL,
    ImportOptions,
    ImportReport,
    WorkbookReport,
    about_sources,
    is_all,
    pending_import,
)
from planner.service.exchange.preview import Preview, outcome_digest, preview_of, refused_preview
from planner.service.operator.intent import Conflict, Intent, already_done
from planner.service.settings import Settings
from planner.store.database import Database, try_locking_out_writers
from planner.store.orders.change_log import log_change


class OutcomeChanged(Conflict):
    """The import would not do what its preview showed."""


@dataclass(frozen=True, slots=True)
class Uploaded:
    """`lines` tell what was done. A `repeated` request has no new reports."""

    lines: list[str]
    report: ImportReport | None
    """That of an import into one table."""
    repeated: bool = False
    tables: list[ImportReport] = field(default_factory=list)
    """A report for each table, also of a workbook's."""


class Uploads:
    """A service's uploads, one at a time. So a double click's second finds the first in the log."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._held = HeldFiles()
        self._lock = Lock()

    def import_at_once(
        self, table: str, content: IO[bytes], name: str, options: ImportOptions, intent: Intent
    ) -> Uploaded:
        """`name` appears in messages and in the log. It is never used as a path."""
        with self._lock, TemporaryDirectory(prefix="planner-upload-") as folder:
            if repeated := self._repeated(name, intent):
                return repeated
            path = Path(folder, "upload")
            with path.open("wb") as file:
                copyfileobj(content, file)
            with self._pending(table, path, name, options) as pending:
                return self._finish(pending, table, options, intent)

    def hold(self, content: IO[bytes], name: str, sender: str) -> str:
        """Keep a file for its previews. Returns the name under which to ask for them."""
        with self._lock:
            return self._held.hold(content, name, sender).upload

    def preview(self, upload: str, sender: str, table: str, options: ImportOptions) -> Preview:
        """A file that would be refused has a preview too, with the questions."""
        table = ALL if is_all(table) else table_called(table).name
        with self._lock:
            held = self._held.find(upload, sender)
            _require_unused(held)
            try:
                dry = replace(options, dry_run=True)
                with self._pending(table, held.path, held.name, dry) as pending:
                    return preview_of(pending, upload, table, options)
            except BadInput as refusal:
                return refused_preview(refusal, upload, held.name, table, options)

    def import_held(
        self, upload: str, table: str, options: ImportOptions, intent: Intent, seen: str | None
    ) -> Uploaded:
        """With a preview's `seen`, any other outcome than that preview's is refused."""
        with self._lock:
            held = self._held.find(upload, intent.actor)
            if repeated := self._repeated(held.name, intent):
                return repeated
            _require_unused(held)
            with self._pending(table, held.path, held.name, options) as pending:
                if seen and outcome_digest(pending) not in (None, seen):
                    raise OutcomeChanged(
                        "The choices or the stored rows have changed since the preview. Nothing "
                        "was imported. Look at the new preview, and decide again."
                    )
                uploaded = self._finish(pending, table, options, intent)
            if not options.dry_run:
                held.path.unlink()
            return uploaded

    def close(self) -> None:
        self._held.close()

    def _pending(
        self, table: str, path: Path, name: str, options: ImportOptions
    ) -> AbstractContextManager[PendingImport]:
        return pending_import(self._database, table, path, options, name, settings=self._settings)

    def _repeated(self, name: str, intent: Intent) -> Uploaded | None:
        with self._database.read() as connection:
            done = already_done(connection, intent, "import", None, f"Imported {name}: ")
        return Uploaded([done.message], None, repeated=True) if done else None

    def _finish(
        self, pending: PendingImport, table: str, options: ImportOptions, intent: Intent
    ) -> Uploaded:
        is_logged = False

        def log_if_free(connection: Connection, whole: WorkbookReport) -> None:
            # The log's lock must not be waited for: its holder may be waiting for our tables.
            nonlocal is_logged
            if is_logged := try_locking_out_writers(connection):
                _log(connection, intent, _lines(table, whole))

        whole = pending.finish(options.dry_run, log_if_free)
        lines = _lines(table, whole)
        if not options.dry_run and not is_logged:
            with self._database.write_alone() as connection:
                _log(connection, intent, lines)
        lines += about_sources(whole.tables, self._settings)
        return Uploaded(lines, None if is_all(table) else whole.tables[0], tables=whole.tables)


def _lines(table: str, whole: WorkbookReport) -> list[str]:
    return (whole if is_all(table) else whole.tables[0]).lines()


def _log(connection: Connection, intent: Intent, lines: list[str]) -> None:
    note = intent.noted(lines[0].removesuffix("."))
    log_change(connection, intent.actor, "import", note=note, token=intent.token)


def _require_unused(held: HeldFile) -> None:
    if not held.path.exists():
        raise NotFound(f"{held.name} has been imported already. To import it again, send it again.")
