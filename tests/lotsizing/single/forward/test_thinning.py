import random
from math import inf

import pytest

import planner
from planner.lotsizing.core import deadline
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.registry import parse
from planner.lotsizing.single.forward import plan, room
from planner.lotsizing.single.forward.algorithm import run_forward
from tests.lotsizing.single import oracle
from tests.lotsizing.single.generators import random_problem


def recursion(problem, rows, width=0, relaxed=False):
    instance = build_instance(parse(problem), problem["demand"])
    run = run_forward(instance, rows, width, relaxed)
    return run.cost, run.production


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
    monkeypatch.setattr(deadline, "clock", lambda: now[0])
    for size in room.growing(1, 10**6, deadline.Deadline(100)):
        now[0] += size
    assert now[0] == 1 + 4 + 16 + 64


def long_problem(periods):
    rng = random.Random(1)
    return {
        "demand": [rng.randint(0, 10**6) for _ in range(periods)],
        "capacity": [rng.randint(10**6, 3 * 10**6) for _ in range(periods)],
        "setup_cost": 10**6,
        "unit_cost": 1,
        "holding_cost": 0.001,
        "lost_sale_cost": 9,
    }


def test_a_thinned_recursion_stops_when_it_has_written_its_rows():
    problem = long_problem(1000)
    for relaxed in (False, True):
        assert recursion(problem, 4000, 1, relaxed)[0] == inf
        assert recursion(problem, 10**6, 1, relaxed)[0] < inf


def test_tangents_of_a_large_hull_stay_below_the_optimum():
    for periods in (20, 40, 80):
        problem = long_problem(periods) | {"capacity": 700_001, "holding_cost": 0.01}
        least = planner.solve(problem).plan.cost
        assert 0.5 * least < recursion(problem, 10**6, 1, relaxed=True)[0] <= least * (1 + 1e-13)


def test_a_long_problem_without_time_still_gets_a_useful_gap():
    result = planner.solve(long_problem(50_000) | {"time_limit": 1e-6})
    assert result.status == "approximate"
    assert 0 < result.gap < 0.1


def test_there_is_a_plan_even_if_no_thinning_fits_in_the_time(monkeypatch):
    monkeypatch.setattr(plan, "rows_within", lambda _, seconds: 10**9 if seconds == inf else 9)
    result = planner.solve(long_problem(2000) | {"time_limit": 1e-6})
    assert (result.status, result.gap, len(result.plan.production)) == ("approximate", 1, 2000)


def test_no_horizon_is_sought_once_a_continuation_has_used_the_time():
    problem = long_problem(2000) | {"continuation": [10**6], "time_limit": 1e-6}
    result = planner.solve(problem | {"fixed": [0] + [None] * 1999, "lost_sale_cost": 1.9})
    assert (result.status, result.horizon, result.regret_bound) == ("approximate", None, None)
    assert "too large" in result.horizon_note
