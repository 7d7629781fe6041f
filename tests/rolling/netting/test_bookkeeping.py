"""No unit is lost or counted twice when orders, counts and forecasts change under a plan."""

import sqlite3
from contextlib import closing
from datetime import timedelta

from planner.service.settings import Settings
from tests.plant import MONDAY, Plant, week


def day(number):
    return MONDAY + timedelta(days=number)


def report(plant, order_id, action, **values):
    plant.insert("order_reports", order_id=order_id, action=action, **values)


def chain(plant, demand, lead_time=0):
    plant.item("A", demand, model="chain", setup_cost=1)
    plant.insert("levels", item="A", level=1)
    plant.insert("levels", item="A", level=2, setup_cost=1, holding_cost=2, lead_time=lead_time)
    plant.insert("stock", item="A", level=2, date=MONDAY, quantity=0)


def ordered(plant, level=1):
    query = "SELECT sum(quantity) FROM committed_orders WHERE level = :l AND status <> 'cancelled'"
    return plant.sql(query, l=level)[0][0]


def test_following_a_misfit_alert_leaves_the_demand_served(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [0, 5, 0])
    plant.run(fence=2)  # Order 1: 5 in week 2.
    plant.sql("UPDATE forecasts SET quantity = 20 WHERE date = :d", d=week(1))
    plant.run(fence=2)  # Order 2: 20 in week 1.
    plant.run(fence=2)
    assert plant.alerts()["order_misfit"].endswith(
        "cancel order 1 of 2027-01-11 (5) and change the order of 2027-01-04 from 20 to 25."
    )


def test_following_a_misfit_alert_does_not_double_an_order(sqlite_plant):
    """The new order is inside the fence, so it is committed although the advice undoes it."""
    plant = sqlite_plant
    plant.item("A", [40, 0, 50, 50, 50, 50, 50, 50], setup_cost=30)
    plant.run()
    before = len(plant.orders())
    plant.sql("UPDATE forecasts SET quantity = 10 WHERE date = :d", d=week(2))
    plant.run(fence=2)
    assert plant.orders()[1] == (week(2).isoformat(), 10) and len(plant.orders()) == before + 1
    advice = "from 40 to 50 and cancel the order of 2027-01-11 (10)"
    assert advice in plant.alerts()["order_misfit"]


def test_a_late_factory_order_is_not_also_in_the_shipment(sqlite_plant):
    plant = sqlite_plant
    chain(plant, [0, 40, 40, 0], lead_time=1)
    plant.run()  # Make 40 and ship 40.
    report(plant, 1, "receive", quantity=0, date=MONDAY)
    plant.run(week(2))
    served = sum(plant.plan("demand")) - sum(plant.plan("shortage"))
    assert served == ordered(plant) == 80


def test_a_shipment_arrives_on_its_amended_due_date(sqlite_plant):
    plant = sqlite_plant
    chain(plant, [0, 40, 0, 0, 0], lead_time=1)
    plant.run()
    report(plant, 2, "amend", date=week(4))
    plant.run(day(1))
    assert plant.plan("shortage") == [0, 40, 0, 0, 0]
    query = "SELECT sum(stock) FROM current_level_plans WHERE period_start = :last"
    assert plant.sql(query, last=week(5)) == [(40,)]


def test_a_shipment_keeps_its_due_date_when_the_lead_time_changes(sqlite_plant):
    plant = sqlite_plant
    chain(plant, [0, 40, 0, 0, 0], lead_time=1)
    plant.run()
    plant.sql("UPDATE levels SET lead_time = 2 WHERE level = 2")
    plant.run(day(1))
    assert not any(plant.plan("shortage")), plant.alerts()


def test_a_negative_count_of_a_backlog_item_is_the_demand_that_waits(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [130, 20, 0], lost_sale_cost=None, backlog_cost=5)
    plant.run()
    plant.insert("actuals", item="A", date=MONDAY, quantity=130)
    plant.insert("stock", item="A", date=week(2), quantity=-30)
    plant.run(week(2))
    assert (ordered(plant), plant.alerts()) == (150, {})


def test_a_backlog_cost_in_the_scenarios_table_carries_the_backlog(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [130, 20, 0], lost_sale_cost=None, model="scenarios")
    plant.insert("scenarios", item="A", scenario="base", probability=1, backlog_cost=5)
    plant.run()
    assert plant.plan() == [100, 50, 0]
    plant.run(week(2))
    assert ordered(plant) == 150


