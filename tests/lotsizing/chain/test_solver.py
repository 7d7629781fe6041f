"""The chain model as a user meets it: keys, results, ties, the comparison and the time limit."""

import json

import pytest

from planner.lotsizing.chain.problem import ChainProblem, Level
from planner.lotsizing.registry import parse, solve
from tests.lotsizing.chain.oracles import replayed
from tests.lotsizing.chain.problems import extended_chain, paper_chain

PLANT = {"name": "plant", "setup_cost": 100, "holding_cost": 1}
SHOP = {"name": "shop", "setup_cost": 10, "holding_cost": 2}
PROBLEM = {"model": "chain", "demand": [6, 6, 7], "levels": [PLANT, SHOP]}


def test_a_result_has_every_level():
    plan = solve(PROBLEM).to_dict()["plans"][0]
    assert plan["levels"] == [
        {"name": "plant", "inflow": [19, 0, 0], "stock": [7, 7, 0], "cost": 114},
        {"name": "shop", "inflow": [12, 0, 7], "stock": [6, 0, 0], "cost": 32},
    ]
    assert (plan["production"], plan["stock"], plan["cost"]) == ([19, 0, 0], [6, 0, 0], 146)


def test_compare_plans_each_level_alone():
    # Alone, the shop orders every period: a setup of 10 is less than holding 6 units at 2.
    result = solve(PROBLEM | {"compare": True})
    assert (result.separate_cost, result.saving) == (150, 4)
    assert "saving" not in solve(PROBLEM).to_dict()


def test_compare_is_absent_where_the_factory_cannot_follow():
    levels = [PLANT, SHOP | {"setup_cost": 500}]
    result = solve(PROBLEM | {"levels": levels, "capacity": 7, "compare": True})
    assert (result.status, result.separate_cost, result.saving) == ("optimal", None, None)


def test_the_joint_plan_is_never_dearer_than_separate_ones():
    problems = (
        extended_chain(seed, "fixed charge", periods=6, levels=3, size=20) for seed in range(30)
    )
    results = [solve(problem | {"compare": True}) for problem in problems]
    compared = [result for result in results if result.separate_cost is not None]
    assert any(result.saving for result in compared)
    for result in compared:
        assert result.saving == pytest.approx(result.separate_cost - result.plan.cost, abs=1e-9)


def test_unit_step_reaches_every_level():
    levels = [PLANT | {"opening_stock": 0.3}, SHOP | {"fixed": [0.4, None]}]
    problem = PROBLEM | {"demand": [0.2, 0.7], "levels": levels, "unit_step": 0.1, "compare": True}
    result = solve(problem)
    assert (result.plan.production, result.plan.levels[1].inflow) == ((0.6, 0), (0.4, 0.5))
    assert (result.plan.cost, result.separate_cost) == (120.9, 120.9)


def test_a_stored_problem_gives_the_same_plan():
    for seed in range(6):
        problem = parse(extended_chain(seed, "fixed charge", periods=8, levels=3, size=20))
        assert solve(json.loads(json.dumps(problem.to_dict()))).plans == solve(problem).plans


@pytest.mark.parametrize("keys", [{"lead_time": 1}, {"fixed": [None, 20, None]}])
def test_the_factorys_keys_may_stand_outside_levels(keys):
    problem = PROBLEM | {"lost_sale_cost": 50, "compare": True}
    inside, outside = solve(problem | {"levels": [PLANT | keys, SHOP]}), solve(problem | keys)
    assert (inside.plan, inside.saving) == (outside.plan, outside.saving)
    assert inside.plan != solve(problem).plan


@pytest.mark.parametrize(
    ("keys", "shop"),
    [
        ({}, {}),
        ({"capacity": 6}, {}),
        ({}, {"setup_cost": [0, 0, 0, 1]}),
        ({"capacity": 6}, {"setup_cost": [0, 0, 0, 1]}),
        ({"capacity": 6}, {"discounts": [{"above": 1, "factor": 0.5}]}),
        ({"lost_sale_cost": 9}, {}),
        ({"backlog_cost": 9}, {}),
    ],
)
def test_ties_go_to_later_production(keys, shop):
    levels = [{"unit_cost": 1}, {}, shop]
    plan = solve({"model": "chain", "demand": [2, 3, 4, 0], "levels": levels, **keys}).plan
    assert plan.production == (2, 3, 4, 0)


@pytest.mark.parametrize(
    "keys", [{}, {"capacity": 20}, {"lost_sale_cost": 99}, {"backlog_cost": 99}]
)
@pytest.mark.parametrize("shop", [{}, {"setup_cost": [1, 0, 0, 0, 0]}])
def test_a_lot_is_split_where_the_setup_costs_as_much_as_the_holding(keys, shop):
    levels = [{"setup_cost": 10, "holding_cost": 1}, {"holding_cost": 1, **shop}]
    plan = solve({"model": "chain", "demand": [10] * 5, "levels": levels, **keys}).plan
    assert plan.production == (10,) * 5


