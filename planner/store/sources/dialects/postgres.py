"""PostgreSQL as a source.

A REPEATABLE READ snapshot hides later changes to rows, but not the replacement of a table. After
another session's TRUNCATE and INSERT it shows that table empty, with neither the old rows nor the
new. So every read ends by asking whether a table that it touched was replaced since its snapshot.
If so, the next try locks the tables before it takes its snapshot, and the reload waits for it.
The first try does not, so that it holds up the ERP as little as possible.

Every setting is local to a transaction, which makes a source behind any pooler safe.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import tzinfo
from decimal import Decimal
from threading import Event
from typing import Any

from sqlalchemy import URL, Connection, NullPool, create_engine
from sqlalchemy.exc import DataError, ProgrammingError

from planner.store.sources.dialects.generic import CONNECT_SECONDS, Dialect, offset_text
from planner.store.sources.errors import SourceChanged

_LOCK_WAIT = "200ms"
"""Well under the server's usual deadlock_timeout of 1 s, so that we give way and not the ERP."""
_CONFLICTS = ("55P03", "40P01", "40001")
"""A lock that was not granted, a deadlock, and a standby's conflict with its recovery."""
_OUR_LOCKS = """
    SELECT DISTINCT l.relation::regclass::text FROM pg_catalog.pg_locks l
    LEFT JOIN pg_catalog.pg_class c ON c.oid = l.relation
    WHERE l.locktype = 'relation' AND l.pid = pg_backend_pid() AND l.relation >= 16384"""
"""The user's relations that this transaction has touched, through views and functions too."""
_TABLES_TOUCHED = f"{_OUR_LOCKS} AND c.relkind IN ('r', 'p', 'v')"
# pg_class is read as of the snapshot, while the two functions answer for the present.
_TABLES_REPLACED = f"""{_OUR_LOCKS} AND (
    c.oid IS NULL
    OR c.relkind <> 'i' AND c.relfilenode <> pg_relation_filenode(l.relation)
    OR quote_ident(c.relname) <> (pg_identify_object('pg_class'::regclass, l.relation, 0)).name)"""


class Postgres(Dialect):
    SERVER_CLOCK = None

    def __init__(self, url: URL, zone: tzinfo, seconds: float) -> None:
        super().__init__(url, zone, seconds)
        self._has_tried = False
        self._tables_to_lock: set[str] = set()

    def connect(self, abandoned: Event) -> Connection:
        options: dict[str, Any] = {"connect_timeout": CONNECT_SECONDS, "client_encoding": "utf8"}
        options = {name: value for name, value in options.items() if name not in self.url.query}
        options["prepare_threshold"] = None  # A prepared statement would outlive the transaction.
        return create_engine(self.url, connect_args=options, poolclass=NullPool).connect()

    def begin(self, connection: Connection, queries: Sequence[str], abandoned: Event) -> bool:
        _register_loaders(connection)
        zone = self._zone_setting(connection)
        if self._has_tried:
            self._begin_with_locks(connection, zone, queries, abandoned)
        else:
            self._has_tried = True
            self._start_transaction(connection, zone)
        return True

    def check_unchanged(self, connection: Connection) -> None:
        if replaced := connection.exec_driver_sql(_TABLES_REPLACED).scalars().all():
            self._tables_to_lock.update(replaced)
            raise SourceChanged(f"{min(replaced)} was reloaded while the source was read.")

    def is_conflict(self, error: Exception) -> bool:
        return getattr(getattr(error, "orig", error), "sqlstate", None) in _CONFLICTS

    def _zone_setting(self, connection: Connection) -> str:
        """The plant's zone by name if the server agrees on its time, or else as an offset."""
        offset = self.plant_offset()
        if name := self.zone_name():
            with suppress(DataError):
                connection.exec_driver_sql(f"SET LOCAL TIME ZONE '{name}'")
                seconds = connection.exec_driver_sql("SELECT EXTRACT(timezone FROM now())").scalar()
                if seconds == offset.total_seconds():
                    return f"'{name}'"
        return f"INTERVAL '{offset_text(offset)}' HOUR TO MINUTE"

    def _start_transaction(self, connection: Connection, zone: str) -> None:
        """None of these statements takes the snapshot. The first query does."""
        connection.rollback()
        limit = f"'{int(self.seconds + 2)}s'"
        connection.exec_driver_sql(
            "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; "
            f"SET LOCAL TIME ZONE {zone}; SET LOCAL DateStyle = ISO; "
            "SET LOCAL extra_float_digits = 3; "  # With fewer, a real of 1234567 prints as 1234570.
            f"SET LOCAL statement_timeout = {limit}; SET LOCAL lock_timeout = '{_LOCK_WAIT}'"
        )

    def _begin_with_locks(
        self, connection: Connection, zone: str, queries: Sequence[str], abandoned: Event
    ) -> None:
        """Wait for a reload that is under way, and keep the next one out until we have read."""
        while not abandoned.is_set():
            try:
                self._start_transaction(connection, zone)
                self._tables_to_lock.update(_tables_of(connection, queries))
                self._start_transaction(connection, zone)
                for table in sorted(self._tables_to_lock):
                    _lock(connection, table)
                connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
                return
            except Exception as error:
                if not self.is_conflict(error):
                    raise
        raise SourceChanged("its tables stayed locked.")


def _tables_of(connection: Connection, queries: Sequence[str]) -> Sequence[str]:
    """What the queries read. Declaring a cursor locks those tables, and runs nothing."""
    driver: Any = connection.connection.driver_connection
    for query in queries:
        with driver.cursor("planner_probe") as cursor:
            cursor.execute(query)
    return connection.exec_driver_sql(_TABLES_TOUCHED).scalars().all()


def _lock(connection: Connection, table: str) -> None:
    """Take the lock that any SELECT takes. It holds up only TRUNCATE and other changes of schema.

    A role may be unable to lock a table that it reads through a view. Locking the view does it.
    """
    with suppress(ProgrammingError), connection.begin_nested():
        statement = f"LOCK TABLE {table} IN ACCESS SHARE MODE"
        connection.exec_driver_sql(statement, execution_options={"no_parameters": True})


def _register_loaders(connection: Connection) -> None:
    """Read dates as text, since Python has none for 'infinity', and money as a number."""
    from psycopg.adapt import Loader
    from psycopg.types.string import TextLoader

    # The server's lc_monetary decides both how money is written and how many decimals it has.
    sample = connection.exec_driver_sql("SELECT CAST(CAST('1' AS money) AS numeric)").scalar_one()
    decimals = -sample.as_tuple().exponent

    class MoneyLoader(Loader):
        def load(self, data: Any) -> Decimal:
            return money(bytes(data).decode(errors="replace"), decimals)

    driver: Any = connection.connection.driver_connection
    driver.adapters.register_loader("money", MoneyLoader)
    for name in ("date", "timestamp", "timestamptz"):
        driver.adapters.register_loader(name, TextLoader)


def money(text: str, decimals: int) -> Decimal:
    """An amount as the server prints it in any locale, which is always with all its decimals.

    >>> money("$1,234.50", 2), money("-1.234,50 €", 2), money("(¥1,234)", 0)
    (Decimal('1234.50'), Decimal('-1234.50'), Decimal('-1234'))
    """
    amount = Decimal(re.sub(r"[^0-9]", "", text)).scaleb(-decimals)
    return -amount if re.search(r"[-−(]", text) else amount
