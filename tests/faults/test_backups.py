"""A backup that was taken in the middle of a cycle restores to a plant that carries on."""

import sqlite3
import subprocess
from contextlib import closing

import pytest

from tests.faults.postgres import program
from tests.faults.state import assert_recovered, statuses, stock_up, visible
from tests.plant import week


def back_up_and_restore(plant, start, back_up, restore):
    stock_up(plant)
    plant.run(window=4)
    before = visible(plant)
    child = start(plant.url, "run", "--as-of", week(2), pause_at=["INSERT INTO orders"]).paused()
    back_up()
    assert child.resume().wait() == 0
    after = visible(plant)
    restore()
    assert visible(plant) == before != after
    plant.run(week(2), window=4)
    assert (visible(plant), statuses(plant)) == (after, ["finished", "failed", "finished"])
    assert_recovered(plant)


@pytest.mark.long
def test_sqlite(sqlite_plant, start):
    with closing(sqlite3.connect("plant.db")) as live, closing(sqlite3.connect("kept.db")) as kept:
        back_up_and_restore(
            sqlite_plant, start, lambda: live.backup(kept), lambda: kept.backup(live)
        )


@pytest.mark.long
def test_postgres(server, start):
    def tool(name, *words):
        address = server.url.replace("+psycopg", "")
        subprocess.run([program(name), f"--dbname={address}", *words], check=True)

    def restore():
        server.reset()
        tool("pg_restore", "kept.dump")

    back_up_and_restore(
        server.plant, start, lambda: tool("pg_dump", "-Fc", "--file=kept.dump"), restore
    )
