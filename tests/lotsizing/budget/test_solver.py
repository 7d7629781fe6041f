"""The budget model as a user calls it, against enumeration and the paper."""

import json
from random import Random

import pytest

from planner.lotsizing.budget.front import filling
from planner.lotsizing.budget.labels import grid
from planner.lotsizing.budget.labels import search as label_search
from planner.lotsizing.budget.mip import search as mip_search
from planner.lotsizing.registry import parse, solve
from planner.lotsizing.single.problem import SingleProblem
from tests.lotsizing.budget.oracles import by_mip, every_plan, front_of, play
from tests.lotsizing.budget.problems import TABLE_6, tiny, weekly, with_max_stock
from tests.shared_data import cases

SUMS_THEN_HIGHS = "weighted sums by the forward algorithm, then mixed-integer program (HiGHS)"


def pairs(result):
    return [(round(plan.cost, 9), round(plan.expenditure, 9)) for plan in result.plans]


def check_front(problem):
    plans = every_plan(problem)
    result = solve(problem)
    if not plans:
        assert result.status == "infeasible" and result.message.startswith("Period")
        return
    front = front_of(plans)
    assert (result.status, result.chosen, pairs(result)) == ("optimal", 0, front)
    for plan in result.plans:
        assert play(problem, plan.production)[1] == pytest.approx(plan.block_expenditures)
    for point in Random(0).sample(front, min(len(front), 2)):
        limited = solve(problem | {"limit": point[1] + 0.001})
        assert (limited.status, pairs(limited)) == ("optimal", [point])
    least = front[-1][1]
    assert solve(problem | {"choose": "least", "max_plans": 1}).plan.expenditure == least
    if least:
        refused = solve(problem | {"limit": least - 0.001})
        assert (refused.status, refused.least_limit, refused.plans) == ("infeasible", least, ())


@pytest.mark.parametrize("case", cases("papers.jsonl", "budget"))
def test_the_papers_cases(case):
    result, expect = solve(case["problem"]), case["expect"]
    assert result.status == expect.get("status", "optimal")
    assert result.least_limit == expect.get("least_limit")
    if "front" in expect:
        assert pairs(result) == [tuple(point) for point in expect["front"]]
    if "cost" in expect:
        assert result.plan.cost == pytest.approx(expect["cost"])


@pytest.mark.parametrize("seed", range(120))
def test_every_key_gives_the_enumerated_front(seed):
    check_front(tiny(seed))


@pytest.mark.parametrize("seed", range(500, 580))
def test_max_stock_gives_the_enumerated_front(seed):
    check_front(with_max_stock(seed))


@pytest.mark.parametrize("seed", range(580, 595))
def test_highs_obeys_max_stock(seed, monkeypatch):
    monkeypatch.setattr(grid, "MAX_LEVELS", 0)
    monkeypatch.setattr(mip_search, "MANY_STEPS", seed % 2 * 100)
    check_front(with_max_stock(seed))


@pytest.mark.parametrize("model", [{"model": "budget", "expenditure": {}}, {"model": "stock"}])
def test_a_lot_rule_that_cannot_keep_max_stock_is_named(model):
    result = solve(model | {"demand": [100] * 4, "min_lot": 300, "max_stock": 150})
    assert result.status == "infeasible" and "under min_lot" in result.message


def with_lead_time(seed):
    random = Random(seed)
    lead_time = random.randint(1, 3)
    problem = tiny(seed) | {"lead_time": lead_time, "opening_stock": 2 * lead_time}
    problem = {key: value for key, value in problem.items() if not isinstance(value, list)}
    problem["expenditure"] = {"setup": random.choice([0, 2]), "unit": 1, "holding": 1.5}
    problem["block"] = random.choice([2, 3, 4, [1, 4, 2], [3, 3, 1]])
    demand = [random.randint(0, 2) for _ in range(7)]
    fixed = [None] * (7 - lead_time) + [random.choice([0, 0, 1]) for _ in range(lead_time)]
    return problem | {"demand": demand, "fixed": fixed, "capacity": 3, "setup_cost": 7}


@pytest.mark.parametrize("seed", range(25))
def test_a_lot_and_its_stock_can_spend_in_different_blocks(seed):
    check_front(with_lead_time(seed))


@pytest.mark.parametrize("seed", range(200, 215))
def test_highs_gives_the_enumerated_front(seed, monkeypatch):
    monkeypatch.setattr(grid, "MAX_LEVELS", 0)
    check_front(tiny(seed))


@pytest.mark.parametrize("seed", range(215, 225))
def test_rounded_lots_give_the_enumerated_front(seed, monkeypatch):
    monkeypatch.setattr(grid, "MAX_LEVELS", 0)
    monkeypatch.setattr(mip_search, "MANY_STEPS", 0)
    check_front(tiny(seed))


