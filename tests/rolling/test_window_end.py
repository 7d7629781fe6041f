"""A plan for a full window expects more demand. Its proofs and its cost do not."""

import json
from itertools import product
from math import inf
from random import Random

import pytest

from planner import solve
from tests.backtest.oracle import cheapest, play
from tests.plant import week

STEADY = {"demand": [10] * 6, "setup_cost": 80, "lost_sale_cost": None, "capacity": None}
"""Lots of 40 are best for ever, and two lots of 30 for these six weeks alone."""


def stored_problem(plant):
    return plant.command("show", "problem", "A").json


def test_a_full_window_is_planned_as_if_demand_goes_on(sqlite_plant):
    sqlite_plant.item(**STEADY)
    sqlite_plant.run(window=6)
    assert sqlite_plant.orders() == [("2027-01-04", 40)]
    assert sqlite_plant.plan() == [40, 0, 0, 0, 40, 0]
    assert sqlite_plant.sql("SELECT cost FROM plans") == [(270,)]
    again = solve(json.loads(json.dumps(stored_problem(sqlite_plant)))).plan
    assert (again.production, again.cost) == ((40, 0, 0, 0, 40, 0), 270)
    assert sqlite_plant.run(window=6).unchanged == 1


@pytest.mark.parametrize("settings", [{"window": 7}, {"window": 6, "extend_window": False}])
def test_a_short_forecast_or_the_setting_leaves_the_window_as_it_is(sqlite_plant, settings):
    sqlite_plant.item(**STEADY)
    sqlite_plant.run(**settings)
    assert sqlite_plant.plan() == [30, 0, 0, 30, 0, 0]
    assert "continuation" not in stored_problem(sqlite_plant)


def test_switching_the_extension_replans_an_item(sqlite_plant):
    sqlite_plant.item(**STEADY)
    sqlite_plant.run(window=6, fence=0, commit_limit=0)
    sqlite_plant.run(window=6, fence=0, commit_limit=0, extend_window=False)
    assert sqlite_plant.plan() == [30, 0, 0, 30, 0, 0]


@pytest.mark.parametrize(
    ("changes", "row"),
    [
        ({"demand": [10, 10, 10, 0, 0, 0], "setup_cost": 900}, None),
        ({"holding_cost": 0}, None),
        ({"lead_time": 6, "lost_sale_cost": 100}, None),
        ({}, ("receipts", {"quantity": 500})),
        ({}, ("calendar", {"setup_cost": 1})),
    ],
    ids=["phase-out", "free stock", "long lead time", "later receipt", "later calendar"],
)
def test_no_demand_is_assumed_where_that_would_be_unsound(sqlite_plant, changes, row):
    sqlite_plant.item(**STEADY | changes)
    if row:
        sqlite_plant.insert(row[0], item="A", date=week(7), **row[1])
    assert sqlite_plant.run(window=6).errors == {}
    assert "continuation" not in stored_problem(sqlite_plant)
    assert sqlite_plant.plan("stock")[-1] == 0


def test_the_assumed_demand_is_within_capacity_and_in_whole_steps(sqlite_plant):
    demand = [0.5, 0.5, 0.5, 0.5, 0.5, 9]
    item = {"setup_cost": 40, "capacity": 2, "lot_multiple": 0.3, "unit_step": 0.1}
    sqlite_plant.item(demand=demand, stock=7, **item)
    assert sqlite_plant.run(window=6).errors == {}
    assert set(stored_problem(sqlite_plant)["continuation"]) == {1.8}


def test_an_order_that_the_extension_chose_is_no_misfit(sqlite_plant):
    random = Random(1)
    for number in range(40):
        demand = [random.randint(1, 30) for _ in range(6)]
        sqlite_plant.item(f"P{number}", demand, setup_cost=random.choice((80, 200, 900)))
    assert len(sqlite_plant.run(window=6).orders) == 40
    assert sqlite_plant.run(window=6, min_saving=0.01).unchanged == 0
    assert sqlite_plant.sql("SELECT item FROM current_alerts WHERE kind = 'order_misfit'") == []


def test_steady_demand_rolls_without_alerts_and_a_real_misfit_is_still_found(sqlite_plant):
    sqlite_plant.item(**STEADY | {"demand": [10] * 16})
    for number in range(1, 10):
        sqlite_plant.run(week(number), window=6, fence=2, stale_after=99)
        assert sqlite_plant.alerts() == {}
    assert [lot for _, lot in sqlite_plant.orders()] == [40, 40, 40]
    sqlite_plant.insert("stock", item="A", date=week(9), quantity=40)
    sqlite_plant.run(week(9), window=6, fence=2)
    assert "To save 160.00, cancel order 3" in sqlite_plant.alerts()["order_misfit"]


def small_problem(random):
    """Costs are small whole numbers, so that ties are common."""
    problem = {
        "setup_cost": random.randint(0, 4),
        "holding_cost": random.randint(1, 2),
        "capacity": 2,
        "lead_time": random.choice((0, 0, 1)),
        "opening_stock": random.randint(0, 1),
        "future_demand": "within_capacity",
        "demand": random.choices(range(3), k=random.randint(2, 3)),
        "continuation": random.choices(range(3), k=random.randint(1, 2)),
    }
    shortage = ({}, {"lost_sale_cost": random.randint(1, 6)}, {"backlog_cost": 1})
    return problem | random.choice(shortage)


def test_the_plan_is_best_with_its_continuation_and_its_claims_hold_without():
    random, proofs, bounds = Random(2), 0, 0
    for problem in (small_problem(random) for _ in range(250)):
        result, given = solve(problem), problem["demand"]
        whole = given + problem["continuation"]
        if result.status == "infeasible":
            assert cheapest(problem, whole) == inf
            continue
        lots, horizon = result.plan.production, result.horizon
        assert result.plan.cost == play(problem, given, lots)[0]
        assert result.plan.cost + result.continuation_cost == cheapest(problem, whole)
        assert cheapest(problem, whole, lots) == cheapest(problem, whole)
        known, held = (given[: horizon.forecast], horizon.decision) if horizon else (given, 1)
        if result.regret_bound is None:
            continue
        proofs, bounds = proofs + bool(horizon), bounds + bool(result.regret_bound)
        for later in (later for size in range(3) for later in product(range(3), repeat=size)):
            future = [*known, *later]
            best = cheapest(problem, future)
            assert cheapest(problem, future, lots[:held]) <= best + result.regret_bound, problem
    assert proofs > 30
    assert bounds > 10


def test_series_keep_their_last_values_and_supply_does_not_repeat():
    problem = {"demand": [1, 1], "continuation": [2, 2], "setup_cost": [9, 5], "holding_cost": 1}
    result = solve(problem | {"capacity": [9, 4], "receipts": [0, 1], "fixed": [None, 0]})
    assert (result.plan.production, result.plan.cost, result.continuation_cost) == ((1, 0), 9, 7)


def test_a_continuation_must_be_whole_steps():
    result = solve({"demand": [1], "continuation": [1, 0.5]})
    assert result.message.startswith("continuation, period 2: 0.5 is not a whole number")
