"""Rows on their way into the input tables.

They wait in temporary tables, which lock nothing and vanish with the connection. There they are
checked and counted; only the final write holds a lock.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Column, Connection, Date, Integer, MetaData, Table, Text

from planner.store.bulk import insert_rows
from planner.store.database import BUSY_SECONDS, Database
from planner.store.importing.filling import fill_table


@dataclass(frozen=True)
class Clash:
    """Two rows that claim the same key, or overlapping days."""

    row: int
    other_row: int
    key: str


@dataclass(frozen=True)
class Summary:
    """What the waiting rows hold. The dates and the total are `None` in a table without them."""

    rows: int
    items: int
    first_date: date | None
    last_date: date | None
    total: float | None


def default_of(column: Column[Any]) -> Any:
    """What the database puts in a column that a writer leaves out."""
    if column.server_default is None:
        return None
    return column.type.python_type(str(column.server_default.arg).strip("'"))  # type: ignore[attr-defined]


def key_of(table: Table) -> list[str]:
    """The columns that no two rows may share. Empty where rows may repeat."""
    return [column.name for column in table.primary_key]


def is_required(column: Column[Any]) -> bool:
    """Whether every row needs a value of its own here."""
    return not column.nullable and column.server_default is None


def as_date(value: object) -> date:
    """A date from either driver."""
    return date.fromisoformat(str(value)[:10])


def item_names(database: Database) -> list[str]:
    with database.read() as connection:
        return list(connection.exec_driver_sql("SELECT item FROM items").scalars())


def row_count(connection: Connection, table: str) -> int:
    return int(connection.exec_driver_sql(f"SELECT COUNT(*) FROM {table}").scalar_one())


def empty_table(connection: Connection, table: str) -> None:
    connection.exec_driver_sql(f"DELETE FROM {table}")


@contextmanager
def staging(database: Database) -> Iterator[Connection]:
    """A connection for `Staged` rows. Leaving the block drops them."""
    with database.engine.connect() as connection:
        try:
            yield connection
        finally:
            connection.invalidate()


@contextmanager
def final_write(connection: Connection, tables: Iterable[str]) -> Iterator[None]:
    """One transaction in which nobody else writes `tables`. Readers are not held up."""
    connection.commit()
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        names = ", ".join(sorted(set(tables)))
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'")
        connection.exec_driver_sql(f"LOCK TABLE {names} IN SHARE ROW EXCLUSIVE MODE")
    yield
    connection.commit()


def temporary_table(
    connection: Connection,
    name: str,
    types: dict[str, Any],
    rows: Iterable[Sequence[Any]],
    index: Sequence[str],
) -> None:
    """Create, fill and index a table that only this connection sees. Dates are ISO text."""
    is_sqlite = connection.dialect.name == "sqlite"
    columns = [
        Column(column, Text if is_sqlite and isinstance(kind, Date) else kind)
        for column, kind in types.items()
    ]
    table = Table(name, MetaData(), *columns, prefixes=["TEMPORARY"])
    if is_sqlite:
        connection.exec_driver_sql("SAVEPOINT filling")  # One transaction, not one for each row.
    table.create(connection)
    if is_sqlite:
        fill_table(connection, name, len(types), rows)
    else:
        insert_rows(connection, table, list(types), rows)
    connection.exec_driver_sql(f"CREATE INDEX {name}_key ON {name} ({', '.join(index)})")
    connection.exec_driver_sql("RELEASE filling" if is_sqlite else f"ANALYZE {name}")


class Staged:
    """Rows for one table. Each is its row number at the origin, then a value for each column."""

    def __init__(
        self,
        connection: Connection,
        table: Table,
        columns: Sequence[str],
        rows: Iterable[Sequence[Any]],
    ) -> None:
        self.connection = connection
        self.table = table
        self.columns = list(columns)
        self.name = f"staged_{table.name}"
        types = {"line": Integer()} | {name: table.c[name].type for name in columns}
        order = key_of(table) or [name for name in ("item", "date") if name in columns]
        if "quantity" in columns:
            # With every column in the index, each later pass reads it in order and never the table.
            order += [name for name in types if name not in order]
        temporary_table(connection, self.name, types, rows, order)

    def run(self, statement: str) -> Any:
        return self.connection.exec_driver_sql(statement)

    @property
    def last_day(self) -> str:
        """The SQL for a row's last day."""
        return "COALESCE(end_date, date)" if "end_date" in self.columns else "date"

    def fill_defaults(self, columns: Sequence[str]) -> dict[str, int]:
        """Put each column's default where it has no value, and count those places."""
        if not columns:
            return {}
        counts = ", ".join(f"COUNT(*) - COUNT({name})" for name in columns)
        found = self.run(f"SELECT {counts} FROM {self.name}").one()
        empty = {name: count for name, count in zip(columns, found, strict=True) if count}
        for name in empty:
            if (default := default_of(self.table.c[name])) is not None:
                self.run(f"UPDATE {self.name} SET {name} = {default!r} WHERE {name} IS NULL")
        return empty

    def drop_unknown_quantities(self) -> int:
        """Forget the rows that only mark an empty cell, and count them."""
        return int(self.run(f"DELETE FROM {self.name} WHERE quantity IS NULL").rowcount)

    def sum_repeats(self) -> None:
        """Make one row of those that differ only in quantity."""
        others = ", ".join(name for name in self.columns if name != "quantity")
        # Rounded, since 0.1 + 0.2 must not become a little more than three tenths.
        self.run(f"""
            INSERT INTO {self.name} (line, quantity, {others})
            SELECT -MIN(line), ROUND(SUM(CAST(quantity AS numeric)), 9), {others}
            FROM {self.name} GROUP BY {others}""")
        self.run(f"DELETE FROM {self.name} WHERE line > 0")
        self.run(f"UPDATE {self.name} SET line = -line")

    def repeats(self, key: Sequence[str], most: int) -> list[Clash]:
        """Up to `most` keys that several rows have."""
        if self._has_each_day_once(key):
            return []
        names = ", ".join(key)
        found = self.run(f"""
            SELECT MAX(line), MIN(line), {names} FROM {self.name}
            GROUP BY {names} HAVING COUNT(*) > 1 ORDER BY 1 LIMIT {most}""")
        return [_clash(key, *row) for row in found]

    def _has_each_day_once(self, key: Sequence[str]) -> bool:
        """A group for each series is much quicker to count than a group for each row."""
        if len(key) < 2 or key[-1] != "date":
            return False
        repeating = f"""
            SELECT 1 FROM {self.name} GROUP BY {", ".join(key[:-1])}
            HAVING COUNT(DISTINCT date) < COUNT(*) LIMIT 1"""
        return self.run(repeating).first() is None

    def overlaps(self, most: int) -> list[Clash]:
        """Up to `most` rows that start within the days of the row before."""
        key = key_of(self.table)
        series = ", ".join(name for name in key if name != "date")
        found = self.run(f"""
            SELECT line, other, {", ".join(key)} FROM (
                SELECT *, LAG(line) OVER days AS other, LAG(date) OVER days AS other_first,
                    LAG(end_date) OVER days AS other_last
                FROM {self.name} WINDOW days AS (PARTITION BY {series} ORDER BY date)
            ) AS pairs WHERE other_first < date AND date <= other_last
            ORDER BY line LIMIT {most}""")
        return [_clash(key, *row) for row in found]

    def summary(self) -> Summary:
        dates = f"MIN(date), MAX({self.last_day})" if "date" in self.columns else "NULL, NULL"
        total = "SUM(quantity)" if "quantity" in self.columns else "NULL"
        items = "0"
        if "item" in self.columns:
            named = f"SELECT DISTINCT item FROM {self.name}"
            items = f"(SELECT COUNT(NULLIF(item, '')) FROM ({named}) AS named)"
        rows, item_count, first, last, total = self.run(
            f"SELECT COUNT(*), {items}, {dates}, {total} FROM {self.name}"
        ).one()
        total = total and round(total, 6)
        return Summary(rows, item_count, first and as_date(first), last and as_date(last), total)

    def is_empty(self) -> bool:
        return self.run(f"SELECT 1 FROM {self.name} LIMIT 1").first() is None

    def stored_rows(self) -> int:
        """How many rows the real table has."""
        return row_count(self.connection, self.table.name)

    def items(self) -> set[str]:
        return set(self.run(f"SELECT DISTINCT item FROM {self.name}").scalars())

    def unknown_items(self) -> list[str]:
        """The items that have no row in `items`."""
        return sorted(self.run(self._unknown_items).scalars())

    def add_unknown_items(self) -> None:
        self.run(f"INSERT INTO items (item) {self._unknown_items}")

    @property
    def _unknown_items(self) -> str:
        return f"""
            SELECT item FROM (SELECT DISTINCT item FROM {self.name}) AS s
            WHERE item <> '' AND NOT EXISTS (SELECT 1 FROM items WHERE items.item = s.item)"""

    def insert(self, on_conflict: str = "") -> None:
        """Copy the rows into the real table."""
        names = ", ".join(self.columns)
        order = ", ".join(key_of(self.table)) or "line"
        self.run(f"""
            INSERT INTO {self.table.name} ({names})
            SELECT {names} FROM {self.name} WHERE true ORDER BY {order} {on_conflict}""")

    def replace_table(self, history_before: date | None = None) -> None:
        """Make these rows all that the real table has, but for its history before that day."""
        if self.table.name == "items" and "buffer" not in self.columns:
            self._keep_buffers()
        kept = self._history(history_before) if history_before else None
        self.run(f"DELETE FROM {self.table.name}" + (f" WHERE NOT ({kept})" if kept else ""))
        self.insert()

    def _keep_buffers(self) -> None:
        """A file or feed that knows nothing of buffers must not switch on those that are off."""
        default = default_of(self.table.c.buffer)
        self.run(f"ALTER TABLE {self.name} ADD COLUMN buffer text DEFAULT '{default}'")
        self.run(f"""
            UPDATE {self.name} SET buffer = items.buffer FROM items
            WHERE items.item = {self.name}.item""")
        self.columns.append("buffer")

    def _history(self, today: date) -> str | None:
        """The condition for past rows that a cycle needs and that these rows do not reach back to.

        Stock rolls forward on past demand, and a budget counts its block's past stock.
        """
        table = self.table.name
        if table in ("forecasts", "actuals"):
            last = f"COALESCE({table}.end_date, {table}.date)"
            needed = []
        elif table == "stock":
            last = "stock.date"
            needed = ["item IN (SELECT item FROM items WHERE block <> '')"]
        else:
            return None
        if self.connection.dialect.name == "sqlite":  # A broken date must not outlive its feed.
            needed.append(f"{last} GLOB '[12][0-9][0-9][0-9]-*' AND date(date) IS NOT NULL")
        needed.append(f"{table}.date < '{today}'")  # Nor must its stand-in, in the far future.
        reached = f"SELECT 1 FROM {self.name} s WHERE s.item = {table}.item AND s.date <= {last}"
        return " AND ".join([*needed, f"{last} < '{today}'", f"NOT EXISTS ({reached})"])


def _clash(key: Sequence[str], row: int, other_row: int, *values: object) -> Clash:
    named = (f"{name} {value}" for name, value in zip(key, values, strict=True) if value)
    return Clash(row, other_row, ", ".join(named))
