"""Situations 8 to 11: working days, closed days, capacity, and lead times in days."""

from datetime import date

import pytest

from tests.plant import MONDAY, week
from tests.rolling.situation import (
    FRIDAY,
    MODELS,
    SATURDAY,
    SUNDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    add_item,
    add_rows,
    add_warehouse,
    dated_orders,
    january,
    problem,
    run,
)

MON_FRI = {"working_days": "mon-fri"}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("day", "settings", "made"),
    [(SUNDAY, {}, 71), (SUNDAY, MON_FRI, 0), (THURSDAY, MON_FRI, 200), (MONDAY, MON_FRI, 500)],
)
def test_8_this_period_has_the_capacity_of_its_days_left(sqlite_plant, model, day, settings, made):
    plant = sqlite_plant
    add_item(plant, demand=[0, 1000], capacity=500, model=model)
    run(plant, day, **settings)
    assert (plant.plan(), plant.plan("shortage")) == ([made, 500], [0, 500 - made])
    assert run(plant, day, **settings) == []


def test_8_in_months(plant):
    add_item(plant, demand=(), capacity=420)
    add_rows(plant, "forecasts", {date(2027, 2, 1): 1000})
    run(plant, january(25), period="month", **MON_FRI)
    assert plant.plan() == [420 * 5 / 21, 420]


def test_8_a_lot_in_work_keeps_its_size_and_is_not_questioned(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[0, 1000], capacity=500)
    run(plant, commit_limit=1, assume_received=False)
    run(plant, SATURDAY, commit_limit=1, assume_received=False, **MON_FRI)
    assert (plant.plan(), plant.alerts()) == ([500, 500], {})


@pytest.mark.parametrize("columns", [{}, {"model": "scenarios", "plan_set": "extreme"}])
def test_8_without_a_capacity_no_lot_is_made_on_a_day_off(sqlite_plant, columns):
    add_item(sqlite_plant, demand=[70, 70], **columns)
    run(sqlite_plant, SATURDAY, **MON_FRI)
    assert sqlite_plant.plan() == [0, 70]
    assert "2027-W01 has no working day left" in sqlite_plant.alerts()["shortage"]


@pytest.mark.parametrize("model", MODELS)
def test_9_closed_days_take_their_share_of_capacity(plant, model):
    add_item(plant, capacity=500, model=model)
    plant.insert("closed_days", date=january(9), end_date=january(17))
    plant.insert("closed_days", date=january(20))
    plant.insert("closed_days", date=january(15), end_date=january(16))  # Closed twice is closed.
    run(plant, **MON_FRI)
    assert (problem(plant)["capacity"], plant.plan()) == ([500, 0, 400, 500], [200, 0, 100, 100])


def test_9_in_days_and_under_a_calendar_row(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=(), capacity=50)
    plant.insert("forecasts", item="A", date=THURSDAY, end_date=january(12), quantity=60)
    plant.insert("closed_days", date=FRIDAY)
    plant.insert("calendar", item="A", date=FRIDAY, end_date=week(2), capacity=80)
    run(plant, THURSDAY, period="day", **MON_FRI)
    assert problem(plant)["capacity"] == [50, 0, 0, 0, 80, 50]


def test_9_an_order_is_released_on_a_working_day(sqlite_plant):
    add_item(sqlite_plant, demand=[0, 100])
    sqlite_plant.insert("closed_days", date=week(2))
    run(sqlite_plant, fence=2, **MON_FRI)
    assert dated_orders(sqlite_plant) == [("2027-01-12", "2027-01-12", 100)]


@pytest.mark.parametrize("end_date", [None, SUNDAY])
def test_9_a_holiday_before_the_periods_lot_loses_no_demand(sqlite_plant, end_date):
    plant = sqlite_plant
    add_item(plant)
    plant.sql("UPDATE forecasts SET end_date = :last WHERE date = :day", last=end_date, day=MONDAY)
    plant.insert("closed_days", date=MONDAY)
    for day, made in [(MONDAY, [100]), (TUESDAY, []), (THURSDAY, []), (week(2), [100])]:
        assert run(plant, day, commit_limit=1, **MON_FRI) == made
        assert plant.alerts() == {}


def test_9_a_proof_says_that_it_leaves_out_a_later_shutdown(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[100] * 8)
    plant.insert("closed_days", date=week(7), end_date=january(31).replace(month=3))
    query = "SELECT sentence FROM current_horizons"
    run(plant, window=4)
    assert "This leaves out the calendar after week 4" in plant.sql(query)[0][0]
    for window in (6, 8):
        run(plant, window=window)
        assert plant.sql(query)[0][0].startswith("No horizon is proven: the calendar changes")


