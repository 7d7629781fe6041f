"""Which stored rows an import replaces. Under each rule, importing twice equals importing once."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Date, Text
from sqlalchemy.exc import IntegrityError

from planner.errors import BadInput
from planner.store.bulk import insert_rows
from planner.store.importing.staging import Staged, as_date, key_of, temporary_table

Widen = Callable[[date, date], tuple[date, date]]
"""From a series' first and last date to the first and last day that it speaks for."""

_DAY = timedelta(days=1)


class Rule:
    """Rows with the same key get the file's columns, and keep their others."""

    def __init__(self, staged: Staged) -> None:
        self.staged, self.table = staged, staged.table.name
        self.unique = key_of(staged.table)
        self.affected = self._matching(self.unique)

    def _matching(self, names: list[str]) -> str:
        listed = ", ".join(names)
        return f"({listed}) IN (SELECT {listed} FROM {self.staged.name})"

    def count(self) -> int:
        """How many stored rows `write` would replace, in whole or in part."""
        query = f"SELECT COUNT(*) FROM {self.table} WHERE {self.affected}"
        return int(self.staged.run(query).scalar())

    def write(self) -> None:
        others = [name for name in self.staged.columns if name not in self.unique]
        changes = ", ".join(f"{name} = excluded.{name}" for name in others)
        action = f"UPDATE SET {changes}" if others else "NOTHING"
        self.staged.insert(f"ON CONFLICT ({', '.join(self.unique)}) DO {action}")


class _WholeTable(Rule):
    def __init__(self, staged: Staged) -> None:
        super().__init__(staged)
        self.affected = "true"

    def write(self) -> None:
        self.staged.replace_table()


class _WholeLists(Rule):
    """The file has an item's whole list, so that a moved receipt or price break is not doubled."""

    def __init__(self, staged: Staged, owner: list[str]) -> None:
        super().__init__(staged)
        self.affected = self._matching(owner)

    def write(self) -> None:
        self.staged.run(f"DELETE FROM {self.table} WHERE {self.affected}")
        self.staged.insert()


class _Calendar(Rule):
    """Entries of the same item and first day lose the values for which the file has columns."""

    def __init__(self, staged: Staged) -> None:
        super().__init__(staged)
        self.unique = ["item", "date", "end_date"]
        self.affected = f"(COALESCE(item, ''), date) IN (SELECT item, date FROM {staged.name})"

    def write(self) -> None:
        values = [c.name for c in self.staged.table.c if c.name not in self.unique]
        cleared = ", ".join(f"{name} = NULL" for name in values if name in self.staged.columns)
        empty = " AND ".join(f"{name} IS NULL" for name in values)
        self.staged.run(f"UPDATE calendar SET {cleared} WHERE {self.affected}")
        self.staged.run(f"DELETE FROM calendar WHERE {self.affected} AND {empty}")
        self.staged.insert()


class _DateRanges(Rule):
    """Each series is replaced from its first to its last day in the file.

    A stored row that reaches beyond that range keeps the share of its days outside.
    """

    def __init__(self, staged: Staged, series: list[str], widen: Widen) -> None:
        super().__init__(staged)
        self.series = series
        names = ", ".join(series)
        found = staged.run(
            f"SELECT {names}, MIN(date), MAX({staged.last_day}) FROM {staged.name} GROUP BY {names}"
        )
        ranges = [
            (*key, *map(str, widen(as_date(first), as_date(last)))) for *key, first, last in found
        ]
        types = {**dict.fromkeys(series, Text()), "first_day": Date(), "last_day": Date()}
        temporary_table(staged.connection, "ranges", types, ranges, series)
        same = " AND ".join(f"ranges.{name} = {self.table}.{name}" for name in series)
        # Another writer may have put a time after the date on SQLite.
        day = "substr(date, 1, 10)" if staged.connection.dialect.name == "sqlite" else "date"
        self.meets = (
            f"{same} AND {day} <= last_day AND (date >= first_day OR end_date >= first_day)"
        )
        self.affected = f"EXISTS (SELECT 1 FROM ranges WHERE {self.meets})"

    def write(self) -> None:
        names = ", ".join(f"ranges.{name}" for name in self.series)
        cut = self.staged.run(f"""
            SELECT {names}, date, end_date, quantity, first_day, last_day
            FROM ranges JOIN {self.table} ON {self.meets}
            WHERE date < first_day OR end_date > last_day""")
        size = len(self.series)
        kept = [(*row[:size], *share) for row in cut for share in _shares_outside(*row[size:])]
        self.staged.run(f"DELETE FROM {self.table} WHERE {self.affected}")
        columns = [*self.series, "date", "end_date", "quantity"]
        try:
            insert_rows(self.staged.connection, self.staged.table, columns, kept)
        except IntegrityError:
            raise BadInput(
                f"Stored {self.table} overlap each other just after the file's last date, so their "
                "rest cannot be kept. Extend the file over them, or pass --replace."
            ) from None
        self.staged.insert()


def _shares_outside(
    start: Any, end: Any, quantity: Any, first: Any, last: Any
) -> list[tuple[date, date, float]]:
    try:
        start, end, first, last = map(as_date, (start, end, first, last))
        quantity = float(quantity)
    except ValueError:
        return []  # A row that makes no sense has no share worth keeping.
    days = (end - start).days + 1
    parts = [(start, first - _DAY), (last + _DAY, end)]
    return [(a, b, quantity * ((b - a).days + 1) / days) for a, b in parts if a <= b]


def rule_for(staged: Staged, widen: Widen, whole_table: bool) -> Rule:
    """The rule of the staged rows' table, or the one that replaces all of it."""
    if whole_table:
        return _WholeTable(staged)
    match staged.table.name:
        case "forecasts":
            return _DateRanges(staged, ["item", "scenario"], widen)
        case "actuals":
            return _DateRanges(staged, ["item"], widen)
        case "receipts":
            return _WholeLists(staged, ["item", "level"])
        case "discounts":
            return _WholeLists(staged, ["item", "cost", "scenario", "level"])
        case "calendar":
            return _Calendar(staged)
    return Rule(staged)
