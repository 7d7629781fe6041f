"""Importing a file into an input table, all or nothing."""

from dataclasses import asdict, dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import Table

from planner.errors import BadInput
from planner.files.layout.finding import find_table
from planner.files.options import ImportOptions
from planner.files.reading.grid import Progress, listed
from planner.files.records.faults import LISTED, Faults
from planner.files.records.import_summary import account, rhythm, widened
from planner.files.records.reader import Records
from planner.store.database import Database
from planner.store.importing.replace_rules import rule_for
from planner.store.importing.staging import Staged, final_write, item_names, key_of, staging
from planner.store.schema.input_tables import INPUT_TABLES

__all__ = ["ImportOptions", "ImportReport", "import_file"]

_CALENDAR_KEY = ["item", "date", "end_date"]


@dataclass(frozen=True)
class ImportReport:
    """What an import did or, in a dry run, would do."""

    table: str
    file: str
    dry_run: bool
    rows: int
    items: int
    first_date: date | None
    last_date: date | None
    total: float | None
    replaced: int
    """Stored rows that were changed or removed."""
    unknown_items: list[str]
    """Items that have no row in `items`, and so are not planned."""
    added_items: list[str]
    notes: list[str]
    """How the file was read."""

    def to_dict(self) -> dict[str, Any]:
        return {
            key: str(value) if isinstance(value, date) else value
            for key, value in asdict(self).items()
        }

    def lines(self) -> list[str]:
        """The report in sentences: first the outcome, then how the file was read."""
        parts = [f"{_counted(self.rows, 'row')} of {self.table} for {_counted(self.items, 'item')}"]
        if self.first_date:
            until = f" to {self.last_date}" if self.last_date != self.first_date else ""
            parts.append(f"{self.first_date}{until}")
        if self.total is not None:
            parts.append(f"total {self.total:,.15g}")
        if self.replaced:
            parts.append(f"replacing {_counted(self.replaced, 'stored row')}")
        done = "Dry run: would import" if self.dry_run else "Imported"
        lines = [f"{done} {self.file}: {', '.join(parts)}.", *self.notes]
        if self.added_items:
            lines.append(
                f"New in items, with no costs or capacity yet: {listed(self.added_items)}."
            )
        if self.unknown_items:
            lines.append(
                f"Not in items, and so not planned: {listed(self.unknown_items)}. "
                "Import them into items, or pass --add-items."
            )
        return lines


def import_file(
    database: Database,
    table: str,
    path: Path,
    options: ImportOptions | None = None,
    name: str | None = None,
    progress: Progress | None = None,
) -> ImportReport:
    """Load a CSV file or workbook. Raises `BadInput`, with every bad row, and changes nothing.

    Messages call the file `name`. `progress` gets each step's name and the share of it done.
    """
    options, name = options or ImportOptions(), name or path.name
    progress = progress or (lambda step, share: None)
    target = _target(table, options)
    found = find_table(target, path, name, options, partial(item_names, database))
    records = Records(target, found, options, progress)
    if target.name == "calendar" and records.columns == _CALENDAR_KEY:
        raise BadInput(f"{name}: there is no capacity or cost column. Add one, or use --set.")
    with staging(database) as connection:
        staged = Staged(connection, target, records.columns, records)
        progress("Checking", 0)
        rule = rule_for(staged, partial(widened, rhythm(records.fields.days)), options.replace)
        empty_cells = staged.drop_unknown_quantities() if found.layout.values else 0
        if options.sum and key_of(target):
            staged.sum_repeats()
        has_spans = "end_date" in found.layout.fields or any(
            last for _, last in records.fields.days
        )
        _find_clashes(staged, records.faults, has_spans)
        records.faults.stop()
        summary = staged.summary()
        if not summary.rows:
            raise BadInput(f"{name}: there are no values below the header. Nothing was imported.")
        unknown = [] if target.name == "items" else staged.unknown_items()
        replaced = rule.count()
        if not options.dry_run:
            progress("Writing", 0)
            with final_write(connection, [target.name, *["items"] * options.add_items]):
                rule.write()
                if options.add_items:
                    staged.add_unknown_items()
    notes = account(found, records)
    if empty_cells:
        notes.append(f"{_counted(empty_cells, 'empty cell')}: unknown, so not stored as 0.")
    return ImportReport(
        table=target.name,
        file=name,
        dry_run=options.dry_run,
        **asdict(summary),
        replaced=replaced,
        unknown_items=[] if options.add_items else unknown,
        added_items=unknown if options.add_items else [],
        notes=notes,
    )


def _target(table: str, options: ImportOptions) -> Table:
    if table.lower() not in INPUT_TABLES:
        raise BadInput(f'"{table}" is not an input table. Use one of {", ".join(INPUT_TABLES)}.')
    target = INPUT_TABLES[table.lower()]
    if options.sum and "quantity" not in target.c:
        raise BadInput(f"--sum: {target.name} has no quantities to add. Drop the flag.")
    return target


def _find_clashes(staged: Staged, faults: Faults, has_spans: bool) -> None:
    table = staged.table
    key = _CALENDAR_KEY if table.name == "calendar" else key_of(table)
    remedy = "Remove one."
    if "quantity" in table.c:
        remedy = (
            "Remove one, pass --sum to add rows of the same days, or tell them apart with "
            "--column item=FIRST+SECOND."
        )
    for clash in staged.repeats(key, LISTED + 1) if key else ():
        faults.add(clash.row, f"{clash.key} is also in row {clash.other_row}. {remedy}")
    if table.name == "forecasts" and has_spans:
        for clash in staged.overlaps(LISTED + 1):
            faults.add(
                clash.row,
                f"{clash.key} lies within a period of row {clash.other_row}, and would count "
                "twice. Remove or shorten one.",
            )


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
