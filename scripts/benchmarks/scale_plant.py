"""Plants of any size with jewelry-like demand, and the bare driver's time for their rows."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, timedelta
from functools import cache
from random import Random
from typing import Any
from uuid import uuid4

import psycopg

from planner.store.bulk import insert_rows
from planner.store.database import Database
from planner.store.schema import input_tables
from planner.store.schema.migrate import open_database
from scripts.benchmarks.harness import jewelry

WEEKS = 52
MONDAYS = [str(date(2027, 1, 4) + timedelta(weeks=week)) for week in range(2 * WEEKS + 1)]
_COPIED_ITEMS = 10_000
_TERMS = ("setup_cost", "unit_cost", "holding_cost", "lost_sale_cost", "capacity")


@cache
def _originals() -> list[dict[str, Any]]:
    return jewelry(124)


def name(number: int) -> str:
    return f"J{number:07}"


def problem(number: int, weeks: int = WEEKS + 1) -> dict[str, Any]:
    """A jewelry item, over a random stretch of its sales, with each week moved by up to 10%.

    It has a week more than the window, so that the next week's cycle has a full one too.
    """
    original, random = _originals()[number % len(_originals())], Random(number).random
    first = int(random() * (len(original["demand"]) - weeks))
    sales = original["demand"][first : first + weeks]
    return original | {"demand": [round(units * (0.9 + 0.2 * random())) for units in sales]}


def fill(url: str, items: int, weeks: int = WEEKS + 1) -> None:
    def terms() -> Iterator[tuple[str, dict[str, Any]]]:
        return ((name(number), _originals()[number % len(_originals())]) for number in range(items))

    with open_database(url) as database, database.write() as connection:
        rows = ((item, *(given[key] for key in _TERMS)) for item, given in terms())
        insert_rows(connection, input_tables.items, ("item", *_TERMS), rows)
        rows = ((item, MONDAYS[0], given["opening_stock"]) for item, given in terms())
        insert_rows(connection, input_tables.stock, ("item", "date", "quantity"), rows)
        rows = (
            (name(number), monday, units)
            for number in range(items)
            for monday, units in zip(MONDAYS, problem(number, weeks)["demand"], strict=False)
        )
        insert_rows(connection, input_tables.forecasts, ("item", "date", "quantity"), rows)


def copy_name(number: int) -> str:
    """The name of an item that `fill_with_copies` makes."""
    copy, original = divmod(number, _COPIED_ITEMS)
    return f"{copy:02}{name(original)}"


def fill_with_copies(url: str, items: int) -> None:
    """Fill PostgreSQL with copies of 10,000 items, which the server makes far faster than Python.

    A cycle shares no work between items, so a copy costs it as much as any other item.
    """
    fill(url, _COPIED_ITEMS)
    tables = {"items": ", ".join(_TERMS), "stock": "date, quantity", "forecasts": "date, quantity"}
    with Database(url) as database, database.engine.connect() as connection:
        run = connection.execution_options(isolation_level="AUTOCOMMIT").exec_driver_sql
        for table, columns in tables.items():
            run(f"CREATE TEMPORARY TABLE originals AS SELECT item, {columns} FROM {table}")
            run(f"TRUNCATE {table}")
            for copy in range(items // _COPIED_ITEMS):
                renamed = f"SELECT '{copy:02}' || item, {columns} FROM originals"
                run(f"INSERT INTO {table} (item, {columns}) {renamed}")
            run("DROP TABLE originals")
            run(f"VACUUM ANALYZE {table}")  # As the server would, in time.


def floor_seconds(url: str) -> float:
    """The bare driver reads the forecasts, and writes as many rows to a table with no index."""
    with Database(url) as database:
        if database.is_sqlite:
            connection: Any = sqlite3.connect(database.path)
        else:
            plain = database.url.set(drivername="postgresql")
            connection = psycopg.connect(plain.render_as_string(hide_password=False))
    with closing(connection):
        connection.execute("CREATE TABLE floor (item text, date date, quantity double precision)")
        started = time.perf_counter()
        rows = connection.execute("SELECT item, date, quantity FROM forecasts").fetchall()
        if database.is_sqlite:
            connection.executemany("INSERT INTO floor VALUES (?, ?, ?)", rows)
        else:
            with connection.cursor().copy("COPY floor FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        connection.commit()
        seconds = time.perf_counter() - started
        connection.execute("DROP TABLE floor")
        connection.commit()
    return seconds


@contextmanager
def scratch_database(server: str) -> Iterator[str]:
    name = f"planner_benchmark_{uuid4().hex}"
    with Database(server) as database, database.engine.connect() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            yield database.url.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
