"""Plans under `demand_sd`: against enumeration, a stochastic programme, and hostile futures."""

import math
import random
from itertools import product
from math import inf

import numpy as np
import pytest

from planner import solve, solve_stream
from planner.lotsizing.core.instance import CURVE_POINTS
from planner.lotsizing.core.pricing import price
from planner.lotsizing.core.uncertainty.gamma import expected_excess
from planner.lotsizing.registry import parse
from planner.lotsizing.single.forward.algorithm import run_forward
from planner.lotsizing.single.prepared import prepare
from tests.lotsizing.single import oracle, stochastic
from tests.lotsizing.single.generators import hostile_futures, mixed_problem, random_problem

ITEM = {"demand": [100] * 8, "setup_cost": 400, "unit_cost": 5, "holding_cost": 1}


def uncertain(rng, problem):
    spreads = [rng.choice([0, 0.5, 1, 2]) for _ in problem["demand"]]
    problem = problem | {"demand_sd": rng.choice([0.7, 1.5, [1, *spreads[1:]]])}
    if "lost_sale_cost" not in problem and "backlog_cost" not in problem:
        problem["shortage_price"] = rng.choice([0, 3, 30])
    return problem


def curves_of(problem):
    """Each period's (levels, costs)."""
    curves = prepare(parse(problem)).instance.curves
    return curves.reshape(-1, CURVE_POINTS, 2).transpose(0, 2, 1)


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_the_best_of_all_plans_by_its_own_objective(seed):
    rng = random.Random(seed)
    for _ in range(10):
        problem = uncertain(rng, mixed_problem(rng, 3))
        capacities = [min(oracle.at(problem, "capacity", t, inf), 6) for t in range(3)]
        problem["capacity"] = capacities
        priced = problem | {"curves": tuple(curves_of(problem))}
        best = min(oracle.plan_cost(priced, plan) for plan in oracle.all_plans(priced))
        result = solve(problem)
        if best == inf:
            assert result.status == "infeasible", problem
            continue
        assert result.expected_cost == pytest.approx(best), problem
        assert oracle.plan_cost(priced, result.plan.production) == pytest.approx(best), problem


@pytest.mark.parametrize("seed", range(4))
def test_longer_problems_equal_a_recursion_over_every_stock_level(seed):
    rng = random.Random(seed)
    for _ in range(50):
        problem = uncertain(rng, mixed_problem(rng, rng.randint(4, 12)))
        best = oracle.least_cost(problem | {"curves": tuple(curves_of(problem))})
        result = solve(problem)
        assert (result.expected_cost if result.plans else inf) == pytest.approx(best), problem


