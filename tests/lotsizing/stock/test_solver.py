"""The stock model as a user calls it, against enumeration and the paper."""

from itertools import product
from random import Random

import pytest

from planner.lotsizing.budget.labels import grid
from planner.lotsizing.registry import solve
from tests.lotsizing.budget.oracles import by_mip, every_plan, front_of, play, weight_range
from tests.lotsizing.budget.problems import tiny, weekly, with_max_stock
from tests.shared_data import cases

EXAMPLE = {"model": "stock", "demand": [3, 2, 1], "setup_cost": 5, "holding_cost": 2}
TABLE_2 = {
    "model": "stock",
    "demand": [100, 20, 0, 10, 30, 10, 0, 20],
    "setup_cost": 1000,
    "holding_cost": 5,
}


def pairs(result):
    return [(round(plan.cost, 9), round(plan.total_stock, 9)) for plan in result.plans]


def check_front(problem):
    front, result = front_of(every_plan(problem)), solve(problem)
    assert (result.status, pairs(result)) == ("optimal" if front else "infeasible", front)
    for plan, point in zip(result.plans, front, strict=True):
        expected = weight_range(front, point)
        assert plan.weight_range == (expected and pytest.approx(expected))
    if front:
        limit = front[len(front) // 2][1]
        for keys in ({"weight": 0.37}, {"weight": 0.9, "limit": limit}, {"weight": 0}):
            allowed = [point for point in front if point[1] <= keys.get("limit", point[1])]
            a = keys["weight"]
            best = min(allowed, key=lambda point: round(a * point[0] + (1 - a) * point[1], 9))
            assert pairs(solve(problem | keys | {"max_plans": 1})) == [best]


def check_stability(problem):
    plans, result = every_plan(problem), solve(problem)
    if not plans:
        assert result.stability is None
        return
    setup, holding = problem["setup_cost"], problem["holding_cost"]
    own_lots = sum(lot > 0 for lot in result.plan.production)
    low, high = 0, None
    for production, cost, _ in plans:
        if more := sum(lot > 0 for lot in production) - own_lots:
            crossing = (setup + (result.plan.cost - cost) / more) / holding
            if more > 0:
                low = max(low, crossing)
            elif high is None or crossing < high:
                high = crossing
    assert result.stability.plan == pytest.approx((low, high), abs=1e-8)


@pytest.mark.parametrize("case", cases("papers.jsonl", "stock"))
def test_the_papers_cases(case):
    result, expect = solve(case["problem"]).to_dict(), case["expect"]
    assert result["status"] == "optimal"
    assert [[plan["cost"], plan["total_stock"]] for plan in result["plans"]] == expect["front"]
    if "stability" in expect:
        assert result["stability"] == expect["stability"]
    for plan, expected in zip(result["plans"], expect.get("weight_ranges", ()), strict=False):
        assert plan["weight_range"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(80))
def test_every_key_gives_the_enumerated_front_and_weights(seed):
    check_front(tiny(seed, "stock"))


@pytest.mark.parametrize("seed", range(500, 530))
def test_max_stock_gives_the_enumerated_front_weights_and_stability(seed):
    check_front(with_max_stock(seed, "stock"))
    check_stability(with_max_stock(seed, "stock") | {"holding_cost": 0.8})


@pytest.mark.parametrize("seed", range(20))
def test_the_classical_model_stays_classical_with_commitments_and_a_lead_time(seed):
    random = Random(seed)
    problem = {"model": "stock", "demand": [random.randint(0, 2) for _ in range(6)]}
    problem |= {"setup_cost": random.choice([1, 3, 6]), "holding_cost": 0.8, "opening_stock": 3}
    fixed = [random.choice([None, 1, 2]), random.choice([None, 0, 2]), None, 0, None, 0]
    problem |= {"lead_time": random.randint(0, 1), "fixed": fixed}
    check_front(problem)
    check_stability(problem)
    assert solve(problem).method in ("least holding for each number of setups", None)


@pytest.mark.parametrize("seed", range(200, 208))
def test_highs_gives_the_enumerated_front_and_weights(seed, monkeypatch):
    monkeypatch.setattr(grid, "MAX_LEVELS", 0)
    check_front(tiny(seed, "stock") | {"setup_cost": [9, 8, 9, 7, 9][: len(tiny(seed)["demand"])]})


@pytest.mark.parametrize("seed", range(300, 340))
def test_the_plans_stability_region_is_the_enumerated_one(seed):
    check_stability(tiny(seed, "stock") | {"setup_cost": 1 + seed % 7, "holding_cost": 0.8})


def optimal_last_lots(demand, ratio):
    """For each horizon that ends with demand, the periods in which a best plan's last lot is."""
    found = []
    for end in (t + 1 for t in range(len(demand)) if demand[t]):
        costs = {}
        for makes in product([False, True], repeat=end):
            lots = [t for t in range(end) if makes[t] and demand[t]]
            if lots and not any(demand[: lots[0]]):
                stock = sum(
                    demand[t] * (t - max(lot for lot in lots if lot <= t))
                    for t in range(lots[0], end)
                )
                costs.setdefault(round(ratio * len(lots) + stock, 9), set()).add(lots[-1])
        found.append(costs[min(costs)])
    return found


@pytest.mark.parametrize("seed", range(25))
def test_the_generalized_solution_holds_in_its_region_and_not_beyond(seed):
    random = Random(seed)
    demand, ratio = [random.choice([0, 1, 4, 7, 9]) for _ in range(6)], random.uniform(1, 25)
    problem = {"model": "stock", "demand": demand, "setup_cost": 2 * ratio, "holding_cost": 2}
    stability = solve(problem).stability
    (low, high), own = stability.generalized, optimal_last_lots(demand, ratio)
    assert stability.plan[0] <= low <= ratio <= (high or ratio) <= (stability.plan[1] or 1e9)
    assert optimal_last_lots(demand, low + 0.01) == own
    assert optimal_last_lots(demand, (high or 1000) - 0.01) == own
    assert not low or optimal_last_lots(demand, low - 0.01) != own
    assert not high or optimal_last_lots(demand, high + 0.01) != own


def test_a_year_in_grams_has_the_supported_plans_of_the_year_in_kilograms():
    random = Random(1)
    demand = [random.randint(20, 200) for _ in range(52)]
    keys = {"model": "stock", "setup_cost": 500, "max_plans": 20}
    kilograms = solve(keys | {"demand": demand, "holding_cost": 1, "capacity": 400})
    keys |= {"demand": [1000 * amount for amount in demand], "holding_cost": 0.001}
    grams = solve(keys | {"capacity": 400_000})
    assert (grams.gap, len(grams.plans)) == (None, 20)
    assert grams.method == "weighted sums by the forward algorithm"
    for end in (0, -1):
        assert grams.plans[end].cost == pytest.approx(kilograms.plans[end].cost, rel=1e-12)
        assert grams.plans[end].total_stock == 1000 * kilograms.plans[end].total_stock
    assert grams.stability.plan == pytest.approx([1000 * end for end in kilograms.stability.plan])


def test_capacity_leaves_unsupported_plans_in_the_front():
    problem = {"model": "stock", "demand": [1, 3, 1, 2, 4], "setup_cost": 9, "holding_cost": 0.1}
    problem |= {"capacity": 5, "lost_sale_cost": 8}
    check_front(problem)
    assert None in [plan["weight_range"] for plan in solve(problem).to_dict()["plans"]]


def test_the_dialog_gives_the_plan_for_a_weight():
    plan = solve(TABLE_2 | {"weight": 0.05}).plan
    assert plan.production == (130, 0, 0, 0, 40, 0, 0, 20)
    assert plan.weight_range == pytest.approx((60 / 1760, 60 / 760))


def test_a_sample_without_the_stockless_plan_still_has_a_bound():
    result = solve(EXAMPLE | {"max_plans": 1})
    assert (result.status, result.epsilon, result.absolute_epsilon) == ("approximate", None, 1)


def test_stability_in_words():
    assert solve(EXAMPLE).message == "This plan stays best while the setup cost is between 2 and 6."
    assert solve(EXAMPLE | {"weight": 0}).message.startswith("The cheapest plan stays best while")
    assert solve(EXAMPLE | {"setup_cost": 9}).message.endswith("the setup cost is at least 6.")
    assert solve(EXAMPLE | {"demand": [0, 0]}).message.endswith("at any setup cost.")
    assert solve(EXAMPLE | {"setup_cost": [5, 5, 6]}).stability is None
    assert solve(EXAMPLE | {"holding_cost": 0}).stability is None


@pytest.mark.parametrize("more", [{}, {"capacity": 5}])
def test_a_finer_step_changes_no_weight_range_or_ratio(more):
    coarse, fine = solve(EXAMPLE | more), solve(EXAMPLE | more | {"unit_step": 0.1})
    assert (fine.stability, fine.message) == (coarse.stability, coarse.message)
    assert (fine.plans[0], fine.plans[-1]) == (coarse.plans[0], coarse.plans[-1])


def test_a_limit_on_stock():
    assert solve(TABLE_2 | {"limit": 59.5}).plan.total_stock == 30
    full = TABLE_2 | {"opening_stock": 150, "limit": 59}
    refused, eased = solve(full), solve(full | {"soft_limit": True})
    assert (refused.status, refused.least_limit, refused.plans) == ("infeasible", 130, ())
    assert (eased.status, eased.least_limit, eased.plan.total_stock) == ("optimal", 130, 130)
    assert "The least feasible limit is 130." in eased.message


def test_a_weekly_item_gets_a_spread_and_the_exact_plan_for_its_limit():
    problem = weekly(1, 20) | {"model": "stock", "limit": 777, "max_plans": 6}
    result = solve(problem)
    assert (result.status, result.gap, len(result.plans)) == ("approximate", None, 6)
    assert result.plan.cost == pytest.approx(by_mip(problem, 777), rel=1e-9)
    assert play(problem, result.plan.production)[1] == [result.plan.total_stock]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"weight": 1.5}, "weight: 1.5 is above 1"),
        ({"weight": 0.5, "choose": "least"}, "Remove one"),
        ({"block": 2}, "block: this key has no meaning"),
    ],
)
def test_bad_keys_are_named(keys, words):
    result = solve(EXAMPLE | keys)
    assert result.status == "invalid" and words in result.message
