"""Workers that read the cycle's snapshot and store their own results, on PostgreSQL.

The worker's side runs in this process, so that a test can step in between its steps.
"""

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event

import pytest

from planner.errors import BadInput, PlannerError
from planner.service.cycle import run
from planner.service.workers import assigning, batches, time_slice
from planner.service.workers.assignments import Assignment, DatabaseTrouble
from planner.service.workers.batches import WorkerLoss
from planner.service.workers.self_service import SelfService
from planner.store.database import Database
from planner.store.results import tickets
from planner.store.results.writing import STORED_TABLES
from tests.faults.state import assert_recovered, share_a_line, statuses, stock_up, visible
from tests.plant import Plant, week
from tests.processes import wait_for
from tests.servers import scratch_role
from tests.test_operations_guide import GUIDE, statements

pytestmark = pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
DIRECT = {"workers": 2, "workers_connect": "always", "window": 4}


def do(assignment):
    service = SelfService(time_slice.plan_slice)
    try:
        return service.do(assignment, lambda *sign: None)
    finally:
        service.close()


class Workers:
    """An executor that answers each assignment with what `behave` makes of it."""

    def __init__(self):
        self.behave, self.assignments, self.batches = do, [], []

    def room(self):
        return 1

    def submit(self, job):
        is_assigned = isinstance(job, Assignment)
        (self.assignments if is_assigned else self.batches).append(job)
        future = Future()
        future.set_result(self.behave(job) if is_assigned else time_slice.plan_slice(job))
        return future

    def close(self):
        """Nothing is under way."""


@pytest.fixture
def twin(sqlite_plant):
    return sqlite_plant


@pytest.fixture
def workers(plant, twin, monkeypatch):
    """Five items in two assignments, and a twin that has planned them the plain way."""
    for each in (plant, twin):
        stock_up(each, "ABCDE")
        each.sql("UPDATE items SET holding_cost = -1 WHERE item = 'E'")
        each.insert("forecasts", item="a", date=week(1), quantity=1)
    twin.report = twin.run(window=4)
    stub, real = Workers(), run.open_executor
    monkeypatch.setattr(batches, "BATCH_ITEMS", 3)
    monkeypatch.setattr(run, "open_executor", lambda s: stub if s.workers == 2 else real(s))
    return stub


def assert_like_twin(plant, twin, **settings):
    assert plant.run(**DIRECT | settings) == twin.report
    assert visible(plant) == visible(twin)
    assert_recovered(plant)
    for table in ("tickets", "staged_orders"):
        assert plant.sql(f"SELECT * FROM {table}") == []


def test_workers_store_what_the_cycle_would_from_its_snapshot(plant, twin, workers, monkeypatch):
    def after_a_feed(assignment):
        plant.sql("UPDATE forecasts SET quantity = 77")
        plant.sql("DELETE FROM items WHERE item = 'D'")
        return do(assignment)

    workers.behave = after_a_feed
    monkeypatch.setattr(time_slice, "SLICE_SECONDS", -1)  # Each hands back all but one group.
    assert_like_twin(plant, twin)
    assert (len(workers.assignments), workers.batches) == (5, [])


def test_a_group_and_a_repeated_cycle_are_stored_by_workers_too(plant, twin, workers):
    plant.run(**DIRECT)
    for each in (plant, twin):
        share_a_line(each)
    for _ in range(2):
        twin.report = twin.run(week(2), window=4)
        assert_like_twin(plant, twin, as_of=week(2))
    assert (twin.report.unchanged, workers.batches) == (4, [])


def test_a_worker_lost_after_its_commit_counts_once(plant, twin, workers):
    workers.behave = lambda assignment: do(assignment) and WorkerLoss(None, "died")
    assert_like_twin(plant, twin)
    assert workers.batches == []


def test_an_assignment_that_a_cluster_runs_twice_counts_once(plant, twin, workers, monkeypatch):
    def twice(assignment):
        with monkeypatch.context() as hurried:
            hurried.setattr(time_slice, "SLICE_SECONDS", -1)
            first = do(assignment)
        assert do(assignment) == first
        return first

    workers.behave = twice
    assert_like_twin(plant, twin)


def test_a_worker_that_was_given_up_stores_nothing(plant, twin, workers):
    late = []

    def lost_and_back(assignment):
        if assignment.ticket == 1:
            return WorkerLoss(1, "was lost")
        late.append(do(workers.assignments[0]))
        return do(assignment)

    workers.behave = lost_and_back
    assert_like_twin(plant, twin)
    assert late == [DatabaseTrouble("The cycle had given this worker up.")]


