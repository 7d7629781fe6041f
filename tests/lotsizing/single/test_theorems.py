import random
from collections import Counter

import pytest

import planner
from planner.lotsizing.single.theorems import longest_holding
from tests.lotsizing.single import textbook


@pytest.mark.parametrize(
    ("costs", "k"),
    [
        ((1.2, 1, 0.1), 2),
        ((5, 1, 0.26), 15),
        ((5, 1, 0.16), 25),
        ((2, 1, 0), None),
        ((1, 1, 0), 0),
        ((1, 2, 0.5), 0),
    ],
)
def test_k_is_exact(costs, k):
    assert longest_holding(*costs) == k


def test_a_theorem_is_named_where_it_holds_and_none_holds_sooner():
    named = Counter()
    for seed in range(230, 360):
        problem = textbook.plain_problem(random.Random(seed), 8)
        result = planner.solve(problem)
        production, horizon = result.plan.production, result.horizon
        for sooner in range(1, horizon.forecast if horizon else 9):
            assert not textbook.theorems_proving(problem, production, sooner, 1), problem
        if horizon:
            holding = textbook.theorems_proving(
                problem, production, horizon.forecast, horizon.decision
            )
            assert horizon.test in (holding or {"zero regret"}), problem
            named[horizon.test] += 1
    assert set(named) == {"theorem 15", "theorem 16", "theorem 17", "zero regret"}
