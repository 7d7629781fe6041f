"""Situations 4 to 6: orders in work, and receipts that are late or have left the open list."""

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
    add_warehouse,
    import_text,
    january,
    messages,
    opening_stock,
    problem,
    run,
)

DECEMBER_30 = date(2026, 12, 30)


def order_600(plant, model="single", **columns):
    add_item(plant, demand=[700] * 4, stock=100, model=model, **columns)
    assert run(plant, commit_limit=1) == [600]


@pytest.mark.parametrize("model", MODELS)
def test_4_a_count_that_cannot_hold_an_order_leaves_it_awaited(sqlite_plant, model):
    plant = sqlite_plant
    order_600(plant, model)
    add_rows(plant, "stock", {TUESDAY: 0})
    for day in (TUESDAY, TUESDAY, WEDNESDAY):
        assert run(plant, day, commit_limit=1) == []
        assert (plant.plan()[0], plant.plan("shortage")[0]) == (600, 0)
        assert "too low to hold order 1" in plant.alerts()["unexpected_count"]
        assert "overdue" not in plant.alerts()
    assert run(plant, week(2), commit_limit=1) == [100]
    assert "Order 1 is overdue: 600 of 600" in plant.alerts()["overdue"]


@pytest.mark.parametrize("keeps_old_counts", [True, False])
def test_4_it_stays_awaited_until_a_count_shows_it(plant, keeps_old_counts):
    order_600(plant)
    for day, quantity, to_come in [(5, 0, 600), (6, 0, 600), (7, 500, 0), (8, 400, 0)]:
        if not keeps_old_counts:
            plant.sql("DELETE FROM stock")
        add_rows(plant, "stock", {january(day): quantity})
        assert run(plant, january(day), commit_limit=1) == []
        assert (opening_stock(plant), plant.plan()[0]) == (quantity, to_come)
    assert "unexpected_count" not in plant.alerts()


def test_4_it_stays_awaited_for_weeks_and_when_old_forecasts_are_deleted(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[700] + [0] * 7, stock=100)
    run(plant)
    add_rows(plant, "stock", {TUESDAY: 0})
    run(plant, TUESDAY)
    for number in range(2, 7):
        plant.sql("DELETE FROM forecasts WHERE date < :day", day=week(number))
        add_rows(plant, "stock", {week(number): 0})
        run(plant, week(number))
        assert problem(plant)["receipts"][0] == 600
    plant.command("order", "close", 1)
    run(plant, week(6))
    assert "receipts" not in problem(plant) and plant.alerts() == {}


@pytest.mark.parametrize(("count", "to_come"), [(600, 0), (570, 0), (250, 350), (0, 600)])
def test_4_with_actuals_a_count_gives_the_part_that_has_come(sqlite_plant, count, to_come):
    plant = sqlite_plant
    order_600(plant)
    add_rows(plant, "actuals", {MONDAY: 100})
    add_rows(plant, "stock", {TUESDAY: count})
    run(plant, TUESDAY, commit_limit=1)
    assert (opening_stock(plant), plant.plan()[0]) == (count, to_come)


def test_4_a_high_count_can_lack_an_order_too(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[700] * 4, stock=1000, safety_stock=900)
    assert run(plant, commit_limit=1) == [600]
    add_rows(plant, "stock", {TUESDAY: 890})
    run(plant, TUESDAY, commit_limit=1)
    assert plant.plan()[0] == 600


@pytest.mark.parametrize(("day", "count"), [(TUESDAY, 520), (FRIDAY, 50), (week(2), 0)])
def test_4_brisk_sales_do_not_bring_an_order_back(sqlite_plant, day, count):
    plant = sqlite_plant
    order_600(plant)
    add_rows(plant, "stock", {day: count})
    run(plant, day, commit_limit=1)
    assert "receipts" not in problem(plant) and not problem(plant).get("fixed", [0])[0]


