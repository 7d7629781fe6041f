import json

import pytest

from planner.lotsizing.registry import parse, solve

RISING = [{"above": 5, "factor": 0.5}, {"above": 9, "factor": 0.8}]


def problem(low=None, high=None, **keys):
    scenarios = [
        {"name": "low", "demand": [1, 2, 3]} | (low or {}),
        {"name": "high", "demand": [4, 5, 6]} | (high or {}),
    ]
    return {"model": "scenarios", "scenarios": scenarios} | keys


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (problem(high={"demand": [4, 5]}), 'scenario "high", demand: the list has 2 periods'),
        (problem(high={"demand": [4, -5, 6]}), 'scenario "high", demand, period 2: -5 is negative'),
        (problem(high={"demand": [4, 5.5, 6]}), 'scenario "high", demand, period 2: 5.5 is not'),
        (problem(high={"unit_cost": [1, 2]}), 'scenario "high", unit_cost: the list has 2'),
        (problem(high={"discounts": RISING}), 'scenario "high", discounts: the factor rises'),
        (problem(low={"holding_discounts": RISING}), 'scenario "low", holding_discounts: the'),
        (problem(low={"probability": 1}), 'scenario "high", probability: it is missing'),
        (
            problem({"probability": 0.5}, {"probability": 0.4}),
            'probability: the sum is 0.9 (scenario "low": 0.5; scenario "high": 0.4)',
        ),
        (problem(low={"probability": -1}), 'scenario "low", probability: -1 is negative'),
        (problem(high={"name": "low"}), 'scenario "low", name: it is given twice'),
        (problem(low={"lost_sale_cost": 5}), 'scenario "high", lost_sale_cost: it is missing'),
        (problem(high={"backlog_cost": 1}, lost_sale_cost=5), 'scenario "high", backlog_cost'),
        (problem(high={"lost_sale_cost": 1}, backlog_cost=5), 'scenario "high", lost_sale_cost'),
        (problem(high={"capacity": 5}), 'scenario "high", capacity: this key has no meaning'),
        (problem(demand=[1, 2, 3]), "demand: this key has no meaning"),
        (problem(capacity=[1, 2]), "capacity: the list has 2 values for 3 periods"),
        (problem(choose="best"), "choose:"),
        (problem(scenarios=[]), "scenarios: the list has 0"),
        (problem(scenarios=[{"demand": [1]}] * 101), "Give 1 to 100"),
        (problem(scenarios=[{"demand": [1] * 1001}]), "past the limit of 1,000"),
        (problem(scenarios=[{"demand": [1]}, {"demand": [1, 2]}]), "scenarios, entry 2, demand"),
        (problem(plan_set="extreme", capacity=9), 'capacity: plan_set "extreme"'),
        (problem(plan_set="extreme", lost_sale_cost=9), 'lost_sale_cost: plan_set "extreme"'),
        (problem(plan_set="extreme", max_stock=9), 'max_stock: plan_set "extreme"'),
        (problem(shelf_life=2), "shelf_life: "),
        (problem(plan_set="extreme", min_lot=2), 'min_lot: plan_set "extreme"'),
        (problem(plan_set="extreme", lot_multiple=2), 'lot_multiple: plan_set "extreme"'),
    ],
)
def test_bad_input_is_named(given, words):
    result = solve(given)
    assert result.status == "invalid"
    assert words in result.message


def test_rounded_thirds_are_probabilities():
    given = problem(scenarios=[{"demand": [1], "probability": 0.333333}] * 3)
    assert parse(given).probabilities == pytest.approx([1 / 3] * 3, abs=1e-15)


def test_an_empty_list_of_discounts_overrides_the_shared_ones():
    given = problem(low={"discounts": []}, unit_cost=1, discounts=[{"above": 0, "factor": 0.5}])
    assert solve(given).plan.costs == (15, 7.5)


def test_a_stored_problem_gives_the_same_plans():
    typed = parse(problem(high={"backlog_cost": 4}, backlog_cost=2, setup_cost=5, holding_cost=1))
    stored = json.loads(json.dumps(typed.to_dict()))
    assert solve(stored).plans == solve(typed).plans
