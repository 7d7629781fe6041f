import signal
from datetime import UTC, date, datetime, timedelta

from planner.service.daemon.loop import Daemon
from tests.processes import running, wait_for

NEW_YEAR = "0 0 1 1 *"


def history(plant):
    return plant.sql("SELECT started_by, status FROM cycle_history ORDER BY cycle_id")


def due_today(plant):
    plant.item(stock=None)
    plant.insert("forecasts", item="A", date=datetime.now(UTC).date(), quantity=40)


def was_serving_years_ago(plant):
    plant.sql("UPDATE plant SET served_since = '2020-01-01 00:00:00'")


def test_a_real_daemon_runs_a_cycle_by_itself_and_stops_cleanly(plant):
    due_today(plant)
    flags = ("--schedule", "* * * * * *", "--timezone", "UTC", "--port", 0, "--workers", 1)
    with running("serve", "--database-url", plant.url, *flags) as process:
        wait_for(lambda: process.poll() is not None or ("schedule", "finished") in history(plant))
        process.send_signal(signal.SIGTERM)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 0, errors
    assert "Traceback" not in errors
    assert [quantity for _, quantity in plant.orders()] == [40]
    assert ("schedule", "running") not in history(plant)


def test_missed_runs_are_made_up_by_one_cycle(plant):
    due_today(plant)
    was_serving_years_ago(plant)
    for _ in range(3):
        Daemon(plant.database, plant.settings(schedule=NEW_YEAR)).look()
    assert history(plant) == [("schedule", "finished")]


def test_a_first_start_has_missed_nothing(plant):
    daemon = Daemon(plant.database, plant.settings(schedule=NEW_YEAR))
    daemon.start()
    daemon.look()
    daemon.stop()
    assert history(plant) == []


def test_a_failed_cycle_is_recorded_and_tried_a_bounded_number_of_times(plant):
    plant.run(date.today() + timedelta(days=30))
    plant.sql("UPDATE cycles SET started_at = '2020-01-01 00:00:00'")
    daemon = Daemon(plant.database, plant.settings(schedule=NEW_YEAR))
    for _ in range(5):
        daemon.look()
    assert history(plant)[1:] == [("schedule", "failed")] * 3
    assert "is before" in plant.sql("SELECT error FROM cycle_history WHERE cycle_id = 2")[0][0]