@pytest.mark.parametrize(
    ("weekly", "setup_cost", "is_overdue"), [(100, 1000, True), (100, 150, False), (1, 10, False)]
)
def test_4_a_week_later_it_takes_more_than_a_good_week(
    sqlite_plant, weekly, setup_cost, is_overdue
):
    plant = sqlite_plant
    add_item(plant, demand=[weekly] * 4, setup_cost=setup_cost)
    run(plant, commit_limit=1)
    add_rows(plant, "stock", {week(2): 0})
    assert bool(run(plant, week(2), commit_limit=1)) != is_overdue
    assert ("overdue" in plant.alerts()) == is_overdue


def test_4_sales_beyond_the_stock_come_out_of_the_awaited_order(sqlite_plant):
    plant = sqlite_plant
    order_600(plant)
    add_rows(plant, "stock", {TUESDAY: 0})
    add_rows(plant, "actuals", {MONDAY: 100, TUESDAY: 90, WEDNESDAY: 110})
    run(plant, THURSDAY, commit_limit=1)
    assert (opening_stock(plant), plant.plan()[0], plant.plan("demand")[0]) == (0, 400, 400)


def test_4_a_recorded_receipt_or_a_corrected_count_overrules_the_verdict(sqlite_plant):
    plant = sqlite_plant
    order_600(plant)
    add_rows(plant, "stock", {TUESDAY: 0})
    run(plant, TUESDAY, commit_limit=1)
    plant.sql("UPDATE stock SET quantity = 600 WHERE date = :day", day=TUESDAY)
    run(plant, TUESDAY, commit_limit=1)
    assert (opening_stock(plant), plant.plan()[0]) == (600, 0)
    plant.sql("UPDATE stock SET quantity = 0 WHERE date = :day", day=TUESDAY)
    plant.insert("order_reports", order_id=1, action="receive", date=TUESDAY)
    run(plant, WEDNESDAY, commit_limit=1)
    assert (opening_stock(plant), plant.plan()[0]) == (500, 0)


def test_4_an_items_first_count_is_tested_too(sqlite_plant):
    add_item(sqlite_plant, stock=None)
    run(sqlite_plant, commit_limit=1)
    add_rows(sqlite_plant, "stock", {TUESDAY: 0})
    run(sqlite_plant, TUESDAY, commit_limit=1)
    assert sqlite_plant.plan()[0] == 100


def test_4_in_months_and_with_a_lead_time(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=(), stock=None, lead_time=1)
    add_rows(plant, "forecasts", {january(1): 0, date(2027, 2, 1): 280, date(2027, 3, 1): 0})
    add_rows(plant, "stock", {january(1): 0})
    assert run(plant, january(1), period="month") == [280]
    add_rows(plant, "stock", {date(2027, 2, 3): 0})
    assert run(plant, date(2027, 2, 3), period="month") == []
    assert (problem(plant)["receipts"], plant.plan("shortage")) == ([280, 0], [0, 0])


def test_4_an_order_that_has_come_early_is_not_counted_twice(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[0, 0, 300, 300], lead_time=2)
    assert run(plant, commit_limit=1) == [300]
    add_rows(plant, "stock", {week(2): 300})
    assert run(plant, week(2), commit_limit=1) == [300]
    assert "seems to hold order 1" in plant.alerts()["unexpected_count"]
    run(plant, week(4), commit_limit=1)
    assert opening_stock(plant) == 0


@pytest.mark.parametrize(("factory", "warehouse"), [(0, 0), (700, 0), (0, 600)])
def test_4_a_chains_lot_is_in_one_place_wherever_it_is(sqlite_plant, factory, warehouse):
    plant = sqlite_plant
    add_item(plant, demand=[700, 700], model="chain")
    add_warehouse(plant)
    assert run(plant) == [700, 700]
    add_rows(plant, "stock", {TUESDAY: factory}, level=1)
    add_rows(plant, "stock", {TUESDAY: warehouse}, level=2)
    run(plant, TUESDAY)
    levels = problem(plant)["levels"]
    held = sum(each.get("opening_stock", 0) + sum(each.get("receipts", ())) for each in levels)
    assert held == (warehouse or 700)
    assert plant.plan("shortage") == [0, 0]


