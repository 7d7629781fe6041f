"""kill -9, moved one step at a time through a cycle, an import and a migration."""

import signal
from itertools import count
from pathlib import Path

import pytest
from sqlalchemy import inspect

from planner.store.database import Database
from planner.store.schema import migrate
from tests.faults.state import (
    assert_recovered,
    assert_whole,
    share_a_line,
    statuses,
    stock_up,
    visible,
)
from tests.plant import Plant, week

KILLED = -signal.SIGKILL
EXPIRE_ONE = (
    "UPDATE cycles SET finished_at = '2020-01-01 00:00:00' WHERE cycle_id = "
    "(SELECT min(cycle_id) FROM cycles WHERE status = 'finished' AND NOT pruned)"
)


@pytest.mark.long
def test_a_cycle_killed_at_each_step(plant, twin, start):
    for each in (plant, twin):
        stock_up(each, weeks=60)
        each.run(window=4)
    seen = []
    for step in count(1):
        day, before = week(step + 1), visible(plant)
        plant.sql(EXPIRE_ONE)
        finished = statuses(plant).count("finished")
        child = start(plant.url, "run", "--as-of", day, kill_at=step)
        twin.run(day, window=4)
        if child.wait() == 0:
            break
        assert child.wait() == KILLED
        seen.append(child.output)
        assert_whole(plant)
        is_published = statuses(plant).count("finished") > finished
        assert visible(plant) == (visible(twin) if is_published else before), child.output
        plant.run(day, window=4)
        assert_recovered(plant)
        assert visible(plant) == visible(twin), child.output
    for stage in (
        "INSERT INTO cycles",
        "rows of plans",
        "INSERT INTO orders",
        "UPDATE plant",
        "DELETE",
    ):
        assert any(stage in output for output in seen)
    errors = plant.sql("SELECT DISTINCT error FROM cycle_history WHERE status = 'failed'")
    assert errors == [("Its process ended, or lost the database, before it finished.",)]
    assert not list(Path().glob("*.lock"))


def test_a_cycle_killed_while_it_clears_away_a_dead_one(plant, twin, start):
    for each in (plant, twin):
        stock_up(each)
    for step in (["UPDATE plant"], ["UPDATE cycles"], ["DELETE FROM plans"]):
        assert start(plant.url, "run", "--as-of", week(1), kill_at=step).wait() == KILLED
        assert_whole(plant)
    for each in (plant, twin):
        each.run(window=4)
    assert statuses(plant) == ["failed", "finished"]
    assert_recovered(plant)
    assert visible(plant) == visible(twin)


def test_a_group_is_published_whole_or_not_at_all(plant, twin, start):
    for each in (plant, twin):
        stock_up(each)
        share_a_line(each)
        each.run(window=4)
    for number, step in enumerate(["rows of item_loads", "INSERT INTO orders", "UPDATE plant"], 2):
        before = visible(plant)
        assert start(plant.url, "run", "--as-of", week(number), kill_at=[step]).wait() == KILLED
        assert_whole(plant)
        assert visible(plant) == before
        plant.run(week(number), window=4)
        twin.run(week(number), window=4)
        assert_recovered(plant)
        assert visible(plant) == visible(twin)
    assert plant.sql("SELECT max(load) FROM current_loads") <= [(55,)]
    assert plant.sql("SELECT 1 FROM plans WHERE method LIKE 'plant%'")


def test_an_import_killed_at_each_step(plant, start):
    stock_up(plant)
    query, outcomes = "SELECT item, date, quantity FROM forecasts ORDER BY 1, 2", set()
    for step in count(1):
        before = plant.sql(query)
        after = [(item, day, 100 + step) for item, day, _ in before]
        lines = [",".join(map(str, row)) for row in [("item", "date", "quantity"), *after]]
        Path("new.csv").write_text("\n".join(lines))
        code = start(plant.url, "import", "forecasts", "new.csv", kill_at=step).wait()
        if code == 0:
            break
        assert code == KILLED
        outcomes.add([before, after].index(plant.sql(query)))
    assert outcomes == {0, 1}
    assert plant.sql(query) == after
    assert_whole(plant)


@pytest.mark.parametrize("older", [None, "0001"])
def test_a_migration_killed_on_its_way(database_url, start, older):
    def objects():
        with database.read() as connection:
            found = inspect(connection)
            return sorted(found.get_table_names() + found.get_view_names())

    steps = [1, ["CREATE TABLE orders"], ["INSERT INTO plant"], ["CREATE VIEW"], ["before commit"]]
    with Database(database_url) as database:
        if older:
            migrate.upgrade(database, older)
            with database.write() as connection:
                connection.exec_driver_sql("INSERT INTO items (item) VALUES ('kept')")
        before = objects()
        for step in steps:
            assert start(database_url, "db", "upgrade", kill_at=step).wait() == KILLED
            assert objects() == before
        assert start(database_url, "db", "upgrade", kill_at=["after commit"]).wait() == KILLED
    plant = Plant(database_url)
    with plant.database:
        assert plant.run().items == (1 if older else 0)