@pytest.mark.parametrize("keys", [{}, {"lost_sale_cost": 30}, {"backlog_cost": 2}])
def test_the_time_limit_leaves_a_plan_with_a_true_gap(keys):
    problem = paper_chain(3, "concave", periods=60, levels=5, size=30) | {"capacity": 31} | keys
    result = solve(problem | {"time_limit": 0.001})
    assert result.status == "approximate"
    assert 0 < result.gap <= 1
    assert result.plan.cost == pytest.approx(replayed(problem, result.plan))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"levels": []}, "levels: the list has 0 levels. Give 1 to 20"),
        ({"levels": [{}] * 21}, "levels: the list has 21 levels"),
        ({"levels": [PLANT, SHOP, PLANT]}, 'levels: "plant" is the name of entries 1 and 3'),
        ({"levels": [PLANT, None]}, "levels, entry 2: null does not fit"),
        ({"levels": [PLANT, SHOP | {"unit_cost": -1}]}, 'level "shop", unit_cost: -1 is negative'),
        ({"levels": [PLANT | {"receipts": [1]}]}, 'level "plant", receipts: the list has 1 value'),
        ({"levels": [PLANT, SHOP | {"capacity": 5}]}, 'level "shop", capacity: this key has no'),
        ({"holding_cost": 1}, "holding_cost: in a chain each level has its own"),
        ({"opening_stock": 1}, "opening_stock: in a chain each level has its own"),
        ({"lead_time": 1, "levels": [PLANT | {"lead_time": 2}]}, "lead_time: the factory's is"),
        ({"continuation": [1] * 998}, "continuation: its 998 periods and those of demand make"),
        ({"continuation": [0.5]}, "continuation, period 1: 0.5 is not a whole number"),
        ({"demand": [1] * 1001}, "demand: the list has 1,001 periods"),
    ],
)
def test_bad_input_is_named(keys, message):
    result = solve(PROBLEM | keys)
    assert result.status == "invalid"
    assert result.message.startswith(message)


def test_missing_levels_are_named():
    assert solve({"model": "chain", "demand": [1]}).message.startswith(
        "levels: this key is missing"
    )


@pytest.mark.parametrize("keys", [{"lead_time": 1, "lost_sale_cost": 9}, {"backlog_cost": 2}])
def test_a_chain_of_one_level_is_a_single_item(keys):
    level = {"setup_cost": 20, "holding_cost": 1}
    alone = solve({"demand": [6, 6, 7, 9], **level, **keys, "horizon": False})
    result = solve({"model": "chain", "demand": [6, 6, 7, 9], "levels": [level], **keys})
    assert (result.status, result.method) == ("optimal", alone.method)
    assert result.plan.production == alone.plan.production


@pytest.mark.parametrize("keys", [{}, {"backlog_cost": 1}, {"unit_step": 0.5, "max_stock": 8}])
def test_a_continuation_gives_the_start_of_the_longer_plan(keys):
    shop = SHOP | {"lead_time": 1, "opening_stock": 4}
    given = [
        PLANT | {"unit_cost": [1, 2, 3]},
        shop | {"receipts": [2, 0, 1], "fixed": [9, None, 7]},
    ]
    longer = [
        PLANT | {"unit_cost": [1, 2, 3, 3, 3]},
        shop | {"receipts": [2, 0, 1, 0, 0], "fixed": [9, None, 7, None, None]},
    ]
    problem = PROBLEM | keys | {"compare": True}
    result = solve(problem | {"levels": given, "continuation": [8, 9]})
    whole = solve(problem | {"levels": longer, "demand": [6, 6, 7, 8, 9]})
    for part, level in zip(result.plan.levels, whole.plan.levels, strict=True):
        assert (part.inflow, part.stock) == (level.inflow[:3], level.stock[:3])
    assert result.plan.cost + result.continuation_cost == pytest.approx(whole.plan.cost)
    assert result.saving == whole.saving
    assert sum(result.plan.production) > sum(solve(problem | {"levels": given}).plan.production)


def test_a_key_that_no_algorithm_lists_is_refused_by_name():
    class ColdLevel(Level):
        temperature: int = 0

    class TaxedChain(ChainProblem):
        tax: int = 0

    cold = solve(ChainProblem(demand=[1], levels=[Level(), ColdLevel(temperature=4)]))
    assert cold.message.startswith("levels.temperature: the chain model cannot obey this key")
    assert solve(TaxedChain(**PROBLEM, tax=1)).message.startswith("tax: the chain model cannot")
    assert solve(TaxedChain(**PROBLEM, tax=0)).status == "optimal"


def test_lots_too_large_for_a_proof_get_the_remedy():
    levels = [{"setup_cost": 9e9, "holding_cost": 1}, {"setup_cost": 4e9, "holding_cost": 2}]
    problem = {"model": "chain", "demand": [3e9, 2e9, 4e9], "levels": levels, "backlog_cost": 5}
    fine, coarse = solve(problem), solve(problem | {"unit_step": 1000})
    assert (fine.status, coarse.status) == ("approximate", "optimal")
    assert "larger unit_step" in fine.message and fine.plan.cost == coarse.plan.cost
