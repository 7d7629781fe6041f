"""Situation 13, `max_stock` and shelf life; and the end of an item's own life."""

from random import Random

import pytest

from tests.plant import MONDAY, week
from tests.rolling.situation import (
    MODELS,
    THURSDAY,
    add_item,
    add_rows,
    add_warehouse,
    opening_stock,
    run,
)

LARGE_LOTS = {"setup_cost": 1000, "holding_cost": 0.1}


def play(demand, arrivals, life):
    """(short, wasted) when the oldest is sold first. It shares no code with the planner."""
    shelf = []
    short = wasted = 0
    for period, (wanted, arriving) in enumerate(zip(demand, arrivals, strict=True)):
        shelf += [period] * int(arriving)
        short += max(wanted - len(shelf), 0)
        shelf = shelf[int(wanted) :]
        wasted += shelf.count(period - life + 1)
        shelf = [arrival for arrival in shelf if arrival > period - life + 1]
    return short, wasted


@pytest.mark.parametrize("model", MODELS)
def test_13_every_model_obeys_max_stock(sqlite_plant, model):
    add_item(sqlite_plant, model=model, max_stock=150.5, **LARGE_LOTS)
    run(sqlite_plant)
    assert sqlite_plant.plan() == [200, 0, 200, 0]


def test_13_scenarios_that_drift_apart_keep_max_stock_in_the_highest(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, model="scenarios", max_stock=50, **LARGE_LOTS)
    plant.forecast("A", [130] * 4, scenario="high")
    run(plant)
    assert plant.plan() == [130] * 4
    assert plant.alerts()["over_limit"].startswith("The scenarios differ by up to 120")


def test_13_stock_that_is_already_above_max_stock_is_named(plant):
    add_item(plant, stock=400, max_stock=150)
    assert run(plant) == []
    assert plant.alerts()["over_limit"].startswith("Stock reaches 300 in 2027-W01")


@pytest.mark.parametrize("model", MODELS)
def test_13_lots_that_cannot_fit_leave_a_shortage_and_no_failure(sqlite_plant, model):
    add_item(sqlite_plant, demand=[100, 60], model=model, max_stock=5, lot_multiple=12)
    run(sqlite_plant)
    assert (sqlite_plant.plan(), sqlite_plant.plan("shortage")) == ([96, 60], [4, 0])
    assert "max_stock" in sqlite_plant.alerts()["shortage"]


@pytest.mark.parametrize("model", MODELS)
def test_13_no_lot_outlives_its_shelf_life(plant, model):
    add_item(plant, model=model, shelf_life=2, **LARGE_LOTS)
    run(plant)
    assert (plant.plan(), plant.alerts()) == ([200, 0, 200, 0], {})
    for number in (2, 3, 4):
        run(plant, week(number))
    assert plant.orders() == [("2027-01-04", 200), ("2027-01-18", 200)]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("table", ["stock", "receipts"])
def test_13_supply_that_will_expire_is_named_and_replaced(sqlite_plant, model, table):
    plant = sqlite_plant
    add_item(plant, stock=350 if table == "stock" else 0, model=model, shelf_life=2, **LARGE_LOTS)
    if table == "receipts":
        add_rows(plant, "receipts", {MONDAY: 350})
    run(plant)
    assert (plant.plan(), plant.plan("demand")) == ([0, 0, 200, 0], [100] * 4)
    assert plant.alerts()["expiry"].startswith("150 of what is in stock or arriving now")
    run(plant, week(2))
    assert plant.plan() == [0, 200, 0]
    assert plant.alerts()["expiry"].startswith("150 of")
    run(plant, week(3))
    assert (opening_stock(plant), plant.orders()) == (0, [("2027-01-18", 200)])
    assert plant.alerts()["expired"].startswith("150 of the stock is past its shelf life")


@pytest.mark.parametrize(("last_count", "is_named"), [(150, True), (0, False)])
def test_13_counting_stock_again_does_not_make_it_younger(sqlite_plant, last_count, is_named):
    plant = sqlite_plant
    add_item(plant, stock=350, shelf_life=2, **LARGE_LOTS)
    run(plant)
    for number, quantity in [(2, 250), (3, last_count)]:
        plant.sql("UPDATE stock SET date = :day, quantity = :q", day=week(number), q=quantity)
        run(plant, week(number))
    assert (opening_stock(plant), plant.orders()) == (0, [("2027-01-18", 200)])
    assert list(plant.alerts()) == (["expired"] if is_named else [])


@pytest.mark.parametrize("model", MODELS)
def test_13_a_least_lot_that_must_waste_is_still_made(sqlite_plant, model):
    add_item(sqlite_plant, model=model, shelf_life=2, min_lot=500, unit_cost=1)
    run(sqlite_plant)
    assert sqlite_plant.plan() == [500, 0, 500, 0]
    assert "600 in all" in sqlite_plant.alerts()["expiry"]


def test_13_a_chain_does_not_keep_stock_young_at_the_factory(sqlite_plant):
    add_item(sqlite_plant, demand=[0] + [100] * 4, model="chain", shelf_life=2, **LARGE_LOTS)
    add_warehouse(sqlite_plant, lead_time=1)
    run(sqlite_plant)
    assert sqlite_plant.plan() == [200, 0, 200, 0, 0]


def test_13_scenarios_make_what_the_highest_can_sell_and_name_the_leading_ones_waste(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, model="scenarios", shelf_life=2, **LARGE_LOTS)
    plant.forecast("A", [120] * 4, scenario="high")
    run(plant)
    assert plant.plan() == [240, 0, 240, 0]
    assert "80 in all" in plant.alerts()["expiry"]


@pytest.mark.parametrize("model", MODELS)
def test_13_every_plan_serves_its_demand_from_stock_that_is_still_good(sqlite_plant, model):
    plant = sqlite_plant
    random = Random(13)
    items = {}
    for number in range(12):
        demand = random.choices((0, 5, 20, 40), k=7)
        items[f"{number}"] = (demand, random.randint(1, 4), random.choice((0, 30, 90)))
        columns = {"shelf_life": items[f"{number}"][1], "safety_stock": random.choice((0, 0, 8))}
        add_item(plant, f"{number}", demand, items[f"{number}"][2], model, **LARGE_LOTS, **columns)
    run(plant)
    for name, (demand, life, stock) in items.items():
        arrivals = plant.plan(item=name)
        arrivals[0] += stock
        unavoidable = play(demand, [stock] + [0] * 6, life)[1]
        assert play(demand, arrivals, life) == (0, unavoidable), name
        assert ("expiry" in plant.alerts(name)) == bool(unavoidable)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("day", "demand"),
    [(week(3), [70, 70, 0, 0]), (THURSDAY, [30, 0, 0, 0]), (week(0), [0, 0, 0, 0])],
)
def test_no_forecast_counts_once_an_item_is_discontinued(sqlite_plant, model, day, demand):
    plant = sqlite_plant
    add_item(plant, demand=[70] * 6, model=model, discontinued_on=day, safety_stock=20)
    run(plant, window=4)
    assert (plant.plan("demand"), sum(plant.plan()), plant.alerts()) == (demand, sum(demand), {})


def test_a_discontinued_item_keeps_its_customer_orders_and_makes_nothing_for_later(plant):
    add_item(plant, demand=[100] * 8, discontinued_on=week(5), **LARGE_LOTS)
    assert run(plant, window=4) == [400]
    add_rows(plant, "customer_orders", {week(10): 30})
    add_rows(plant, "stock", {week(10): 0})
    assert run(plant, week(10), window=4) == [30]
    assert "stale_forecast" not in plant.alerts()
