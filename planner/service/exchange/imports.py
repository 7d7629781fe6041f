"""Importing a file into an input table, all or nothing. The steps are in `importing`."""

from dataclasses import replace
from pathlib import Path

from planner.errors import BadInput
from planner.files.layout.finding import find_table
from planner.files.memory.keeping import to_remember
from planner.files.options import ImportOptions
from planner.files.reading.opening import OpenFile, open_file
from planner.files.records.reader import Progress
from planner.service.exchange.importing.opening import Recollection, import_request, recollect
from planner.service.exchange.importing.prepared import PreparedImport
from planner.service.exchange.importing.report import ImportReport
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.importing.layouts import StoredLayout, save_layout
from planner.store.importing.staging import final_write, staging

__all__ = ["ImportOptions", "ImportReport", "import_file"]


def import_file(
    database: Database,
    table: str,
    path: Path,
    options: ImportOptions | None = None,
    name: str | None = None,
    progress: Progress | None = None,
    settings: Settings | None = None,
) -> ImportReport:
    """Load a CSV file or a workbook.

    Args:
        database: The planner's database.
        table: The name of an input table.
        path: The file.
        options: The flags of `planner import`.
        name: What messages call the file. Default: its own name.
        progress: Is given each step's name, and the share of it that is done.
        settings: They tell the plant's date, periods and working days. Default: the defaults.

    Raises:
        BadInput: With every open question and bad row. No input was changed.
    """
    settings = settings or Settings.model_construct()
    request = import_request(database, table, options or ImportOptions(), settings)
    with open_file(path, name or path.name, request.plant.item_names) as file:
        recollection = recollect(database, file, request)
        try:
            return _import(database, file, recollection, progress or _ignore_progress)
        except BadInput as refusal:
            if recollection.note is None:
                raise
            raise BadInput(f"{recollection.note}\n{refusal}") from None


def _import(
    database: Database, file: OpenFile, recollection: Recollection, progress: Progress
) -> ImportReport:
    request = recollection.request
    found = find_table(file, request)
    memory_notes = [recollection.note] if recollection.note else []
    with staging(database) as connection:
        prepared = PreparedImport(connection, found, request, progress)
        report = prepared.report(file.name, recollection.flags)
        if not request.options.dry_run:
            layout = to_remember(file, found, request)
            progress("Writing", 0)
            with final_write(connection, prepared.written_tables):
                prepared.write()
                if layout:
                    stored = StoredLayout(layout.fingerprint, *layout.to_json())
                    save_layout(connection, request.table.name, stored)
            if layout and (flags := layout.options.as_typed()) != recollection.flags:
                memory_notes.append(f"Remembered for the next file with these headers: {flags}.")
    return replace(report, notes=[*report.notes, *memory_notes])


def _ignore_progress(step: str, share: float) -> None:
    pass