def test_a_worker_that_stalls_in_its_transaction_is_ended(plant, twin, workers, monkeypatch):
    stalled, wake, insert = Event(), Event(), tickets.insert_results

    def insert_and_stall(connection, results):
        insert(connection, results)
        if not stalled.is_set():
            stalled.set()
            wake.wait(60)

    def stall_the_first(assignment):
        if assignment.ticket > 1:
            return do(assignment)
        zombies.append(pool.submit(do, assignment))
        stalled.wait(60)
        return WorkerLoss(None, "was lost")

    monkeypatch.setattr(tickets, "insert_results", insert_and_stall)
    workers.behave, zombies = stall_the_first, []
    with ThreadPoolExecutor() as pool:
        try:
            assert_like_twin(plant, twin)
        finally:
            wake.set()
    assert isinstance(zombies[0].result(), DatabaseTrouble)
    assert visible(plant) == visible(twin)


@pytest.mark.parametrize("fails", [False, True])
def test_a_worker_that_wakes_after_the_cycle_stores_nothing(plant, workers, fails):
    has_read, wake, zombies = Event(), Event(), []

    def sleep_before_storing(sign, number):
        if sign == b"s":
            has_read.set()
            wake.wait(60)

    def leave_a_zombie(assignment):
        if zombies:
            return do(assignment)
        zombies.append(pool.submit(service.do, assignment, sleep_before_storing))
        has_read.wait(60)
        if fails:
            raise PlannerError("The cluster has gone.")
        return WorkerLoss(None, "was lost")

    workers.behave, service = leave_a_zombie, SelfService(time_slice.plan_slice)
    with ThreadPoolExecutor() as pool:
        try:
            plant.run(**DIRECT)
        except PlannerError:
            assert fails
        finally:
            before = plant.sql("SELECT * FROM cycle_items ORDER BY item")
            wake.set()
    service.close()
    assert "lost its turn" in zombies[0].result().reason
    assert plant.sql("SELECT * FROM cycle_items ORDER BY item") == before
    assert len(before) == (0 if fails else 5)


def test_a_waiting_truncate_does_not_hold_up_the_workers(plant, twin, workers):
    def behind_a_truncate(assignment):
        if assignment.ticket == 1:
            pool.submit(plant.sql, "TRUNCATE receipts")
            wait_for(lambda: plant.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
        return do(assignment)

    workers.behave = behind_a_truncate
    with ThreadPoolExecutor() as pool:
        assert_like_twin(plant, twin)
    assert len(workers.batches) == 2


def test_workers_without_access_leave_it_to_the_cycle(plant, twin, workers, monkeypatch, caplog):
    monkeypatch.setattr(batches, "BATCH_ITEMS", 1)
    monkeypatch.setattr(assigning, "FEWEST_ITEMS", 5)
    monkeypatch.setattr(logging.getLogger("planner"), "propagate", True)
    wrong = plant.database.url.set(database="no_such_plant", password="hunter2-hunter2")
    url = wrong.render_as_string(hide_password=False)
    assert_like_twin(plant, twin, workers_connect="auto", worker_database_url=url)
    assert (len(workers.assignments), len(workers.batches)) == (4, 5)
    assert "the cycle reads and stores for them all" in caplog.text
    with pytest.raises(PlannerError, match="The workers cannot use the database"):
        plant.run(week(2), **DIRECT, worker_database_url=url)
    assert statuses(plant) == ["finished", "failed"]
    told = (caplog.text, workers.assignments, plant.sql("SELECT error FROM cycles"))
    assert "hunter2" not in repr(told)


def test_the_manuals_grants_are_enough_for_workers(plant, twin, workers):
    grants = [each for each in statements(GUIDE) if each.endswith("TO workers")]
    assert all(table.name in grants[-1] for table in STORED_TABLES)
    with scratch_role(plant.url) as (role, url):
        for grant in grants:
            plant.sql(grant.replace("TO workers", f"TO {role}"))
        assert_like_twin(plant, twin, worker_database_url=url)
    assert workers.batches == []


def test_who_connects_and_with_which_password(plant, twin):
    def url(items=10**6, **settings):
        return assigning.workers_url(database, Plant.settings(plant, **settings), items)

    with Database("postgresql://kim:pw@db/plant?sslpassword=key&sslmode=require") as database:
        assert "kim:pw@db" in url(workers=2)
        cluster = {"dask_address": "tcp://scheduler:8786"}
        assert url(**cluster) == "postgresql+psycopg://kim@db/plant?sslmode=require"
        assert url(**cluster, worker_database_url="postgresql://w:x@db") == "postgresql://w:x@db"
        assert (
            url(workers=1) is url(10, workers=2) is url(**cluster, workers_connect="never") is None
        )
    with pytest.raises(BadInput, match="needs PostgreSQL"):
        twin.run(workers_connect="always")
