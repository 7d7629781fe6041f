"""Items with `demand_sd` on shared resources."""

import random
from math import inf

import pytest

import planner
from tests.lotsizing.plant import oracle
from tests.lotsizing.plant.generators import mixed_plant
from tests.lotsizing.single.test_uncertainty import curves_of, uncertain


def test_the_bound_and_the_plan_bracket_the_least_expected_cost():
    exact = solved = 0
    for seed in range(25):
        rng = random.Random(seed)
        problem = mixed_plant(seed, periods=2) | {"time_limit": 0.2}
        problem["items"] = [uncertain(rng, item) for item in problem["items"]]
        priced = problem | {"items": [with_curves(item) for item in problem["items"]]}
        best = oracle.least_cost(priced)
        result = planner.solve(problem)
        if not result.plans:
            assert best == inf or result.status == "unknown", problem
            continue
        productions = [item.production for item in result.plan.items]
        assert result.plan.expected_cost == pytest.approx(oracle.plan_cost(priced, productions))
        assert result.bound <= best + 1e-6 <= result.plan.expected_cost + 2e-6, problem
        solved += 1
        exact += result.plan.expected_cost == pytest.approx(best)
    assert exact >= 0.8 * solved > 10


def with_curves(item):
    alone = {key: value for key, value in item.items() if key not in ("name", "uses")}
    return item | {"curves": tuple(curves_of(alone))}


@pytest.mark.parametrize("keys", [{"lost_sale_cost": 30}, {"fill_rate": 0.95, "unit_step": 0.5}])
def test_an_item_with_room_to_spare_is_planned_as_it_is_alone(keys):
    item = {"demand": [100] * 6, "demand_sd": 30, "setup_cost": 200, "holding_cost": 1} | keys
    alone = planner.solve(item)
    result = planner.solve({"model": "plant", "items": [item | {"name": "A"}]})
    plan = result.plan.items[0]
    assert result.status == "optimal"
    assert plan.production == alone.plan.production
    assert (plan.fill_rate, plan.buffer) == (alone.fill_rate, alone.buffer)
    assert result.plan.expected_cost == pytest.approx(alone.expected_cost)
