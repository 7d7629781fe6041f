"""The table and the pieces are two ways to run one recursion. Each is held to the oracle."""

import random
from math import inf

import numpy as np
import pytest

from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.registry import parse
from planner.lotsizing.single.forward.algorithm import run_forward
from planner.lotsizing.single.forward.future_bounds import Future, set_future_bounds
from planner.lotsizing.single.forward.stages import build_stages, rules_of
from planner.lotsizing.single.forward.table import solve_by_table
from tests.lotsizing.single import oracle
from tests.lotsizing.single.generators import PATTERN, TERMS, limited_problem, random_problem

NOT_FOR_A_TABLE = {
    "min_lot": 5,
    "lot_multiple": 5,
    "shelf_life": 3,
    "backlog_cost": 2,
    "discounts": [{"above": 50, "factor": 0.5}],
    "holding_discounts": [{"above": 50, "factor": 0.5}],
}


def instance_of(problem):
    typed = parse(problem)
    return build_instance(typed, typed.demand)


def is_tabulated(problem):
    instance = instance_of(problem)
    stages, rules = build_stages(instance).view(np.recarray), rules_of(instance, False)
    set_future_bounds(stages, rules, Future(instance.periods, 0, True))
    return solve_by_table(stages, rules, np.zeros(instance.periods, np.int64)) < inf


def plain_problems(count, periods, size):
    for seed in range(count):
        rng = random.Random(seed)
        problem = rng.choice([random_problem, limited_problem])(rng, rng.randint(1, periods), size)
        problem = {key: value for key, value in problem.items() if key not in NOT_FOR_A_TABLE}
        if not infeasibility(instance_of(problem)):
            yield problem


def test_both_ways_find_the_oracles_cost():
    tabulated = 0
    for problem in plain_problems(300, periods=8, size=8):
        tabulated += is_tabulated(problem)
        least = pytest.approx(oracle.least_cost(problem))
        for may_tabulate in (False, True):
            run = run_forward(instance_of(problem), 50_000, may_tabulate=may_tabulate)
            assert run.cost == least, problem
            assert oracle.plan_cost(problem, run.production.tolist()) == least, problem
    assert tabulated > 150


def test_both_ways_break_ties_alike():
    for problem in plain_problems(2000, periods=40, size=30):
        pieces, table = (
            run_forward(instance_of(problem), 50_000, may_tabulate=way) for way in (False, True)
        )
        assert table.production.tolist() == pieces.production.tolist(), problem


@pytest.mark.parametrize(
    "keys",
    [
        *({key: value} for key, value in NOT_FOR_A_TABLE.items()),
        {"unit_cost": [10] * 5 + [12] * 5},
        {"capacity": 10**6, "demand": [10**5] * 10},
    ],
)
def test_other_problems_are_left_to_the_pieces(keys):
    plain = {"demand": PATTERN, **TERMS, "lost_sale_cost": None}
    assert is_tabulated(plain)
    assert not is_tabulated(plain | keys)
