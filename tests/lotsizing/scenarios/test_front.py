from random import Random

import numpy as np
import pytest

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.registry import parse
from planner.lotsizing.scenarios.dominance import undominated_rows, work_budget
from planner.lotsizing.scenarios.exact.recursion import pareto_front
from planner.lotsizing.scenarios.network import build_network, instances_of
from tests.lotsizing.scenarios.checks import solved
from tests.lotsizing.scenarios.oracle import RULES, pareto, random_problem


@pytest.mark.parametrize("width", [1, 2, 3, 5])
def test_the_tree_keeps_the_first_of_each_efficient_vector(width):
    points = np.random.default_rng(width).integers(0, 12, (600, width))
    points[:, 0] += 40 - points[:, 1:].sum(axis=1)
    rows = list(map(tuple, points.tolist()))
    assert undominated_rows(points * 0.1).tolist() == sorted(map(rows.index, pareto(rows)))


@pytest.mark.parametrize("rule", RULES)
def test_bounding_keeps_fronts_that_are_too_large_to_enumerate(rule):
    for seed in range(8):
        problem = random_problem(Random(seed), rule, periods=6, most_demand=7)
        bounded, plain = solved(problem), solved(problem, bounding=False)
        assert bounded.status == plain.status != "approximate"
        assert [plan.costs for plan in bounded.plans] == [plan.costs for plan in plain.plans]


def test_the_clock_stops_a_recursion_whose_budget_is_endless():
    random = Random(0)
    scenarios = [{"demand": [random.randint(0, 200) for _ in range(30)]} for _ in range(6)]
    keys = {"holding_cost": 1, "backlog_cost": 2, "setup_cost": 50}
    problem = parse({"model": "scenarios", "scenarios": scenarios} | keys)
    network = build_network(instances_of(problem))
    assert pareto_front(network, None, None, work_budget(2**60), Deadline(0.02)) is None
