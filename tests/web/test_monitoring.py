from fastapi import FastAPI
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families

from planner.service.cycle.lease import cycle_lease
from planner.store.database import Database
from planner.web.monitoring import monitoring_router
from tests.plant import MONDAY

EVERY_MINUTE = {"schedule": "* * * * *", "overdue_minutes": 5}


def client(database, settings):
    app = FastAPI()
    app.include_router(monitoring_router(database, settings))
    return TestClient(app)


def figures(probe):
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(probe.get("/metrics").text)
        for sample in family.samples
    }


def test_ready_until_a_scheduled_cycle_is_overdue_and_again_after_a_cycle(plant):
    probe = client(plant.database, plant.settings(**EVERY_MINUTE))
    assert probe.get("/readyz").json() == {"status": "ok"}
    plant.run()
    plant.sql("UPDATE cycles SET started_at = '2020-01-01 00:00:00'")
    late = probe.get("/readyz")
    assert (late.status_code, late.json()["status"]) == (503, "overdue")
    assert figures(probe)["planner_cycle_overdue",] == 1
    assert probe.get("/healthz").status_code == 200
    plant.run()
    assert probe.get("/readyz").status_code == 200


def test_alive_but_not_ready_without_the_database(sqlite_plant, tmp_path):
    (tmp_path / "ruined.db").write_text("not a database" * 100)
    with Database(f"sqlite:///{tmp_path}/ruined.db") as database:
        probe = client(database, sqlite_plant.settings())
        away = probe.get("/readyz")
        assert (away.status_code, away.json()["status"]) == (503, "database_away")
        assert probe.get("/healthz").status_code == 200
        assert figures(probe) == {("planner_database_up",): 0}


def test_metrics_count_what_any_process_did(plant):
    plant.item("A", demand=[40])
    plant.item("B", demand=[40], setup_cost=-1)
    plant.run()
    with cycle_lease(plant.database, plant.settings(), MONDAY, "command", None):
        found = figures(client(plant.database, plant.settings()))
    expected = {
        ("planner_cycles_total", "finished"): 1,
        ("planner_cycles_total", "failed"): 0,
        ("planner_orders_committed_total",): 1,
        ("planner_cycle_running",): 1,
        ("planner_last_cycle_items",): 2,
        ("planner_last_cycle_items_failed",): 1,
    }
    assert {key: found[key] for key in expected} == expected


def test_a_cycle_in_which_most_items_failed_is_not_ready(sqlite_plant):
    probe = client(sqlite_plant.database, sqlite_plant.settings())
    sqlite_plant.item("A", demand=[40])
    sqlite_plant.item("B", demand=[40], setup_cost=-1)
    sqlite_plant.run()
    assert probe.get("/readyz").status_code == 200
    sqlite_plant.item("C", demand=[40], setup_cost=-1)
    sqlite_plant.run()
    answer = probe.get("/readyz")
    assert (answer.status_code, answer.json()) == (
        503,
        {"status": "items_failed", "message": "2 of 3 items failed in cycle 2."},
    )
