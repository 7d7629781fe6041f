"""The planner's own database, on servers and machines that are set up in unusual ways."""

import json
import os
import shutil
import socket
import sqlite3
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from sqlalchemy import NullPool, create_engine, make_url

from planner.store import postgres
from tests.erp import Erp, refresh
from tests.faults.postgres import free_port
from tests.plant import Plant, command
from tests.processes import running, wait_for
from tests.servers import scratch_database, unavailable

UNUSUAL = (
    "-c DateStyle=German,DMY -c TimeZone=Pacific/Chatham -c extra_float_digits=-12 "
    "-c standard_conforming_strings=off -c default_transaction_isolation=serializable "
    "-c IntervalStyle=sql_standard -c client_encoding=SQL_ASCII -c synchronous_commit=off"
)


def test_postgres_defaults_change_no_result(postgres_url):
    url = make_url(postgres_url).update_query_dict({"options": UNUSUAL}).render_as_string(False)
    plant = Plant(url)
    with plant.database:
        plant.item("Ω\\1", demand=[12345.5], capacity=None, unit_step=0.5)
        plant.run()
        assert plant.orders("Ω\\1") == [("2027-01-04", 12345.5)]
        assert plant.sql("SHOW synchronous_commit") == [("on",)]
    assert plant.command("show", "cycles", "--json").json[0]["status"] == "finished"
    assert "2027-01-04" in plant.command("export", "plans").out


def encoded(encoding):
    options = f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0"
    return scratch_database("PLANNER_TEST_POSTGRES_URL", "postgresql+psycopg", options)


def test_a_new_postgres_database_must_be_utf8_but_a_source_need_not(sqlite_plant):
    with encoded("SQL_ASCII") as url:
        for words in (["run"], ["db", "upgrade"]):
            refused = command(*words, "--database-url", url)
            assert (refused.code, "has the encoding SQL_ASCII" in refused.err) == (2, True)
        refresh(sqlite_plant, {"items": {"url": url, "query": "SELECT 'Größe' AS item"}})
    assert sqlite_plant.sql("SELECT item FROM items") == [("Größe",)]


def test_a_latin1_postgres_database_in_use_goes_on_and_names_what_it_cannot_hold(
    monkeypatch, sqlite_erp
):
    monkeypatch.setattr(postgres, "check_encoding", lambda _: None)
    with encoded("LATIN1") as url:
        plant = Plant(url)
        with plant.database:
            plant.item("Größe", demand=[40])
            plant.run()
            assert plant.orders("Größe") == [("2027-01-04", 40)]
            for query in ("SELECT 'Ω' AS item", "SELECT Ω"):
                source = f"[sources.items]\nurl = '{sqlite_erp.url}'\nquery = \"{query}\""
                Path("planner.toml").write_text(source, encoding="utf-8")
                failed = plant.command("run", "--as-of", "2027-01-04")
                assert (failed.code, failed.err.count("\n")) == (1, 1)
            [(unheld,), (misspelt,)] = plant.sql(
                "SELECT error FROM cycle_history WHERE status = 'failed' ORDER BY cycle_id"
            )
            assert ("encoding UTF8" in unheld, "no such column" in misspelt) == (True, True)


@contextmanager
def pgbouncer(url, **settings):
    """The address of a PgBouncer of our own, in front of `url`."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not program:
        unavailable("PgBouncer is not installed")
    url = make_url(url)
    port = free_port()
    login = {"host": url.host, "port": url.port, "user": url.username, "password": url.password}
    server = " ".join(f"{key}={value}" for key, value in login.items() if value)
    settings |= {"listen_addr": "127.0.0.1", "listen_port": port, "auth_type": "any"}
    lines = ["[databases]", f"{url.database} = {server}", "[pgbouncer]", "unix_socket_dir ="]
    lines += [f"{key} = {value}" for key, value in settings.items()]

    def listens():
        assert process.poll() is None, "PgBouncer did not start"
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with tempfile.NamedTemporaryFile("w", suffix=".ini") as file:
        print(*lines, sep="\n", file=file, flush=True)
        user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
        if user:
            shutil.chown(file.name, user)
        with subprocess.Popen([program, "--quiet", file.name], user=user) as process:
            try:
                wait_for(listens)
                yield url.set(host="127.0.0.1", port=port).render_as_string(False)
            finally:
                process.kill()


@pytest.mark.parametrize(
    "settings",
    [
        {"pool_mode": "transaction"},
        {"pool_mode": "transaction", "server_round_robin": 1},
        {"pool_mode": "statement"},
    ],
)
def test_a_pooler_that_shares_postgres_sessions_is_refused(postgres_url, settings):
    with pgbouncer(postgres_url, **settings) as url:
        if settings.get("server_round_robin"):  # Give it two sessions to take turns with.
            engine = create_engine(url, poolclass=NullPool)
            with engine.connect() as one, engine.connect() as other:
                one.exec_driver_sql("SELECT 1")
                other.exec_driver_sql("SELECT 1")
        for words in (["run"], ["db", "upgrade"]):
            refused = command(*words, "--database-url", url)
            assert (refused.code, "pool_mode = session" in refused.err) == (2, True)


def test_a_postgres_session_pooler_works_and_keeps_no_lock(postgres_url):
    with pgbouncer(postgres_url, pool_mode="session") as url:
        plant = Plant(url)
        with plant.database:
            plant.item(demand=[40])
            plant.run()
            assert plant.orders() == [("2027-01-04", 40)]
            locks = """SELECT 1 FROM pg_locks JOIN pg_database d ON d.oid = database
                WHERE locktype = 'advisory' AND datname = current_database()"""
            wait_for(lambda: not plant.sql(locks), seconds=20)


def test_a_postgres_source_may_be_behind_a_transaction_pooler(sqlite_plant, postgres_url):
    with pgbouncer(postgres_url, pool_mode="transaction") as url:
        erp = Erp(url)
        before = erp.sql("SHOW ALL")
        refresh(sqlite_plant, erp.sources(), timezone="Asia/Tokyo")
        assert erp.sql("SHOW ALL") == before
    assert sqlite_plant.sql("SELECT SUM(quantity) FROM forecasts") == [(42.5,)]


def test_an_old_sqlite_is_refused_before_a_file_is_made(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    refused = command("run")
    assert (refused.code, "SQLite 3.31.1, and the planner needs 3.32" in refused.err) == (2, True)
    assert list(Path().iterdir()) == []


def test_creating_a_database_is_said_once(database_url):
    first, second = (command("show", "cycles", "--database-url", database_url) for _ in range(2))
    assert ("Created a new database" in first.err, second.err) == (True, "")


def test_names_beyond_ascii_work_under_an_ascii_locale():
    plant = Plant("sqlite:///Größe.db")
    with plant.database:
        plant.item("Maß", demand=[40])
        plant.run()
    Path("planner.toml").write_text('database_url = "sqlite:///Größe.db"', encoding="utf-8")
    forced = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    with running("show", "orders", "Maß", "--json", env=forced) as process:
        out, err = process.communicate(timeout=120)
    assert (process.returncode, err) == (0, "")
    assert [order["item"] for order in json.loads(out)] == ["Maß"]
