from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy.exc import DBAPIError, IntegrityError

from planner.store.database import Database
from planner.store.schema import migrate, tables
from tests.plant import Plant, command


def test_the_migrations_build_the_declared_schema(plant):
    options = {"version_table": "planner_schema", "compare_server_default": True}
    with plant.database.read() as connection:
        context = MigrationContext.configure(connection, opts=options)
        differences = compare_metadata(context, tables.plant.metadata)
    if plant.database.is_sqlite:  # It numbers the reports without an identity column.
        identity = ("modify_default", None, "order_reports", "report_id")
        differences = [each for each in differences if each[0][:4] != identity]
    assert differences == []


def test_every_migration_is_listed():
    found = ScriptDirectory.from_config(migrate.alembic_config()).walk_revisions()
    assert tuple(script.revision for script in found)[::-1] == migrate.REVISIONS


def test_an_older_database_is_refused_until_it_is_upgraded(database_url):
    with Database(database_url) as database:
        migrate.upgrade(database, "0001")
        with database.write() as connection:
            connection.exec_driver_sql("INSERT INTO items (item) VALUES ('kept')")
    refused = command("run", "--database-url", database_url)
    assert (refused.code, "planner db upgrade" in refused.err) == (1, True)
    assert "upgraded from 0001" in command("db", "upgrade", "--database-url", database_url).out
    assert "up to date" in command("db", "upgrade", "--database-url", database_url).out
    plant = Plant(database_url)
    with plant.database:
        assert plant.sql("SELECT item, model, unit_step FROM items") == [("kept", "single", 1)]


def test_a_newer_database_is_refused(plant):
    plant.sql("UPDATE planner_schema SET version_num = '9999'")
    for words in (["run"], ["db", "upgrade"]):
        assert "from a newer lot-planner" in plant.command(*words).err


def test_someone_elses_database_is_left_alone(database_url):
    with Database(database_url) as database, database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE orders (id integer)")
    refused = command("run", "--database-url", database_url)
    assert (refused.code, "table orders that is not the planner's" in refused.err) == (2, True)


def test_simultaneous_first_uses_set_up_once(database_url):
    with ThreadPoolExecutor(3) as pool:
        databases = list(pool.map(migrate.open_database, [database_url] * 3))
    for database in databases:
        with database, database.read() as connection:
            assert connection.exec_driver_sql("SELECT count(*) FROM plant").scalar() == 1


def test_a_second_order_for_a_period_is_impossible(plant):
    plant.item(demand=[40])
    plant.run()
    columns = (
        "item, level, period_start, release_date, due_date, quantity, status, reason, cycle_id"
    )
    with pytest.raises(IntegrityError):
        plant.sql(f"INSERT INTO orders (order_id, {columns}) SELECT 2, {columns} FROM orders")


def test_orders_cannot_be_changed_past_the_log_through_the_view(plant):
    with pytest.raises(DBAPIError, match="view"):
        plant.sql("UPDATE committed_orders SET quantity = 1")


def test_a_read_sees_one_snapshot(plant):
    with plant.database.read() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM items").scalar() == 0
        plant.item(demand=[1])
        assert connection.exec_driver_sql("SELECT count(*) FROM forecasts").scalar() == 0
