"""The webhook and JSON logs."""

import json
from datetime import date

import pytest

from planner.service.cycle import failure_webhook
from planner.service.daemon.loop import Daemon
from tests.faults.postgres import free_port
from tests.faults.state import stock_up
from tests.plant import MONDAY

BROKEN_SOURCE = '[sources.stock]\nurl = "sqlite:///absent.db"\nquery = "SELECT 1"\n'


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(failure_webhook, "_PAUSES", (0, 0, 0))
    monkeypatch.setenv("no_proxy", "*")


def failing_run(plant, tmp_path, url):
    (tmp_path / "planner.toml").write_text(f'webhook_url = "{url}"\n{BROKEN_SOURCE}')
    done = plant.command("run", "--as-of", MONDAY, "--log-format", "json")
    assert (done.code, done.out, "secret" in done.err) == (1, "", False)
    return [json.loads(line)["event"] for line in done.err.splitlines()]


def test_a_failed_cycle_is_posted_until_it_is_accepted(sqlite_plant, tmp_path, webhook):
    webhook.answers = [500, 302]
    events = failing_run(sqlite_plant, tmp_path, webhook.url.replace("//", "//ops:secret@"))
    assert events == ["cycle.started", "cycle.failed", "command.failed"]
    [post], [(error,)] = webhook.posts, sqlite_plant.sql("SELECT error FROM cycle_history")
    assert post.pop("time")
    assert post == {
        "event": "cycle.failed",
        "cycle_id": 1,
        "as_of": "2027-01-04",
        "error": error,
        "text": f"Cycle 1 failed. {error}",
    }
    assert webhook.login == "Basic b3BzOnNlY3JldA=="


def test_a_dead_webhook_is_logged_without_its_address(sqlite_plant, tmp_path):
    url = f"http://127.0.0.1:{free_port()}/secret"
    assert "webhook.failed" in failing_run(sqlite_plant, tmp_path, url)


def test_a_scheduled_cycle_that_cannot_start_is_posted_once(sqlite_plant, webhook):
    settings = sqlite_plant.settings(schedule="0 0 1 1 *", webhook_url=webhook.url)
    daemon = Daemon(sqlite_plant.database, settings)
    sqlite_plant.sql("ALTER TABLE cycles RENAME TO mislaid")
    for _ in range(3):
        daemon.look()
    assert [post["cycle_id"] for post in webhook.posts] == [None]
    assert date.fromisoformat(webhook.posts[0]["as_of"])


def test_json_logs_name_the_cycle_and_its_failed_items(sqlite_plant):
    stock_up(sqlite_plant)
    sqlite_plant.insert("items", item="two\nlines", setup_cost=-1)
    sqlite_plant.forecast("two\nlines", [1])
    done = sqlite_plant.command("run", "--as-of", MONDAY, "--log-format", "json")
    records = {record["event"]: record for record in map(json.loads, done.err.splitlines())}
    assert (done.code, records["item.failed"]["item"]) == (3, "two\nlines")
    finished = records["cycle.finished"]
    assert (finished["cycle_id"], finished["items"], finished["items_failed"]) == (1, 4, 1)


def test_a_webhook_must_be_a_web_address(sqlite_plant, monkeypatch):
    monkeypatch.setenv("PLANNER_WEBHOOK_URL", "alerts.example/secret")
    done = sqlite_plant.command("run")
    assert (done.code, "secret" in done.err, "https://" in done.err) == (2, False, True)
