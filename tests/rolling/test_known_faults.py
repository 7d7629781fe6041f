"""The situations that other planning tools have got wrong, by their number in the design."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from threading import Barrier

import pytest

from planner.errors import CycleRunning
from planner.service.cycle.lease import cycle_lease
from tests.plant import MONDAY, week


def test_1_a_manual_run_during_a_scheduled_one_is_refused(plant):
    plant.item(demand=[40, 0, 25])
    with cycle_lease(plant.database, plant.settings(), MONDAY, "schedule", None):
        refused = plant.command("run", "--as-of", MONDAY)
    assert refused.code == 4
    assert "Cycle 1 has been running" in refused.err
    assert plant.orders() == []


def test_1_simultaneous_runs_commit_one_set_of_orders(plant):
    plant.item(demand=[40, 0, 25])
    start = Barrier(4)

    def run(_):
        start.wait()
        try:
            return len(plant.run(fence=4).orders)
        except CycleRunning:
            return 0

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(run, range(4))) == 2
    assert plant.orders() == [("2027-01-04", 40), ("2027-01-18", 25)]


def test_2_a_receipt_on_its_way_is_netted_once(plant):
    plant.item(demand=[45])
    plant.insert("receipts", item="A", date=MONDAY, quantity=30)
    for _ in range(3):
        plant.run()
    assert plant.orders() == [("2027-01-04", 15)]


def test_3_a_part_receipt_leaves_the_rest_open_until_it_is_closed(plant):
    plant.item(demand=[50])
    plant.run()
    assert plant.command("order", "receive", 1, "--quantity", 20, "--date", "2027-01-08").code == 0
    plant.insert("stock", item="A", date=week(2), quantity=20)
    plant.forecast("A", [50], first_week=2)
    for _ in range(2):
        assert plant.run(week(2)).orders == []
    query = "SELECT status, quantity - received_quantity FROM committed_orders"
    assert plant.sql(query) == [("open", 30)]
    assert plant.command("order", "close", 1).out == "Order 1: closed 30 short.\n"
    plant.run(week(2))
    assert plant.orders() == [("2027-01-04", 50), ("2027-01-11", 30)]


@pytest.mark.parametrize("assume_received", [True, False])
def test_4_an_overdue_order_counts_as_arriving_now(plant, assume_received):
    plant.item(demand=[35])
    plant.run()
    if assume_received:
        plant.insert("order_reports", order_id=1, action="receive", quantity=0)
    plant.insert("stock", item="A", date=week(2), quantity=0)
    plant.forecast("A", [0, 35], first_week=2)
    plant.run(week(2), fence=4, assume_received=assume_received)
    assert "35 of 35 was due on 2027-01-04" in plant.alerts()["overdue"]
    assert plant.orders() == [("2027-01-04", 35)]
    assert plant.plan("stock") == [35, 0]


def test_5_a_late_receipt_is_surplus(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[20, 0])
    plant.insert("receipts", item="A", date=week(2), quantity=20)
    plant.run()
    assert plant.orders() == [("2027-01-04", 20)]
    assert "20 of the receipt of 20 on 2027-01-11 is surplus" in plant.alerts()["surplus_receipt"]


@pytest.mark.parametrize("lost_sale_cost", [100, None])
def test_6_a_committed_order_stands_when_the_forecast_rises(plant, lost_sale_cost):
    plant.item(demand=[40], lost_sale_cost=lost_sale_cost)
    plant.run()
    plant.sql("UPDATE forecasts SET quantity = 55")
    plant.run()
    assert plant.orders() == [("2027-01-04", 40)]
    assert (plant.plan("demand"), plant.plan("shortage")) == ([55], [15])
    alerts = plant.alerts()
    assert alerts["shortage"] == "15 short in 2027-W01: the order of 2027-W01 is committed at 40."
    assert "change order 1 of 2027-01-04 from 40 to 55" in alerts["order_misfit"]
    assert ("save 1,500.00" if lost_sale_cost else "serve 15 more") in alerts["order_misfit"]


def test_7_fractions_are_exact(plant):
    plant.item(demand=[2.1], lot_multiple=0.3, unit_step=0.1)
    plant.run()
    assert plant.orders() == [("2027-01-04", 2.1)]
    assert plant.run().orders == []
    assert plant.plan() == [2.1]


def test_8_a_multiple_stays_within_capacity(sqlite_plant):
    sqlite_plant.item(demand=[50], capacity=50, lot_multiple=12)
    sqlite_plant.run()
    assert (sqlite_plant.plan(), sqlite_plant.plan("shortage")) == ([48], [2])
    assert "the capacity of 50 allows no more" in sqlite_plant.alerts()["shortage"]


def test_9_safety_stock_is_built_once(sqlite_plant):
    sqlite_plant.item(demand=[30, 40], safety_stock=15)
    sqlite_plant.run()
    assert sqlite_plant.plan() == [45, 40]


def test_10_months_have_their_own_lengths(plant):
    plant.item(stock=None, capacity=None)
    for day, quantity in [("2027-01-31", 10), ("2027-02-01", 20), ("2027-03-01", 30)]:
        plant.insert("forecasts", item="A", date=day, quantity=quantity)
    plant.run(date(2027, 1, 31), period="month")
    assert plant.plan("period_start") == ["2027-01-01", "2027-02-01", "2027-03-01"]
    assert plant.plan("demand") == [10, 20, 30]
    assert plant.orders()[0] == ("2027-01-31", 10)


def test_10_new_years_day_is_in_the_old_years_last_week(plant):
    plant.item(stock=None, capacity=0)
    plant.insert("forecasts", item="A", date="2027-01-01", quantity=5)
    plant.run(date(2027, 1, 1))
    assert plant.plan("period_start") == ["2026-12-28"]
    assert "2026-W53" in plant.alerts()["shortage"]


@pytest.mark.parametrize(
    ("zone", "now", "month"),
    [
        ("America/Chicago", datetime(2027, 3, 1, 2, tzinfo=UTC), "2027-02-01"),
        ("Asia/Tokyo", datetime(2027, 2, 28, 16, tzinfo=UTC), "2027-03-01"),
    ],
)
def test_11_today_is_the_plants_day(sqlite_plant, zone, now, month):
    plant = sqlite_plant
    plant.item(stock=None)
    plant.insert("forecasts", item="A", date="2027-03-15", quantity=5)
    plant.run(plant.settings(timezone=zone).today(now), period="month")
    assert plant.plan("period_start")[0] == month


@pytest.mark.parametrize("for_item", [{}, {"item": None}, {"item": "A"}])
def test_12_demand_in_a_shutdown_is_made_before_it(plant, for_item):
    plant.item(demand=[0, 0, 30])
    plant.insert("calendar", date=week(3), capacity=0, **for_item)
    plant.run()
    assert plant.plan() == [0, 30, 0]


def test_14_a_bad_item_fails_alone_and_keeps_its_last_plan(plant):
    for name in "ABC":
        plant.item(name, demand=[10, 20])
    plant.run()
    orders = plant.orders("B")
    plant.sql("UPDATE items SET holding_cost = -1 WHERE item = 'B'")
    finished = plant.command("run", "--as-of", week(2), "--workers", 1)
    assert finished.code == 3
    assert 'Item "B" failed. items, holding_cost: -1 is negative. Use 0 or more.' in finished.err
    assert plant.plan("demand", "A") == plant.plan("demand", "C") == [20]
    assert (plant.plan("demand", "B"), plant.plan("stale", "B")) == ([10, 20], [True, True])
    assert plant.orders("B") == orders
    assert list(plant.alerts("B")) == ["failed"]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE items SET capacity = 'lots'", 'items, capacity: "lots" is not a number'),
        ("UPDATE items SET capacity = 9e999", "items, capacity: inf is past the limit"),
        ("UPDATE items SET lead_time = 1.5", "items, lead_time: 1.5 does not fit"),
        ("UPDATE items SET unit_step = 0", "items, unit_step: 0 is too small"),
        ("UPDATE items SET lot_multiple = 0.3", "lot_multiple: 0.3 is not a whole number"),
        ("UPDATE items SET backlog_cost = 1", "lost_sale_cost and backlog_cost are both given"),
        ("UPDATE items SET model = 'magic'", 'items, model: "magic" is unknown'),
        ("UPDATE items SET future_demand = 'low'", 'future_demand: "low" does not fit'),
        ("UPDATE forecasts SET quantity = '12 pcs'", 'quantity: "12 pcs" is not a number'),
        ("UPDATE forecasts SET quantity = -3", "forecasts, 2027-01-04, quantity: -3 is negative"),
        ("UPDATE forecasts SET date = '04/01/2027'", 'date: "04/01/2027" is not a date'),
        ("UPDATE forecasts SET date = 46391", "forecasts, date: 46391 is not a date"),
        ("UPDATE forecasts SET end_date = '2026-01-01'", "end_date: 2026-01-01 is before the date"),
        ("UPDATE stock SET date = '1.1.2027'", 'stock, date: "1.1.2027" is not a date'),
        ("UPDATE stock SET level = 2", "level: 2 is past the item's last level"),
    ],
)
def test_14_every_kind_of_bad_value_is_named(sqlite_plant, statement, message):
    sqlite_plant.item("A", demand=[10])
    sqlite_plant.item("B", demand=[10])
    sqlite_plant.sql(statement + " WHERE item = 'B'")
    report = sqlite_plant.run()
    assert list(report.errors) == ["B"]
    assert message in report.errors["B"]
    assert [order.item for order in report.orders] == ["A"]


def test_16_no_demand_costs_nothing(plant):
    plant.item(demand=[0, 0, 0])
    plant.run()
    assert plant.orders() == []
    assert plant.sql("SELECT cost FROM current_costs") == [(0,)]
    assert plant.alerts() == {}
