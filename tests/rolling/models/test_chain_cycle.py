from datetime import timedelta

import pytest

from planner.lotsizing.registry import solve
from tests.plant import MONDAY, week
from tests.service.jewelry import jewelry_item


def add_levels(plant, *levels):
    for level, (setup, holding, lead_time) in enumerate(levels, 1):
        columns = {"setup_cost": setup, "holding_cost": holding, "lead_time": lead_time}
        plant.insert("levels", item="A", level=level, **columns)


def level_orders(plant):
    return plant.sql(
        "SELECT level, release_date, due_date, quantity FROM committed_orders ORDER BY 2, 1"
    )


def test_production_and_shipments_are_committed_and_the_saving_is_stored(plant):
    plant.item(demand=[0, 10, 10], model="chain")
    add_levels(plant, (50, 2, 0), (1, 1, 1))
    plant.run()
    assert level_orders(plant) == [
        (1, "2027-01-04", "2027-01-04", 20),
        (2, "2027-01-04", "2027-01-11", 20),
    ]
    assert plant.sql("SELECT cost, saving FROM current_costs") == [(61, 11)]
    query = "SELECT stock FROM current_level_plans WHERE level = 2 ORDER BY period_start"
    assert plant.sql(query) == [(0,), (10,), (0,)]


@pytest.mark.parametrize("counted", [[1], [2], [1, 2]])
def test_a_count_after_a_shipment_has_left_loses_and_doubles_nothing(sqlite_plant, counted):
    plant, wednesday = sqlite_plant, MONDAY + timedelta(days=2)
    plant.item(demand=[0, 10, 10], model="chain")
    add_levels(plant, (50, 2, 0), (1, 1, 1))
    plant.run()
    for level in counted:
        plant.insert("stock", item="A", level=level, date=wednesday, quantity=0)
    assert plant.run(wednesday, fence=4).orders == []
    assert (plant.plan("stock"), plant.plan("shortage")) == ([0, 10, 0], [0, 0, 0])


def test_a_shipment_that_has_lost_its_supply_raises_an_alert(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[0, 10, 10], model="chain")
    add_levels(plant, (50, 2, 0), (1, 1, 1))
    plant.run()
    plant.command("order", "amend", 1, "--quantity", 15)
    assert plant.run().errors == {}
    messages = [message for (message,) in plant.sql("SELECT message FROM current_alerts")]
    assert any("level 1 is 5 short of the shipment to level 2" in text for text in messages)


def test_a_chain_expects_demand_after_a_full_window(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[0, *[10] * 11], model="chain")
    add_levels(plant, (200, 1, 0), (5, 2, 1))
    plant.run(window=4, extend_window=False, fence=0)
    assert plant.plan("production") == [30, 0, 0, 0]
    saving = plant.sql("SELECT saving FROM current_costs")
    plant.run(window=4, fence=0)
    assert plant.plan("production")[0] >= 50
    assert plant.sql("SELECT saving FROM current_costs") == saving
    problem = plant.command("show", "problem", "A").json
    assert set(problem["continuation"]) == {10}
    assert list(solve(problem).plan.production) == plant.plan("production")
    plant.run(window=4)
    assert plant.run(window=4).orders == []
    assert "order_misfit" not in plant.alerts()


def test_a_missing_level_is_named(sqlite_plant):
    sqlite_plant.item(demand=[5], model="chain")
    for level in (1, 3):
        sqlite_plant.insert("levels", item="A", level=level)
    assert "level 2 is missing" in sqlite_plant.run().errors["A"]


@pytest.mark.parametrize(("name", "lead_times"), [("J001", (0, 1, 1)), ("J003", (1, 2, 0))])
@pytest.mark.long
def test_26_rolling_weeks_conserve_every_unit(sqlite_plant, name, lead_times):
    plant = sqlite_plant
    columns, demand = jewelry_item(name)
    plant.item(demand=demand[:60], stock=None, model="chain", **columns)
    rate = columns["holding_cost"]
    add_levels(plant, *zip((150, 40, 10), (rate, 1.5 * rate, 2 * rate), lead_times, strict=True))
    stocks = [120, 200, 250]
    for level, quantity in enumerate(stocks, 1):
        plant.insert("stock", item="A", level=level, date=MONDAY, quantity=quantity)
    sold = 0
    for number in range(1, 27):
        assert plant.run(week(number), window=16).errors == {}
        levels = plant.command("show", "problem", "A").json["levels"]
        assert [level.get("opening_stock", 0) for level in levels] == stocks
        today, orders = week(number).isoformat(), level_orders(plant)
        made = sum(lot for level, release, _, lot in orders if level == 1 and release < today)
        in_transit = sum(sum(level.get("receipts", ())) for level in levels)
        assert 570 + made == sum(stocks) + in_transit + sold
        for level, release, due, lot in orders:  # The week as it happens.
            stocks[level - 1] += lot * (due == today)
            if level > 1:
                stocks[level - 2] -= lot * (release == today)
        served = min(stocks[2], demand[number - 1])
        stocks[2], sold = stocks[2] - served, sold + served
        assert min(stocks) >= 0
    assert sold > 0.9 * sum(demand[:26])
