import socket
import traceback
from contextlib import contextmanager
from threading import Event, Thread

import pytest
from sqlalchemy import NullPool, create_engine, make_url

from planner.errors import PlannerError
from planner.service.exchange.sources import refresh_sources
from tests.plant import week
from tests.servers import scratch_mariadb, scratch_postgres

DEMAND = "SELECT sku AS item, due AS date, qty AS quantity FROM demand WHERE sku NOT LIKE '%:x';"
ITEMS = "SELECT sku AS ITEM, 10 AS setup_cost, 1 AS holding_cost, NULL AS model FROM demand"
PASSWORD = "s3cr%40t-word"


class Erp:
    def __init__(self, url):
        self.url, self.engine = url, create_engine(url, poolclass=NullPool)
        self.sql("CREATE TABLE demand (sku CHAR(8), due TIMESTAMP NULL, qty DECIMAL(9, 2))")
        self.sql("INSERT INTO demand VALUES ('007', '2027-01-04 08:00:00', 40)")
        self.sql("INSERT INTO demand VALUES ('Größe', '2027-01-11 00:00:00', 2.5)")

    def sql(self, statement):
        with self.engine.begin() as connection:
            result = connection.exec_driver_sql(statement)
            return result.all() if result.returns_rows else None

    def sources(self, forecasts=DEMAND, **more):
        url = self.url.replace("+psycopg", "").replace("mysql+pymysql", "mariadb")
        return {
            "items": {"url": url, "query": ITEMS + " GROUP BY sku"},
            "forecasts": {"url": url, "query": forecasts, **more},
        }


@pytest.fixture
def sqlite_erp(tmp_path):
    return Erp(f"sqlite:///{tmp_path}/erp.db")


@pytest.fixture(params=["sqlite", "postgres", "mariadb"])
def erp(request):
    if request.param == "sqlite":
        yield request.getfixturevalue("sqlite_erp")
    else:
        with (scratch_postgres if request.param == "postgres" else scratch_mariadb)() as url:
            yield Erp(url)


def refresh(plant, configured):
    refresh_sources(plant.database, plant.settings(sources=configured))


def inputs(plant):
    forecasts = plant.sql("SELECT item, date, quantity FROM forecasts ORDER BY date")
    return sorted(plant.sql("SELECT item, model FROM items")), forecasts


def failure(plant, configured):
    """The whole traceback of a refresh that must fail and change nothing."""
    before = inputs(plant)
    with pytest.raises(PlannerError) as caught:
        refresh(plant, configured)
    assert inputs(plant) == before
    shown, error = "", caught.value
    while error:
        shown += "".join(traceback.format_exception_only(error))
        error = error.__context__
    return shown


@contextmanager
def own_port(listening):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        port = server.getsockname()[1]
        if listening:
            server.listen()
        yield port, server


def test_a_source_replaces_its_tables_and_is_planned(plant, erp):
    plant.item("gone", [5], stock=None)
    plant.run(sources=erp.sources())
    assert inputs(plant) == (
        [("007", "single"), ("Größe", "single")],
        [("007", "2027-01-04", 40), ("Größe", "2027-01-11", 2.5)],
    )
    assert plant.plan(item="007") == [40]


def test_a_source_cannot_be_changed_by_its_query(sqlite_plant, erp):
    for query in ("DELETE FROM demand", "SELECT absent FROM demand"):
        assert "sources.forecasts" in failure(sqlite_plant, erp.sources(query))
    assert len(erp.sql("SELECT * FROM demand")) == 2


def test_a_suddenly_empty_source_fails_the_cycle_and_the_last_plan_stands(plant, sqlite_erp):
    plant.run(sources=sqlite_erp.sources())
    nothing = DEMAND.replace(";", " AND qty < 0")
    with pytest.raises(PlannerError, match="no rows, where there were 2"):
        plant.run(week(2), sources=sqlite_erp.sources(nothing))
    [(status, error)] = plant.sql("SELECT status, error FROM cycle_history WHERE cycle_id = 2")
    assert status == "failed"
    assert "allow_empty" in error
    assert plant.plan(item="007") == [40]
    refresh(plant, sqlite_erp.sources(nothing, allow_empty=True))
    assert inputs(plant)[1] == []