@pytest.mark.parametrize(("count", "is_far"), [(1500, True), (20, True), (850, False)])
def test_4_a_count_far_from_what_was_expected_raises_an_alert(sqlite_plant, count, is_far):
    plant = sqlite_plant
    add_item(plant, stock=1000)
    add_rows(plant, "stock", {week(2): count})
    run(plant, week(2))
    assert opening_stock(plant) == count
    text = f"The count of 2027-01-11 is {count:,}, where about 900 was expected."
    assert plant.alerts().get("unexpected_count", "").startswith(text) == is_far


def test_4_a_count_that_seems_to_hold_an_awaited_order_names_it(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[700] * 4, stock=100)
    run(plant, commit_limit=1, assume_received=False)
    add_rows(plant, "stock", {TUESDAY: 600})
    run(plant, TUESDAY, commit_limit=1, assume_received=False)
    assert "If it holds order 1" in plant.alerts()["unexpected_count"]


@pytest.mark.parametrize("model", MODELS)
def test_5_an_awaited_receipt_from_before_the_count_is_late_supply(plant, model):
    add_item(plant, model=model)
    add_rows(plant, "receipts", {DECEMBER_30: 200}, awaited=True)
    assert run(plant, commit_limit=1) == []
    assert plant.plan() == [0, 0, 100, 100]
    assert "200 that was due on 2026-12-30" in plant.alerts()["overdue"]


def test_5_an_import_marks_its_list_as_awaited_and_plain_rows_are_history(sqlite_plant):
    plant = sqlite_plant
    for name in "AB":
        add_item(plant, name)
    import_text(plant, "receipts", "item,due date,open qty\nA,2026-12-30,200\n")
    add_rows(plant, "receipts", {DECEMBER_30: 200}, "B")
    run(plant, commit_limit=1)
    assert (plant.orders("A"), plant.orders("B")) == ([], [("2027-01-04", 100)])


def open_list(plant, rows):
    plant.sql("DELETE FROM receipts")
    add_rows(plant, "receipts", rows, awaited=True)


@pytest.mark.parametrize("model", MODELS)
def test_6_a_receipt_that_has_left_the_list_counts_until_the_next_count(plant, model):
    add_item(plant, model=model)
    open_list(plant, {MONDAY: 300})
    run(plant, commit_limit=1)
    open_list(plant, {})
    for number, stock in [(2, 200), (2, 200), (3, 100)]:
        assert run(plant, week(number), commit_limit=1) == []
        assert opening_stock(plant) == stock
        assert "300 that was due on 2027-01-04" in plant.alerts()["assumed_receipt"]
    add_rows(plant, "stock", {week(3): 90})
    assert run(plant, week(3), commit_limit=1) == [10]
    assert "assumed_receipt" not in plant.alerts()


@pytest.mark.parametrize("flags", [(), ("--replace",)])
@pytest.mark.parametrize("header", ["item,date,quantity", "item,due date,open qty"])
def test_6_through_files(sqlite_plant, header, flags):
    plant = sqlite_plant
    for name in "AB":
        add_item(plant, name)
    import_text(plant, "receipts", f"{header}\nA,2027-01-04,300\nB,2027-01-25,5\n")
    run(plant, commit_limit=1)
    import_text(plant, "receipts", f"{header}\nB,2027-01-25,5\n", *flags)
    run(plant, week(2), commit_limit=1)
    assert (opening_stock(plant), plant.orders()) == (200, [])


