"""What an import tells its user."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from planner.files.wording import amount, counted, listed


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
    replaced_total: float | None
    staying: int
    """Stored rows within the file's dates that stay."""
    skipped: int
    """Rows that --where or --skip-empty left out."""
    defaults: dict[str, int]
    """For each column, the empty cells that got its default."""
    missing_items: list[str]
    """Items that have stored rows in the table, and none in the file."""
    unknown_items: list[str]
    """Items that have no row in `items`, and so are not planned."""
    near_items: dict[str, str]
    """For each of those that is nearly a stored item, that item."""
    matched_items: dict[str, str]
    """For each name that was taken for a stored item, that item."""
    added_items: list[str]
    remembered: str
    """The flags that were remembered for the file's headers, and not given again."""
    notes: list[str]
    """In sentences: how the file was read, and what that changes and leaves."""

    def to_dict(self) -> dict[str, Any]:
        return {
            key: str(value) if isinstance(value, date) else value
            for key, value in asdict(self).items()
        }

    def lines(self) -> list[str]:
        """The report in sentences, the outcome first."""
        lines = [f"{_done(self.dry_run)} {self.file}: {self.contents()}.", *self.notes]
        if self.added_items:
            lines.append(
                f"New in items, with no costs or capacity yet: {listed(self.added_items)}."
            )
        if strangers := [item for item in self.unknown_items if item not in self.near_items]:
            flag = "" if self.near_items else ", or pass --add-items"
            lines.append(
                f"Not in items, and so not planned: {listed(strangers)}. "
                f"Import them into items{flag}."
            )
        return lines

    def contents(self) -> str:
        """What the file holds, and what it replaces."""
        whose = f" for {counted(self.items, 'item')}" if self.items else ""
        parts = [f"{counted(self.rows, 'row')} of {self.table}{whose}"]
        if self.first_date:
            until = f" to {self.last_date}" if self.last_date != self.first_date else ""
            parts.append(f"{self.first_date}{until}")
        if self.total is not None:
            parts.append(f"total {amount(self.total)}")
        if self.replaced:
            total = (
                "" if self.replaced_total is None else f" of total {amount(self.replaced_total)}"
            )
            parts.append(f"replacing {counted(self.replaced, 'stored row')}{total}")
        return ", ".join(parts)


@dataclass(frozen=True)
class WorkbookReport:
    """What the import of a workbook's tables did or, in a dry run, would do."""

    file: str
    dry_run: bool
    tables: list[ImportReport]
    emptied: dict[str, int]
    """For each table that an empty sheet clears, its stored rows."""
    notes: list[str]
    """About the sheets that are missing, empty or not read."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"tables": [report.to_dict() for report in self.tables]}

    def lines(self) -> list[str]:
        """The outcome, and then each table's with its notes indented."""
        rows = counted(sum(report.rows for report in self.tables), "row")
        outcome = f"{rows} in {counted(len(self.tables), 'table')}"
        if replaced := sum(report.replaced for report in self.tables) + sum(self.emptied.values()):
            outcome += f", replacing {counted(replaced, 'stored row')}"
        lines = [f"{_done(self.dry_run)} {self.file}: {outcome}.", *self.notes]
        for report in self.tables:
            lines += [f"{report.contents()}.", *(f"  {line}" for line in report.lines()[1:])]
        return lines


def _done(dry_run: bool) -> str:
    return "Dry run: would import" if dry_run else "Imported"
