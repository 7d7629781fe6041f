"""Worker processes that crash, hang or run out of memory, here and on a Dask cluster."""

import json
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from planner.errors import PlannerError
from planner.service.workers import batches, dask_executor, supervision
from tests.faults.cluster import Cluster
from tests.faults.postgres import free_port
from tests.faults.state import assert_recovered, share_a_line, statuses, stock_up, visible
from tests.fixtures.make_database import add_inputs
from tests.plant import MONDAY, week
from tests.processes import wait_for


def facts_of(name):
    note = Path(f"{name}.json")
    wait_for(note.exists, 300)
    return json.loads(note.read_text())


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.long
def test_an_item_that_crashes_hangs_or_eats_memory_fails_alone(
    plant, twin, faulty_workers, monkeypatch
):
    bad = ["crashes", "hangs", "is hungry"]
    for each in (plant, twin):
        stock_up(each, ["a", *bad, "d", "is killed once", "is noisy", "z"])
        each.run(window=4)
    plant.sql("UPDATE items SET time_limit = 0.2 WHERE item = 'hangs'")
    monkeypatch.setattr(supervision, "GRACE_SECONDS", 0)
    orders, plan = plant.orders("hangs"), plant.plan(item="hangs")
    errors = plant.run(week(2), window=4, workers=2).errors
    assert list(errors) == bad
    assert "died of signal 11" in errors["crashes"]
    assert "gave no answer for 1.6 s" in errors["hangs"]
    assert "ran out of memory" in errors["is hungry"]
    assert (plant.orders("hangs"), plant.plan(item="hangs")) == (orders, plan)
    twin.run(week(2), window=4)
    for name in ("a", "d", "is killed once", "is noisy", "z"):
        assert (plant.orders(name), plant.plan(item=name)) == (
            twin.orders(name),
            twin.plan(item=name),
        )
    assert_recovered(plant)
    workers = [p for p in psutil.Process().children() if not is_gone(p.pid)]
    assert not any("planner.service.workers.process" in process.cmdline() for process in workers)


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
def test_workers_that_store_for_themselves_are_killed_before_and_after(
    plant, twin, faulty_workers, monkeypatch
):
    for each in (plant, twin):
        stock_up(each, ["a", "is killed after storing", "is killed once", "z"])
    monkeypatch.setattr(batches, "BATCH_ITEMS", 2)
    assert plant.run(window=4, workers=2, workers_connect="always") == twin.run(window=4)
    assert visible(plant) == visible(twin)
    assert_recovered(plant)
    for name in ("is killed after storing", "is killed once"):
        assert "psycopg" in facts_of(name)["modules"]


def test_workers_plan_every_model_as_the_cycles_own_process_does(sqlite_plant, twin):
    for each, workers in ((twin, 1), (sqlite_plant, 2)):
        add_inputs(each)
        assert each.run(workers=workers).errors == {}
    for table in ("plans", "plan_series", "alternatives", "orders"):
        query = f"SELECT * FROM {table} ORDER BY 1, 2, 3, 4"
        assert sqlite_plant.sql(query) == twin.sql(query)


def test_ctrl_c_ends_the_cycle_and_its_workers(sqlite_plant, start, faulty_workers):
    stock_up(sqlite_plant, ["hangs once"])
    child = start(sqlite_plant.url, "run", "--as-of", MONDAY, workers=2)
    worker = facts_of("hangs once")
    child.signal(signal.SIGINT)
    assert child.wait() != 0
    assert is_gone(worker["pid"])
    assert sqlite_plant.sql("SELECT error FROM cycle_history") == [("It was interrupted.",)]


def test_a_small_cycle_has_one_worker_and_compiling_is_no_hang(
    sqlite_plant, faulty_workers, monkeypatch
):
    stock_up(sqlite_plant, ["a", "compiles"])
    sqlite_plant.sql("UPDATE items SET time_limit = 0.2 WHERE item = 'compiles'")
    monkeypatch.setattr(supervision, "GRACE_SECONDS", 0)
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(a) or popen(*a, **k))
    done = sqlite_plant.command("run", "--as-of", MONDAY, "--workers", 8)
    assert (done.code, len(started)) == (0, 1), done.err
    assert done.err.count("Compiling solver kernels") == 1


