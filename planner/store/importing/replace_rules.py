"""Which stored rows an import replaces. Under each rule, importing twice equals importing once."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Date, Text
from sqlalchemy.exc import IntegrityError

from planner.errors import BadInput
from planner.store.bulk import insert_rows
from planner.store.importing.staging import Staged, as_date, key_of, temporary_table

Widen = Callable[[date, date], tuple[date, date]]
"""From a series' first and last date to the first and last day that it speaks for."""

_DAY = timedelta(days=1)
_EXAMPLES = 8


class StoredRow(NamedTuple):
    item: str
    date: str
    quantity: Any


@dataclass(frozen=True)
class Effect:
    """What a write does to the rows that are stored."""

    replaced: int
    """Rows that are changed or removed, in whole or in part."""
    replaced_total: float | None = None
    staying: int = 0
    """Rows within the file's dates that stay, since their item has other dates in it or none."""
    staying_examples: list[StoredRow] = field(default_factory=list)


class ReplaceRule:
    """Rows with the same key get the file's columns, and keep their others."""

    takes_whole_table = False

    def __init__(self, staged: Staged) -> None:
        self._staged = staged
        self._table = staged.table.name

    def effect(self) -> Effect:
        total = "SUM(quantity)" if "quantity" in self._staged.table.c else "NULL"
        query = f"SELECT COUNT(*), {total} FROM {self._table} WHERE {self._affected()}"
        return Effect(*self._staged.run(query).one())

    def write(self) -> None:
        key = key_of(self._staged.table)
        others = [name for name in self._staged.columns if name not in key]
        changes = ", ".join(f"{name} = excluded.{name}" for name in others)
        action = f"UPDATE SET {changes}" if others else "NOTHING"
        self._staged.insert(f"ON CONFLICT ({', '.join(key)}) DO {action}")

    def _affected(self) -> str:
        """The condition for the stored rows that are replaced."""
        return self._same(key_of(self._staged.table))

    def _same(self, columns: list[str]) -> str:
        names = ", ".join(columns)
        return f"({names}) IN (SELECT {names} FROM {self._staged.name})"


class _Items(ReplaceRule):
    """A lead time replaces the item's old one, whether that was in days or in periods."""

    def write(self) -> None:
        super().write()
        staged = self._staged
        for given, other, unset in (
            ("lead_time_days", "lead_time", "0"),
            ("lead_time", "lead_time_days", "NULL"),
        ):
            if given in staged.columns and other not in staged.columns:
                has_one = "lead_time > 0" if given == "lead_time" else "lead_time_days >= 0"
                staged.run(f"""
                    UPDATE items SET {other} = {unset}
                    WHERE {other} >= 0
                        AND item IN (SELECT item FROM {staged.name} WHERE {has_one})""")


class _WholeTable(ReplaceRule):
    takes_whole_table = True

    def write(self) -> None:
        self._staged.replace_table()

    def _affected(self) -> str:
        return "true"


class _WholeLists(ReplaceRule):
    """The file has an item's whole list, so that a moved receipt or price break is not doubled."""

    def __init__(self, staged: Staged, owner: list[str]) -> None:
        super().__init__(staged)
        self._owner = owner

    def write(self) -> None:
        self._staged.run(f"DELETE FROM {self._table} WHERE {self._affected()}")
        self._staged.insert()

    def _affected(self) -> str:
        return self._same(self._owner)


class _OpenOrders(_WholeLists):
    """An item that a list of open orders lacks keeps its receipts, but they are awaited no more.

    The list may be a part, such as one supplier's, so they are not removed. But if it is the whole,
    they have arrived. Still awaited, they would count again beside each new count of the stock.
    """

    def write(self) -> None:
        self._staged.run("UPDATE receipts SET awaited = false WHERE awaited")
        super().write()


class _Calendar(ReplaceRule):
    """Entries of the same item and first day lose the values for which the file has columns."""

    def write(self) -> None:
        staged = self._staged
        keys = ("item", "resource", "date", "end_date")
        values = [c.name for c in staged.table.c if c.name not in keys]
        cleared = ", ".join(f"{name} = NULL" for name in values if name in staged.columns)
        is_empty = " AND ".join(f"{name} IS NULL" for name in values)
        staged.run(f"UPDATE calendar SET {cleared} WHERE {self._affected()}")
        staged.run(f"DELETE FROM calendar WHERE {self._affected()} AND {is_empty}")
        staged.insert()

    def _affected(self) -> str:
        return _same_day_and_owner(self._staged, "item", "resource")


class _ClosedDays(_WholeLists):
    """A closure replaces the plant's, or the same resource's, with the same first day."""

    def _affected(self) -> str:
        return _same_day_and_owner(self._staged, *self._owner)


def _same_day_and_owner(staged: Staged, *owners: str) -> str:
    """An owner that is NULL, empty or not in the file is the same: none."""
    stored = [f"COALESCE({name}, '')" for name in owners]
    given = [f"COALESCE({name}, '')" if name in staged.columns else "''" for name in owners]
    return f"({', '.join(stored)}, date) IN (SELECT {', '.join(given)}, date FROM {staged.name})"


