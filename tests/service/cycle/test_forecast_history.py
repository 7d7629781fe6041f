"""What cycles keep of forecasts and sales, and the accuracy that they report from it."""

from datetime import timedelta
from math import sqrt
from random import Random
from statistics import fmean

import pytest

from planner.errors import PlannerError
from planner.rolling.uncertainty.history import HISTORY_PERIODS
from planner.store.cycles import lifecycle
from planner.store.inputs.past import PastReader
from tests.plant import MONDAY, week


def accuracy(plant, item="A"):
    query = "SELECT lead, error, bias, observations, assumed FROM forecast_accuracy WHERE item = :i"
    return {lead: tuple(rest) for lead, *rest in plant.sql(query, i=item)}


def sell(plant, quantities, first_week, item="A"):
    for number, quantity in enumerate(quantities, first_week):
        last_day = week(number) + timedelta(days=6)
        plant.insert("actuals", item=item, date=week(number), end_date=last_day, quantity=quantity)


def with_past(plant, item="A"):
    """10 a week were forecast. The two weeks before week 1 sold 7 and 14."""
    plant.item(item, buffer="none")
    plant.forecast(item, [10] * 6, first_week=-1)
    sell(plant, [7, 14], -1, item)


FROM_PAST_ROWS = {0: (3.535534, -0.5, 2, 2), 1: (4, -4, 1, 1)}


def rows(plant, table):
    return plant.sql(f"SELECT count(*) FROM {table}")[0][0]


def test_each_lead_is_measured_on_what_was_forecast_then(plant):
    random = Random(1)
    issued = [[random.randrange(10, 30) for _ in range(3)] for _ in range(5)]
    sold = [random.randrange(10, 30) for _ in range(4)]
    plant.item(buffer="none")
    for now, forecast in enumerate(issued):
        plant.sql("DELETE FROM forecasts")
        plant.forecast("A", forecast, first_week=now + 1)
        if now:
            sell(plant, [sold[now - 1]], now)
        plant.run(week(now + 1))
        if now == 1:  # Only a period's first forecast counts.
            plant.sql("UPDATE forecasts SET quantity = 99")
            plant.run(week(now + 1) + timedelta(days=2))
    expected = {}
    for lead in range(3):
        errors = [issued[now][lead] - sold[now + lead] for now in range(4 - lead)]
        figures = (sqrt(fmean(error**2 for error in errors)), fmean(errors), len(errors), 0)
        expected[lead] = pytest.approx(figures, abs=1e-6)
    assert accuracy(plant) == expected
    assert (rows(plant, "issued_forecasts"), rows(plant, "histories")) == (5, 1)
    shown = plant.command("show", "accuracy", "A", "--json").json
    assert [line["observations"] for line in shown] == [4, 3, 2]


@pytest.mark.parametrize("change", ["DELETE FROM forecasts", "UPDATE forecasts SET quantity = 7"])
def test_past_rows_stand_in_and_outlast_their_table(sqlite_plant, change):
    plant = sqlite_plant
    with_past(plant)
    plant.run()
    assert accuracy(plant) == FROM_PAST_ROWS
    plant.sql(f"{change} WHERE date < '{MONDAY}'")
    plant.run()
    assert accuracy(plant) == FROM_PAST_ROWS


def test_rows_are_read_again_only_when_they_change(plant, monkeypatch):
    with_past(plant)
    with_past(plant, "B")
    plant.run()
    read = []
    real = PastReader._rows
    monkeypatch.setattr(PastReader, "_rows", lambda *it: read.extend(it[1]) or real(*it))
    assert (plant.run().unchanged, read) == (2, [])
    plant.sql("UPDATE actuals SET quantity = 10 WHERE item = 'B'")
    plant.run()
    assert read == ["B"]
    assert (accuracy(plant), accuracy(plant, "B")[0]) == (FROM_PAST_ROWS, (0, 0, 2, 2))


def test_sales_outlast_old_actuals_but_not_all_of_them(sqlite_plant):
    plant = sqlite_plant
    with_past(plant)
    plant.run()
    plant.sql("DELETE FROM actuals WHERE quantity = 7")
    plant.run()
    assert accuracy(plant) == FROM_PAST_ROWS
    plant.sql("DELETE FROM actuals")
    plant.run()
    assert accuracy(plant) == {}


