from math import inf

import pytest

from planner.lotsizing.core.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.core.mip import Mip, MipOutcome
from planner.lotsizing.registry import parse
from tests.lotsizing.core.instances import mixed_problems
from tests.lotsizing.single import oracle


def test_the_program_has_the_oracles_optimum():
    for _, problem, instance in mixed_problems(200, periods=6):
        mip = Mip()
        lots = add_lots(mip, instance, useful_lots(instance))
        outcome = mip.solve(
            lot_cost(mip, instance, lots) + add_stocks(mip, instance, lots).cost, 60
        )
        least = oracle.least_cost(problem)
        assert outcome.status == ("optimal" if least < inf else "infeasible"), problem
        assert outcome.objective == pytest.approx(least, abs=1e-4), problem


def test_a_relaxation_bounds_the_program_and_repeated_terms_add_up():
    mip = Mip()
    units = mip.variable(0, 9, integer=True)
    mip.row([(units, 1), (units, 1)], lower=3)
    assert mip.solve([(units, 1)], 60).objective == 2
    assert mip.solve([(units, 1)], 60, relax=True).bound == 1.5


def test_a_misspelt_option_is_an_error():
    with pytest.raises(ValueError, match="mip_gap"):
        Mip().solve([], 60, options={"mip_gap": 0})


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("size", [None, 100, 1e13])
def test_the_optimum_and_its_bound_do_not_depend_on_the_unit(unit, size):
    mip = Mip()
    counts = [mip.variable(0, 9, integer=True) for _ in range(3)]
    total = mip.variable(unit=unit)
    weights = [(count, weight * unit) for count, weight in zip(counts, (7, 5, 3), strict=True)]
    mip.row(weights, lower=18 * unit)
    mip.row([*weights, (total, -1)], 0, 0)
    cost = [(count, rate * unit) for count, rate in zip(counts, (8, 6, 5), strict=True)]
    start = dict.fromkeys(counts, 5)
    outcome = mip.solve(cost, 60, size=size and size * unit, start=start)
    assert outcome.status == "optimal"
    assert outcome.values / [1, 1, 1, unit] == pytest.approx([2, 1, 0, 19])
    assert (outcome.objective / unit, outcome.bound / unit) == pytest.approx((22, 22))


def test_a_bound_that_a_known_value_refutes_proves_nothing():
    assert MipOutcome("optimal", None, 9, 9).bound_under(10) == 9
    assert MipOutcome("optimal", None, 11, 11).bound_under(10) == 0
    assert MipOutcome("infeasible", None, inf, inf).bound_under(10) == 0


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
    assert mip.solve(costs[0], 60).objective == pytest.approx(492)