def test_a_worker_sees_no_database_and_dies_with_its_cycle(plant, start, faulty_workers):
    stock_up(plant, ["hangs once"])
    child = start(plant.url, "run", "--as-of", MONDAY, workers=None)
    worker = facts_of("hangs once")
    assert not [name for name in worker["files"] if "socket:" in name or "plant.db" in name]
    assert not [name for name in worker["variables"] if name.startswith("PLANNER_")]
    assert not {"sqlalchemy", "psycopg"} & set(worker["modules"])
    child.signal(signal.SIGKILL)
    wait_for(lambda: is_gone(worker["pid"]), 30)
    assert plant.run().errors == {}
    assert statuses(plant) == ["failed", "finished"]


def test_a_daemon_shows_progress_and_stops_at_once_with_a_hung_worker(
    sqlite_plant, start, faulty_workers
):
    stock_up(sqlite_plant, ["hangs once"])
    options = {"workers": 2, "schedule": "* * * * * *", "port": free_port()}
    often = {"planner.service.cycle.progress.EVERY_SECONDS": 0.1}
    child = start(sqlite_plant.url, "serve", constants=often, time_limit=1000, **options)
    worker = facts_of("hangs once")
    wait_for(lambda: "Planned 0 of 1 items" in child.output)
    child.signal(signal.SIGTERM)
    assert child.wait() == 0
    assert is_gone(worker["pid"])
    history = sqlite_plant.sql("SELECT status, error FROM cycle_history")
    assert history == [("failed", "The service was stopped before the cycle finished.")]


def test_workers_of_another_version_fail_the_cycle_and_no_item(sqlite_plant, monkeypatch):
    stock_up(sqlite_plant)
    monkeypatch.setattr(supervision.Workers.__init__, "__defaults__", ("0.0.0",))
    with pytest.raises(PlannerError, match=r"No worker could begin.*this version"):
        sqlite_plant.run(workers=2)
    assert statuses(sqlite_plant) == ["failed"]


@pytest.mark.long
def test_dask_gives_the_same_results_though_a_worker_is_killed(
    sqlite_plant, twin, faulty_workers, monkeypatch
):
    plant, names = sqlite_plant, [*(f"item {n}" for n in range(60)), "hangs once", "is hungry"]
    for each in (plant, twin):
        stock_up(each, names)
        share_a_line(each, ("item 3", "item 59"))
    monkeypatch.setattr(batches, "BATCH_ITEMS", 10)
    with ThreadPoolExecutor() as pool, ExitStack() as stack:
        cluster = Cluster(stack, faulty_workers)
        workers = {process.pid: process for process in (cluster.add_worker(), cluster.add_worker())}
        settings = {"window": 4, "dask_address": cluster.address, "time_limit": 100}
        running = pool.submit(plant.run, **settings)
        busy = facts_of("hangs once")
        workers.pop(busy["parent"]).kill()
        assert list(running.result().errors) == ["is hungry"]
        wait_for(lambda: is_gone(busy["pid"]), 30)
        twin.sql("DELETE FROM items WHERE item = 'is hungry'")
        twin.run(window=4)
        for part in ("orders", "plans", "loads"):
            assert visible(plant)[part] == visible(twin)[part] != []

        Path("hangs once.json").unlink()
        running = pool.submit(plant.run, week(2), **settings)
        facts_of("hangs once")
        monkeypatch.setattr(dask_executor, "PATIENCE_SECONDS", 1)
        cluster.scheduler.kill()
        with pytest.raises(PlannerError, match="no longer answers"):
            running.result()
        with pytest.raises(PlannerError, match="cannot be reached"):
            plant.run(week(2), **settings)
    assert statuses(plant) == ["finished", "failed", "failed"]
    assert_recovered(plant)


def test_a_cluster_without_workers_fails_the_cycle(sqlite_plant, tmp_path, monkeypatch):
    stock_up(sqlite_plant)
    with ExitStack() as stack:
        address = Cluster(stack, tmp_path).address
        dask_executor.DaskExecutor(address, 256).close()  # It waits for the scheduler to start.
        monkeypatch.setattr(dask_executor, "PATIENCE_SECONDS", 2)
        with pytest.raises(PlannerError, match="has had no worker for 2 s"):
            sqlite_plant.run(dask_address=address)
