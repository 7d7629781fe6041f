from math import inf

import pytest

from planner.lotsizing.core.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.mip import Mip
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
