import random
from dataclasses import replace
from math import inf

import pytest

import planner
from planner.lotsizing.single.horizon import claims
from scripts.benchmarks import single_peers
from scripts.benchmarks.single import paper_design
from tests.lotsizing.single import oracle
from tests.lotsizing.single.generators import random_problem, scaled
from tests.shared_data import cases

USUAL = {"setup_cost": 10, "holding_cost": 1, "lost_sale_cost": 100, "capacity": 100}


def assert_optimal(problem, least):
    result = planner.solve(problem)
    if least == inf:
        assert result.status == "infeasible", problem
        return
    assert result.status == "optimal", problem
    assert result.plan.cost == pytest.approx(least), problem
    assert oracle.plan_cost(problem, result.plan.production) == pytest.approx(least), problem


@pytest.mark.parametrize(
    "case", cases("papers.jsonl", "single") + cases("published.jsonl", "single")
)
def test_known_answers(case):
    result = planner.solve(case["problem"])
    assert (result.status, result.plan.cost) == ("optimal", case["expect"]["cost"])


def test_the_papers_first_example_as_json():
    problem = {"demand": [3, 2, 6, 6], "capacity": 8, "lost_sale_cost": 2, "horizon": False}
    result = planner.solve(problem | {"setup_cost": 5, "unit_cost": 1, "holding_cost": 0.3})
    assert result.to_dict() | {"seconds": 0} == {
        "status": "optimal",
        "method": "forward algorithm, constant capacity",
        "seconds": 0,
        "plans": [
            {
                "production": [0, 0, 8, 0],
                "stock": [0, 0, 2, 0],
                "shortage": [3, 2, 0, 4],
                "cost": 31.6,
                "cost_split": {"setup": 5, "unit": 8, "holding": 0.6, "shortage": 18},
            }
        ],
        "chosen": 0,
        "horizon": None,
        "regret_bound": None,
    }


def test_the_plan_is_the_latest_of_the_cheapest_of_all_plans():
    for seed in range(120):
        rng = random.Random(seed)
        problem = random_problem(rng, rng.randint(1, 3), size=3, variety=0.4)
        costs = {plan: oracle.plan_cost(problem, plan) for plan in oracle.all_plans(problem)}
        least = min(costs.values())
        assert oracle.least_cost(problem) == pytest.approx(least)
        assert_optimal(problem, least)
        if least < inf:
            tied = [plan for plan, cost in costs.items() if cost < least + 1e-9]
            latest = min(tied, key=lambda plan: (oracle.net_stocks(problem, plan)[::-1], plan))
            assert planner.solve(problem).plan.production == latest, problem


@pytest.mark.parametrize("variety", [0.1, 0.3, 0.7])
def test_cost_equals_the_oracles_with_all_keys_mixed(variety):
    for seed in range(350):
        rng = random.Random(seed)
        problem = random_problem(rng, rng.randint(1, 24), rng.choice([4, 8, 20]), variety)
        assert_optimal(problem, oracle.least_cost(problem))


def test_cost_equals_that_of_a_mixed_integer_program():
    for problem in paper_design(14)[::3]:
        optimum = single_peers.run_highs(single_peers.textbook(problem))[1]
        assert planner.solve(problem).plan.cost == pytest.approx(optimum)


def test_quantities_a_billion_times_larger_give_the_same_plan():
    factor = 10**9 + 7
    for seed in range(300):
        problem = random_problem(random.Random(seed), 20)
        if (small := planner.solve(problem)).status == "optimal":
            large = planner.solve(scaled(problem, factor))
            assert large.plan.production == tuple(lot * factor for lot in small.plan.production)


