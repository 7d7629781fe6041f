from threading import Event, Thread

import pytest
from sqlalchemy import make_url

from planner.errors import PlannerError
from planner.service.exchange.sources import refresh_sources
from tests.erp import DEMAND, ITEMS, failure, inputs, own_port, refresh
from tests.plant import week

PASSWORD = "s3cr%40t-word"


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
        "mssql+pyodbc://erp:{password}@127.0.0.1:{port}/erp",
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


def test_a_password_that_the_server_repeats_is_hidden(sqlite_plant, postgres_erp):
    url = make_url(postgres_erp.url)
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


BROKEN = {
    "forecasts": "SELECT sku AS item, {} AS date, 5 AS quantity FROM demand",
    "stock": "SELECT sku AS item, {} AS date, 5 AS quantity FROM demand",
    "actuals": "SELECT sku AS item, {} AS date, 20270105 AS end_date, 5 AS quantity FROM demand",
    "receipts": "SELECT sku AS item, {} AS date, 5 AS quantity FROM demand",
}


@pytest.mark.parametrize("table", BROKEN)
def test_a_broken_date_fails_its_item_alone_until_it_is_mended(plant, sqlite_erp, table):
    for broken in ("'2027-02-30'", "'0027-01-04'", "NULL"):
        good = BROKEN[table].format(f"IIF(sku = '007', '2027-01-04', {broken})")
        twice = f"{good} UNION ALL {good} WHERE sku <> '007'"
        report = plant.run(
            week(2), sources=sqlite_erp.sources() | {table: sqlite_erp.source(twice)}
        )
        assert list(report.errors) == ["Größe"]
    mended = sqlite_erp.source(BROKEN[table].format("'2027-01-04'"))
    assert plant.run(week(2), sources=sqlite_erp.sources() | {table: mended}).errors == {}


@pytest.mark.parametrize(
    ("table", "columns", "named"),
    [
        ("items", "IIF(sku = '007', 0, 'two') AS lead_time", "lead_time: 'two'"),
        ("stock", "due AS date, 1 AS quantity, IIF(sku = '007', 1, 1.5) AS level", "level: '1.5'"),
        ("forecasts", "IIF(sku = '007', due, '4.1.27') AS date, 1 AS quantity", "date: '4.1.27'"),
        ("receipts", "due AS date, 1 AS quantity, IIF(sku = '007', 1, 'X') AS awaited", ": 'X'"),
    ],
)
def test_the_failed_item_names_the_sources_own_value(plant, sqlite_erp, table, columns, named):
    query = f"SELECT sku AS item, {columns} FROM demand"
    report = plant.run(sources=sqlite_erp.sources() | {table: sqlite_erp.source(query)})
    assert list(report.errors) == ["Größe"]
    assert f"sources.{table}, row 2 (item Größe)" in plant.alerts("Größe")["failed"]
    assert named in report.errors["Größe"]


def test_a_broken_row_for_all_items_fails_the_feed(plant, sqlite_erp):
    holidays = {"closed_days": sqlite_erp.source("SELECT 'Easter' AS date")}
    assert "row 1, date: 'Easter' does not fit" in failure(plant, holidays)


def test_the_tables_of_the_position_are_fed(plant, sqlite_erp):
    flags = "SELECT 1 AS n, 'yes' AS flag UNION SELECT 2, 0 UNION SELECT 3, NULL"
    queries = {
        "items": "SELECT 'A' AS item, 2 AS lead_time_days, 150.5 AS max_stock, 3 AS shelf_life, "
        "'2027-06-01' AS discontinued_on",
        "customer_orders": "SELECT 'A' AS item, due AS date, qty AS quantity, 41 AS reference "
        "FROM demand",
        "closed_days": "SELECT '2027-01-06' AS date, NULL AS end_date",
        "receipts": f"SELECT 'A' AS item, '2026-12-30' AS date, n AS quantity, flag AS awaited "
        f"FROM ({flags})",
    }
    for _ in range(2):
        refresh(plant, {table: sqlite_erp.source(query) for table, query in queries.items()})
    assert plant.sql(
        "SELECT lead_time_days, max_stock, shelf_life, discontinued_on FROM items"
    ) == [(2, 150.5, 3, "2027-06-01")]
    assert plant.sql("SELECT date, quantity, reference FROM customer_orders ORDER BY date") == [
        ("2027-01-04", 40, "41"),
        ("2027-01-11", 2.5, "41"),
    ]
    assert plant.sql("SELECT date, end_date FROM closed_days") == [("2027-01-06", None)]
    assert plant.sql("SELECT awaited FROM receipts ORDER BY quantity") == [(1,), (0,), (1,)]


def test_fed_receipts_are_an_open_list_as_in_the_manual(plant, sqlite_erp):
    sqlite_erp.sql("CREATE TABLE purchases (item TEXT, date DATE, quantity INTEGER)")
    lines = {"late": ("2026-12-30", 200), "came": ("2027-01-04", 300), "off": ("2027-01-18", 300)}
    for item, (due, quantity) in lines.items():
        plant.item(item, demand=[100] * 4, capacity=None)
        sqlite_erp.sql(f"INSERT INTO purchases VALUES ('{item}', '{due}', {quantity})")
    feed = {"receipts": sqlite_erp.source("SELECT * FROM purchases", allow_empty=True)}
    plant.run(sources=feed, commit_limit=1)
    assert (plant.orders("late"), "overdue" in plant.alerts("late")) == ([], True)
    sqlite_erp.sql("DELETE FROM purchases")
    plant.run(week(2), sources=feed, commit_limit=1)
    assert plant.plan(item="came") == [0, 0, 100]
    assert plant.plan(item="off") == [100, 100, 100]
