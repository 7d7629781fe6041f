"""`max_stock` and `shelf_life`: plans, infeasibility, repairs and horizons."""

import random
from collections import Counter, deque
from itertools import product
from math import inf

import numpy as np
import pytest

import planner
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.core.pricing import BrokenPlan, price
from planner.lotsizing.registry import parse
from planner.lotsizing.single.forward.algorithm import run_forward
from planner.lotsizing.single.forward.plan import thinned_plan
from planner.lotsizing.single.repair import least_repair
from planner.lotsizing.single.result import Horizon
from tests.lotsizing.single import generators, oracle
from tests.lotsizing.single.generators import limited_problem

FOUR_WEEKS = {"demand": [100] * 4, "setup_cost": 1000, "holding_cost": 0.1}


def problems(count, periods, size, variety=0.4):
    for seed in range(count):
        rng = random.Random(seed)
        yield rng, limited_problem(rng, rng.randint(1, periods), size, variety)


@pytest.mark.parametrize(
    ("keys", "production", "stock"),
    [
        ({"max_stock": 150}, (200, 0, 200, 0), (100, 0, 100, 0)),
        ({"shelf_life": 2}, (200, 0, 200, 0), (100, 0, 100, 0)),
        ({"shelf_life": 1}, (100,) * 4, (0,) * 4),
        ({"shelf_life": 9}, (400, 0, 0, 0), (300, 200, 100, 0)),
        ({"max_stock": [0, None, None, None]}, (100, 300, 0, 0), (0, 200, 100, 0)),
        ({"max_stock": 50, "opening_stock": 300}, (0, 0, 0, 100), (200, 100, 0, 0)),
        ({"max_stock": 50, "fixed": [300, None, None, None]}, (300, 0, 0, 100), (200, 100, 0, 0)),
        ({"max_stock": 50, "receipts": [0, 300, 0, 0]}, (100, 0, 0, 0), (0, 200, 100, 0)),
        ({"max_stock": 50, "safety_stock": 60}, (150, 100, 100, 100), (50,) * 4),
        (
            {"max_stock": 50, "safety_stock": 20, "receipts": [0, 300, 0, 0]},
            (120, 0, 0, 0),
            (20, 220, 120, 20),
        ),
        ({"max_stock": 150.5, "unit_step": 0.5}, (200, 0, 200, 0), (100, 0, 100, 0)),
    ],
)
def test_plans_that_can_be_checked_by_hand(keys, production, stock):
    plan = planner.solve(FOUR_WEEKS | keys).plan
    assert (plan.production, plan.stock) == (production, stock)


@pytest.mark.parametrize(
    ("keys", "production", "waste"),
    [
        ({}, (200, 0, 200, 0), (0, 0, 0, 0)),
        ({"min_lot": 500}, (500, 0, 500, 0), (300, 0, 300, 0)),
        ({"opening_stock": 350}, (0, 0, 200, 0), (150, 0, 0, 0)),
        ({"receipts": [0, 260, 0, 0]}, (100, 0, 0, 100), (0, 60, 0, 0)),
        ({"opening_stock": 200.5, "unit_step": 0.5}, (0, 0, 200, 0), (0.5, 0, 0, 0)),
        # The last lot is sold out only if the guess at later demand says so.
        ({"demand": [100], "min_lot": 500}, (500,), (0,)),
        ({"demand": [100], "min_lot": 500, "continuation": [30]}, (500,), (370,)),
    ],
)
def test_what_cannot_be_sold_in_time_is_written_off(keys, production, waste):
    result = planner.solve(FOUR_WEEKS | {"shelf_life": 2} | keys)
    assert (result.plan.production, result.waste) == (production, waste)


def test_without_a_shelf_life_the_result_has_no_waste():
    assert "waste" not in planner.solve(FOUR_WEEKS).to_dict()


def test_the_plan_is_the_cheapest_of_all_plans_and_pricing_refuses_the_same_ones():
    for rng, problem in problems(120, periods=3, size=3):
        costs = {plan: oracle.plan_cost(problem, plan) for plan in oracle.all_plans(problem)}
        result = planner.solve(problem)
        assert (result.plan.cost if result.plans else inf) == pytest.approx(min(costs.values()))
        instance = build_instance(parse(problem), problem["demand"])
        for plan in rng.sample(list(costs), min(len(costs), 8)):
            try:
                cost = price(instance, np.array(plan)).cost
            except BrokenPlan:
                cost = inf
            assert cost == pytest.approx(costs[plan]), (problem, plan)


