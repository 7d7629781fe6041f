import random
from math import inf

import numpy as np
import pytest

import planner
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.registry import parse
from planner.lotsizing.single import effort
from planner.lotsizing.single.forward import cheapest_plan
from tests.lotsizing.single import oracle
from tests.lotsizing.single.generators import random_problem


def recursion(problem, rows, width=0, relaxed=False):
    instance = build_instance(parse(problem), problem["demand"])
    production = np.empty(instance.periods, np.int64)
    return cheapest_plan(*instance.arguments(), rows, width, relaxed, production), production


def feasible_problems(count):
    for seed in range(count):
        problem = random_problem(random.Random(seed), 15, size=20)
        if (least := oracle.least_cost(problem)) < inf:
            yield problem, least


def test_thinned_recursions_give_a_feasible_plan_and_a_lower_bound():
    inexact = 0
    for problem, least in feasible_problems(250):
        for width in (1, 3):
            cost, production = recursion(problem, 50_000, width)
            bound = recursion(problem, 50_000, width, relaxed=True)[0]
            assert oracle.plan_cost(problem, production.tolist()) <= cost + 1e-9 < inf, problem
            assert bound <= least + 1e-9, problem
            inexact += bound < least - 1e-9 < cost - 2e-9
    assert inexact > 20


def test_too_little_room_never_gives_a_wrong_cost():
    for problem, least in feasible_problems(40):
        costs = [recursion(problem, rows)[0] for rows in (*range(2, 300, 3), 50_000)]
        assert costs[0] == inf > costs[-1]
        assert all(cost in (inf, pytest.approx(least)) for cost in costs), problem


def test_a_problem_past_its_time_limit_gets_a_plan_with_a_proven_gap():
    # Subset sum: only full lots waste no setup cost, and some of them add up to the demand.
    rng = random.Random(0)
    sizes = [rng.randint(10**8, 10**9) for _ in range(60)]
    least = sum(sizes[::2])
    problem = {"demand": [0] * 59 + [least], "capacity": sizes, "setup_cost": sizes}
    result = planner.solve(problem | {"time_limit": 0.05})
    assert result.status == "approximate"
    assert sum(result.plan.production) >= least
    assert 0 < result.gap < 0.1
    assert result.plan.cost * (1 - result.gap) <= least * (1 + 1e-12)
    assert (result.horizon, result.regret_bound) == (None, None)
    assert "too large" in result.horizon_note


def test_room_grows_only_while_the_next_size_fits_in_the_time(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(effort, "perf_counter", lambda: now[0])
    for size in effort.growing(1, 10**6, seconds=100):
        now[0] += size
    assert now[0] == 1 + 4 + 16 + 64
    assert list(effort.growing(1, 20, seconds=100)) == [1, 4, 16, 20]
