"""Situations 1 to 3: what has been sold since the count, and what is still to be."""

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
    january,
    opening_stock,
    run,
)


@pytest.mark.parametrize("model", MODELS)
def test_1_sales_since_the_count_leave_the_stock(sqlite_plant, model):
    plant = sqlite_plant
    add_item(plant, stock=300, model=model)
    add_rows(plant, "actuals", {MONDAY: 60, TUESDAY: 200})
    run(plant, THURSDAY)
    assert (opening_stock(plant), plant.plan("stock")[0]) == (40, 40)
    assert plant.plan() == [0, 60, 100, 100]


def test_1_in_months(plant):
    add_item(plant, demand=(), stock=None)
    add_rows(plant, "forecasts", {date(2027, month, 1): 100 for month in (1, 2, 3)})
    add_rows(plant, "stock", {january(1): 300})
    add_rows(plant, "actuals", {january(4): 60, january(12): 200})
    run(plant, january(14), period="month")
    assert (opening_stock(plant), plant.plan()) == (40, [0, 60, 100])


def test_1_in_days(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=(), stock=300)
    plant.insert("forecasts", item="A", date=MONDAY, end_date=FRIDAY, quantity=150)
    add_rows(plant, "actuals", {MONDAY: 60, WEDNESDAY: 200})  # Nothing was sold on Tuesday.
    run(plant, THURSDAY, period="day")
    assert (opening_stock(plant), plant.plan()) == (40, [0, 20])


@pytest.mark.parametrize("sold", [(60, 200, 0), (5, 10, 5), (30, 30, 30)])
def test_1_counts_and_actuals_give_the_same_plan(sqlite_plant, sold):
    plant = sqlite_plant
    for name in ("old count", "new count", "both", "counts alone"):
        add_item(plant, name, stock=None if name == "new count" else 300)
        if name != "counts alone":
            add_rows(
                plant, "actuals", dict(zip((MONDAY, TUESDAY, WEDNESDAY), sold, strict=True)), name
            )
        if name != "old count":
            add_rows(plant, "stock", {THURSDAY: 300 - sum(sold)}, name)
    run(plant, THURSDAY)
    for name in ("old count", "new count", "both", "counts alone"):
        assert opening_stock(plant, name) == 300 - sum(sold)
        assert plant.plan("demand", name) == [max(100 - sum(sold), 0), 100, 100, 100]


def test_1_without_actuals_the_days_that_are_past_take_their_share(sqlite_plant):
    add_item(sqlite_plant, demand=[70, 70], stock=100)
    run(sqlite_plant, THURSDAY)
    assert (opening_stock(sqlite_plant), sqlite_plant.plan("demand")) == (70, [40, 70])


def test_1_returns_come_back_and_backlog_waits(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, stock=50)
    add_item(plant, "B", stock=50, backlog_cost=5)
    add_rows(plant, "actuals", {MONDAY: 30, TUESDAY: -10})
    add_rows(plant, "actuals", {MONDAY: 130}, "B")
    run(plant, THURSDAY)
    assert (opening_stock(plant), plant.plan("demand")[0]) == (30, 80)
    assert plant.plan("demand", "B")[0] == 80


def test_1_todays_sales_are_demand_unless_history_is_replayed(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, stock=300)
    add_rows(plant, "actuals", {MONDAY: 60, TUESDAY: 200})
    run(plant, TUESDAY)
    assert (opening_stock(plant), plant.plan("stock")[0]) == (240, 40)
    add_rows(plant, "actuals", {FRIDAY: 5})
    run(plant, TUESDAY)
    assert (opening_stock(plant), plant.plan("stock")[0]) == (240, 200)


def test_1_a_total_for_the_week_so_far_is_all_sold(sqlite_plant):
    add_item(sqlite_plant, stock=300)
    sqlite_plant.insert("actuals", item="A", date=MONDAY, end_date=january(10), quantity=260)
    run(sqlite_plant, THURSDAY)
    assert opening_stock(sqlite_plant) == 40


def test_1_weekly_totals_are_divided_by_a_count_inside_the_week(sqlite_plant):
    add_item(sqlite_plant, stock=None)
    add_rows(sqlite_plant, "stock", {WEDNESDAY: 300})
    add_rows(sqlite_plant, "actuals", {week(1): 70, week(2): 80})
    run(sqlite_plant, week(3))
    assert opening_stock(sqlite_plant) == 300 - 50 - 80