@pytest.mark.parametrize("shape", [0.05, 0.7, 1, 6, 400])
def test_the_expected_excess_is_the_integral(shape):
    scale = 3 / shape**0.5
    for above in (-9, -2, -0.1, 0, 0.3, 4, 15):
        edge = shape + above / scale
        wanted = -above  # Below 0, the whole distribution is in excess.
        if edge > 0:
            x = edge + np.append(0, np.geomspace(1e-9, 60 + 20 * shape**0.5, 40_000))
            density = np.exp((shape - 1) * np.log(x) - x - math.lgamma(shape))
            wanted = scale * np.trapezoid((x - edge) * density, x)
        assert expected_excess(shape, 3.0, above) == pytest.approx(wanted, rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("lead_time", [0, 2])
def test_the_curve_is_the_cost_of_sampled_demand(lead_time):
    problem = ITEM | {"demand_sd": 40, "lost_sale_cost": 25, "lead_time": lead_time}
    demand = np.random.default_rng(1).gamma(6.25, 16, (100_000, lead_time + 1))
    for level, cost in curves_of(problem)[-1].T[3:8]:
        left = level + 100 * (lead_time + 1) - demand.sum(axis=1)
        lost = np.minimum(demand[:, -1], np.maximum(-left, 0))
        sampled = np.maximum(left, 0).mean() - level + 20 * lost.mean()
        assert cost == pytest.approx(sampled, rel=0.04, abs=1)


@pytest.mark.parametrize(
    ("means", "deviation", "setup_cost", "shortage"),
    [
        ([10] * 8, 3, 40, {"lost_sale_cost": 20}),
        ([10] * 8, 7, 100, {"lost_sale_cost": 50}),
        ([4, 16, 8, 20, 5, 12, 18, 6], 4, 30, {"lost_sale_cost": 15}),
        ([4, 16, 8, 20, 5, 12, 18, 6], 4, 60, {"lost_sale_cost": 30, "capacity": 30}),
        ([10] * 8, 4, 50, {"backlog_cost": 9}),
    ],
)
def test_replanning_each_period_comes_close_to_the_stochastic_optimum(
    means, deviation, setup_cost, shortage
):
    terms = {"setup_cost": setup_cost, "holding_cost": 1} | shortage

    def planned(spread):
        def lot(t, stock):
            demand = [means[t] + max(-stock, 0), *means[t + 1 :]]
            rest = {"demand": demand, "opening_stock": max(stock, 0), "demand_sd": spread}
            return solve(terms | rest | {"horizon": False}).plan.production[0]

        return stochastic.expected_cost(means, deviation, terms, lot)

    best = stochastic.expected_cost(means, deviation, terms)
    assert best <= planned(deviation) <= 1.035 * best
    assert planned(0) > 1.05 * best


def test_no_error_gives_exactly_the_plan_without_the_key():
    rng = random.Random(0)
    for _ in range(50):
        problem = mixed_problem(rng, 8)
        plain = solve(problem).to_dict() | {"seconds": 0}
        for nothing in (0, [0] * 8):
            assert solve(problem | {"demand_sd": nothing}).to_dict() | {"seconds": 0} == plain


def test_horizons_and_regret_bounds_survive_hostile_futures():
    rng = random.Random(3)
    proven = 0
    for _ in range(120):
        problem = random_problem(rng, 9, 4, 0.15) | {"capacity": None}
        problem.pop("backlog_cost", None)
        if rng.random() < 0.3:
            problem["capacity"] = [rng.choice([None, None, 0, 5]) for _ in range(9)]
        problem = uncertain(rng, problem)
        result = solve(problem)
        if not result.plans or result.regret_bound is None:
            continue
        horizon = result.horizon
        proven += bool(horizon)
        beginning = result.plan.production[: horizon.decision if horizon else 1]
        for future in hostile_futures(rng, problem, "any", 5):
            longer = oracle.continued(problem, horizon.forecast if horizon else 9, future[:6])
            longer["curves"] = tuple(curves_of(longer))
            if (best := oracle.least_cost(longer)) < inf:
                regret = oracle.least_cost(longer, beginning) - best
                assert regret <= result.regret_bound + 1e-7, (problem, future)
    assert proven > 30


@pytest.mark.parametrize(
    ("keys", "word"),
    [({"lost_sale_cost": 30, "capacity": 400}, "capacity"), ({"backlog_cost": 9}, "backlog")],
)
def test_a_result_says_why_error_leaves_no_horizon(keys, word):
    result = solve(ITEM | {"demand_sd": 20} | keys)
    assert result.horizon is None
    assert word in result.horizon_note
    assert "forecast error" in result.horizon_note


def test_thinning_brackets_the_expected_cost():
    rng = random.Random(5)
    for _ in range(30):
        problem = uncertain(rng, random_problem(rng, 15, 40)) | {"demand_sd": 9}
        result = solve(problem)
        if result.plans:
            instance = prepare(parse(problem)).instance
            bound = run_forward(instance, 10**6, width=2, relaxed=True).cost
            rough = price(instance, run_forward(instance, 10**6, width=2).production)
            assert bound - 1e-6 <= result.expected_cost <= rough.expected_cost + 1e-6


@pytest.mark.parametrize("target", [0.9, 0.98, 0.999])
def test_without_a_shortage_cost_the_fill_rate_is_met_and_its_price_repeats_the_plan(target):
    problem = ITEM | {"demand_sd": 40, "setup_cost": 0}
    result = solve(problem | {"fill_rate": target})
    assert target <= result.fill_rate < target + (1 - target) / 2
    assert solve(problem | {"shortage_price": result.shortage_price}).plans == result.plans


def test_a_fill_rate_out_of_reach_is_said_to_be():
    result = solve(ITEM | {"demand_sd": 40, "capacity": 101})
    assert result.fill_rate < 0.98
    assert "fill_rate of 0.98" in result.message


def test_the_buffer_is_what_a_lot_leaves_and_safety_stock_stays_a_floor():
    problem = ITEM | {"demand_sd": 20, "lost_sale_cost": 30}
    result = solve(problem)
    stock = result.plan.stock
    last_periods = [t for t in range(8) if t == 7 or result.plan.production[t + 1]]
    assert result.buffer == tuple(
        stock[min(end for end in last_periods if end >= t)] for t in range(8)
    )
    assert min(result.buffer) > 0
    assert min(solve(problem | {"safety_stock": 90}).plan.stock) == 90


def test_steps_scale_the_error():
    problem = ITEM | {"demand_sd": 20.5, "lost_sale_cost": 30}
    tenths = {"demand": [10] * 8, "demand_sd": 2.05, "unit_step": 0.1, "setup_cost": 400}
    tenths |= {"unit_cost": 50, "holding_cost": 10, "lost_sale_cost": 300}
    assert solve(tenths).expected_cost == pytest.approx(solve(problem).expected_cost)


def test_a_continuation_is_planned_with_the_last_error():
    problem = ITEM | {"demand_sd": 20, "lost_sale_cost": 30}
    whole = solve(problem)
    short = {"demand": [100] * 5, "demand_mean": [100] * 5, "continuation": [100] * 3}
    result = solve(problem | short)
    assert result.plan.production == whole.plan.production[:5]
    assert result.expected_cost + result.continuation_cost == pytest.approx(whole.expected_cost)


def test_a_buffer_that_keeps_its_value_is_sized_as_if_it_were_free_to_make():
    problem = {"demand": [100], "demand_sd": 20, "holding_cost": 1}
    free = solve(problem | {"lost_sale_cost": 50})
    dear = problem | {"unit_cost": 50, "lost_sale_cost": 100}
    assert solve(dear).plan.production < free.plan.production
    kept = solve(dear | {"buffer_value": 50})
    assert kept.plan.production == free.plan.production
    assert kept.expected_cost == pytest.approx(free.expected_cost + 50 * kept.plan.production[0])


def test_a_steadied_plan_is_the_best_at_the_leaning_setups_and_reports_its_true_cost():
    demand = [4, 3, 5, 2]
    problem = {"demand": demand, "setup_cost": 7, "holding_cost": 1}
    for start in product([0, 1, None], repeat=4):
        setups = [{0: 7 * 1.3, 1: 7 * 0.7, None: 7}[lot] for lot in start]
        leaning = problem | {"setup_cost": setups}
        plan = solve(problem | {"start": start, "steadiness": 0.3}).plan
        assert plan.cost == pytest.approx(oracle.plan_cost(problem, plan.production))
        assert oracle.plan_cost(leaning, plan.production) == pytest.approx(
            oracle.least_cost(leaning)
        )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"demand_sd": -1}, "demand_sd: -1 is negative"),
        ({"demand_sd": [1, 2]}, "demand_sd: the list has 2 values"),
        ({"demand_sd": 1, "fill_rate": 98}, "fill_rate: 98 does not fit"),
        ({"fill_rate": 0.9, "lost_sale_cost": 9}, "Remove one"),
        ({"shortage_price": 9, "backlog_cost": 9}, "Remove one"),
        ({"demand_mean": [90] * 8}, "demand_mean, period 1"),
        ({"demand_mean": [100]}, "demand_mean: the list has 1 values"),
        ({"steadiness": 1}, "steadiness: 1 is too large"),
        ({"model": "stock", "demand_sd": 1}, "demand_sd"),
    ],
)
def test_bad_keys_are_named(keys, words):
    result = solve(ITEM | keys)
    assert result.status == "invalid"
    assert words in result.message


def test_a_stream_refuses_an_error():
    with pytest.raises(ValueError, match="demand_sd"):
        solve_stream([1], demand_sd=1)
