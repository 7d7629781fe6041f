import csv
import json
from dataclasses import replace
from random import Random

import pytest

from planner.lotsizing.registry import solve
from planner.lotsizing.scenarios.effort import QUICK
from tests.lotsizing.scenarios.checks import solved
from tests.lotsizing.scenarios.oracle import cost, net_stocks, pareto
from tests.shared_data import shared_path

BRIEF = replace(QUICK, proof_work=10_000_000, mip=False)
"""Leaves a gap standing, where a real solve would use its time limit."""


def problem(*demands, **keys):
    return {"model": "scenarios", "scenarios": [{"demand": demand} for demand in demands]} | keys


def yearly(scale=1, **keys):
    random = Random(1)
    base = [random.randint(50, 200) for _ in range(52)]
    demands = [[round(units * level * scale) for units in base] for level in (0.8, 1, 1.25)]
    costs = {"setup_cost": 100 * scale, "unit_cost": 10, "holding_cost": 0.1, "lost_sale_cost": 25}
    return problem(*demands, capacity=400 * scale, max_plans=8) | costs | keys


def check_sample(given, result):
    assert result.status == "approximate"
    for plan in result.plans:
        scenarios = [given | scenario for scenario in given["scenarios"]]
        costs = [
            cost(keys, plan.production, net_stocks(keys, plan.production)) for keys in scenarios
        ]
        assert plan.costs == pytest.approx(costs)
    listed = [plan.costs for plan in result.plans]
    assert listed == pareto(listed)
    assert tuple(map(min, zip(*listed, strict=True))) == result.best_costs
    assert max(result.plan.regrets) == min(max(plan.regrets) for plan in result.plans)


def test_a_plan_reports_each_scenario_and_their_mean():
    scenarios = [
        {"name": "low", "demand": [2, 0], "probability": 0.25},
        {"name": "high", "demand": [2, 4], "probability": 0.75},
    ]
    keys = {"unit_cost": 2, "holding_cost": 1, "lost_sale_cost": 5}
    result = solve({"model": "scenarios", "scenarios": scenarios} | keys)
    assert (result.status, len(result.plans), result.best_costs) == ("optimal", 5, (4, 12))
    assert result.to_dict()["plans"][result.chosen] == {
        "production": [2, 2],
        "stock": [0, 0],
        "shortage": [0, 2],
        "cost": 16,
        "cost_split": {"setup": 0, "unit": 8, "holding": 0.5, "shortage": 7.5},
        "costs": [10, 18],
        "regrets": [6, 6],
        "stocks": [[0, 2], [0, 0]],
        "shortages": [[0, 0], [0, 2]],
    }


def test_best_costs_count_only_plans_that_serve_every_scenario():
    result = solve(problem([1, 1], [5, 5], unit_cost=1))
    assert (result.best_costs, result.plan.regrets) == ((10, 10), (0, 0))


def test_an_infeasible_scenario_is_named():
    given = problem([1, 1], [1, 9], capacity=3)
    given["scenarios"][1]["name"] = "boom"
    result = solve(given)
    assert result.status == "infeasible"
    assert result.message.startswith('scenario "boom": Period 2 is 4 short')


def test_quantities_follow_the_unit_step():
    given = problem([0.3, 2.1], [0.3, 1.5], unit_step=0.1, lot_multiple=0.3, holding_cost=10)
    given["scenarios"][1]["holding_cost"] = 20
    plan = solve(given).plan
    assert (plan.production, plan.stocks, plan.costs) == ((0.3, 2.1), ((0, 0), (0, 0.6)), (0, 12))


@pytest.mark.parametrize("keys", [{}, {"lost_sale_cost": 9}])
def test_ties_go_to_later_production(keys):
    given = problem([0, 0, 0, 7], [0, 0, 0, 7], capacity=3, unit_cost=1, **keys)
    assert solve(given).plan.production == (0, 1, 3, 3)


@pytest.mark.parametrize("keys", [{}, {"lost_sale_cost": 9}, {"backlog_cost": 9}])
def test_no_demand_needs_no_order(keys):
    result = solve(problem([0, 0], [0, 0], setup_cost=5, min_lot=3, **keys))
    assert (result.status, result.plan.production, result.plan.cost) == ("optimal", (0, 0), 0)


