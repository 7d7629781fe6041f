from math import inf

import pytest

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.mip import highs
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.mip.outcome import MipOutcome
from planner.lotsizing.core.mip.program import Mip
from tests.lotsizing.core.instances import instance_of


def program(problem, whole=False):
    instance = instance_of(problem)
    mip = Mip()
    lots = add_lots(mip, instance, useful_lots(instance), whole=whole)
    return mip, lots, lot_cost(mip, instance, lots) + add_stocks(mip, instance, lots).cost


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("presolve", [False, True])
@pytest.mark.parametrize(("small", "large"), [(10, 2 * 10**7), (1, 10**8), (3, 9 * 10**8)])
def test_a_small_lot_pays_its_setup_beside_a_huge_one(small, large, presolve, whole):
    # Holding is too dear to share a lot, so each of the three demands needs its own setup.
    problem = {"demand": [small, 0, small, large], "setup_cost": 1000, "holding_cost": 600}
    mip, lots, cost = program(problem, whole)
    mip.presolve = presolve
    outcome = minimise(mip, cost, Deadline(60))
    assert outcome.status == "optimal"
    assert outcome.values[lots.quantity].round().tolist() == problem["demand"]
    assert outcome.proves(3000)


def test_highs_gets_only_whole_starts(monkeypatch):
    """It completes a partial one on a second clock, and so overruns its time limit."""
    mip, lots, cost = program({"demand": [5, 9, 2], "setup_cost": 9, "lot_multiple": 4})
    starts = []
    run = highs.run

    def recording(matrix, costs, deadline, options, start=None):
        starts.append(start)
        return run(matrix, costs, deadline, options, start)

    monkeypatch.setattr(highs, "run", recording)
    start = dict(zip(lots.quantity + lots.setup, [8, 8, 0, 1, 1, 0], strict=True))
    assert minimise(mip, cost, Deadline(60), start=start).objective == pytest.approx(9)
    assert len(starts[-1]) == len(mip.lower)
    assert starts[-1][lots.quantity].tolist() == [8, 8, 0]


def test_a_start_that_breaks_a_row_is_passed_over():
    mip, lots, cost = program({"demand": [5, 9], "setup_cost": 9})
    outcome = minimise(mip, cost, Deadline(60), start=dict.fromkeys(lots.quantity, 0))
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(9))


def test_no_time_gives_no_claim():
    mip, _, cost = program({"demand": [5, 9], "setup_cost": 9})
    assert minimise(mip, cost, Deadline(0)) == MipOutcome("time_limit")


def test_lots_past_the_limit_get_no_bound():
    mip, _, cost = program({"demand": [5, 2 * 10**9], "setup_cost": 9})
    outcome = minimise(mip, cost, Deadline(60))
    assert (outcome.status, outcome.bound) == ("too_large", -inf)
    assert not outcome.proves(9)


def test_a_relaxation_bounds_the_program_and_repeated_terms_add_up():
    mip = Mip()
    units = mip.variable(0, 9, integer=True)
    mip.row([(units, 1), (units, 1)], lower=3)
    assert minimise(mip, [(units, 1)], Deadline(60)).objective == 2
    assert minimise(mip, [(units, 1)], Deadline(60), fractional=[units]).bound == 1.5


def test_a_misspelt_option_is_an_error():
    with pytest.raises(ValueError, match="mip_gap"):
        minimise(Mip(), [], Deadline(60), options={"mip_gap": 0})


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
    outcome = minimise(mip, cost, Deadline(60), size=size and size * unit, start=start)
    assert outcome.status == "optimal"
    assert outcome.values / [1, 1, 1, unit] == pytest.approx([2, 1, 0, 19])
    assert (outcome.objective / unit, outcome.bound / unit) == pytest.approx((22, 22))


def test_a_bound_that_a_known_value_refutes_proves_nothing():
    assert MipOutcome("optimal", None, 9, 9).bound_under(10) == 9
    assert MipOutcome("optimal", None, 11, 11).bound_under(10) == 0
    assert MipOutcome("infeasible", None, inf, inf).bound_under(10) == 0