@pytest.mark.parametrize("nonsense", ["-5", "'12 pcs'", "NULL", "9e999"])
def test_nonsense_fails_its_item_alone(plant, sqlite_erp, nonsense):
    sqlite_erp.sql(f"UPDATE demand SET qty = {nonsense} WHERE sku <> '007'")
    plant.run(sources=sqlite_erp.sources())
    assert plant.sql("SELECT items_failed FROM cycle_history") == [(1,)]
    assert "quantity" in " ".join(plant.alerts("Größe").values())
    assert plant.plan(item="007") == [40]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT sku AS item, due AS date FROM demand", "no quantity"),
        ("SELECT sku AS item, due AS date, qty FROM demand", '"qty"'),
        ("SELECT NULL AS item, due AS date, qty AS quantity FROM demand", "row 1, item"),
        ("SELECT 'A' AS item, '2027-01-04' AS date, qty AS quantity FROM demand", "GROUP BY"),
    ],
)
def test_a_query_that_does_not_fit_changes_no_table(plant, sqlite_erp, query, cause):
    assert cause in failure(plant, sqlite_erp.sources(query))


def test_a_time_with_a_zone_falls_on_the_plants_date(sqlite_plant, sqlite_erp):
    query = "SELECT 7 AS item, '2027-03-01T02:00:00Z' AS date, 1 AS quantity"
    settings = sqlite_plant.settings(sources=sqlite_erp.sources(query), timezone="America/Chicago")
    refresh_sources(sqlite_plant.database, settings)
    assert inputs(sqlite_plant)[1] == [("7", "2027-02-28", 1)]


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://erp:{password}@127.0.0.1:{port}/erp",
        "postgresql://erp@127.0.0.1:{port}/erp?password={password}",
        "mysql://erp:{password}@127.0.0.1:{port}/erp",
        "mysql://erp:s3cr@t-word@127.0.0.1:{port}/erp",
        "postgresql://erp:{password}@127.0.0.1:port/erp",
        "oracle://erp:{password}@127.0.0.1:{port}/erp",
        "erp:{password}",
        "sqlite:///absent.db",
    ],
)
def test_a_source_that_is_down_fails_without_its_password(sqlite_plant, tmp_path, address):
    with own_port(listening=False) as (port, _):
        url = address.format(password=PASSWORD, port=port)
        shown = failure(sqlite_plant, {"items": {"url": url, "query": ITEMS}})
    assert "sources.items" in shown
    assert "s3cr" not in shown
    assert "t-word" not in shown
    assert not (tmp_path / "absent.db").exists()


def test_a_password_that_the_server_repeats_is_hidden(sqlite_plant):
    with scratch_postgres() as address:
        url = make_url(address)
        url = url.set(password=url.password or "hunter2")
        source = {"url": url.render_as_string(False), "query": f'SELECT "{url.password}"'}
        shown = failure(sqlite_plant, {"items": source})
    assert 'column "***" does not exist' in shown


@pytest.mark.parametrize("scheme", ["postgresql", "mysql"])
def test_a_hanging_source_times_out(sqlite_plant, monkeypatch, scheme):
    monkeypatch.setenv("PLANNER_SOURCE_SECONDS", "0.3")
    with own_port(listening=True) as (port, _):
        source = {"url": f"{scheme}://erp@127.0.0.1:{port}/erp", "query": ITEMS}
        assert "no complete answer came in 0.3 seconds" in failure(sqlite_plant, {"items": source})


def test_others_can_write_while_a_source_is_awaited(plant, sqlite_erp):
    written = Event()

    def write_then_hang_up(server):
        with server.accept()[0]:
            plant.insert("stock", item="A", date=week(1), quantity=1)
            plant.sql("DELETE FROM items")
            written.set()

    with own_port(listening=True) as (port, server):
        Thread(target=write_then_hang_up, args=(server,), daemon=True).start()
        silent = {"url": f"mysql://erp@127.0.0.1:{port}/erp", "query": DEMAND}
        assert "Lost connection" in failure(plant, sqlite_erp.sources() | {"stock": silent})
    assert written.is_set()


def test_only_input_tables_can_be_fed(sqlite_plant, sqlite_erp):
    assert "not an input table" in failure(sqlite_plant, {"orders": sqlite_erp.sources()["items"]})
