"""Database servers that tests may use. Without one a test skips, except in CI, where it fails."""

import os
from contextlib import contextmanager
from uuid import uuid4

import pytest
from sqlalchemy import NullPool, create_engine, make_url


def unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@contextmanager
def scratch_database(variable, driver, options=""):
    """The address of a new, empty database on the server that `variable` names."""
    if not os.environ.get(variable):
        unavailable(f"{variable} is not set")
    url = make_url(os.environ[variable]).set(drivername=driver)
    name = f"planner_test_{uuid4().hex}"
    server = create_engine(url, isolation_level="AUTOCOMMIT")
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} {options}")
        if driver.startswith("postgresql"):  # No test needs this database to survive a power cut.
            connection.exec_driver_sql(f"ALTER DATABASE {name} SET synchronous_commit = off")
    try:
        yield url.set(database=name).render_as_string(hide_password=False)
    finally:
        force = " WITH (FORCE)" if driver.startswith("postgresql") else ""
        with server.connect() as connection:
            connection.exec_driver_sql(f"DROP DATABASE {name}{force}")
        server.dispose()


def scratch_postgres():
    return scratch_database("PLANNER_TEST_POSTGRES_URL", "postgresql+psycopg")


def end_other_sessions(connection):
    connection.exec_driver_sql(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
        "WHERE datname = current_database() AND pid <> pg_backend_pid()"
    )


def empty_postgres(url):
    """End every session on a scratch database, and drop all that is in it."""
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        end_other_sessions(connection)
        connection.exec_driver_sql("DROP SCHEMA public CASCADE")
        connection.exec_driver_sql("CREATE SCHEMA public")
    engine.dispose()


def scratch_mariadb():
    return scratch_database("PLANNER_TEST_MARIADB_URL", "mysql+pymysql")


@contextmanager
def scratch_role(url):
    """The name of a new PostgreSQL role with no rights, and the address with which it logs in."""
    name = f"planner_test_{uuid4().hex}"
    server = create_engine(url, isolation_level="AUTOCOMMIT", poolclass=NullPool)
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE ROLE {name} LOGIN PASSWORD '{name}'")
    try:
        yield name, make_url(url).set(username=name, password=name).render_as_string(False)
    finally:
        with server.connect() as connection:
            connection.exec_driver_sql(f"DROP OWNED BY {name}; DROP ROLE {name}")