@pytest.mark.parametrize(
    ("keys", "production", "shortage"),
    [
        ({"demand": [20, 0], "receipts": [0, 20]}, (20, 0), (0, 0)),
        ({"demand": [55, 0], "fixed": [40, None]}, (40, 0), (15, 0)),
        ({"demand": [2.1], "lot_multiple": 0.3, "unit_step": 0.1}, (2.1,), (0,)),
        ({"demand": [50], "capacity": 50, "lot_multiple": 12}, (48,), (2,)),
        ({"demand": [30, 40], "safety_stock": 15}, (45, 40), (0, 0)),
        ({"demand": [95, 40], "safety_stock": 15}, (100, 50), (0, 0)),
        ({"demand": [0, 0, 30], "capacity": [100, 100, 0]}, (0, 30, 0), (0, 0, 0)),
        ({"demand": [0, 0, 0]}, (0, 0, 0), (0, 0, 0)),
        ({"demand": [5, 30, 0], "lead_time": 1}, (30, 0, 0), (5, 0, 0)),
        ({"demand": [5], "lead_time": 3, "fixed": [7]}, (7,), (5,)),
        ({"demand": [5, 0], "fixed": [130, 1], "min_lot": 9}, (130, 1), (0, 0)),
        ({"demand": [5], "min_lot": 20, "lot_multiple": 8}, (24,), (0,)),
    ],
)
def test_plans_that_can_be_checked_by_hand(keys, production, shortage):
    plan = planner.solve(USUAL | keys).plan
    assert (plan.production, plan.shortage) == (production, shortage)


@pytest.mark.parametrize(
    "keys", [{}, {"capacity": 50}, {"lost_sale_cost": 9}, {"backlog_cost": 9}, {"lot_multiple": 5}]
)
def test_ties_go_to_later_production(keys):
    free_storage = {"demand": [0, 5, 0, 10], "unit_cost": 0.1}
    assert planner.solve(free_storage | keys).plan.production == (0, 5, 0, 10)
    even = {"demand": [5, 10], "setup_cost": 3, "holding_cost": 0.3}
    assert planner.solve(even | keys).plan.production == (5, 10)


def test_nothing_is_made_where_losing_costs_the_same():
    problem = {"demand": [5, 5], "unit_cost": 2, "lost_sale_cost": 2}
    assert planner.solve(problem).plan.production == (0, 0)


@pytest.mark.parametrize(
    ("keys", "start"),
    [
        ({"capacity": 4}, "Period 2 is 3 short"),
        ({"lead_time": 1}, "Period 1 is 2 short"),
        ({"capacity": 3, "backlog_cost": 1}, "Period 3 is 2 short"),
    ],
)
def test_an_infeasible_problem_names_the_period_and_the_amount(keys, start):
    result = planner.solve({"demand": [2, 9, 0]} | keys)
    assert (result.status, result.plans) == ("infeasible", ())
    assert result.message.startswith(start)


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"future_demand": "small"}, "future_demand"),
        ({"horizon": "yes"}, "horizon"),
        ({"demand": [1] * 100_001}, "demand"),
        ({"demand": [10**12 + 1]}, "demand, period 1"),
    ],
)
def test_bad_or_oversized_keys_are_refused_by_name(keys, place):
    result = planner.solve({"demand": [1]} | keys)
    assert result.status == "invalid"
    assert result.message.startswith(f"{place}: ")


def test_of_two_sales_that_cost_the_same_to_lose_the_later_is_lost():
    costs = {"setup_cost": 3, "holding_cost": 0.1, "lost_sale_cost": 2.5}
    plan = planner.solve({"demand": [1, 1, 1], "capacity": 2} | costs).plan
    assert (plan.production, plan.shortage, plan.cost) == ((2, 0, 0), (0, 0, 1), 5.6)


class ProblemWithNewKey(planner.SingleProblem):
    spoilage: float = 0


@pytest.mark.parametrize("keys", [{}, {"stop_at_horizon": True}, {"continuation": [1]}])
def test_a_key_that_no_algorithm_lists_is_refused_and_not_ignored(keys):
    result = planner.solve(ProblemWithNewKey(demand=[3, 2], spoilage=0.1, **keys))
    assert (result.status, result.message.split(":")[0]) == ("invalid", "spoilage")


def test_a_key_that_the_horizon_test_does_not_list_gets_no_claim(monkeypatch):
    monkeypatch.setattr(claims, "ZERO_REGRET", replace(claims.ZERO_REGRET, supports=frozenset()))
    result = planner.solve({"demand": [3, 2], "max_stock": 9})
    assert (result.status, result.horizon, result.regret_bound) == ("optimal", None, None)
    assert result.horizon_note == "No horizon test covers max_stock."
