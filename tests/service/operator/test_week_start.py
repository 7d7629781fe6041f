"""Weeks that move to another first day take their orders and holds along."""

from datetime import date, timedelta

import pytest

from planner.errors import BadInput
from tests.plant import MONDAY, week


def move(plant, day):
    done = plant.command("db", "move-weeks", "--week-start", day)
    assert done.code == 0, done.err
    return done.out


def test_another_first_day_is_refused_until_the_weeks_are_moved(plant):
    plant.item(demand=[100] * 6)
    plant.run(fence=2, commit_limit=2)
    plant.insert("held_periods", item="A", level=1, period_start=week(3))
    orders = plant.orders()
    with pytest.raises(BadInput, match=r'"sunday" differs from "monday".*planner db move-weeks'):
        plant.run(week_start="sunday")
    assert "start on Sunday instead of Monday" in move(plant, "sun")
    assert "already" in move(plant, "sunday")
    with pytest.raises(BadInput, match='"monday" differs from "sunday"'):
        plant.run()
    assert plant.plan("period_start")[:2] == ["2027-01-03", "2027-01-10"]
    assert plant.run(week_start="sunday", fence=3, commit_limit=3).orders == []
    assert (plant.orders(), plant.plan()[:3]) == (orders, [100, 100, 0])


@pytest.mark.parametrize(("day", "shift"), [("thu", 3), ("fri", -3), ("sat", -2)])
def test_a_week_keeps_most_of_its_days_and_can_move_back(sqlite_plant, day, shift):
    plant = sqlite_plant
    plant.item(demand=[100])
    plant.run()
    for target, start in [(day, MONDAY + timedelta(days=shift)), ("mon", MONDAY)]:
        move(plant, target)
        [(stored,)] = plant.sql("SELECT period_start FROM committed_orders")
        assert date.fromisoformat(stored) == start


def test_months_have_no_weeks_to_move(sqlite_plant):
    sqlite_plant.item(demand=[100])
    sqlite_plant.run(period="month")
    assert sqlite_plant.run(period="month", week_start="sunday").errors == {}
    assert "no weeks to move" in move(sqlite_plant, "tue")