def test_a_limit_far_out_of_reach_does_not_upset_highs():
    problem = TABLE_6 | {"whole_units": False, "holding_discounts": [{"above": 5, "factor": 0.5}]}
    result = solve(problem | {"limit": 1e15})
    single = {key: problem[key] for key in problem.keys() & SingleProblem.model_fields}
    assert result.status == "optimal"
    assert result.plan.cost == pytest.approx(solve(single | {"model": "single"}).plan.cost)


def test_gaps_that_highs_cannot_close_are_left(monkeypatch):
    problem = {"model": "budget", "demand": [3, 2], "setup_cost": 5, "holding_cost": 1}
    problem |= {"expenditure": {"setup": [1 / 7, 1 / 9], "holding": 1 / 3}}
    monkeypatch.setattr(grid, "MAX_LEVELS", 0)
    splits, split = [], filling._split
    monkeypatch.setattr(filling, "_split", lambda *given: splits.append(1) or split(*given))
    result = solve(problem)
    assert [plan.production for plan in result.plans] == [(5, 0), (3, 2)]
    assert (result.epsilon or 0) < 1e-4 and len(splits) < 100


@pytest.mark.parametrize(("money", "carbon"), [(1e-9, 1), (1, 1e-9), (1e9, 1), (1, 1e9)])
def test_highs_gives_the_same_front_in_any_units(money, carbon, monkeypatch):
    def problem(money, carbon):
        costs = {"setup_cost": 9 * money, "holding_cost": money}
        spending = {"expenditure": {"setup": 2 * carbon, "unit": carbon}, "block": 2}
        return {"model": "budget", "demand": [1, 2, 3, 2], "capacity": 7} | costs | spending

    monkeypatch.setattr(grid, "MAX_LEVELS", 0)
    result = solve(problem(money, carbon))
    front = [
        (round(plan.cost / money, 9), round(plan.expenditure / carbon, 9)) for plan in result.plans
    ]
    assert (result.status, front) == ("optimal", front_of(every_plan(problem(1, 1))))


@pytest.mark.parametrize("seed", range(300, 340))
def test_a_soft_limit_eases_only_the_blocks_that_need_it(seed):
    problem = tiny(seed) | {"already_spent": seed % 3 * 4}
    plans = every_plan(problem)
    if not plans or not (least := front_of(plans)[-1][1]):
        assert solve(problem | {"limit": 0, "soft_limit": True}).least_limit is None
        return
    limit = least * 0.7013
    for block in range(len(plans[0][2])):
        allowed = max(limit, min(spent[block] for *_, spent in plans))
        plans = [plan for plan in plans if plan[2][block] <= allowed]
    result = solve(problem | {"limit": limit, "soft_limit": True, "alternatives": True})
    assert (result.status, result.least_limit) == ("optimal", least)
    assert pairs(result)[result.chosen] == front_of(plans)[0]
    assert result.plan.production in {production for production, *_ in plans}


def test_an_overspent_first_block_does_not_loosen_the_others():
    problem = {"model": "budget", "demand": [10] * 6, "setup_cost": 1, "lost_sale_cost": 9}
    problem |= {"expenditure": {"unit": 1}, "block": [2, 2, 2], "limit": 15, "already_spent": 40}
    assert solve(problem).status == "infeasible"
    result = solve(problem | {"soft_limit": True})
    assert (result.plan.block_expenditures, result.least_limit) == ((40, 15, 15), 40)


@pytest.mark.parametrize("seed", range(400, 440))
def test_balanced_is_nearest_the_ideal_even_if_it_is_the_only_plan_listed(seed):
    problem = tiny(seed)
    problem |= {} if "backlog_cost" in problem else {"lost_sale_cost": 9}
    front = front_of(every_plan(problem))
    result = solve(problem | {"choose": "balanced", "max_plans": 1})
    if not front:
        assert result.status == "infeasible"
        return
    (cheapest, most), (dearest, least) = front[0], front[-1]

    def distance(point):
        shares = (
            (point[0] - cheapest) / (dearest - cheapest or 1),
            (point[1] - least) / (most - least or 1),
        )
        return round(max(shares), 9)

    assert (pairs(result), result.gap) == ([min(front, key=distance)], None)


