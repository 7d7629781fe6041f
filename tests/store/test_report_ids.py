"""An ERP writes `order_reports` with few rights and 64-bit ids, also after an upgrade."""

from contextlib import contextmanager
from uuid import uuid4

from planner.store.database import Database
from planner.store.schema import migrate
from tests.plant import Plant, command

REPORT = "INSERT INTO order_reports (order_id, action) VALUES (1, 'receive')"


def execute(database, statements):
    with database.write() as connection:
        connection.exec_driver_sql(statements)


@contextmanager
def erp_role(database):
    """A role with the grants that the manual lists."""
    role = f"erp_{uuid4().hex}"
    execute(
        database,
        f"CREATE ROLE {role}; GRANT USAGE ON SCHEMA public TO {role}; "
        f"GRANT SELECT ON order_changes TO {role}; GRANT SELECT, INSERT ON order_reports TO {role}",
    )
    try:
        yield role
    finally:
        execute(database, f"DROP OWNED BY {role}; DROP ROLE {role}")


def test_grants_and_views_outlast_the_upgrade_and_no_sequence_needs_one(postgres_url):
    with Database(postgres_url) as database:
        migrate.upgrade(database, "0002")
        execute(database, f"{REPORT}; {REPORT}; DELETE FROM order_reports WHERE report_id = 2")
        execute(database, "CREATE VIEW theirs AS SELECT * FROM committed_orders")
        with erp_role(database) as role:
            migrate.upgrade(database)
            execute(database, f"SET LOCAL ROLE {role}; {REPORT}; SELECT * FROM order_changes")
        with database.read() as connection:
            ids = connection.exec_driver_sql("SELECT report_id FROM order_reports ORDER BY 1")
            assert ids.scalars().all() == [1, 3]


def test_a_view_that_stands_in_the_way_is_named(postgres_url):
    with Database(postgres_url) as database:
        migrate.upgrade(database, "0002")
        execute(database, "CREATE VIEW theirs AS SELECT * FROM order_reports")
        refused = command("db", "upgrade", "--database-url", postgres_url)
        assert (refused.code, "your view theirs reads it" in refused.err) == (1, True)
        execute(database, "DROP VIEW theirs")
        assert migrate.upgrade(database) == "0002"


def test_a_report_may_have_a_64_bit_id(database_url):
    plant = Plant(database_url)
    with plant.database:
        plant.item(demand=[40])
        plant.run()
        plant.insert("order_reports", report_id=2**40, order_id=1, action="cancel")
        assert plant.command("order", "apply").code == 0
        assert plant.sql("SELECT report_id, outcome FROM order_reports") == [(2**40, "applied")]
