"""Importing a file into one input table or into all, all or nothing. See `importing`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from planner.files.options import ImportOptions
from planner.files.reading.opening import open_file
from planner.files.records.reader import Progress
from planner.service.exchange.importing.opening import (
    import_request,
    plant_facts,
    recollect,
    table_called,
)
from planner.service.exchange.importing.pending import PendingImport, read_table
from planner.service.exchange.importing.report import ImportReport, WorkbookReport
from planner.service.exchange.importing.sheets import read_sheets
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.importing.staging import staging

__all__ = ["ImportOptions", "ImportReport", "WorkbookReport", "import_file", "import_workbook"]

ALL = "all"
"""In place of a table's name: a workbook with a sheet for each."""


def import_file(
    database: Database,
    table: str,
    path: Path,
    options: ImportOptions | None = None,
    name: str | None = None,
    progress: Progress | None = None,
    settings: Settings | None = None,
) -> ImportReport:
    """Load a CSV file, or one sheet of a workbook.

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
    options = options or ImportOptions()
    table = table_called(table).name
    with pending_import(database, table, path, options, name, progress, settings) as pending:
        return pending.finish(options.dry_run).tables[0]


def import_workbook(
    database: Database,
    path: Path,
    options: ImportOptions | None = None,
    name: str | None = None,
    progress: Progress | None = None,
    settings: Settings | None = None,
) -> WorkbookReport:
    """Load each sheet that is named after an input table. The rest is as in `import_file`."""
    options = options or ImportOptions()
    with pending_import(database, ALL, path, options, name, progress, settings) as pending:
        return pending.finish(options.dry_run)


def is_all(table: str) -> bool:
    return table.lower() == ALL


def about_sources(reports: list[ImportReport], settings: Settings) -> list[str]:
    fed = [report.table for report in reports if report.table in settings.sources]
    return [f"A source feeds {table}, so the next cycle replaces this." for table in fed]


@contextmanager
def pending_import(
    database: Database,
    table: str,
    path: Path,
    options: ImportOptions,
    name: str | None = None,
    progress: Progress | None = None,
    settings: Settings | None = None,
) -> Iterator[PendingImport]:
    """Read and check a file for a `table` or for `ALL`, and leave the write to the caller."""
    plant = plant_facts(database, settings or Settings.model_construct())
    request = None if is_all(table) else import_request(table, options, plant)
    with open_file(path, name or path.name, plant.item_names) as file, staging(database) as staged:
        pending = PendingImport(staged, file, progress or _ignore_progress)
        if request:
            recollection = recollect(database, file, request)
            pending.tables.append(read_table(staged, file, recollection, pending.progress))
        else:
            read_sheets(database, pending, options, plant)
        yield pending


def _ignore_progress(step: str, share: float) -> None:
    pass
