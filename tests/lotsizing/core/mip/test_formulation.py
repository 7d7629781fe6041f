from math import inf

import pytest

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.mip.program import Mip
from planner.lotsizing.registry import parse
from tests.lotsizing.core.instances import mixed_problems
from tests.lotsizing.single import oracle


def test_the_program_has_the_oracles_optimum():
    for _, problem, instance in mixed_problems(200, periods=6):
        mip = Mip()
        lots = add_lots(mip, instance, useful_lots(instance))
        outcome = minimise(
            mip, lot_cost(mip, instance, lots) + add_stocks(mip, instance, lots).cost, Deadline(60)
        )
        least = oracle.least_cost(problem)
        assert outcome.status == ("optimal" if least < inf else "infeasible"), problem
        assert outcome.objective == pytest.approx(least, abs=1e-4), problem


def test_the_program_keeps_max_stock():
    for rng, problem, _ in mixed_problems(80, periods=6):
        problem["max_stock"] = [rng.choice([0, 3, 6, None]) for _ in problem["demand"]]
        instance = build_instance(parse(problem), problem["demand"])
        mip = Mip()
        lots = add_lots(mip, instance, useful_lots(instance))
        cost = lot_cost(mip, instance, lots) + add_stocks(mip, instance, lots).cost
        least = oracle.least_cost(problem)
        assert minimise(mip, cost, Deadline(60)).objective == pytest.approx(least, abs=1e-4), (
            problem
        )


def test_presolve_does_not_cut_off_the_optimum_under_lot_rules():
    demands = [
        [29, 2, 32, 30, 22, 6, 20, 5, 16, 17],
        [1, 33, 10, 35, 35, 28, 0, 17, 35, 20],
        [28, 12, 9, 33, 15, 2, 27, 28, 21, 30],
    ]
    problem = parse(
        {
            "demand": demands[0],
            "setup_cost": [53, 0, 13, 13, 13, 0, 120, 13, 53, 0],
            "unit_cost": 5,
            "discounts": [{"above": 2, "factor": 0.6}, {"above": 58, "factor": 0}],
            "capacity": [39, 80, 80, 0, 39, 41, 80, 40, 40, 39],
            "opening_stock": 43,
            "fixed": [None, 40, None, 0, 0, None, None, None, 0, None],
            "min_lot": 25,
            "lot_multiple": 2,
            "safety_stock": [1, 0, 0, 2, 0, 2, 0, 0, 0, 0],
        }
    )
    instances, mip = [build_instance(problem, demand) for demand in demands], Mip()
    lots = add_lots(mip, instances[0], list(map(max, *map(useful_lots, instances))))
    costs = [lot_cost(mip, each, lots) + add_stocks(mip, each, lots).cost for each in instances]
    assert minimise(mip, costs[0], Deadline(60)).objective == pytest.approx(492)