@pytest.mark.parametrize(
    ("before", "after", "stock", "to_come"),
    [
        pytest.param({week(3): 300}, {}, 400, 0, id="cancelled before its date"),
        pytest.param({week(3): 300}, {week(3): 100}, 400, 100, id="cut before its date"),
        pytest.param({MONDAY: 300}, {MONDAY: 120}, 580, 120, id="delivered in part"),
        pytest.param({MONDAY: 300}, {week(3): 300}, 400, 300, id="given a new date"),
        pytest.param({DECEMBER_30: 300}, {}, 700, 0, id="delivered late"),
        pytest.param({week(2): 300}, {}, 700, 0, id="delivered on the day"),
        pytest.param(
            {week(1): 50, week(2): 50}, {week(2): 50, week(3): 50}, 450, 100, id="standing order"
        ),
    ],
)
def test_6_each_change_to_the_list_counts_once(sqlite_plant, before, after, stock, to_come):
    plant = sqlite_plant
    add_item(plant, stock=500)
    open_list(plant, before)
    run(plant)
    open_list(plant, after)
    for _ in range(2):
        run(plant, week(2))
        assert (opening_stock(plant), sum(problem(plant).get("receipts", ()))) == (stock, to_come)


@pytest.mark.parametrize("due", [DECEMBER_30, MONDAY])
@pytest.mark.parametrize("new_date", [None, WEDNESDAY])
def test_6_a_row_that_is_marked_as_arrived_counts_once(sqlite_plant, due, new_date):
    plant = sqlite_plant
    add_item(plant, stock=500)
    open_list(plant, {due: 300})
    run(plant)
    plant.sql("UPDATE receipts SET awaited = 0, date = :day", day=new_date or due)
    run(plant, week(2))
    assert opening_stock(plant) == 700


@pytest.mark.parametrize(
    ("change", "stock", "to_come"),
    [
        ("SELECT 1", 700, 0),
        ("DELETE FROM receipts", 700, 0),
        ("UPDATE receipts SET quantity = 250", 650, 0),
        ("UPDATE receipts SET date = '2027-01-07'", 700, 0),
        ("UPDATE receipts SET date = '2027-01-20'", 400, 300),
    ],
)
def test_6_a_plain_row_that_was_entered_ahead_is_followed_too(sqlite_plant, change, stock, to_come):
    plant = sqlite_plant
    add_item(plant, stock=500)
    add_rows(plant, "receipts", {TUESDAY: 300})
    run(plant)
    run(plant, FRIDAY)
    plant.sql(change)
    for _ in range(2):
        run(plant, week(2))
        assert (opening_stock(plant), sum(problem(plant).get("receipts", ()))) == (stock, to_come)


def test_6_a_row_that_comes_back_was_never_received(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, stock=500)
    for day, rows in [(MONDAY, {MONDAY: 300}), (TUESDAY, {}), (week(2), {MONDAY: 300})]:
        open_list(plant, rows)
        run(plant, day)
    assert (opening_stock(plant), problem(plant)["receipts"][0]) == (400, 300)


def test_6_a_dry_run_and_a_failed_cycle_forget_nothing(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, stock=500)
    open_list(plant, {MONDAY: 300})
    run(plant)
    open_list(plant, {})
    plant.run(TUESDAY, dry_run=True)
    plant.sql("UPDATE items SET holding_cost = -1")
    assert list(plant.run(WEDNESDAY).errors) == ["A"]
    plant.sql("UPDATE items SET holding_cost = 1, unit_step = 0.5")
    run(plant, week(2))
    assert opening_stock(plant) == 700


def test_stock_that_runs_out_before_this_periods_supply_raises_an_alert(sqlite_plant):
    plant = sqlite_plant
    add_item(plant, demand=[70, 70], stock=10)
    open_list(plant, {FRIDAY: 200})
    run(plant)
    assert messages(plant, "late_supply") == [
        "Stock runs out before the 200 due on 2027-01-08 arrive: about 30 more is wanted by then. "
        "Bring them forward if you can."
    ]
