"""Stopping at the first horizon."""

import random

import pytest

import planner
from planner.lotsizing.single.horizon import first
from tests.lotsizing.single import generators, oracle
from tests.lotsizing.single.generators import PATTERN, TERMS, mixed_problem

STOP = {"stop_at_horizon": True}


def test_stopping_gives_the_start_and_the_horizon_of_the_whole_plan():
    stopped = 0
    for seed in range(400):
        rng = random.Random(seed)
        problem = mixed_problem(rng, rng.randint(2, 70))
        whole = planner.solve(problem)
        early = planner.solve(problem | STOP)
        assert early.status == whole.status, problem
        if early.horizon is None:
            assert (early.plans, early.horizon_note) == (whole.plans, whole.horizon_note)
            assert whole.horizon is None
            continue
        stopped += 1
        decision = early.horizon.decision
        assert len(early.plan.production) == decision
        if early.plan.production == whole.plan.production[:decision]:
            assert not whole.horizon or early.horizon.forecast <= whole.horizon.forecast, problem
            assert early.plan.stock == whole.plan.stock[:decision]
        else:  # A tie, which the whole plan breaks the other way.
            cost = oracle.least_cost(problem, early.plan.production)
            assert cost == pytest.approx(whole.plan.cost), problem
    assert stopped > 200


def test_the_work_does_not_grow_with_the_periods_after_the_horizon(monkeypatch):
    solved = []
    exact_plan = first.exact_plan

    def counting(instance, deadline):
        solved.append(instance.periods)
        return exact_plan(instance, deadline)

    monkeypatch.setattr(first, "exact_plan", counting)
    result = planner.solve(TERMS | STOP | {"demand": PATTERN * 10_000})
    assert (result.plan.production, result.horizon.forecast, solved) == ((95, 0, 0), 6, [16])
    assert result.method == "forward algorithm, stopped at the first horizon"


def test_a_backlog_may_wait_for_the_continuation_when_stopping_too():
    problem = {"demand": [9], "capacity": 5, "backlog_cost": 1} | STOP
    assert planner.solve(problem).status == "infeasible"
    assert planner.solve(problem | {"continuation": [0]}).plan.production == (5,)


def test_stopping_needs_the_horizon_tests():
    result = planner.solve({"demand": [1], "horizon": False} | STOP)
    assert result.status == "invalid"
    assert "stop_at_horizon" in result.message


def test_later_terms_and_hostile_futures_do_not_break_an_early_stop():
    tried = 0
    for seed in range(150):
        rng = random.Random(seed)
        problem = mixed_problem(rng, 24)
        if isinstance(problem["capacity"], int):
            problem["capacity"] = [problem["capacity"]] * 16 + [rng.choice([0, 1, 9])] * 8
        result = planner.solve(problem | STOP)
        if horizon := result.horizon:
            tried += 1
            beginning = result.plan.production
            for future in generators.hostile_futures(rng, problem, horizon.assumes, 5):
                future = future[:1] * 16 + future
                regret = generators.regret(problem, horizon.forecast, future, beginning)
                assert regret < 1e-9, (problem, future)
    assert tried > 60
