import pytest

from planner.lotsizing.registry import solve
from tests.lotsizing.scenarios.checks import solved
from tests.shared_data import cases

EXAMPLE_1 = {
    "model": "scenarios",
    "scenarios": [
        {"demand": [5, 10, 5], "unit_cost": 5, "holding_cost": [1, 1, 0]},
        {"demand": [10, 6, 4], "unit_cost": [10, 2, 5], "holding_cost": [20, 1, 0]},
        {"demand": [15, 2, 3], "unit_cost": 5, "holding_cost": [100, 100, 0]},
    ],
}


@pytest.mark.parametrize("bounding", [True, False])
@pytest.mark.parametrize("case", cases("papers.jsonl", "scenarios"))
def test_the_papers_cases_give_exactly_their_fronts(case, bounding):
    result = solved(case["problem"], bounding=bounding)
    assert result.status == "optimal"
    assert [list(plan.costs) for plan in result.plans] == sorted(case["expect"]["front"])


def test_example_1_has_efficient_plans_that_are_not_zio():
    plans = {plan.production: plan.costs for plan in solve(EXAMPLE_1).plans}
    assert plans[15, 3, 2] == (113, 268, 200)
    extreme = solve(EXAMPLE_1 | {"plan_set": "extreme"})
    assert [plan.production for plan in extreme.plans] == [(15, 2, 3), (15, 5, 0)]


@pytest.mark.parametrize(
    ("rule", "costs"),
    [("minimax_regret", (112, 270, 100)), ("minimax_cost", (113, 268, 200))],
)
def test_example_1_under_each_minimax_rule(rule, costs):
    assert solve(EXAMPLE_1 | {"choose": rule}).plan.costs == costs


def test_an_extreme_plan_may_produce_while_every_stock_is_positive_but_too_low():
    scenarios = [{"demand": [3, 3, 3]}, {"demand": [2, 5, 2]}]
    problem = {"model": "scenarios", "scenarios": scenarios, "plan_set": "extreme"}
    result = solve(problem | {"opening_stock": 5, "holding_cost": 1})
    assert result.plan.production == (0, 2, 2)
