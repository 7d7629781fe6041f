"""What a chain cannot supply, and how it says so."""

from copy import deepcopy
from operator import le

import pytest

from planner.lotsizing.chain.feasibility import fullest_plan, infeasibility, servable
from planner.lotsizing.chain.heuristics import by_rule
from planner.lotsizing.chain.network import build_chain, price_chain
from planner.lotsizing.core.feasibility import stock_floor
from planner.lotsizing.core.instance import MAX_STOCK, SAFETY_STOCK
from planner.lotsizing.registry import parse, solve
from tests.lotsizing.chain.oracles import enumerated, replayed
from tests.lotsizing.chain.problems import extended_chain


def reduced(problem):
    cut, rest = servable(parse(problem)), deepcopy(problem)
    rest["demand"] = [a - b for a, b in zip(problem["demand"], cut.unserved, strict=True)]
    for level, missing in zip(rest["levels"], cut.uncovered, strict=True):
        for t, amount in enumerate(missing):
            if amount:
                level["fixed"][t] -= amount
    return rest


def test_the_reduced_problem_always_has_a_plan():
    changed = 0
    for seed in range(600):
        problem = extended_chain(seed, "concave", periods=7, levels=1 + seed % 4, size=12)
        if seed % 4 and seed % 3 == 0:
            problem["max_stock"] = seed % 11
        rest = reduced(problem)
        changed += rest != problem
        chain = build_chain(parse(rest))
        reach = fullest_plan(chain)
        assert infeasibility(chain, reach, 1) is None
        chain.quantities[-1, MAX_STOCK] = reach.ceiling
        chain.quantities[-1, SAFETY_STOCK] = stock_floor(reach.last)
        for part_period in (False, True):
            plan = price_chain(chain, by_rule(chain, reach, part_period=part_period))
            assert plan.cost == pytest.approx(replayed(rest, plan))
            assert all(map(le, plan.stock, reach.ceiling))
    assert changed > 50


def test_no_less_demand_could_be_dropped():
    checked = 0
    for seed in range(150):
        problem = extended_chain(seed, "linear", periods=3, levels=2, size=2, safety=False)
        rest = reduced(problem)
        for t, demand in enumerate(problem["demand"]):
            if rest["demand"][t] < demand:
                more = [amount + (at == t) for at, amount in enumerate(rest["demand"])]
                assert enumerated(rest | {"demand": more}) is None
                checked += 1
    assert checked >= 5


@pytest.mark.parametrize(
    ("keys", "shop", "message"),
    [
        ({"capacity": 5}, {}, "Period 2 is 3 short"),
        ({"capacity": 0.5, "unit_step": 0.5}, {}, "Period 1 is 3.5 short"),
        ({}, {"lead_time": 1, "opening_stock": 1}, "Period 1 is 3 short"),
        ({"capacity": 5, "backlog_cost": 1}, {}, "Period 3 is 7 short"),
        (
            {"capacity": 5, "lost_sale_cost": 1},
            {"fixed": [None, 12, None]},
            'Period 2 is 2 short at "plant" of the fixed shipment to "shop"',
        ),
        ({"capacity": 5}, {"fixed": [7, None, None]}, 'Period 1 is 2 short at "plant"'),
    ],
)
def test_an_infeasible_chain_names_the_first_period_and_the_amount(keys, shop, message):
    levels = [{"name": "plant"}, {"name": "shop", **shop}]
    result = solve({"model": "chain", "demand": [4, 9, 9], "levels": levels, **keys})
    assert result.status == "infeasible"
    assert result.message.startswith(message)
