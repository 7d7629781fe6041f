"""Input rows as the driver gives them, sorted out by item."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import (
    ARRAY,
    BindParameter,
    ColumnElement,
    Connection,
    Date,
    Dialect,
    Float,
    FunctionElement,
    Integer,
    Select,
    Table,
    Text,
    TypeDecorator,
    any_,
    bindparam,
    case,
    cast,
    exists,
    func,
    literal_column,
    or_,
    select,
    type_coerce,
)
from sqlalchemy.exc import OperationalError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.types import NullType

from planner.rolling.inputs.item_data import Record, Rows
from planner.rolling.inputs.packed_rows import FRACTION_SCALE, PackedRows
from planner.rolling.periods import EARLIEST, LATEST
from planner.store.bulk import select_rows

# In the order of the tuples that `ItemData` describes.
FORECAST_COLUMNS = ("scenario", "date", "end_date", "quantity")
ACTUAL_COLUMNS = ("date", "end_date", "quantity")

RowsByItem = dict[str, list[tuple[Any, ...]]]
_ISO_DATE = "[12][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*"
_ITEM = itemgetter(0)
_AFTER_ITEM = itemgetter(slice(1, None))


class _ByDialect(FunctionElement[Any]):
    """The first of two conditions on SQLite, and the second on PostgreSQL."""

    inherit_cache = True


@compiles(_ByDialect)
def _pick(both: _ByDialect, compiler: SQLCompiler, **options: Any) -> str:
    on_sqlite, on_postgres = both.clauses
    picked = on_sqlite if compiler.dialect.name == "sqlite" else on_postgres
    return f"({compiler.process(picked, **options)})"


def of_items(table: Table, names: Iterable[str]) -> ColumnElement[bool]:
    """The rows of these items. As one parameter, the names leave the statement cacheable.

    PostgreSQL gets them as an array. Its driver takes longer over a list of parameters than the
    server over the query.
    """
    listed = list(names)
    return _ByDialect(
        table.c.item.in_(bindparam(None, listed, expanding=True)),
        table.c.item == any_(bindparam(None, listed, type_=_Names())),
    )


class _Names(TypeDecorator[list[str]]):
    """An array of text, written here because the driver takes five times as long to."""

    impl = NullType  # Sent as text, it would be made an array again for every row.
    cache_ok = True

    def process_bind_param(self, value: list[str] | None, dialect: Dialect) -> str:
        names = value or []
        joined = "".join(names)
        if '"' in joined or "\\" in joined:
            names = [name.replace("\\", "\\\\").replace('"', '\\"') for name in names]
        return '{"' + '","'.join(names) + '"}' if names else "{}"

    def bind_expression(self, value: BindParameter[Any]) -> ColumnElement[Any]:
        return cast(value, ARRAY(Text))


class RawReader:
    """Reads input tables without converting their values.

    Args:
        in_snapshot: Whether the tables cannot change. Most plants leave most of them empty, and
            those are then asked only once.
    """

    def __init__(self, connection: Connection, *, in_snapshot: bool = False) -> None:
        self._connection = connection
        self._is_sqlite = connection.dialect.name == "sqlite"
        self._is_empty: dict[Table, bool] | None = {} if in_snapshot else None

    def select(self, table: Table, columns: Sequence[str]) -> Select[Any]:
        return select(*(self.raw(table.c[name]) for name in columns))

    def rows(self, query: Select[*tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        return select_rows(self._connection, query)

    def is_known_empty(self, table: Table) -> bool:
        if self._is_empty is None:
            return False
        if table not in self._is_empty:
            self._is_empty[table] = not self._connection.scalar(select(exists(table.select())))
        return self._is_empty[table]

    def rows_by_item(
        self,
        table: Table,
        names: Iterable[str],
        columns: Sequence[str],
        *where: ColumnElement[bool],
    ) -> RowsByItem:
        """Each item's rows as tuples of `columns`. An item without any has an empty list."""
        by_item: RowsByItem = defaultdict(list)
        if self.is_known_empty(table):
            return by_item
        query = self.select(table, ("item", *columns)).where(of_items(table, names), *where)
        # Rows mostly come in runs of one item, which are moved without a Python step for each.
        for name, run in groupby(self.rows(query), _ITEM):
            by_item[name] += map(_AFTER_ITEM, run)
        return by_item

    def packed_by_item(
        self,
        table: Table,
        names: Collection[str],
        columns: Sequence[str],
        *where: ColumnElement[bool],
    ) -> dict[str, Rows]:
        """As `rows_by_item`, and faster for many rows. The last of `columns` is a quantity.

        An item without rows is left out.
        """
        *labels, quantity = (table.c[name] for name in columns)
        arrays: Iterable[ColumnElement[Any]]
        if self._is_sqlite:
            arrays = map(func.json_group_array, (*labels, *_split(quantity)))
        else:
            arrays = map(_json_text, (*labels, quantity))
        query = select(table.c.item, *arrays).where(of_items(table, names), *where)
        try:
            found = self.rows(query.group_by(table.c.item))
        except OperationalError as error:
            # It cannot put a BLOB into JSON, and before 3.38 it may be built without JSON.
            if not self._is_sqlite or "json" not in str(error.orig).lower():
                raise
            return dict(self.rows_by_item(table, names, columns, *where))
        packed: dict[str, Rows] = {}
        odd = []
        alike: dict[tuple[str, ...], tuple[str, ...]] = {}  # One copy is pickled once.
        stop = 1 + len(labels)
        for row in found:
            fractions = row[-1] if self._is_sqlite else None
            if fractions and "null" in fractions:
                odd.append(row[0])
            else:
                texts = row[1:stop]
                packed[row[0]] = PackedRows(alike.setdefault(texts, texts), row[stop], fractions)
        if odd:
            packed |= self.rows_by_item(table, odd, columns, *where)
        return packed

    def records_by_item(self, table: Table, names: Iterable[str]) -> dict[str, list[Record]]:
        """Each item's rows by column name, with every column that is not NULL."""
        # Plain text: SQLAlchemy's own kind of name would make a worker import it.
        columns = [str(column.name) for column in table.c]
        records: dict[str, list[Record]] = defaultdict(list)
        for name, rows in self.rows_by_item(table, names, columns).items():
            records[name] = [
                {key: value for key, value in zip(columns, row, strict=True) if value is not None}
                for row in rows
            ]
        return records

    def raw(self, column: ColumnElement[Any]) -> ColumnElement[Any]:
        """The column, unconverted. Dates are text, as Python has no date for 'infinity'."""
        if isinstance(column.type, Date) and not self._is_sqlite:
            return cast(column, Text)
        return type_coerce(column, NullType())

    def reaching(self, table: Table, day: date) -> ColumnElement[bool]:
        """The rows that begin or end on or after `day`, or whose dates make no sense."""
        dates = [table.c[name] for name in ("date", "end_date") if name in table.c]
        return or_(*(or_(column >= day, self.malformed(column)) for column in dates))

    def malformed(self, column: ColumnElement[Any]) -> ColumnElement[bool]:
        """A broken date sorts anywhere, and a filter by date must not hide it."""
        if not self._is_sqlite:
            return ~column.between(EARLIEST, LATEST)
        return type_coerce(column, NullType()).op("NOT GLOB", is_comparison=True)(_ISO_DATE)


def _json_text(column: ColumnElement[Any]) -> ColumnElement[str]:
    return cast(func.json_agg(column), Text)


def _split(quantity: ColumnElement[Any]) -> tuple[ColumnElement[Any], ColumnElement[Any]]:
    """A number's whole part and scaled fraction. That is NULL unless they add up to it exactly."""
    whole = cast(quantity, Integer)
    scale = literal_column(f"{FRACTION_SCALE}.0", Float)
    fraction = cast((quantity - whole) * scale, Integer)
    is_exact = whole + fraction.op("/", precedence=8)(scale) == quantity
    return whole, case((quantity == whole, literal_column("0")), (is_exact, fraction))