def test_an_undated_receipt_is_not_added_to_a_count_that_holds_it(plant, monkeypatch):
    plant.item("A", [0, 40, 40, 0], lead_time=1)
    plant.run(assume_received=False)
    report(plant, 1, "receive", reported_at="2027-01-10 12:00:00")  # No daemon runs.
    monkeypatch.setattr(Settings, "today", lambda self, now=None: now.date() if now else week(2))
    plant.insert("stock", item="A", date=week(2), quantity=40)
    plant.run(week(2), assume_received=False)
    assert ordered(plant) == 80


def test_deleting_past_forecasts_without_a_new_count_raises_an_alert(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [40, 40, 40])
    plant.run()
    plant.sql("DELETE FROM forecasts WHERE date < :d", d=week(2))
    plant.run(week(2))
    assert "No forecast or actuals cover 1 week" in plant.alerts()["stale_count"]


def test_a_forecast_for_the_days_after_a_count_is_kept_whole(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", stock=None, capacity=None)
    plant.insert("forecasts", item="A", date=day(3), end_date=day(6), quantity=70)
    plant.insert("stock", item="A", date=day(3), quantity=0)
    plant.run(day(3))
    assert ordered(plant) == 70


def test_a_past_period_with_actuals_does_not_use_its_forecast(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [70, 60, 0], stock=70)
    plant.insert("actuals", item="A", date=day(1), quantity=10)  # The week's only sale.
    plant.insert("stock", item="A", date=day(2), quantity=60)
    plant.run(week(2))
    assert plant.orders() == []


def test_an_order_under_way_that_nobody_needs_raises_an_alert(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [0, 0, 0, 90, 0, 0, 0], lead_time=3)
    plant.run()
    plant.sql("UPDATE forecasts SET quantity = 0")
    plant.run(week(2))
    assert "Order 1, with 90 still to come, is surplus" in plant.alerts()["order_misfit"]


def test_a_delayed_order_counts_against_its_own_later_block(sqlite_plant):
    plant = sqlite_plant
    keys = {"expenditure_unit": 1, "expenditure_limit": 50, "block": "2", "block_start": week(0)}
    plant.item("A", [0, 50, 0, 0, 0], model="budget", **keys)
    plant.run(fence=3)  # 50 in week 2, which uses up the block of weeks 2 and 3.
    report(plant, 1, "amend", date=week(5))
    plant.sql("UPDATE forecasts SET quantity = 0")
    plant.sql("UPDATE forecasts SET quantity = 50 WHERE date = :d", d=week(3))
    plant.run(fence=3)
    assert sum(lot for start, lot in plant.orders() if start >= week(2).isoformat()) <= 50


def test_a_scenario_that_lies_wholly_in_the_past_is_forgotten(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [10, 10], model="scenarios")
    plant.forecast("A", [30, 10], scenario="promotion")
    plant.run()
    plant.forecast("A", [10, 10, 10], first_week=3)
    plant.insert("stock", item="A", date=week(4), quantity=0)
    assert plant.run(week(4)).errors == {}


def test_a_report_dated_infinity_is_refused_and_stops_no_cycle(postgres_url):
    plant = Plant(postgres_url)
    with plant.database:
        plant.item("A", [40, 40])
        plant.run()
        report(plant, 1, "amend", date="infinity")
        plant.run(week(2))
        assert plant.sql("SELECT outcome FROM order_reports") == [("refused",)]


def test_a_receipt_dated_a_year_before_the_release_is_refused(sqlite_plant):
    plant = sqlite_plant
    plant.item("A", [0, 40, 40, 0], lead_time=1)
    plant.run()
    report(plant, 1, "receive", date="2026-01-08")
    plant.run(day(4))
    assert plant.sql("SELECT outcome FROM order_reports") == [("refused",)], plant.alerts()


def test_a_source_that_returns_only_what_is_current_erases_no_history(plant, tmp_path):
    keys = {"expenditure_holding": 1, "block": "4", "block_start": MONDAY}
    plant.item("A", [10] * 5, stock=100, model="budget", **keys)
    plant.run()
    with closing(sqlite3.connect(tmp_path / "erp.db")) as erp:
        erp.execute("CREATE TABLE anything (id integer)")
    query = f"SELECT 'A' AS item, '{week(4)}' AS date, %d AS quantity"
    sources = {
        table: {"url": f"sqlite:///{tmp_path}/erp.db", "query": query % quantity}
        for table, quantity in [("stock", 70), ("forecasts", 12)]
    }
    plant.run(week(4), sources=sources)
    problem = plant.command("show", "problem", "A").json
    assert (problem["demand"], problem["already_spent"]) == ([12], 90 + 80 + 70)
