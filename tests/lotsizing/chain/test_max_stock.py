"""`max_stock` at the last level, against enumeration and a plain MIP."""

from collections import Counter
from random import Random

import pytest

from planner.lotsizing.chain.feasibility import servable
from planner.lotsizing.registry import parse, solve
from tests.lotsizing.chain.oracles import by_mip, enumerated, replayed
from tests.lotsizing.chain.problems import extended_chain

PULL = "pull recursion"
MIP = "mixed-integer program (HiGHS)"
PLANT = {"setup_cost": 1000, "holding_cost": 0.1}
SHOP = {"setup_cost": 1000, "holding_cost": 0.2}
PROBLEM = {"model": "chain", "demand": [100] * 4, "levels": [PLANT, SHOP], "max_stock": 150}


def limited(seed, shipping, *, size, **shape):
    problem = extended_chain(seed, shipping, size=size, **shape)
    problem["levels"][-1]["setup_cost"] = 8 * size  # So that large shipments would pay.
    problem["demand"] = [max(demand, 1) for demand in problem["demand"]]
    random = Random(seed)
    by_period = [random.choice([None, random.randint(0, size)]) for _ in problem["demand"]]
    return problem | {"max_stock": random.choice([random.randint(0, size), by_period])}


def check(problems, optimum):
    """Count, by method, the problems whose limit binds."""
    binding = Counter()
    for problem in problems:
        result = solve(problem)
        cost = optimum(problem)
        assert result.status == ("infeasible" if cost is None else "optimal"), problem
        if cost is not None:
            assert result.plan.cost == pytest.approx(cost, abs=1e-4), problem
            assert result.plan.cost == pytest.approx(replayed(problem, result.plan))
            binding[result.method] += solve(problem | {"max_stock": None}).plan.cost != cost
    return binding


@pytest.mark.parametrize(("shipping", "method"), [("fixed charge", PULL), ("concave", MIP)])
def test_equals_enumeration(shipping, method):
    problems = (limited(seed, shipping, periods=3, levels=2, size=2) for seed in range(60))
    assert check(problems, enumerated)[method] >= 4


def test_the_pull_recursion_equals_a_plain_mip():
    problems = []
    for seed in range(24):
        shape = {"periods": 7, "levels": 2 + seed % 2, "backlog": False, "safety": False}
        problem = limited(seed, "fixed charge", size=20, **shape)
        for key in ("opening_stock", "receipts", "fixed"):  # So that no stock is unavoidable.
            problem["levels"][-1].pop(key, None)
        problems.append(problem)
    assert check(problems, by_mip)[PULL] >= 6


def test_the_levels_planned_alone_keep_the_limit_too():
    result = solve(PROBLEM | {"compare": True})
    assert (result.separate_cost, result.saving) == (result.plan.cost, 0)


def test_what_does_not_fit_waits_at_the_plant():
    plan = solve(PROBLEM).plan
    assert (plan.production, plan.levels[1].inflow) == ((400, 0, 0, 0), (200, 0, 200, 0))


def test_stock_that_is_there_already_may_be_higher():
    plan = solve(PROBLEM | {"levels": [PLANT, SHOP | {"opening_stock": 300}], "max_stock": 50}).plan
    assert plan.stock == (200, 100, 0, 0)


def test_lot_rules_are_the_plants_and_so_always_fit():
    assert solve(PROBLEM | {"min_lot": 300}).plan.stock == (100, 0, 100, 0)
    alone = solve(PROBLEM | {"min_lot": 300, "levels": [PLANT]})
    assert alone.status == "infeasible"
    assert "max_stock" in alone.message


def test_a_limit_that_leaves_demand_unserved_is_named():
    problem = PROBLEM | {"levels": [PLANT, SHOP | {"fixed": [None, 0, 0, None]}]}
    result = solve(problem)
    assert result.message.startswith("Period 3 is 50 short")
    assert "raise max_stock" in result.message
    assert servable(parse(problem)).unserved == (0, 0, 50, 0)
    assert "max_stock" not in solve(PROBLEM | {"capacity": 50}).message


def test_shelf_life_is_refused_by_name():
    assert solve(PROBLEM | {"shelf_life": 2}).message.startswith("shelf_life: the chain model")
