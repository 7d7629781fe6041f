"""A file that is read and checked, table by table, and then written in one transaction."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.files.layout.finding import FoundTable, find_table
from planner.files.memory.keeping import to_remember
from planner.files.reading.opening import OpenFile
from planner.files.records.reader import Progress
from planner.files.request import ImportRequest
from planner.service.exchange.importing.opening import Recollection
from planner.service.exchange.importing.prepared import PreparedImport
from planner.service.exchange.importing.report import ImportReport, WorkbookReport
from planner.store.importing.layouts import StoredLayout, save_layout
from planner.store.importing.staging import empty_table, final_write

NOTHING_IMPORTED = "Nothing was imported."
LastStep = Callable[[Connection, WorkbookReport], None]
"""More for an import's transaction to write."""


@dataclass
class TableImport:
    """How far the reading of one table got. It ends with a `report` or with a `refusal`."""

    request: ImportRequest
    memory_note: str | None = None
    """Which flags were remembered for the table's headers."""
    found: FoundTable | None = None
    guessed: frozenset[str] = frozenset()
    """The input columns for which the layout holds only a guess."""
    prepared: PreparedImport | None = None
    report: ImportReport | None = None
    refusal: str | None = None


def read_table(
    connection: Connection,
    file: OpenFile,
    recollection: Recollection,
    progress: Progress,
) -> TableImport:
    """Stage a table's rows. A refusal is kept, so that the other tables can still be read."""
    request = recollection.request
    table = TableImport(request, recollection.note)
    try:
        table.found = find_table(file, request)
        table.guessed = frozenset(table.found.layout.questions)
        table.prepared = PreparedImport(connection, table.found, request, progress)
        table.report = table.prepared.report(file.name, recollection.flags)
    except BadInput as refusal:
        table.refusal = str(refusal)
        connection.rollback()
    else:
        connection.commit()  # Or the refusal of a later table would take its staged rows along.
    return table


@dataclass
class PendingImport:
    """All that a file would change. Nothing is locked or written until `finish`."""

    connection: Connection
    file: OpenFile
    progress: Progress
    tables: list[TableImport] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """About the sheets that are not read."""
    faults: list[str] = field(default_factory=list)
    """Those of the file as a whole."""
    emptied: dict[str, int] = field(default_factory=dict)
    """The tables that lose all their rows, and how many they have."""

    @property
    def is_refused(self) -> bool:
        return bool(self.faults) or any(table.refusal for table in self.tables)

    def _refuse_if_faulty(self) -> None:
        """Raise `BadInput` with the faults of all tables."""
        parts = list(self.faults)
        for table in self.tables:
            if table.refusal:
                parts += filter(None, (table.memory_note, table.refusal))
        if len(self.tables) > 1 or self.faults:
            parts = [part.removesuffix(NOTHING_IMPORTED).rstrip() for part in parts]
            parts.append(NOTHING_IMPORTED)
        if self.is_refused:
            raise BadInput("\n".join(parts))

    def _reports(self) -> list[ImportReport]:
        return [
            replace(table.report, notes=[*table.report.notes, *filter(None, [table.memory_note])])
            for table in self.tables
            if table.report
        ]

    def finish(self, dry_run: bool, before_commit: LastStep | None = None) -> WorkbookReport:
        """Change all the tables or, with `BadInput`, none."""
        self._refuse_if_faulty()
        whole = WorkbookReport(self.file.name, dry_run, self._reports(), self.emptied, self.notes)
        if not dry_run:
            self._write(whole, before_commit)
        return whole

    def _write(self, whole: WorkbookReport, before_commit: LastStep | None) -> None:
        locked = list(self.emptied)
        layouts = {}
        for table, report in zip(self.tables, whole.tables, strict=True):
            assert table.found and table.prepared
            locked += table.prepared.written_tables
            if layout := to_remember(self.file, table.found, table.request):
                layouts[report.table] = StoredLayout(layout.fingerprint, *layout.to_json())
                if (flags := layout.options.as_typed()) != report.remembered:
                    report.notes.append(
                        f"Remembered for the next file with these headers: {flags}."
                    )
        self.progress("Writing", 0)
        with final_write(self.connection, locked):
            for name in self.emptied:
                empty_table(self.connection, name)
            for table in self.tables:
                assert table.prepared
                table.prepared.write()
            for name, stored in layouts.items():
                save_layout(self.connection, name, stored)
            if before_commit:
                before_commit(self.connection, whole)
