"""A backtest keeps the calendar, the stock limits and the reading of actuals that a cycle keeps."""

from random import Random

import pytest

from tests.backtest.plants import policies
from tests.plant import week
from tests.rolling.situation import TUESDAY, add_item, add_rows, run


@pytest.mark.parametrize(
    "columns",
    [
        {"shelf_life": 2, "stock": 90},
        {"shelf_life": 3, "min_lot": 70, "unit_cost": 1},
        {"max_stock": 25},
        {"lead_time_days": 7, "capacity": 60, "lost_sale_cost": None, "backlog_cost": 9},
        {"capacity": 40},
    ],
)
def test_the_planner_orders_as_real_cycles_do_and_none_beats_hindsight(sqlite_plant, columns):
    plant = sqlite_plant
    demand = Random(7).choices(range(5, 35), k=10)
    add_item(plant, demand=demand, setup_cost=120, **{"lost_sale_cost": 30} | columns)
    plant.insert("closed_days", date=week(4), end_date=week(5).replace(day=2))
    for number in range(1, 11):
        run(plant, week(number), window=6, working_days="mon-fri")
    found = policies(plant, 10, "--window", 6, "--working-days", "mon-fri")
    assert found["planner"]["orders"] == len(plant.orders())
    assert found["planner"]["unit_cost"] == columns.get("unit_cost", 0) * sum(
        quantity for _, quantity in plant.orders()
    )
    assert all(each["excess_cost"] >= 0 for each in found.values())


@pytest.mark.parametrize("limit", [{"max_stock": 150}, {"shelf_life": 2}])
def test_the_rules_of_thumb_keep_the_limits_on_stock(sqlite_plant, limit):
    add_item(sqlite_plant, setup_cost=1000, holding_cost=0.1, **limit)
    found = policies(sqlite_plant, 4)
    assert all(each["fill_rate"] == 1 and each["orders"] >= 2 for each in found.values())
    assert found["silver-meal"]["cost"] == found["planner"]["cost"] == 2020


def test_a_period_that_the_plants_actuals_cover_had_no_other_demand(sqlite_plant):
    plant = sqlite_plant
    for name in "AB":
        add_item(plant, name, unit_cost=1)
    add_rows(plant, "actuals", {week(2): 20})
    add_rows(plant, "actuals", {TUESDAY: 1}, "B")
    assert policies(plant, 2, "--item", "A")["hindsight"]["unit_cost"] == 20