class _DateRanges(ReplaceRule):
    """Each series is replaced from its first to its last day in the file.

    With `every_item`, each stored series is replaced over all of the file's dates instead. A stored
    row that reaches beyond the range keeps the share of its days outside.
    """

    def __init__(self, staged: Staged, series: list[str], widen: Widen, every_item: bool) -> None:
        super().__init__(staged)
        self._series = series
        self._ranges = f"ranges_{self._table}"
        names = ", ".join(series)
        found = staged.run(
            f"SELECT {names}, MIN(date), MAX({staged.last_day}) FROM {staged.name} GROUP BY {names}"
        )
        spans = {tuple(key): widen(as_date(first), as_date(last)) for *key, first, last in found}
        self._first_day = min((first for first, _ in spans.values()), default=date.max)
        self._last_day = max((last for _, last in spans.values()), default=date.min)
        if every_item:
            scenarios = {key[1:] for key in spans}
            stored = map(tuple, staged.run(f"SELECT DISTINCT {names} FROM {self._table}"))
            keys = [*spans, *(key for key in stored if key[1:] in scenarios)]
            spans = dict.fromkeys(keys, (self._first_day, self._last_day))
        types = {**dict.fromkeys(series, Text()), "first_day": Date(), "last_day": Date()}
        ranges = [(*key, str(first), str(last)) for key, (first, last) in spans.items()]
        temporary_table(staged.connection, self._ranges, types, ranges, series)

    def effect(self) -> Effect:
        table = self._table
        in_range = self._meets("first_day", "last_day")
        stays = f"NOT COALESCE({in_range}, false)"
        if "scenario" in self._series:
            stays += f" AND {table}.scenario IN (SELECT scenario FROM {self._ranges})"
        within_file = self._meets(f"'{self._first_day}'", f"'{self._last_day}'")
        rows = f"{table} LEFT JOIN {self._ranges} ON {self._same_series()} WHERE {within_file}"
        replaced, total, staying = self._staged.run(f"""
            SELECT COUNT(*) FILTER (WHERE {in_range}), SUM(quantity) FILTER (WHERE {in_range}),
                COUNT(*) FILTER (WHERE {stays})
            FROM {rows}""").one()
        if not staying:
            return Effect(replaced, total)
        # First those of the file's own items, for they may be demand that has only moved.
        # One query that sorted by that would read the whole table, while these two stop early.
        named: list[StoredRow] = []
        own = f"first_day IS NOT NULL AND {table}.item IN (SELECT item FROM {self._ranges})"
        for whose in (own, "first_day IS NULL"):
            examples = self._staged.run(f"""
                SELECT {table}.item, date, quantity FROM {rows} AND {stays} AND {whose}
                ORDER BY 1, 2 LIMIT {_EXAMPLES - len(named)}""")
            named += [StoredRow(item, str(day)[:10], quantity) for item, day, quantity in examples]
        return Effect(replaced, total, staying, named)

    def write(self) -> None:
        staged = self._staged
        names = ", ".join(f"{self._ranges}.{name}" for name in self._series)
        meets = f"{self._same_series()} AND {self._meets('first_day', 'last_day')}"
        cut = staged.run(f"""
            SELECT {names}, date, end_date, quantity, first_day, last_day
            FROM {self._ranges} JOIN {self._table} ON {meets}
            WHERE date < first_day OR end_date > last_day""")
        size = len(self._series)
        kept = [(*row[:size], *share) for row in cut for share in _shares_outside(*row[size:])]
        staged.run(
            f"DELETE FROM {self._table} WHERE EXISTS (SELECT 1 FROM {self._ranges} WHERE {meets})"
        )
        columns = [*self._series, "date", "end_date", "quantity"]
        try:
            insert_rows(staged.connection, staged.table, columns, kept)
        except IntegrityError:
            raise BadInput(
                f"Stored {self._table} overlap each other just after the file's last date, so "
                "their rest cannot be kept. Extend the file over them, or pass --replace."
            ) from None
        staged.insert()

    def _same_series(self) -> str:
        return " AND ".join(f"{self._ranges}.{n} = {self._table}.{n}" for n in self._series)

    def _meets(self, first: str, last: str) -> str:
        """The condition that a stored row has a day from `first` to `last`."""
        starts_in_time = f"date <= {last}"
        if self._staged.connection.dialect.name == "sqlite":
            # Another writer may have put a time after the date.
            starts_in_time += f" OR substr(date, 1, 10) = {last}"
        return f"(({starts_in_time}) AND (date >= {first} OR end_date >= {first}))"


def _shares_outside(
    start: Any, end: Any, quantity: Any, first: Any, last: Any
) -> list[tuple[date, date, float]]:
    """The parts of a stored row before the day `first` and after the day `last`."""
    try:
        start, end, first, last = map(as_date, (start, end, first, last))
        quantity = float(quantity)
    except ValueError:
        return []  # A row that makes no sense has no share worth keeping.
    days = (end - start).days + 1
    parts = [(start, first - _DAY), (last + _DAY, end)]
    return [(a, b, quantity * ((b - a).days + 1) / days) for a, b in parts if a <= b]


def rule_for(
    staged: Staged, widen: Widen, *, whole_table: bool, every_item: bool, is_open_list: bool
) -> ReplaceRule:
    """The rule of the staged rows' table.

    Args:
        staged: The file's rows, with those that only mark an empty cell.
        widen: Gives the days that a series of forecasts or actuals speaks for.
        whole_table: Replace all rows instead.
        every_item: Replace the file's dates for all items, in forecasts and actuals.
        is_open_list: The receipts are a list of open orders.
    """
    table = staged.table.name
    if whole_table or table == "customer_orders":
        return _WholeTable(staged)
    match table:
        case "items":
            return _Items(staged)
        case "forecasts":
            return _DateRanges(staged, ["item", "scenario"], widen, every_item)
        case "actuals":
            return _DateRanges(staged, ["item"], widen, every_item)
        case "receipts":
            return (_OpenOrders if is_open_list else _WholeLists)(staged, ["item", "level"])
        case "discounts":
            return _WholeLists(staged, ["item", "cost", "scenario", "level"])
        case "uses":
            return _WholeLists(staged, ["item"])
        case "closed_days":
            return _ClosedDays(staged, ["resource"])
        case "calendar":
            return _Calendar(staged)
    return ReplaceRule(staged)
