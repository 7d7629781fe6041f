"""Both trade-off models where they are stretched: time, sizes, starts, and what `method` says."""

from itertools import product
from random import Random

import pytest

from planner.lotsizing.budget import instance
from planner.lotsizing.budget.labels import forward_pass, grid, multipliers, search
from planner.lotsizing.budget.mip import search as mip_search
from planner.lotsizing.budget.mip import segments
from planner.lotsizing.budget.problem import BudgetProblem
from planner.lotsizing.core import deadline
from planner.lotsizing.core.mip import highs
from planner.lotsizing.core.mip.outcome import MipOutcome
from planner.lotsizing.registry import solve
from tests.lotsizing.budget.oracles import front_of, play
from tests.lotsizing.budget.problems import TABLE_6, of_class, weekly

HIGHS = "mixed-integer program (HiGHS)"


def in_millions(periods, **keys):
    random = Random(1)
    demand = [random.randint(500_000, 2_000_000) for _ in range(periods)]
    rates = {"setup_cost": 500, "holding_cost": 0.0001, "unit_cost": 2}
    return {"demand": demand, "lot_multiple": 12, "time_limit": 2} | rates | keys


def with_budget(problem, block, share):
    """A limit of `share` times what the mean block spends on its units."""
    limit = round(share * sum(problem["demand"]) / len(problem["demand"]) * block)
    rates = {"setup": 20_000, "unit": 1, "holding": 0.05}
    return problem | {"model": "budget", "expenditure": rates, "block": block, "limit": limit}


@pytest.fixture
def clock(monkeypatch):
    """The solvers' clock, which moves only when a test moves it."""
    now = [0.0]
    monkeypatch.setattr(deadline, "clock", lambda: now[0])
    return now


@pytest.mark.parametrize(
    "problem",
    [
        with_budget(in_millions(26), 13, 1.1),
        with_budget(in_millions(26), 13, 0.5) | {"soft_limit": True, "alternatives": True},
        with_budget(in_millions(26), 13, 1.1) | {"lot_multiple": None, "whole_units": False},
        in_millions(26, model="stock", limit=10**7),
        in_millions(26, model="stock", holding_discounts=[{"above": 10**6, "factor": 0.5}]),
    ],
)
def test_runs_of_highs_that_use_all_their_time_end_by_the_time_limit(problem, clock, monkeypatch):
    def stall(solver, until):
        clock[0] += max(until.seconds_left, 0.001)
        return MipOutcome("time_limit")

    monkeypatch.setattr(highs, "run", lambda matrix, costs, until, *more: stall(matrix, until))
    result = solve(problem)
    assert result.status == "approximate" and HIGHS in result.method
    assert 1 < clock[0] <= 2.01


@pytest.mark.parametrize(
    "keys",
    [
        {
            "model": "budget",
            "expenditure": {"unit": 1},
            "block": 1,
            "limit": 20,
            "soft_limit": True,
        },
        {"model": "stock", "choose": "balanced"},
    ],
)
def test_slow_tables_stop_at_the_time_limit(keys, clock, monkeypatch):
    price = instance.price

    def slowly(*given, **options):
        clock[0] += 1  # Each table's plan is priced.
        return price(*given, **options)

    monkeypatch.setattr(instance, "price", slowly)
    problem = weekly(1, 100) | keys | {"capacity": 470, "time_limit": 10}
    del problem["lost_sale_cost"]
    assert solve(problem).plans
    assert clock[0] <= 20


def test_slow_tables_leave_time_for_a_good_plan(clock, monkeypatch):
    problem = weekly(1) | {"model": "budget", "block": 4, "limit": 750, "time_limit": 20}
    problem["expenditure"] = {"setup": 60, "unit": 1.3, "holding": 0.15}
    best = solve(problem).plan
    table = multipliers.weighted_table

    def slowly(*given):
        clock[0] += 1
        return table(*given)

    monkeypatch.setattr(multipliers, "weighted_table", slowly)
    assert solve(problem).plan.cost <= 1.01 * best.cost


def test_highs_gets_a_start_under_a_limit_that_no_weighted_sum_keeps(clock, monkeypatch):
    """HiGHS is allowed its linear programs, and no search."""
    run = highs.run

    def without_search(matrix, costs, until, options, start=None):
        if not (matrix.integer & (matrix.lower < matrix.upper)).any():
            return run(matrix, costs, until, options, start)
        return MipOutcome("time_limit", start, float("inf") if start is None else costs @ start)

    monkeypatch.setattr(highs, "run", without_search)
    problem = with_budget(in_millions(90), 10, 1.1)
    cheapest = solve(problem | {"limit": 10**12}).plan
    leanest = solve(problem | {"limit": 10**12, "setup_cost": 0}).plan
    assert min(cheapest.expenditure, leanest.expenditure) > problem["limit"]
    plan = solve(problem).plan
    assert max(play(problem, plan.production)[1]) <= problem["limit"]
    unit_costs = 2 * sum(problem["demand"])
    assert plan.cost - unit_costs < 1.3 * (cheapest.cost - unit_costs)


