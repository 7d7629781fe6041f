"""A feed shows the source at one moment, whatever the ERP does meanwhile."""

from threading import Event, Thread

import pytest
from sqlalchemy import make_url
from sqlalchemy.dialects import registry
from sqlalchemy.dialects.sqlite.pysqlite import SQLiteDialect_pysqlite

from planner.service.exchange import sources
from planner.store.sources.dialects.generic import Dialect
from planner.store.sources.dialects.mariadb import MariaDb
from tests.erp import failure, refresh
from tests.processes import wait_for
from tests.servers import scratch_role

STOCK = "SELECT 'A' AS item, '2027-01-04' AS date, qty AS quantity FROM balances"
RECEIPTS = "SELECT 'A' AS item, '2027-01-11' AS date, qty AS quantity FROM {}"
DELIVERY = ["UPDATE balances SET qty = 200", "UPDATE purchases SET qty = 300"]
RELOAD = ["TRUNCATE purchases", "INSERT INTO purchases VALUES (300)", DELIVERY[0]]
BEFORE = (0, 500)
AFTER = (200, 300)


class OtherDatabase(SQLiteDialect_pysqlite):
    """A database of which the planner knows nothing."""

    supports_statement_cache = True


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(sources, "RETRY_PAUSES", (0, 0, 0, 0))


def with_500_on_order(erp, options=""):
    for table, quantity in (("balances", 0), ("purchases", 500)):
        erp.sql(f"CREATE TABLE {table} (qty INTEGER) {options}")
        erp.sql(f"INSERT INTO {table} VALUES ({quantity})")
    return erp


def configured(url, purchases="purchases"):
    return {
        "stock": {"url": url, "query": STOCK},
        "receipts": {"url": url, "query": RECEIPTS.format(purchases), "allow_empty": True},
    }


def fed(plant, feeds):
    refresh(plant, feeds, source_seconds=30)
    return plant.sql("SELECT (SELECT quantity FROM stock), (SELECT quantity FROM receipts)")[0]


def change(erp, statements):
    with erp.engine.begin() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


@pytest.fixture
def between_queries(monkeypatch):
    """Lets the ERP commit after the stock was read and before the receipts are."""

    def arrange(erp, statements, times=1):
        left = [statements] * times
        for kind in (Dialect, MariaDb):

            def run(self, connection, query, original=kind.run):
                if "2027-01-11" in query and left:
                    change(erp, left.pop())
                return original(self, connection, query)

            monkeypatch.setattr(kind, "run", run)

    return arrange


def test_a_delivery_is_in_stock_or_on_order_never_both(sqlite_plant, erp, between_queries):
    if erp.url.startswith("sqlite"):
        erp.sql("PRAGMA journal_mode = WAL")
    between_queries(with_500_on_order(erp), DELIVERY)
    feeds = configured(erp.url)
    feeds["stock"]["url"] = erp.sources()["items"]["url"]  # Another spelling of the same database.
    assert fed(sqlite_plant, feeds) == BEFORE


FUNCTION = (
    "CREATE FUNCTION open_lines() RETURNS SETOF purchases LANGUAGE plpgsql STABLE "
    "AS 'BEGIN RETURN QUERY SELECT * FROM purchases; END'"
)
SWAP = ["DROP TABLE purchases", "ALTER TABLE fresh RENAME TO purchases", DELIVERY[0]]
PARTITIONED = [
    "CREATE TABLE lines (qty INTEGER) PARTITION BY RANGE (qty)",
    "ALTER TABLE lines ATTACH PARTITION purchases DEFAULT",
]


