"""Between two days, only news shows as a change."""

from datetime import timedelta

from planner.service.operator.differences import InputChange, changes_page, cycle_pair
from planner.store.queries.paging import PageRequest
from tests.plant import MONDAY, week

DEMAND = [70, 35, 70, 14, 70, 35]


def changes_on(plant, days):
    plant.run(MONDAY + timedelta(days=days), commit_limit=1)
    with plant.database.read() as connection:
        earlier, later = cycle_pair(connection, None, None)
        return changes_page(connection, earlier.cycle_id, later.cycle_id, PageRequest()).rows


def test_days_that_go_as_planned_show_nothing(sqlite_plant):
    plant = sqlite_plant
    plant.item("single", DEMAND, stock=7, capacity=700)
    plant.item("slow", DEMAND, stock=70, lead_time=1)
    plant.item("fresh", DEMAND, shelf_life=2)
    plant.item("budget", DEMAND, model="budget", expenditure_holding=1, block="month")
    plant.item("scenarios", DEMAND, model="scenarios")
    plant.item("chain", DEMAND, model="chain", lost_sale_cost=None)
    for level, name in enumerate(("factory", "shop"), 1):
        plant.insert("levels", item="chain", level=level, name=name, holding_cost=level)
    assert plant.run(commit_limit=1).errors == {}
    for days in (1, 3, 7, 8, 14):
        assert changes_on(plant, days) == [], days


def test_news_in_a_week_that_is_under_way_shows(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=DEMAND, stock=200)
    plant.run(commit_limit=1)
    plant.insert("actuals", item="A", date=MONDAY, quantity=90)
    plant.sql("UPDATE forecasts SET quantity = 40 WHERE date = :day", day=week(6))
    [changes] = changes_on(plant, 1)
    assert changes.inputs == [
        InputChange("end_stock", None, MONDAY, 130, 110),
        InputChange("demand", None, week(6), 35, 40),
    ]