def test_a_front_of_one_plan_is_complete_at_any_size():
    result = solve(problem([10**12, 0, 10**12], [10**11, 10**12, 3], setup_cost=9, holding_cost=1))
    assert (result.status, result.plan.production) == ("optimal", (10**12, 10**11, 9 * 10**11))


def test_a_front_of_a_billion_plans_gives_an_even_sample_and_the_exact_choice():
    given = problem([10**9, 0], [0, 10**9], setup_cost=0, unit_cost=1, max_plans=9)
    result = solve(given | {"holding_cost": 1, "backlog_cost": 1})
    assert (result.plan.production, result.gap) == ((5 * 10**8, 5 * 10**8), None)
    assert len(result.plans) == 9
    assert 0.04 < result.epsilon < 0.07


def test_epsilon_is_left_out_when_no_factor_can_hold():
    result = solve(problem([4, 0], [0, 4], holding_cost=1, backlog_cost=3, max_plans=1))
    assert (result.status, result.epsilon, result.gap) == ("approximate", None, None)
    assert "No epsilon" in result.message


def test_a_year_gives_the_same_sample_every_time():
    given = yearly()
    result = solved(given, effort=BRIEF)
    check_sample(given, result)
    assert len(result.plans) == 8
    assert result.gap < 0.01
    assert result.epsilon < 0.08
    assert solved(given, effort=BRIEF).plans == result.plans


def test_large_quantities_are_bounded_as_closely():
    result = solved(yearly(scale=10**7), effort=BRIEF)
    assert result.gap < 0.01
    assert result.epsilon < 0.08


def test_a_time_limit_that_has_already_passed_still_gives_plans_and_bounds():
    given = yearly(time_limit=1e-9, max_plans=1000)
    result = solve(given)
    assert result.status == "approximate"
    assert 0 < result.gap <= 1
    assert result.epsilon > 0
    json.dumps(result.to_dict(), allow_nan=False)


def jewelry_demand():
    with shared_path("data/jewelry/forecasts.csv").open(encoding="utf-8") as file:
        return [int(row["quantity"]) for row in csv.DictReader(file) if row["item"] == "J001"][:52]


JEWELRY_COSTS = {"setup_cost": 90, "unit_cost": 13, "holding_cost": 0.06, "lost_sale_cost": 30}


def test_five_jewelry_scenarios_give_twenty_alternatives_with_several_next_orders():
    levels = (0.8, 0.9, 1, 1.1, 1.2)
    demands = [[round(units * level) for units in jewelry_demand()] for level in levels]
    keys = {"capacity": 470, "opening_stock": 40, "fixed": [400, 0] + [None] * 50, "max_plans": 21}
    given = problem(*demands, **keys, **JEWELRY_COSTS)
    result = solved(given, effort=BRIEF)
    check_sample(given, result)
    assert len(result.plans) == 21
    assert {plan.production[:2] for plan in result.plans} == {(400, 0)}
    assert len({plan.production[2:4] for plan in result.plans}) >= 8
    assert result.gap < 0.01
    assert result.epsilon < 0.04


def promotion(scale=1, **keys):
    base = yearly()["scenarios"][1]["demand"]
    demands = [
        [scale * (units + 500 * (t == week)) for t, units in enumerate(base)]
        for week in (10, 14, 18, 22, 26)
    ]
    costs = JEWELRY_COSTS | {"setup_cost": 90 * scale}
    return problem(*demands, capacity=600 * scale, max_plans=8, **costs, **keys)


def test_the_choice_for_a_promotion_in_an_unknown_week_is_proven():
    result = solve(promotion(time_limit=200))
    check_sample(promotion(), result)
    assert result.gap is None
    assert "mixed-integer" not in result.method


def test_a_promotion_is_closely_bounded_where_the_quantities_are_too_large_to_visit():
    assert solve(promotion(scale=10**5, time_limit=200)).gap < 0.02


def test_a_gap_is_left_only_when_the_time_is_spent():
    result = solve(yearly(time_limit=1))
    assert result.gap
    assert result.seconds > 0.5


def test_a_thinned_front_prefers_plans_that_start_differently():
    given = problem([40, 0, 60], [0, 40, 20], holding_cost=1, unit_cost=1, lost_sale_cost=2.5)
    front = solve(given).plans
    sample = solve(given | {"max_plans": 9})
    assert set(sample.plans) < set(front)
    assert len({plan.production[0] for plan in sample.plans}) >= 5