def front_by_setups(problem):
    """Given its setups, the plan that makes latest is the cheapest, and holds the least."""
    plans = []
    for setups in product([False, True], repeat=len(problem["demand"])):
        owed = 0
        production = []
        for makes, demand in zip(setups[::-1], problem["demand"][::-1], strict=True):
            lot = min(owed + demand, problem["capacity"]) if makes else 0
            owed += demand - lot
            production.insert(0, lot)
        if not owed:
            plans.append((production, *play(problem, production)))
    return front_of(plans)


@pytest.mark.parametrize("model", ["budget", "stock"])
@pytest.mark.parametrize("seed", range(6))
def test_tiny_demand_beside_huge_gives_the_whole_front(seed, model):
    random = Random(seed)
    huge = random.choice([2 * 10**7, 3 * 10**8])
    demand = [random.choice([0, 1, 10, 30]) for _ in range(5)]
    demand[random.randint(1, 4)] = huge
    problem = {"model": model, "demand": demand, "capacity": huge - random.choice([0, 7])}
    problem |= {"setup_cost": [random.randint(1, 9) * 10**5 for _ in demand], "holding_cost": 2}
    if model == "budget":
        problem["expenditure"] = {"setup": [random.randint(1, 9) for _ in demand]}
    result = solve(problem)
    second = "expenditure" if model == "budget" else "total_stock"
    found = [(plan.cost, getattr(plan, second)) for plan in result.plans]
    assert (found, result.gap) == (front_by_setups(problem), None)


def test_a_huge_first_demand_stays_on_the_grid():
    problem = {"model": "stock", "demand": [5 * 10**9, 10, 30], "capacity": 5 * 10**9 + 15}
    problem |= {"setup_cost": 100, "holding_cost": 1}
    result = solve(problem)
    assert result.method.startswith("label")
    assert [(plan.cost, plan.total_stock) for plan in result.plans] == front_by_setups(problem)


@pytest.mark.parametrize(
    "problem",
    [
        of_class("6.4", 1, 6) | {"whole_units": False, "max_plans": 2},
        of_class("6.4", 1, 6) | {"whole_units": False, "limit": 1, "soft_limit": True},
        of_class("5.2", 1, 4) | {"whole_units": False},
        of_class("6.3", 1, 6),
        {"model": "stock", "demand": [3e6, 2e6, 1e6], "capacity": 5e6, "setup_cost": 5},
        {"model": "stock", "demand": [3e5, 2e5], "capacity": 4e5, "holding_cost": 1}
        | {"setup_cost": 1e6, "holding_discounts": [{"above": 9, "factor": 0.5}]},
    ],
)
def test_method_names_highs_just_when_it_has_searched(problem, monkeypatch):
    runs = []
    for module in (mip_search, segments):

        def spy(*given, minimise=module.minimise, **options):
            runs.append(given)
            return minimise(*given, **options)

        monkeypatch.setattr(module, "minimise", spy)
    assert (HIGHS in solve(problem).method) == bool(runs)


@pytest.mark.parametrize(
    ("module", "cap", "methods"),
    [
        (grid, "MAX_WIDTH", "weighted sums by the forward algorithm"),
        (forward_pass, "MOST_LABELS", "label recursion with Lagrangian bounds"),
        (search, "MOST_EFFORT", "label recursion with Lagrangian bounds"),
    ],
)
def test_past_a_cap_highs_finds_the_same_plan(module, cap, methods, monkeypatch):
    problem = TABLE_6 | {"block": 4, "capacity": 45, "limit": 260}
    expected = solve(problem).plan
    monkeypatch.setattr(module, cap, 1)
    monkeypatch.setattr(search, "THOROUGH_EFFORT", 1)
    result = solve(problem)
    assert (result.status, result.method) == ("optimal", f"{methods}, then {HIGHS}")
    assert (result.plan.cost, result.plan.expenditure) == (expected.cost, expected.expenditure)


def test_a_key_that_no_algorithm_lists_is_refused_by_name():
    class WithNewKey(BudgetProblem):
        cooling_time: int = 0

    assert solve(WithNewKey(**TABLE_6)).status == "optimal"
    result = solve(WithNewKey(**TABLE_6, cooling_time=2))
    assert result.status == "invalid"
    assert result.message.startswith("cooling_time: the budget model cannot obey this key")