@pytest.mark.parametrize(
    ("setup", "read", "reload"),
    [
        ([], "purchases", RELOAD),
        (["CREATE VIEW open_lines AS TABLE purchases"], "open_lines", RELOAD),
        ([FUNCTION], "open_lines()", RELOAD),
        (PARTITIONED, "lines", RELOAD),
        ([], "purchases", ["CREATE TABLE fresh AS SELECT 300 AS qty", *SWAP]),
        (["CREATE TABLE fresh (qty int)"], "purchases", ["INSERT INTO fresh VALUES (300)", *SWAP]),
    ],
    ids=["table", "view", "function", "partition", "new table", "swapped table"],
)
def test_a_reload_on_postgres_is_never_seen_as_empty(
    sqlite_plant, postgres_erp, between_queries, setup, read, reload
):
    change(with_500_on_order(postgres_erp), setup)
    between_queries(postgres_erp, reload)
    assert fed(sqlite_plant, configured(postgres_erp.url, read)) == AFTER


def test_postgres_is_awaited_through_a_long_reload(sqlite_plant, postgres_erp):
    erp = with_500_on_order(postgres_erp)
    waits = set()

    def has_waited_three_times():
        waits.update(erp.sql("SELECT virtualtransaction FROM pg_locks WHERE NOT granted"))
        return len(waits) >= 3

    with erp.engine.connect() as reloading:
        reloading.exec_driver_sql("; ".join(RELOAD))
        finisher = Thread(target=lambda: (wait_for(has_waited_three_times), reloading.commit()))
        finisher.start()
        assert fed(sqlite_plant, configured(erp.url)) == AFTER
        finisher.join()


def test_a_postgres_role_with_only_a_view_gets_past_endless_reloads(sqlite_plant, postgres_erp):
    erp = with_500_on_order(postgres_erp)
    done = Event()
    failures = []

    def reload_without_pause():
        try:
            with erp.engine.connect() as connection:
                while not done.is_set():
                    connection.exec_driver_sql("; ".join([*RELOAD, "SELECT pg_sleep(0.02)"]))
                    connection.commit()
        except Exception as error:
            failures.append(error)

    erp.sql("CREATE VIEW open_lines AS TABLE purchases")
    with scratch_role(erp.url) as (role, url):
        erp.sql(f"GRANT USAGE ON SCHEMA public TO {role}")
        erp.sql(f"GRANT SELECT ON open_lines, balances TO {role}")
        reloader = Thread(target=reload_without_pause)
        reloader.start()
        try:
            seen = {fed(sqlite_plant, configured(url, "open_lines")) for _ in range(3)}
        finally:
            done.set()
            reloader.join()
    assert (seen - {BEFORE, AFTER}, failures) == (set(), [])


@pytest.mark.parametrize(("options", "statements"), [("", RELOAD), ("ENGINE = MyISAM", DELIVERY)])
def test_mariadb_is_read_again_where_its_snapshot_does_not_hold(
    sqlite_plant, mariadb_erp, between_queries, options, statements
):
    between_queries(with_500_on_order(mariadb_erp, options), statements)
    assert fed(sqlite_plant, configured(mariadb_erp.url)) == AFTER


@pytest.fixture
def other_url(sqlite_erp):
    registry.impls["otherdb"] = lambda: OtherDatabase
    with_500_on_order(sqlite_erp)
    return str(make_url(sqlite_erp.url).set(drivername="otherdb"))


def test_any_other_database_is_read_until_two_reads_agree(
    sqlite_plant, sqlite_erp, other_url, between_queries
):
    between_queries(sqlite_erp, DELIVERY)
    assert fed(sqlite_plant, configured(other_url)) == AFTER


def test_a_source_that_never_rests_fails_the_cycle(
    sqlite_plant, sqlite_erp, other_url, between_queries
):
    between_queries(sqlite_erp, ["UPDATE balances SET qty = qty + 1"], times=99)
    assert "None of 5 tries gave a consistent read" in failure(sqlite_plant, configured(other_url))
    assert sqlite_plant.sql("SELECT * FROM stock") == []


def test_nothing_is_committed_on_any_other_database(sqlite_plant, sqlite_erp, other_url):
    failure(sqlite_plant, {"stock": {"url": other_url, "query": "DELETE FROM balances"}})
    assert sqlite_erp.sql("SELECT * FROM balances") == [(0,)]
