"""SQL Server and Oracle, as far as they can be tested without a server."""

import logging
import sys
from threading import Event
from unittest.mock import MagicMock
from zoneinfo import ZoneInfo

import pytest

from planner.store.sources.address import explain, parse_address
from planner.store.sources.dialects import dialect_for
from tests.erp import failure


def dialect(address):
    return dialect_for(parse_address(address), ZoneInfo("Asia/Tokyo"), 30)


def steps(connection):
    """The statements that were sent, and the other calls by name."""
    return [call.args[0] if call.args else call[0] for call in connection.method_calls]


@pytest.mark.parametrize(("state", "has_snapshot"), [(1, True), (0, False), (None, False)])
def test_sql_server_takes_a_snapshot_only_where_the_database_allows_it(state, has_snapshot):
    connection = MagicMock()
    connection.exec_driver_sql.return_value.scalar.return_value = state
    assert dialect("mssql+pyodbc://erp").begin(connection, [], Event()) is has_snapshot
    assert steps(connection)[2:] == ["rollback", "execution_options"][: 1 + has_snapshot]


def test_oracle_gets_the_zone_and_then_a_read_only_transaction():
    oracle = dialect("oracle+oracledb://erp")
    connection = MagicMock()
    assert oracle.begin(connection, [], Event())
    oracle.run(connection, "SELECT 1 FROM dual;\n")
    assert steps(connection) == [
        "ALTER SESSION SET TIME_ZONE = '+09:00'",
        "rollback",
        "SET TRANSACTION READ ONLY",
        "SELECT 1 FROM dual",
    ]


@pytest.mark.parametrize(
    ("scheme", "driver", "clock"),
    [("mssql+pyodbc", "pyodbc", "GETDATE"), ("oracle+oracledb", "oracledb", "SYSDATE")],
)
def test_a_missing_driver_and_the_servers_clock_are_named(
    sqlite_plant, monkeypatch, scheme, driver, clock
):
    monkeypatch.setitem(sys.modules, driver, None)
    warnings = []
    logger = logging.getLogger("planner.service.exchange.sources")
    monkeypatch.setattr(logger, "warning", lambda _, text, **__: warnings.append(text))
    source = {"url": f"{scheme}://127.0.0.1/erp", "query": f"SELECT {clock}()"}
    assert f'the driver "{driver}" for {scheme} is not' in failure(sqlite_plant, {"stock": source})
    assert f"{clock} tells the server's time" in warnings[0]


def test_an_unknown_database_is_named(sqlite_plant):
    source = {"url": "postgress://127.0.0.1/erp", "query": "SELECT 1"}
    assert 'knows no database "postgress"' in failure(sqlite_plant, {"stock": source})


@pytest.mark.parametrize(
    "query",
    ["odbc_connect=UID%3Derp%3BPWD%3Ds3cret%3B", "odbc_connect=Pwd%3D{s3cret}", "PWD=s3cret"],
)
def test_an_odbc_password_is_masked(query):
    message = explain(
        RuntimeError("no login with s3cret"), parse_address(f"mssql+pyodbc:///?{query}")
    )
    assert ("no login with ***" in message, "s3cret" in message) == (True, False)