@pytest.mark.parametrize(("seed", "share"), [(1, 0.97), (2, 0.9), (3, 0.6), (4, 0.93)])
def test_weekly_items_match_a_mip(seed, share):
    problem = weekly(seed, 16) | {"model": "budget", "block": [3, 7, 6], "already_spent": 400}
    problem["expenditure"] = {"setup": 60, "unit": 1.3, "holding": 0.15}
    limit = share * solve(problem | {"max_plans": 1}).plan.expenditure
    result = solve(problem | {"limit": limit})
    assert (result.status, result.method) == ("optimal", "label recursion with Lagrangian bounds")
    assert result.plan.expenditure <= limit
    assert result.plan.cost == pytest.approx(by_mip(problem, limit), rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_bisection_breaks_many_ties_as_one_pass_does(seed, monkeypatch):
    problem = weekly(seed, 9) | {"model": "budget", "holding_cost": 0, "block": 4, "limit": 9000}
    problem["expenditure"] = {"setup": 60, "unit": 1.3, "holding": 0.15}
    expected = pairs(solve(problem))
    monkeypatch.setattr(label_search, "THOROUGH_EFFORT", 1)
    assert pairs(solve(problem)) == expected


def test_a_cycles_problem_gives_the_same_alternatives_again_from_its_json():
    problem = weekly(5) | {"model": "budget", "block": [6, 13, 13, 13, 7], "limit": 2600}
    problem |= {"expenditure": {"setup": 60, "unit": 1.3, "holding": 0.15}, "already_spent": 900}
    problem |= {"fixed": [200, 0] + [None] * 50, "alternatives": True, "max_plans": 20}
    result = solve(problem)
    assert (len(result.plans), result.gap) == (20, None) and 0 < result.epsilon < 0.2
    again = solve(json.loads(json.dumps(parse(problem).to_dict())))
    assert (again.plans, again.chosen) == (result.plans, result.chosen)


@pytest.mark.parametrize("more", [{}, {"whole_units": False}, {"choose": "balanced"}])
def test_without_time_there_is_a_plan_and_no_claim(more):
    problem = weekly(6) | {"model": "budget", "block": 13, "limit": 1800, "time_limit": 1e-9}
    problem |= {"expenditure": {"setup": 60, "unit": 1.3}, "soft_limit": True, "alternatives": True}
    result = solve(problem | more)
    assert result.status == "approximate" and 0 < result.gap <= 1
    assert play(problem, result.plan.production)[0] == pytest.approx(result.plan.cost)


def test_large_quantities_go_to_highs():
    problem = TABLE_6 | {"demand": [10**5 * units for units in TABLE_6["demand"]], "block": 5}
    problem |= {"setup_cost": 25e5, "limit": 330e5}
    result = solve(problem)
    assert (result.status, result.method) == ("optimal", SUMS_THEN_HIGHS)
    small = by_mip(TABLE_6 | {"block": 5, "whole_units": False}, 330)
    assert result.plan.cost == pytest.approx(small * 1e5, rel=1e-6)


def test_a_few_periods_of_large_quantities_go_to_highs_too():
    problem = {"model": "budget", "demand": [300_000, 300_000, 100_000], "min_lot": 300_000}
    problem |= {"setup_cost": 16, "unit_cost": 3e-5, "backlog_cost": 3e-5, "block": 1}
    problem |= {"expenditure": {"setup": [2, 2, 3], "holding": 4e-5}, "limit": 3.72519}
    result = solve(problem)
    assert (result.status, result.method) == ("optimal", SUMS_THEN_HIGHS)
    assert result.plan.production == (343_129, 0, 356_871)


def test_a_unit_step_changes_only_the_unit():
    tenths = TABLE_6 | {"demand": [units / 10 for units in TABLE_6["demand"]], "unit_step": 0.1}
    tenths |= {"unit_cost": 50, "holding_cost": 10, "expenditure": {"unit": 50, "holding": 10}}
    assert pairs(solve(tenths)) == pairs(solve(TABLE_6))


@pytest.mark.parametrize("more", [{}, {"block": 2}, {"block": 1}, {"capacity": 3}])
def test_ties_go_to_later_production(more):
    problem = {"model": "budget", "demand": [0, 0, 0, 3], "expenditure": {"unit": 1}, "limit": 3}
    problem |= {"setup_cost": 1}
    assert solve(problem | more).plan.production == (0, 0, 0, 3)
    assert solve(problem | more | {"lost_sale_cost": 9}).plan.production == (0, 0, 0, 3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"block": 0}, "block: 0 is not a block length"),
        ({"block": [7, 7]}, "add up to 14, but there are 15"),
        ({"block": [7.5, 7.5]}, "7.5 is not a block length"),
        ({"block": float("inf")}, "is not a block length"),
        ({"limit": -1}, "limit: -1 is negative"),
        ({"expenditure": {"unit": [1, 2]}}, "expenditure, unit: the list has 2 values"),
        ({"expenditure": {"units": 1}}, "expenditure, units: this key has no meaning"),
        ({"choose": "best"}, "choose"),
        ({"shelf_life": 2}, "shelf_life: the budget model cannot obey this key"),
        ({"whole_units": "no"}, "whole_units"),
        ({"epsilon": 0}, "epsilon: 0 is too small"),
        ({"demand": [10**9] * 15, "block": 2}, "not reliable past a total of 1,000,000,000"),
        ({"demand": [1] * 2001}, "limit of 2,000"),
    ],
)
def test_bad_keys_are_named(keys, words):
    result = solve(TABLE_6 | keys)
    assert result.status == "invalid" and words in result.message
