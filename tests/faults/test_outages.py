"""The database goes away, or its disk fills."""

import json
import resource
import signal
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest

from tests.faults.postgres import WAL_SEGMENT, free_port, losing_commit_answer
from tests.faults.state import assert_recovered, statuses, stock_up, visible
from tests.plant import MONDAY
from tests.processes import wait_for

STAGED = ["rows of plans", "after commit"]
IMPATIENT = {
    "planner.service.cycle.lease.SETTLE_SECONDS": 0.2,
    "planner.service.daemon.loop.WATCH_SECONDS": 0.1,
}


def like_an_undisturbed_run(plant, twin, as_of=MONDAY):
    twin.run(as_of, window=4)
    assert visible(plant) == visible(twin)
    assert visible(plant)["orders"]
    assert_recovered(plant)


@pytest.mark.parametrize("step", [["rows of plans"], ["INSERT INTO orders"]])
def test_a_run_starts_again_when_the_server_is_back(server, twin, start, step):
    for each in (server.plant, twin):
        stock_up(each)
    child = start(server.url, "run", "--as-of", MONDAY, pause_at=step).paused()
    server.stop()
    child.resume()
    server.start()
    assert child.wait() == 0, child.output
    assert statuses(server.plant) == ["failed", "finished"]
    like_an_undisturbed_run(server.plant, twin)


def test_a_run_gives_up_on_a_server_that_stays_away(server, twin, start, webhook):
    for each in (server.plant, twin):
        stock_up(each)
    options = {"pause_at": STAGED, "constants": IMPATIENT, "webhook_url": webhook.url}
    child = start(server.url, "run", "--as-of", MONDAY, **options).paused()
    server.stop()
    assert child.resume().wait() == 1
    assert "The database failed" in child.output
    assert [post["cycle_id"] for post in webhook.posts] == [1]
    server.start()
    assert visible(server.plant)["orders"] == []
    server.plant.run(window=4)
    like_an_undisturbed_run(server.plant, twin)


def test_a_server_that_stops_just_after_the_commit_has_the_cycle(server, twin, start):
    for each in (server.plant, twin):
        stock_up(each)
    child = start(server.url, "run", "--as-of", MONDAY, pause_at=["UPDATE plant", "after commit"])
    child.paused()
    server.stop()
    assert child.resume().wait() == 0, child.output
    server.start()
    assert statuses(server.plant) == ["finished"]
    like_an_undisturbed_run(server.plant, twin)


def test_a_commit_whose_answer_is_lost_counts_once(server, twin, start, webhook):
    for each in (server.plant, twin):
        stock_up(each)
    with losing_commit_answer(server, after=b"UPDATE plant") as (url, lost):
        child = start(url, "run", "--as-of", MONDAY, "--json", webhook_url=webhook.url)
        assert child.wait() == 0, child.output
    assert (len(lost), statuses(server.plant), webhook.posts) == (1, ["finished"], [])
    assert len(json.loads(child.output)["orders"]) == len(visible(server.plant)["orders"])
    like_an_undisturbed_run(server.plant, twin)


class Service:
    """A daemon with a cycle due now, on a plant whose twin has the same inputs."""

    def __init__(self, plant, twin, start, webhook, names="ABC", **options):
        self.today, self._port = datetime.now(UTC).date(), free_port()
        for each in (plant, twin):
            stock_up(each, names, first=self.today - timedelta(weeks=1))
        plant.sql("UPDATE plant SET served_since = '2020-01-01 00:00:00'")
        options |= {"schedule": "0 0 1 1 *", "port": self._port, "webhook_url": webhook.url}
        self.child = start(plant.url, "serve", constants=IMPATIENT, log_format="json", **options)

    def probe(self, path):
        answer = httpx.get(f"http://127.0.0.1:{self._port}{path}", trust_env=False, timeout=60)
        return answer.json()["status"]

    def events(self):
        lines = self.child.output.splitlines(keepends=True)
        whole = [line for line in lines if line.endswith("\n") and not line.startswith("Fault at")]
        return [json.loads(line)["event"] for line in whole]

    def stop_once_published(self):
        wait_for(lambda: "cycle.finished" in self.events())
        assert self.probe("/readyz") == "ok"
        self.child.signal(signal.SIGTERM)
        assert self.child.wait() == 0


def test_the_daemon_lives_through_an_outage(server, twin, start, webhook):
    service = Service(server.plant, twin, start, webhook, pause_at=STAGED)
    service.child.paused()
    server.stop()
    service.child.resume()
    wait_for(lambda: "daemon.trouble" in service.events())
    assert (service.probe("/healthz"), service.probe("/readyz")) == ("ok", "database_away")
    server.start()
    service.stop_once_published()
    assert {post["cycle_id"] for post in webhook.posts} == {1}
    like_an_undisturbed_run(server.plant, twin, service.today)


@pytest.mark.parametrize("step", ["rows of plans", "UPDATE plant SET period"])
def test_the_daemon_lives_through_a_full_sqlite_disk(sqlite_plant, twin, start, webhook, step):
    service = Service(sqlite_plant, twin, start, webhook, pause_at=[step])
    process = psutil.Process(service.child.paused().pid)
    usual = process.rlimit(resource.RLIMIT_FSIZE)
    process.rlimit(resource.RLIMIT_FSIZE, (30_000, usual[1]))  # Only the log file is smaller.
    service.child.resume()
    wait_for(lambda: "daemon.trouble" in service.events())
    assert "disk" in webhook.posts[0]["error"]
    assert (service.probe("/readyz"), visible(sqlite_plant)["orders"]) == ("overdue", [])
    process.rlimit(resource.RLIMIT_FSIZE, usual)
    service.stop_once_published()
    like_an_undisturbed_run(sqlite_plant, twin, service.today)


def test_a_full_postgres_disk_is_tried_a_bounded_number_of_times(server, twin, start, webhook):
    plant = server.plant
    plant.sql(  # The table is now at the limit, and cannot grow.
        "INSERT INTO plan_series SELECT 0, '', n, 0, '', 0, '', '', '', '' "
        "FROM generate_series(1, 20000) AS n"
    )
    plant.sql("CHECKPOINT")
    server.stop()
    server.start(largest_file=WAL_SEGMENT)
    try:
        service = Service(plant, twin, start, webhook, names=[f"N{n}" for n in range(120)])
        wait_for(lambda: len(webhook.posts) == 3)
        assert "could not" in webhook.posts[0]["error"]
        assert service.probe("/readyz") == "overdue"
        assert (statuses(plant), visible(plant)["orders"]) == (["failed"] * 3, [])
    finally:
        server.stop()
    server.start()
    plant.sql("UPDATE cycles SET finished_at = finished_at - interval '10 minutes'")
    service.stop_once_published()
    like_an_undisturbed_run(plant, twin, service.today)
