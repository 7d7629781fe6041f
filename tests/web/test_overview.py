"""The plant at a glance, against figures worked out by hand."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from planner.backtest.forecasts import ForecastKind
from planner.backtest.run import run_backtest
from planner.store.overview.backtests import add_backtest
from planner.store.schema.overview_tables import backtests
from tests.plant import week
from tests.processes import wait_for

TRUSTING = {"buffer": "none", "setup_cost": 0}


def test_the_totals_are_right_also_for_items_that_a_cycle_skips(site):
    plant = site.plant
    plant.item("valued", [130, 50], stock=10, unit_cost=2.5, **TRUSTING)  # 20 are lost.
    plant.item("late", [110, 110, 0], lost_sale_cost=None, backlog_cost=9, **TRUSTING)  # 10, 20.
    plant.item("free", [60, 40], stock=7, **TRUSTING)
    plant.item("broken", [5], stock=99, unit_cost=1, setup_cost=-1)
    plant.forecast("valued", [100, 100], first_week=-1)
    for number, sold in ((-1, 80), (0, 110)):
        plant.insert("actuals", item="valued", date=week(number), quantity=sold)
    plant.insert("resources", resource="line", capacity=100)
    plant.insert("uses", item="free", resource="line", unit=1)
    expected = {
        "items": 4,
        "failed_items": 1,
        "stock_value": 25,
        "valued_items": 1,
        "fill_rate": 1 - 50 / 500,
        "planned_items": 3,
        "mean_load": 93 / 400,
        "peak_resource": "line",
        "forecast_accuracy": 1 - 30 / 190,
        "forecast_bias": 10 / 190,
        "compared_items": 1,
    }
    for cycle_id, unchanged in ((1, 0), (2, 3)):
        assert plant.run(window=4).unchanged == unchanged
        [row] = site.api("overview")["rows"]
        assert row["cycle_id"] == cycle_id
        assert {key: row[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    text = site.page("/overview").text
    assert "Leaves out 3 of 4 items: those without a unit cost" in text
    assert "84.2%" in text

    plant.sql("UPDATE cycles SET pruned = true WHERE cycle_id = 1")
    plant.run(week(2), window=4)
    assert [row["cycle_id"] for row in site.api("overview")["rows"]] == [3, 2]
    assert plant.sql("SELECT cycle_id FROM plant_totals ORDER BY 1") == [(2,), (3,)]


def test_an_upgraded_database_says_so_and_fills_up_with_its_next_cycle(sqlite_site):
    site = sqlite_site
    assert "No cycle has run yet" in site.page("/overview").text
    site.plant.item("A", [10, 20], **TRUSTING)
    site.plant.run(commit_limit=1)
    site.plant.sql("DELETE FROM plant_totals")
    for newer in ("demand", "served", "first_proposed", "inputs_digest"):
        site.plant.sql(f"UPDATE cycle_items SET {newer} = NULL")
    assert "The figures begin with the next cycle" in site.page("/overview").text
    assert [row["quantity"] for row in site.api("proposals")["rows"]] == [20]
    site.plant.run(commit_limit=1)
    assert site.api("overview")["rows"][0]["fill_rate"] == 1


def test_a_backtest_of_a_sample_runs_in_the_background_and_is_stored(sqlite_site):
    site = sqlite_site
    plant = site.plant
    for name in "ABC":
        plant.item(name, capacity=None, setup_cost=54, holding_cost=0.4, buffer="none")
        plant.forecast(name, [10, 62, 12, 130, 154, 129, 88, 52], first_week=-7)
    page = site.page("/overview")
    early = site.submit(page, "/backtests", last_day=str(week(2)), items=2)
    assert (early.status, "That week is not over" in early.text) == (400, True)
    assert site.act("backtests", items=301).json()["fields"].keys() == {"items"}

    for _ in range(2):
        started = site.submit(page, "/backtests", forecast="perfect", items=2)
    assert "A backtest is running" in started.text
    assert site.act("backtests").status_code == 409
    wait_for(lambda: site.api("backtests")["rows"][0]["status"] != "running")
    [stored] = site.api("backtests")["rows"]
    assert stored["error"] is None
    direct = run_backtest(
        plant.database, plant.settings(), week(-7), week(0), ForecastKind.PERFECT, ["A", "B"]
    )
    saving = direct.totals[direct.best_rule].cost - direct.totals["planner"].cost
    assert stored["result"]["savings"][0]["saving"] == pytest.approx(saving, abs=0.01)
    text = site.page("/overview").text
    assert "A sample of 2 of the plant's 3 items" in text
    assert "8 weeks from 9 Nov 2026 to 3 Jan 2027, replayed on the true demand" in text


def test_a_backtest_whose_service_died_counts_as_failed(site):
    with site.plant.database.write() as connection:
        add_backtest(connection, 1, "someone", week(-3), week(0), "stored")
        long_ago = datetime.now(UTC) - timedelta(minutes=2)
        connection.execute(update(backtests).values(heartbeat_at=long_ago))
    assert "The service stopped before it had finished" in site.page("/overview").text