@pytest.mark.parametrize("variety", [0.1, 0.5])
def test_cost_equals_the_oracles_with_all_keys_mixed(variety):
    for _, problem in problems(400, periods=20, size=8, variety=variety):
        result = planner.solve(problem)
        least = oracle.least_cost(problem)
        assert result.status == ("optimal" if least < inf else "infeasible"), problem
        if least < inf:
            assert result.plan.cost == pytest.approx(least), problem
            assert oracle.plan_cost(problem, result.plan.production) == pytest.approx(least)


def test_large_quantities_give_the_same_plan():
    factor = 10**9 + 7
    for _, problem in problems(150, periods=20, size=8):
        if (small := planner.solve(problem)).status == "optimal":
            large = planner.solve(generators.scaled(problem, factor))
            assert large.plan.production == tuple(lot * factor for lot in small.plan.production)


def play_oldest_first(problem, production):
    """Units stay on a shelf until sold or too old. Gives shortage, and waste by arrival."""
    periods, lead = len(production), problem.get("lead_time", 0)
    shelf, wanted, shortage, waste = deque(), 0, [], [0] * periods
    for t in range(periods):
        arriving = oracle.at(problem, "receipts", t) + (production[t - lead] if t >= lead else 0)
        shelf += [t] * (arriving + (problem.get("opening_stock", 0) if t == 0 else 0))
        wanted = problem["demand"][t] + (wanted if "backlog_cost" in problem else 0)
        while wanted and shelf:
            shelf.popleft()
            wanted -= 1
        shortage.append(wanted)
        while shelf and shelf[0] + problem["shelf_life"] - 1 == t:
            waste[shelf.popleft()] += 1
    return tuple(shortage), tuple(waste)


def test_shortage_and_waste_are_those_of_a_shelf_that_sells_the_oldest_first():
    wasted = 0
    for _, problem in problems(400, periods=10, size=6):
        result = planner.solve(problem)
        if "shelf_life" in problem and result.plans:
            played = play_oldest_first(problem, result.plan.production)
            assert (result.plan.shortage, result.waste) == played, problem
            wasted += any(result.waste)
            causes = {"opening_stock", "receipts", "fixed", "min_lot", "lot_multiple"}
            assert causes & set(problem) or not any(result.waste), problem
    assert wasted > 30


def test_without_safety_stock_or_backlog_only_given_supply_passes_max_stock():
    for _, problem in problems(300, periods=10, size=6):
        result = planner.solve(problem)
        if result.plans and not {"safety_stock", "backlog_cost"} & set(problem):
            nothing_new = [oracle.at(problem, "fixed", t) for t in range(len(problem["demand"]))]
            for t, given in enumerate(oracle.net_stocks(problem, nothing_new)):
                assert result.plan.stock[t] <= max(oracle.at(problem, "max_stock", t, inf), given)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"capacity": [400, 0, 0, 400], "max_stock": 150},
            "Period 3 is 50 short, with as much made ahead as max_stock can hold. Raise max_stock,",
        ),
        ({"capacity": [400, 0, 0, 400], "shelf_life": 2}, "Period 3 is 100 short, with as much"),
        ({"capacity": 60, "max_stock": 150}, "Period 1 is 40 short even at full production."),
        (
            {"opening_stock": 100, "min_lot": 300, "max_stock": 150},
            "Period 2 cannot be planned: under min_lot, lots that cover the demand up to then "
            "leave more than max_stock. Raise max_stock, allow smaller lots, or allow lost sales",
        ),
        (
            {"min_lot": 220, "max_stock": 150, "safety_stock": 50, "lost_sale_cost": 9},
            "Period 3 cannot be planned: under min_lot, lots that cover the safety stock up to",
        ),
    ],
)
def test_an_infeasible_problem_names_the_period_the_limit_and_the_remedy(keys, words):
    result = planner.solve(FOUR_WEEKS | keys)
    assert result.status == "infeasible"
    assert result.message.startswith(words)


@pytest.mark.parametrize(
    "keys", [{"max_stock": -1}, {"max_stock": [1, 2]}, {"max_stock": 0.5}, {"shelf_life": 0}]
)
def test_a_bad_limit_is_refused_by_name(keys):
    result = planner.solve(FOUR_WEEKS | keys)
    assert (result.status, result.message.split(":")[0]) == ("invalid", *keys)