def test_only_whole_periods_of_an_items_life_count(sqlite_plant):
    plant = sqlite_plant
    plant.item(buffer="none")
    plant.forecast("A", [7] * 8, first_week=-3)
    plant.item("NEW", buffer="none")
    plant.forecast("NEW", [5] * 6, first_week=-1)
    for days_ago in range(4, 26):  # From a Thursday to a Thursday, with two whole weeks between.
        plant.insert("actuals", item="A", date=MONDAY - timedelta(days=days_ago), quantity=1)
    plant.insert("actuals", item="NEW", date=MONDAY - timedelta(days=4), quantity=1)
    plant.run()
    assert accuracy(plant)[0] == (0, 0, 2, 2)
    assert accuracy(plant, "NEW") == {0: (5, 5, 1, 1)}


def test_a_dry_run_and_a_failed_cycle_keep_nothing(plant, monkeypatch):
    with_past(plant)
    plant.sql(f"UPDATE forecasts SET quantity = 99 WHERE date >= '{MONDAY}'")
    plant.run(dry_run=True)
    assert (rows(plant, "issued_forecasts"), rows(plant, "histories")) == (0, 0)

    def die(*_):
        raise PlannerError("killed")

    with monkeypatch.context() as patch:
        patch.setattr(lifecycle, "publish", die)
        patch.setattr("planner.service.cycle.lease.discard_failed", lambda database: None)
        with pytest.raises(PlannerError, match="killed"):
            plant.run()
    assert (rows(plant, "issued_forecasts"), accuracy(plant)) == (1, {})
    plant.sql("UPDATE forecasts SET quantity = 10")
    plant.run()
    sell(plant, [10], 1)
    plant.run(week(2))
    assert accuracy(plant)[0] == pytest.approx((sqrt(25 / 3), -1 / 3, 3, 2), abs=1e-6)


@pytest.mark.parametrize("is_planned_first", [False, True])
def test_the_history_follows_a_renaming(plant, is_planned_first):
    with_past(plant)
    plant.run()
    plant.sql(f"DELETE FROM forecasts WHERE date <= '{MONDAY}'")
    sell(plant, [10], 1)
    for table in ("items", "forecasts", "stock"):
        plant.sql(f"UPDATE {table} SET item = 'NEW'")
    if is_planned_first:
        plant.run(week(2))
    assert plant.command("item", "rename", "A", "NEW").code == 0
    plant.run(week(2))
    assert accuracy(plant, "NEW")[0][2:] == (3, 2)


def test_the_history_moves_with_the_weeks(sqlite_plant):
    plant = sqlite_plant
    with_past(plant)
    plant.run()
    assert plant.command("db", "move-weeks", "--week-start", "wednesday").code == 0
    plant.run(week(1) + timedelta(days=2), week_start="wednesday")
    assert plant.sql("SELECT period_start FROM issued_forecasts") == [("2027-01-06",)]


def test_what_is_too_old_to_count_is_removed(plant):
    with_past(plant)
    plant.run()
    plant.sql("UPDATE items SET item = 'B'")
    plant.run(week(HISTORY_PERIODS["week"]))
    assert (rows(plant, "issued_forecasts"), rows(plant, "histories")) == (1, 1)
    plant.run(week(HISTORY_PERIODS["week"] + 3))
    assert (rows(plant, "issued_forecasts"), rows(plant, "histories")) == (0, 0)


def test_a_bad_old_row_fails_only_an_item_that_plans_with_it(plant):
    for name in ("A", "B"):
        with_past(plant, name)
        sell(plant, [1e308, 1e308], -9, name)
    plant.sql("UPDATE items SET buffer = 'measured' WHERE item = 'B'")
    errors = plant.run().errors
    assert list(errors) == ["B"]
    assert errors["B"].startswith("actuals, 2026-10-26, quantity")


def test_a_row_over_several_periods_is_spread_and_returns_are_taken_off(sqlite_plant):
    plant = sqlite_plant
    plant.item(buffer="none")
    plant.forecast("A", [10] * 6, first_week=-1)
    plant.insert("actuals", item="A", date=week(-1), end_date="2027-01-03", quantity=28)
    plant.insert("actuals", item="A", date="2026-12-23", quantity=-7)
    plant.run()
    assert accuracy(plant) == FROM_PAST_ROWS
