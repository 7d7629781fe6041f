"""Situation 7: customer orders consume the forecast."""

from datetime import date

import pytest

from tests.plant import MONDAY, week
from tests.rolling.situation import (
    FRIDAY,
    MODELS,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    add_item,
    add_rows,
    import_text,
    january,
    opening_stock,
    problem,
    run,
)


@pytest.mark.parametrize("model", MODELS)
def test_7_demand_is_the_larger_of_orders_and_forecast(plant, model):
    add_item(plant, model=model)
    add_rows(plant, "customer_orders", {WEDNESDAY: 30, january(19): 200, january(20): 50})
    run(plant)
    assert plant.plan("demand") == plant.plan() == [100, 100, 250, 100]


def test_7_through_a_file_and_in_months(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=(), stock=None)
    add_rows(plant, "forecasts", {date(2027, month, 1): 100 for month in (1, 2, 3)})
    import_text(plant, "customer_orders", "item,date,quantity\nA,2027-02-11,80\nA,2027-02-11,80\n")
    run(plant, january(1), period="month")
    assert plant.plan("demand") == [100, 160, 100]


def test_7_each_scenario_is_consumed_by_itself(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[100, 100], model="scenarios")
    plant.forecast("A", [200, 200], scenario="high")
    add_rows(plant, "customer_orders", {week(2): 150})
    run(plant)
    assert [each["demand"] for each in problem(plant)["scenarios"]] == [[100, 150], [200, 200]]


@pytest.mark.parametrize(
    ("reach", "ordered", "demand"),
    [
        (0, 250, [100, 100, 250, 100]),
        (1, 150, [100, 50, 150, 100]),
        (1, 250, [100, 0, 250, 50]),
        (1, 350, [100, 0, 350, 0]),
        (2, 250, [50, 0, 250, 100]),
    ],
)
def test_7_an_order_consumes_earlier_periods_and_then_later(sqlite_plant, reach, ordered, demand):
    add_item(sqlite_plant)
    add_rows(sqlite_plant, "customer_orders", {week(3): ordered})
    run(sqlite_plant, consume_periods=reach)
    assert sqlite_plant.plan("demand") == demand


@pytest.mark.parametrize("has_actuals", [True, False])
def test_7_an_order_goes_on_consuming_after_it_has_shipped(sqlite_plant, has_actuals):
    plant = sqlite_plant
    add_item(plant, stock=1000)
    add_rows(plant, "customer_orders", {TUESDAY: 160}, reference="SO-1")
    run(plant, consume_periods=1)
    assert plant.plan("demand") == [160, 40, 100, 100]
    plant.sql("DELETE FROM customer_orders")
    if has_actuals:
        add_rows(plant, "actuals", {TUESDAY: 160})
    run(plant, THURSDAY, consume_periods=1)
    assert (opening_stock(plant), plant.plan("demand")) == (840, [0, 40, 100, 100])
    assert ('"SO-1"' in plant.alerts().get("assumed_shipment", "")) != has_actuals
    run(plant, week(2), consume_periods=1)
    assert (opening_stock(plant), plant.plan("demand")) == (840, [40, 100, 100])


@pytest.mark.parametrize(("sold", "demand"), [(20, 80), (60, 50), (120, 50)])
def test_7_what_has_shipped_consumes_the_forecast_too(sqlite_plant, sold, demand):
    add_item(sqlite_plant, stock=500)
    add_rows(sqlite_plant, "actuals", {TUESDAY: sold})
    add_rows(sqlite_plant, "customer_orders", {FRIDAY: 50})
    run(sqlite_plant, THURSDAY)
    assert sqlite_plant.plan("demand")[0] == demand


def test_7_an_open_order_does_not_fade_with_the_week(sqlite_plant):
    add_item(sqlite_plant, stock=500)
    add_rows(sqlite_plant, "customer_orders", {FRIDAY: 30})
    run(sqlite_plant, THURSDAY)
    assert (opening_stock(sqlite_plant), sqlite_plant.plan("demand")[0]) == (470, 40 + 30)


def test_7_a_past_due_order_is_due_now(plant):
    add_item(plant)
    add_rows(plant, "customer_orders", {date(2026, 11, 2): 130}, reference="SO-7")
    run(plant)
    assert plant.plan("demand") == [130, 100, 100, 100]
    assert 'customer order "SO-7" of 130 due on 2026-11-02' in plant.alerts()["past_due"]


@pytest.mark.parametrize("model", MODELS)
def test_7_an_item_may_be_made_to_order_alone(sqlite_plant, model):
    plant = sqlite_plant
    add_item(plant, demand=(), model=model, setup_cost=500)
    add_rows(plant, "customer_orders", {MONDAY: 30, week(3): 20})
    assert run(plant, window=3) == [50]  # Nothing is made for orders that may follow.
    assert (plant.plan("demand"), plant.alerts()) == ([30, 0, 20], {})


@pytest.mark.parametrize(("due", "made"), [(MONDAY, 40), (week(3), 0)])
def test_7_an_order_that_leaves_the_list_has_shipped_or_was_cancelled(sqlite_plant, due, made):
    plant = sqlite_plant
    add_item(plant, demand=(), stock=250)
    add_rows(plant, "customer_orders", {due: 250})
    run(plant)
    plant.sql("DELETE FROM customer_orders")
    add_rows(plant, "customer_orders", {week(2): 40})
    assert sum(run(plant, week(2))) == made


def test_7_an_order_with_a_new_date_and_quantity_is_known_by_its_reference(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=(), stock=250)
    add_rows(plant, "customer_orders", {MONDAY: 250}, reference="SO-1")
    run(plant)
    plant.sql("UPDATE customer_orders SET date = :day, quantity = 100", day=week(3))
    run(plant, week(2))
    assert (opening_stock(plant), plant.plan("demand")) == (100, [0, 100])


def test_7_an_order_that_ships_early_does_not_bring_its_lot_back(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=())
    add_rows(plant, "customer_orders", {FRIDAY: 250})
    assert run(plant) == [250]
    plant.sql("UPDATE customer_orders SET date = :day, quantity = 40", day=week(2))
    add_rows(plant, "stock", {THURSDAY: 0})
    run(plant, THURSDAY)
    assert plant.plan() == [0, 40]


@pytest.mark.parametrize(
    ("day", "quantity", "message"),
    [
        (MONDAY, -5, 'customer_orders, "SO-1", 2027-01-04, quantity: -5 is negative. Use 0'),
        (MONDAY, "ten", 'quantity: "ten" is not a number. Store a plain number'),
        ("asap", 5, 'customer_orders, "SO-1", date: "asap" is not a date. Write it as'),
    ],
)
def test_7_a_bad_order_fails_its_item_alone(sqlite_plant, day, quantity, message):
    for name in "AB":
        add_item(sqlite_plant, name)
    add_rows(sqlite_plant, "customer_orders", {day: quantity}, "B", reference="SO-1")
    errors = sqlite_plant.run().errors
    assert list(errors) == ["B"] and message in errors["B"]