def test_a_repair_always_gives_a_plan_and_drops_the_least_demand():
    seen = Counter()
    for rng, problem in problems(300, periods=4, size=4, variety=0.6):
        problem |= {"min_lot": rng.randint(2, 6)} if rng.random() < 0.5 else {}
        unserved, safety_stock = least_repair(parse(problem))
        if oracle.least_cost(problem) < inf:
            assert (any(unserved), safety_stock) == (False, None), problem
            continue
        repaired = problem | {"demand": np.subtract(problem["demand"], unserved).tolist()}
        repaired |= {"safety_stock": list(safety_stock)} if safety_stock else {}
        assert oracle.least_cost(repaired) < inf, problem
        seen.update(demand=any(unserved), safety_stock=bool(safety_stock))
        if sum(unserved) and "safety_stock" not in problem:
            for served in product(*(range(units + 1) for units in problem["demand"])):
                if sum(served) == sum(repaired["demand"]) + 1:
                    assert oracle.least_cost(problem | {"demand": list(served)}) == inf, problem
    assert min(seen.values()) > 3


def test_a_repair_keeps_the_safety_stock_wherever_it_can():
    keys = {"min_lot": 220, "max_stock": 150, "safety_stock": 50, "lost_sale_cost": 9}
    assert least_repair(parse(FOUR_WEEKS | keys)) == ((0, 0, 0, 0), (50, 50, 0, 50))


def test_thinned_recursions_give_a_feasible_plan_and_a_lower_bound():
    for _, problem in problems(150, periods=15, size=20):
        if (least := oracle.least_cost(problem)) == inf:
            continue
        instance = build_instance(parse(problem), problem["demand"])
        assert run_forward(instance, 50_000, 1, relaxed=True).cost <= least + 1e-9, problem
        narrow = run_forward(instance, 50_000, 1)
        if narrow.cost < inf or not {"min_lot", "lot_multiple"} & set(problem):
            assert oracle.plan_cost(problem, narrow.production.tolist()) <= narrow.cost + 1e-9 < inf
        found = thinned_plan(instance, Deadline(0))
        assert found.lower_bound - 1e-9 <= least <= found.plan.cost + 1e-9


@pytest.mark.parametrize("future_demand", ["any", "within_capacity"])
def test_no_hostile_future_breaks_a_horizon_or_a_regret_bound(future_demand):
    tried = Counter()
    for seed in range(220):
        rng = random.Random(f"{future_demand} {seed}")
        problem = limited_problem(rng, rng.randint(2, 10), 4, rng.choice([0.1, 0.35, 0.6]))
        guess = [rng.randint(0, 6) for _ in range(3)] if seed % 4 == 0 else None
        result = planner.solve(problem | {"future_demand": future_demand, "continuation": guess})
        if result.status != "optimal" or result.regret_bound is None:
            continue
        claim = result.horizon or Horizon(1, len(problem["demand"]), future_demand, "regret")
        beginning = result.plan.production[: claim.decision]
        for future in generators.hostile_futures(rng, problem, claim.assumes, 8):
            regret = generators.regret(problem, claim.forecast, future, beginning)
            assert regret <= result.regret_bound + 1e-9, (problem, future)
        if result.horizon:
            tried.update(set(problem) & {"max_stock", "shelf_life"})
        else:
            tried["regret"] += 1
    assert min(tried["max_stock"], tried["shelf_life"]) > 50
    assert tried["regret"] > 10


def test_a_limit_on_stock_proves_a_horizon_for_any_demand_where_there_was_none():
    problem = {"demand": [30, 45, 20, 60, 35, 25] * 3, "capacity": 100, "setup_cost": 80}
    problem["holding_cost"] = 1
    assert planner.solve(problem).horizon is None
    for keys in ({"max_stock": 70}, {"shelf_life": 3}):
        assert planner.solve(problem | keys).horizon.assumes == "any"


def test_a_forecast_shorter_than_the_shelf_life_proves_nothing_and_says_so():
    result = planner.solve(FOUR_WEEKS | {"shelf_life": 5})
    assert (result.horizon, result.regret_bound) == (None, None)
    assert "shelf life of 5 periods" in result.horizon_note