@pytest.mark.parametrize("model", MODELS)
def test_2_an_item_without_a_row_sold_nothing_where_the_plant_has_actuals(plant, model):
    for name in "ABC":
        add_item(plant, name, stock=250 if name == "C" else 200, model=model)
    add_rows(plant, "actuals", {january(13): 20})
    add_rows(plant, "actuals", {TUESDAY: 1, january(12): 1}, "B")
    run(plant, week(3))
    assert (opening_stock(plant), opening_stock(plant, "C")) == (180, 50)
    assert plant.alerts() == {}


def test_2_actuals_from_before_the_count_show_that_an_item_has_them(sqlite_plant):
    plant = sqlite_plant
    for name in "AB":
        add_item(plant, name, stock=200)
    add_rows(plant, "actuals", {date(2026, 3, 3): 20})
    plant.insert("actuals", item="B", date=MONDAY, end_date=january(17), quantity=5)
    run(plant, week(3))
    assert opening_stock(plant) == 200


@pytest.mark.parametrize("closed", [False, True])
def test_2_a_week_without_any_actuals_takes_its_forecast_unless_closed(sqlite_plant, closed):
    plant = sqlite_plant
    add_item(plant, stock=300)
    add_rows(plant, "actuals", {TUESDAY: 10, january(19): 10})
    if closed:
        plant.insert("closed_days", date=week(2), end_date=january(17))
    run(plant, week(4))
    assert opening_stock(plant) == (280 if closed else 180)
    assert ("from 2027-01-11 to 2027-01-17" in plant.alerts().get("missing_actuals", "")) != closed


def test_2_actuals_that_stop_early_in_a_month_raise_an_alert(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, stock=300)
    add_rows(plant, "actuals", {TUESDAY: 10})
    run(plant, january(25), period="month")
    assert "No item has actuals after 2027-01-05" in plant.alerts()["missing_actuals"]


def test_2_another_items_bad_date_fails_only_that_item(sqlite_plant):
    plant = sqlite_plant
    for name in "AB":
        add_item(plant, name, stock=200)
    add_rows(plant, "actuals", {TUESDAY: 20})
    add_rows(plant, "actuals", {"soon": 1}, "B")
    assert list(plant.run(week(2)).errors) == ["B"]
    assert opening_stock(plant) == 180


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("rows", "made"),
    [
        ({FRIDAY: 70}, 70),
        ({THURSDAY: 70}, 70),
        ({MONDAY: 70}, 40),
        ({MONDAY: 30, FRIDAY: 70}, 70),
        ({TUESDAY: 30, WEDNESDAY: 70}, 0),
    ],
)
def test_3_a_row_is_for_its_day_unless_it_stands_for_the_period(sqlite_plant, model, rows, made):
    plant = sqlite_plant
    add_item(plant, demand=(), stock=None, model=model)
    add_rows(plant, "forecasts", rows)
    add_rows(plant, "stock", {THURSDAY: 0})
    assert sum(run(plant, THURSDAY)) == made


def test_3_in_months_and_with_an_old_count(plant):
    add_item(plant, demand=(), stock=50)
    add_rows(plant, "forecasts", {january(8): 20, january(29): 70})
    assert run(plant, january(20), period="month") == [40]
    assert opening_stock(plant) == 30


def test_3_earlier_sales_take_nothing_from_a_forecast_that_is_all_for_later(sqlite_plant):
    add_item(sqlite_plant, demand=(), stock=20)
    add_rows(sqlite_plant, "forecasts", {FRIDAY: 70})
    add_rows(sqlite_plant, "actuals", {TUESDAY: 20})
    assert run(sqlite_plant, THURSDAY) == [70]


def test_3_one_row_a_week_on_another_day_raises_an_alert(sqlite_plant):
    add_item(sqlite_plant)  # Mondays, in weeks that start on Sunday.
    run(sqlite_plant, TUESDAY, week_start="sunday")
    assert (
        "100 on 2027-01-04 is taken to be for that day" in sqlite_plant.alerts()["dated_forecast"]
    )
