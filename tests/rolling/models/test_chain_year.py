"""A chain of one of the paper's classes stays in it through a year of cycles."""

import json
from datetime import timedelta
from random import Random

import pytest

from planner.lotsizing.chain import solver
from planner.lotsizing.registry import solve
from tests.plant import MONDAY, week

ZANGWILL = "Zangwill's recursion"
# Each level's setup cost, holding cost and lead time, and the item's own columns.
ITEMS = {
    "linear shipping recursion": ([(300, 0.4, 2), (0, 0.6, 1), (0, 0.5, 0)], {"capacity": 220}),
    "fixed-charge shipping recursion": (
        [(300, 0.4, 1), (110, 0.6, 2), (35, 1.4, 1)],
        {"capacity": 220, "safety_stock": 30},
    ),
    ZANGWILL: ([(300, 0.6, 3), (110, 0.4, 1)], {"capacity": None}),
    "two-level concave recursion": ([(300, 0.6, 1), (110, 0.4, 2)], {"capacity": 220}),
}


@pytest.mark.parametrize("fence", [1, 2])
@pytest.mark.long
def test_a_year_of_cycles_keeps_each_class_and_the_general_methods_cost(
    sqlite_plant, monkeypatch, fence
):
    plant = sqlite_plant
    random = Random(fence)
    for name, (levels, columns) in ITEMS.items():
        demand = [random.randint(20, 180) for _ in range(62)]
        plant.item(name, demand, stock=None, model="chain", lost_sale_cost=None, **columns)
        for level, (setup, holding, lead_time) in enumerate(levels, 1):
            costs = {"setup_cost": setup, "holding_cost": holding}
            plant.insert("levels", item=name, level=level, lead_time=lead_time, **costs)
            plant.insert("stock", item=name, level=level, date=MONDAY, quantity=170 * level)

    # With a fence of 1, every fourth week also has a cycle that finds Monday's orders committed.
    days = [week(number) for number in range(1, 53 if fence == 1 else 14)]
    days += [monday + timedelta(days=2) for monday in days[::4] if fence == 1]
    plans = []
    for day in sorted(days):
        plant.sql("UPDATE forecasts SET quantity = quantity + 1 WHERE date > :day", day=day)
        assert plant.run(day, window=9, fence=fence).errors == {}
        plans += plant.sql(
            "SELECT item, method, problem FROM plans "
            "WHERE cycle_id = (SELECT max(cycle_id) FROM plans)"
        )

    assert len(plans) == len(ITEMS) * len(days)
    for name in ITEMS:
        methods = {method for item, method, *_ in plans if item == name}
        assert name in methods
        # Goods in transit can count as a further level.
        assert methods <= {name, name.replace("two-level", "multilevel"), ZANGWILL}
    problems = [json.loads(problem) | {"compare": False} for *_, problem in plans]
    assert any("fixed" in level for problem in problems for level in problem["levels"])
    netted = [solve(problem) for problem in problems[::11]]
    monkeypatch.setattr(solver, "align", lambda chain: None)
    for problem, result in zip(problems[::11], netted, strict=True):
        general = solve(problem)
        assert general.method in ("pull recursion", "mixed-integer program (HiGHS)")
        assert whole_cost(result) == pytest.approx(whole_cost(general))


def whole_cost(result):
    return result.plan.cost + (result.continuation_cost or 0)
