"""Other daemons, operators and feeds, all at work on one database."""

import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from planner.errors import CycleRunning
from tests.faults.postgres import free_port
from tests.faults.state import assert_recovered, statuses, stock_up, visible
from tests.plant import MONDAY, week
from tests.processes import wait_for

STAGED = ["rows of plans", "after commit"]
"""Results are stored, and the cycle holds no lock."""


def run_when_free(plant, **settings):
    def attempt():
        try:
            return plant.run(window=4, **settings)
        except CycleRunning:
            return None

    return wait_for(attempt)


def test_two_daemons_run_each_slot_once_and_one_outlives_the_other(plant, start):
    stock_up(plant, first=datetime.now(UTC).date() - timedelta(weeks=1))
    settings = {"schedule": "* * * * * *", "lease_seconds": 60}
    doomed = start(
        plant.url, "serve", port=free_port(), kill_at=["rows of cycle_i"] * 2, **settings
    )
    wait_for(lambda: "finished" in statuses(plant))
    other = start(plant.url, "serve", port=free_port(), **settings)
    wait_for(lambda: statuses(plant).count("finished") >= 3)
    if doomed.is_alive:  # The other one has won every slot since.
        doomed.signal(signal.SIGKILL)
    assert doomed.wait() == -signal.SIGKILL
    cycles = len(statuses(plant))
    wait_for(lambda: "finished" in statuses(plant)[cycles:])
    other.signal(signal.SIGTERM)
    assert other.wait() == 0
    slots = plant.sql("SELECT slot FROM cycle_history WHERE status = 'finished'")
    assert len(set(slots)) == len(slots) >= 4
    assert_recovered(plant)
    periods = plant.sql("SELECT item, period_start FROM orders")
    assert len(set(periods)) == len(periods) > 0


def test_a_daemon_finishes_the_slot_of_one_that_died_in_it(plant, start, webhook):
    stock_up(plant, first=datetime.now(UTC).date() - timedelta(weeks=1))
    plant.sql("UPDATE plant SET served_since = '2020-01-01 00:00:00'")
    settings = {"schedule": "0 0 1 1 *", "webhook_url": webhook.url}
    quick = {"planner.service.daemon.loop.WATCH_SECONDS": 0.1}
    first = start(plant.url, "serve", port=free_port(), pause_at=STAGED, **settings).paused()
    second = start(plant.url, "serve", port=free_port(), constants=quick, **settings)
    wait_for(lambda: "Serving" in second.output)
    assert statuses(plant) == ["running"]
    first.signal(signal.SIGKILL)
    wait_for(lambda: statuses(plant) == ["failed", "finished"])
    assert len(set(plant.sql("SELECT slot FROM cycle_history"))) == 1
    assert [(post["event"], post["cycle_id"]) for post in webhook.posts] == [("cycle.failed", 1)]


def lose_turn(plant, twin, start, step):
    for each in (plant, twin):
        stock_up(each)
    sleeper = start(plant.url, "run", "--as-of", MONDAY, fence=4, pause_at=step).paused()
    assert plant.command("run", "--as-of", MONDAY).code == 4
    run_when_free(plant, lease_seconds=0.5)
    assert sleeper.resume().wait() == 1
    assert "Cycle 1 lost its turn to another process, and published nothing." in sleeper.output
    assert statuses(plant) == ["failed", "finished"]
    assert_recovered(plant)
    twin.run(window=4)
    assert visible(plant) == visible(twin)


@pytest.mark.parametrize("step", [STAGED, [*STAGED, "after commit"]])
def test_a_paused_cycle_that_lost_its_turn_cannot_publish(plant, twin, start, step):
    lose_turn(plant, twin, start, step)


@pytest.mark.parametrize(
    "step", ["rows of plans", "UPDATE cycles", "INSERT INTO orders", "UPDATE plant"]
)
def test_postgres_takes_the_locks_of_a_paused_cycle(server, twin, start, step):
    lose_turn(server.plant, twin, start, [step])


def test_sqlite_waits_for_a_cycle_paused_in_its_commit(sqlite_plant, twin, start):
    for each in (sqlite_plant, twin):
        stock_up(each)
    sleeper = start(sqlite_plant.url, "run", "--as-of", MONDAY, pause_at=["UPDATE plant"]).paused()
    with ThreadPoolExecutor() as pool:
        rival = pool.submit(run_when_free, sqlite_plant, lease_seconds=0.001)
        with pytest.raises(TimeoutError):
            rival.result(0.3)
        assert sleeper.resume().wait() == 0
        assert rival.result().orders == []
    twin.run(window=4)
    assert visible(sqlite_plant) == visible(twin)


ONE_BY_ONE = {
    "planner.service.workers.batches.BATCH_ITEMS": 1,
    "planner.service.cycle.planning._STAGED_ITEMS": 1,
}


def test_forecasts_rewritten_during_a_cycle_wait_for_the_next(plant, twin, start):
    for each in (plant, twin):
        stock_up(each)
    child = start(plant.url, "run", "--as-of", MONDAY, pause_at=STAGED, constants=ONE_BY_ONE)
    child.paused()
    assert plant.sql("SELECT items_done, items FROM cycle_history") == [(1, 3)]
    plant.sql("UPDATE forecasts SET quantity = 77")
    plant.sql("DELETE FROM items WHERE item = 'C'")
    assert child.resume().wait() == 0
    twin.run(window=4)
    assert visible(plant) == visible(twin)


def test_a_truncate_that_began_before_the_snapshot_is_waited_for(server, twin):
    plant = server.plant
    for each in (plant, twin):
        stock_up(each)
    with ThreadPoolExecutor() as pool:
        with plant.database.write() as feed:
            feed.exec_driver_sql("CREATE TEMPORARY TABLE fresh AS SELECT * FROM forecasts")
            feed.exec_driver_sql("TRUNCATE forecasts")
            feed.exec_driver_sql("INSERT INTO forecasts SELECT * FROM fresh")
            cycle = pool.submit(plant.run, window=4)
            wait_for(lambda: plant.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
        cycle.result()
    twin.run(window=4)
    assert visible(plant) == visible(twin)


@pytest.mark.parametrize("words", [("amend", 1, "--quantity", 55), ("cancel", 1)])
def test_an_operators_change_during_a_cycle_stands(plant, twin, start, words):
    for each in (plant, twin):
        stock_up(each)
        each.run(window=4, commit_limit=1)
    child = start(plant.url, "run", "--as-of", week(2), pause_at=STAGED).paused()
    for each in (plant, twin):
        assert each.command("order", *words).code == 0
    assert child.resume().wait() == 0
    twin.run(week(2), window=4)
    assert visible(plant) == visible(twin)
    assert_recovered(plant)


def test_a_process_that_stalls_as_its_cycle_begins_holds_up_no_other(server, start):
    """It has its cycle's lock by then, and the next cycle draws the same id."""
    plant = server.plant
    stock_up(plant)
    beginning = ["INSERT INTO cycles", "after commit"]
    words = (plant.url, "run", "--as-of", MONDAY)
    sleeper = start(*words, pause_at=beginning, lease_seconds=0.3).paused()
    assert plant.run(window=4).cycle_id == 1
    orders = visible(plant)["orders"]
    assert sleeper.resume().wait() == 1
    assert (statuses(plant), visible(plant)["orders"]) == (["finished"], orders)