def test_9_a_bad_closed_day_is_named(sqlite_plant):
    add_item(sqlite_plant)
    sqlite_plant.insert("closed_days", date=FRIDAY, end_date=MONDAY)
    assert (
        sqlite_plant.run().errors["A"].startswith("closed_days, 2027-01-08, end_date: 2027-01-04")
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("capacity", "row_for", "made"), [(50, "", 50), (500, "", 400), (None, "", 400), (50, "A", 400)]
)
def test_10_only_an_items_own_row_raises_its_capacity(sqlite_plant, model, capacity, row_for, made):
    add_item(sqlite_plant, demand=[0, 2000], capacity=capacity, model=model)
    sqlite_plant.insert("calendar", item=row_for, date=week(2), capacity=400)
    sqlite_plant.insert("calendar", date=week(1), capacity=0)
    run(sqlite_plant)
    assert sqlite_plant.plan() == [0, made]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("closed", "release"), [(None, THURSDAY), (FRIDAY, WEDNESDAY)])
def test_11_a_lead_time_in_days_counts_working_days(sqlite_plant, model, closed, release):
    plant = sqlite_plant
    add_item(plant, demand=[0, 30], lead_time_days=2, model=model)
    if closed:
        plant.insert("closed_days", date=closed)
    for day in range(4, 12):
        made = run(plant, january(day), period="day", commit_limit=1, **MON_FRI)
        assert made == ([30] if january(day) == release else [])
        assert not any(plant.plan("shortage"))
    assert dated_orders(plant) == [(release.isoformat(), "2027-01-11", 30)]


@pytest.mark.parametrize(
    ("days", "stock", "orders"),
    [
        (2, 100, [("2027-01-07", "2027-01-11", 100)]),
        (5, 100, [("2027-01-04", "2027-01-11", 100)]),
        (7, 200, [("2027-01-07", "2027-01-18", 100)]),
        (2, 0, [("2027-01-04", "2027-01-06", 100), ("2027-01-07", "2027-01-11", 100)]),
    ],
)
def test_11_in_weeks_the_fence_holds_what_is_released_in_it(plant, days, stock, orders):
    add_item(plant, stock=stock, lead_time_days=days)
    run(plant, commit_limit=1, **MON_FRI)
    assert dated_orders(plant) == orders
    assert run(plant, TUESDAY, commit_limit=1, **MON_FRI) == []
    assert not any(plant.plan("shortage"))


def test_11_each_working_day_lends_its_capacity_to_one_lot(sqlite_plant):
    add_item(sqlite_plant, capacity=500, lead_time_days=2)
    sqlite_plant.insert("calendar", date=week(2), capacity=250)
    run(sqlite_plant, **MON_FRI)
    assert problem(sqlite_plant)["capacity"] == [300, 200 + 150, 100 + 300, 500]


def test_11_what_no_lot_can_reach_is_short(sqlite_plant):
    add_item(sqlite_plant, lead_time_days=8)
    run(sqlite_plant, **MON_FRI)
    assert sqlite_plant.plan("shortage") == [100, 0, 0, 0]
    assert "no new supply can arrive by then" in sqlite_plant.alerts()["shortage"]


def test_11_a_shipment_waits_for_the_factorys_lot(sqlite_plant):
    add_item(sqlite_plant, demand=[100], model="chain", lead_time_days=2)
    add_warehouse(sqlite_plant)
    run(sqlite_plant)
    assert [order[:2] for order in dated_orders(sqlite_plant)] == [
        ("2027-01-04", "2027-01-06"),
        ("2027-01-06", "2027-01-06"),
    ]


def test_11_a_person_who_commits_a_proposal_gets_the_same_dates(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, stock=200, lead_time_days=2)
    run(plant, commit_limit=1)
    assert plant.command("plan", "commit", "A", week(3)).code == 0
    assert dated_orders(plant) == [("2027-01-16", "2027-01-18", 100)]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"lead_time_days": 1.5}, "items, lead_time_days: 1.5 does not fit. Use a whole number"),
        ({"lead_time_days": 2, "lead_time": 1}, "items, lead_time: 1 is given beside"),
        ({"shelf_life": 0}, "items, shelf_life: 0 does not fit. Use a whole number, 1 to"),
        ({"max_stock": -1}, "items, max_stock: -1 is negative. Use 0 or more."),
        ({"discontinued_on": "never"}, 'items, discontinued_on: "never" is not a date. Write'),
    ],
)
def test_a_bad_value_fails_its_item_alone(sqlite_plant, columns, message):
    add_item(sqlite_plant)
    add_item(sqlite_plant, "B", **columns)
    errors = sqlite_plant.run().errors
    assert list(errors) == ["B"] and errors["B"].startswith(message)


def test_weeks_may_start_on_sunday(plant):
    add_item(plant, demand=(), stock=None, capacity=500)
    add_rows(plant, "forecasts", {january(3): 70, january(9): 5, january(10): 70})
    run(plant, january(3), week_start="sunday", working_days="sun-thu", fence=2)
    assert plant.plan("period_start") == ["2027-01-03", "2027-01-10"]
    assert plant.orders() == [("2027-01-03", 75), ("2027-01-10", 70)]
