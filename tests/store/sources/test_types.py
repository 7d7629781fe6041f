"""Values that a driver would get wrong, and servers that are set up in unusual ways."""

import os
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from datetime import UTC
from pathlib import Path

import pytest
from sqlalchemy import make_url

from planner.store.sources.dialects import dialect_for
from planner.store.sources.errors import SourceChanged, SourceFailure
from planner.store.sources.reader import SourceReader
from tests.erp import failure, refresh


def fed_counts(plant, source):
    refresh(plant, {"stock": source})
    return plant.sql("SELECT item, date, quantity FROM stock ORDER BY item")


def test_postgres_money_and_reals_under_unusual_settings(sqlite_plant, postgres_erp):
    query = """
        SELECT item, DATE '2027-01-04' AS date, CAST(amount AS {}) AS quantity
        FROM (VALUES ('A', 1234567), ('Ö', -0.25)) AS counts (item, amount)"""
    options = "-c DateStyle=German -c extra_float_digits=0 -c client_encoding=SQL_ASCII"
    url = make_url(postgres_erp.url).update_query_dict({"options": options})
    for kind in ("money", "real"):
        source = {"url": url.render_as_string(False), "query": query.format(kind)}
        assert fed_counts(sqlite_plant, source) == [
            ("A", "2027-01-04", 1234567),
            ("Ö", "2027-01-04", -0.25),
        ]


@pytest.mark.parametrize("broken", ["infinity", "20270-01-04", "0044-03-15 BC"])
@pytest.mark.parametrize("kind", ["date", "timestamptz"])
def test_a_postgres_date_that_python_lacks_is_its_items_fault(
    sqlite_plant, postgres_erp, kind, broken
):
    query = f"""
        SELECT item, CAST(day AS {kind}) AS date, 1 AS quantity
        FROM (VALUES ('A', '2027-01-04'), ('B', '{broken}')) AS counts (item, day)"""
    faults = refresh(sqlite_plant, {"stock": postgres_erp.source(query)})
    assert (list(faults), broken[:8] in faults["B"]) == (["B"], True)


def test_a_mariadb_float_keeps_its_digits(sqlite_plant, mariadb_erp):
    mariadb_erp.sql("CREATE TABLE counts (item TEXT, quantity FLOAT)")
    mariadb_erp.sql("INSERT INTO counts VALUES ('A', 1234567), ('B', 0.1), ('C', 12345.67)")
    query = "WITH c AS (SELECT * FROM counts) SELECT c.*, '2027-01-04' AS date FROM c ORDER BY 1"
    for ending in ("", ";\n", " -- in pieces"):
        counts = fed_counts(sqlite_plant, mariadb_erp.source(query + ending))
        assert [quantity for *_, quantity in counts] == [1234567, 0.1, 12345.67]
    refused = failure(sqlite_plant, {"stock": mariadb_erp.source(f"{query}; -- in pieces")})
    assert "quantity is a FLOAT, which the server rounds" in refused


def test_mariadbs_zero_date_and_bit(sqlite_plant, mariadb_erp):
    mariadb_erp.sql("CREATE TABLE open (item TEXT, date DATE, quantity INT, awaited BIT(1))")
    mariadb_erp.sql("INSERT INTO open VALUES ('A', 20270104, 1, 0), ('B', '0000-00-00', 1, 1)")
    faults = refresh(sqlite_plant, {"receipts": mariadb_erp.source("SELECT * FROM open")})
    assert list(faults) == ["B"]
    assert sqlite_plant.sql("SELECT awaited FROM receipts ORDER BY item") == [(0,), (1,)]


@pytest.fixture
def wal_file():
    """A closed file in WAL mode, in a folder that any user may enter."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "erp #1.db")
        with closing(sqlite3.connect(path)) as erp:
            erp.executescript("PRAGMA journal_mode = WAL; CREATE TABLE counts AS SELECT 7 AS qty")
        yield path


@contextmanager
def read_only(folder):
    """The rights of root ignore a folder's mode, so they are put down meanwhile."""
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)


def read(path):
    url = make_url("sqlite://").set(database=str(path))
    with SourceReader(dialect_for(url, UTC, 30), ["SELECT qty FROM counts"]) as reader:
        rows = [tuple(row) for batch in reader.next_answer().batches for row in batch]
        reader.confirm()
    return rows


def test_a_wal_file_in_a_read_only_folder_is_read(wal_file, sqlite_erp):
    with read_only(wal_file.parent):
        assert read(wal_file) == [(7,)]


def test_such_a_file_is_read_again_if_it_was_written_meanwhile(wal_file, sqlite_erp, monkeypatch):
    states = iter(range(9))
    monkeypatch.setattr("planner.store.sources.dialects.sqlite._state", lambda _: (next(states),))
    with read_only(wal_file.parent), pytest.raises(SourceChanged):
        read(wal_file)


def test_a_log_that_cannot_be_read_is_never_passed_over(wal_file, sqlite_erp):
    log = Path(f"{wal_file}-wal")
    with closing(sqlite3.connect(wal_file, isolation_level=None)) as erp:
        erp.execute("UPDATE counts SET qty = 8")
        copies = {path: path.read_bytes() for path in (wal_file, log)}
    for path, content in copies.items():
        path.write_bytes(content)
    with read_only(wal_file.parent), pytest.raises(SourceFailure, match="has changes in a -wal"):
        read(wal_file)
