"""Opening stock and demand, as a cycle finds them."""

import json
from datetime import timedelta

import pytest

from tests.plant import MONDAY, command, week

WEDNESDAY = MONDAY + timedelta(days=2)


def problem(plant, item="A"):
    return plant.command("show", "problem", item).json


def test_fractions_round_up_on_the_running_total_also_while_rolling(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[0.3] * 10, setup_cost=0)
    plant.run()
    assert plant.plan("demand") == [1, 0, 0, 1, 0, 0, 1, 0, 0, 0]
    for number in range(2, 11):
        plant.run(week(number))
    assert sum(quantity for _, quantity in plant.orders()) == 3


def test_float_noise_orders_nothing(sqlite_plant):
    sqlite_plant.item(demand=[19.000000000004, 0.1 + 0.2, 0.7])
    sqlite_plant.run()
    assert sqlite_plant.plan("demand") == [19, 1, 0]


def test_a_span_is_spread_over_its_days_with_its_total_intact(plant):
    plant.item()
    plant.insert("forecasts", item="A", date="2027-02-01", end_date="2027-03-03", quantity=100)
    plant.run()
    assert plant.plan("demand") == [0, 0, 0, 0, 23, 23, 22, 23, 9]


@pytest.mark.parametrize(("window", "demand"), [(52, [5, 0, 0, 7]), (3, [5, 0, 0])])
def test_gaps_are_zero_and_the_window_ends_with_the_forecast(sqlite_plant, window, demand):
    sqlite_plant.item(demand=[5])
    sqlite_plant.forecast("A", [7], first_week=4)
    sqlite_plant.run(window=window)
    assert sqlite_plant.plan("demand") == demand


def test_an_old_count_rolls_with_orders_and_actuals_or_else_the_forecast(plant):
    plant.item(demand=[10, 10, 10, 10], stock=5, setup_cost=1000, lost_sale_cost=None)
    plant.run()
    assert plant.orders() == [("2027-01-04", 35)]
    plant.insert("actuals", item="A", date=WEDNESDAY, quantity=4)
    plant.insert("actuals", item="A", date=WEDNESDAY, quantity=2)
    plant.insert("stock", item="A", date=week(4), quantity=999)  # After the as-of date.
    plant.run(week(3))
    assert problem(plant)["opening_stock"] == 5 + 35 - 6 - 10


def test_an_order_due_before_the_count_is_in_the_count(plant):
    plant.item(demand=[10, 10], setup_cost=1000, lost_sale_cost=None)
    plant.run()
    plant.insert("stock", item="A", date=week(2), quantity=8)
    plant.run(week(2))
    assert plant.orders() == [("2027-01-04", 20), ("2027-01-11", 2)]


def test_without_a_count_earlier_orders_are_not_forgotten(plant):
    plant.item(demand=[10, 10, 10], stock=None, setup_cost=100)
    for number in (1, 2, 3):
        plant.run(week(number))
    assert plant.orders() == [("2027-01-04", 30)]
    assert "no_count" in plant.alerts()


def test_a_negative_count_is_zero_with_an_alert(sqlite_plant):
    sqlite_plant.item(demand=[10], stock=-4)
    sqlite_plant.run()
    assert sqlite_plant.plan() == [10]
    assert "is -4, and is taken as 0" in sqlite_plant.alerts()["negative_count"]


@pytest.mark.parametrize(("sold", "left"), [(None, 50), (30, 40), (90, 0)])
def test_a_count_inside_the_period_leaves_the_rest_of_its_demand(plant, sold, left):
    plant.item(demand=[70, 70], setup_cost=0)
    plant.run(commit_limit=1)
    plant.insert("stock", item="A", date=WEDNESDAY, quantity=50)
    if sold:
        plant.insert("actuals", item="A", date=MONDAY, quantity=sold)
    assert plant.run(WEDNESDAY, commit_limit=1).orders == []
    # Monday's order is in the count: it neither arrives again nor leaves its period open.
    assert problem(plant)["fixed"] == [0, None]
    assert (plant.plan("demand"), plant.plan("stock")[0]) == ([left, 70], 50 - left)


@pytest.mark.parametrize(("backlog", "first"), [(True, 25), (False, 10)])
def test_only_a_backlog_is_carried_into_the_next_cycle(sqlite_plant, backlog, first):
    rule = {"lost_sale_cost": None, "backlog_cost": 5} if backlog else {}
    sqlite_plant.item(demand=[35, 10, 0], capacity=20, **rule)
    sqlite_plant.run(commit_limit=1)
    sqlite_plant.run(week(2), commit_limit=1)
    assert sqlite_plant.plan("demand")[0] == first


def test_lead_time_orders_arrive_once_even_if_the_lead_time_changes(plant):
    plant.item(demand=[0, 0, 30, 0], lead_time=2)
    plant.run(WEDNESDAY)
    query = "SELECT release_date, due_date, quantity FROM committed_orders"
    assert plant.sql(query) == [("2027-01-06", "2027-01-18", 30)]
    plant.sql("UPDATE items SET lead_time = 1")
    for day in (WEDNESDAY, week(2), week(3)):
        assert plant.run(day).orders == []
        assert not any(plant.plan("shortage"))


def test_an_unavoidable_forbidden_shortage_is_the_least_one(sqlite_plant):
    sqlite_plant.item(demand=[10, 250, 10], lost_sale_cost=None)
    assert sqlite_plant.run().errors == {}
    assert sqlite_plant.plan() == [100, 100, 10]
    assert sqlite_plant.plan("shortage") == [0, 60, 0]
    assert sqlite_plant.alerts()["shortage"].startswith("60 short in 2027-W02")


def test_calendar_rows_that_meet_go_to_the_item_and_then_to_the_shorter(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[1] * 5, capacity=None)
    plant.insert("calendar", date=week(1), end_date=week(4), capacity=50)
    plant.insert("calendar", date=week(2) + timedelta(days=4), capacity=80, setup_cost=3)
    plant.insert("calendar", item="A", date=week(3), capacity=7.9)
    plant.run()
    assert problem(plant)["capacity"] == [50, 80, 7, 50, None]
    assert problem(plant)["setup_cost"] == [10, 3, 10, 10, 10]


def test_discounts_come_from_their_table(sqlite_plant):
    sqlite_plant.item(demand=[20, 20], setup_cost=0, unit_cost=10)
    sqlite_plant.insert("discounts", item="A", above=20, factor=0.5)
    sqlite_plant.run()
    assert sqlite_plant.plan() == [40, 0]


def test_a_forecast_that_has_ended_or_has_no_item_raises_an_alert(plant):
    plant.item(demand=[5])
    plant.forecast("typo", [5])
    plant.run()
    assert plant.run(week(2)).errors == {}
    assert (plant.plan(), list(plant.alerts())) == ([], ["stale_forecast"])
    assert list(plant.alerts("typo")) == ["unknown_item"]


def test_the_stored_problem_reproduces_the_plan(plant, tmp_path):
    plant.item(demand=[3.5, 8, 0, 12, 7], stock=1.25, unit_step=0.5, lead_time=1, min_lot=5)
    plant.run()
    plant.run(week(2))
    (tmp_path / "p.json").write_text(json.dumps(problem(plant)))
    solved = command("solve", "p.json", "--json").json
    assert solved["plans"][0]["production"] == plant.plan()
    assert (
        len(plant.command("show", "plan", "A", "--cycle", 1, "--json").json["period_starts"]) == 5
    )
