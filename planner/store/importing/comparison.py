"""How staged rows stand to the stored ones, for an import's report."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from planner.store.importing.staging import Staged, as_date, key_of


@dataclass(frozen=True)
class KeyedChanges:
    """What rows do to a table in which they update the row of their key."""

    new_rows: int
    changed_rows: int
    changed_values: dict[str, int]
    """For each column in which any differ, how many do."""


class CalendarEntry(NamedTuple):
    row: int
    first_day: date
    last_day: date | None
    capacity: float | None


def keyed_changes(staged: Staged) -> KeyedChanges:
    key = key_of(staged.table)
    columns = [name for name in staged.columns if name not in key]
    unequal = "IS NOT" if staged.connection.dialect.name == "sqlite" else "IS DISTINCT FROM"
    differences = [f"new.{name} {unequal} old.{name}" for name in columns]
    conditions = [" OR ".join(differences) or "false", *differences]
    counts = ", ".join(f"COUNT(*) FILTER (WHERE {condition})" for condition in conditions)
    same_key = " AND ".join(f"new.{name} = old.{name}" for name in key)
    new_rows, changed_rows, *by_column = staged.run(f"""
        SELECT (SELECT COUNT(*) FROM {staged.name}) - COUNT(*), {counts}
        FROM {staged.name} AS new JOIN {staged.table.name} AS old ON {same_key}""").one()
    changed = {name: count for name, count in zip(columns, by_column, strict=True) if count}
    return KeyedChanges(new_rows, changed_rows, changed)


def missing_items(staged: Staged) -> list[str]:
    """The items that have rows in the real table and none among the staged ones."""
    found = staged.run(f"""
        SELECT item FROM (SELECT DISTINCT item FROM {staged.table.name}) AS old
        WHERE item <> ''
            AND NOT EXISTS (SELECT 1 FROM {staged.name} new WHERE new.item = old.item)""")
    return sorted(map(str, found.scalars()))


def keeps_arrived_receipts(connection: Connection) -> bool:
    """Whether the plant stores receipts from before a count, with `awaited` left empty."""
    query = """
        SELECT 1 FROM receipts WHERE awaited IS NULL AND EXISTS (
            SELECT 1 FROM stock WHERE stock.item = receipts.item AND stock.date > receipts.date)
        LIMIT 1"""
    return connection.exec_driver_sql(query).first() is not None


def receipts_before_count(staged: Staged) -> int:
    """How many staged receipts are dated before a count of their item's stock."""
    return int(
        staged.run(f"""
        SELECT COUNT(*) FROM {staged.name} AS new WHERE quantity > 0 AND EXISTS (
            SELECT 1 FROM stock WHERE stock.item = new.item AND stock.date > new.date)""").scalar()
    )


def calendar_entries(staged: Staged) -> list[CalendarEntry]:
    """The different entries among staged rows of the calendar, each with its first row."""
    capacity = "MIN(capacity)" if "capacity" in staged.columns else "NULL"
    found = staged.run(f"""
        SELECT MIN(line), date, end_date, {capacity} FROM {staged.name}
        GROUP BY date, end_date ORDER BY 1""")
    return [
        CalendarEntry(row, as_date(first), last and as_date(last), lowest)
        for row, first, last, lowest in found
    ]
