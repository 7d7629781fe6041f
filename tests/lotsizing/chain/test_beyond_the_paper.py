"""Lead times, receipts, fixed inflows, lot rules, shortages and capacities that vary."""

from collections import Counter
from math import inf

import pytest

from planner.lotsizing.chain import solver
from planner.lotsizing.chain.pull import recursion, work_budget
from planner.lotsizing.chain.pull.bounds import Bounds, Estimate
from planner.lotsizing.chain.pull.dominance import Dominance
from planner.lotsizing.registry import solve
from tests.lotsizing.chain.oracles import by_mip, enumerated, replayed
from tests.lotsizing.chain.problems import extended_chain, scaled

PULL, MIP = "pull recursion", "mixed-integer program (HiGHS)"


@pytest.fixture(autouse=True)
def general_methods_only(monkeypatch):
    """Many of these chains net out to the paper's, which `test_alignment` covers."""
    monkeypatch.setattr(solver, "align", lambda chain: None)


def check(problems, optimum):
    methods = Counter()
    for problem in problems:
        result, cost = solve(problem), optimum(problem)
        methods[result.method] += 1
        assert result.status == ("infeasible" if cost is None else "optimal"), problem
        if cost is not None:
            assert result.plan.cost == pytest.approx(cost, abs=1e-4), problem
            assert result.plan.cost == pytest.approx(replayed(problem, result.plan))
    return methods


@pytest.mark.parametrize(("shipping", "method"), [("fixed charge", PULL), ("concave", MIP)])
def test_equals_enumeration(shipping, method):
    problems = (
        extended_chain(seed, shipping, periods=3, levels=2 + seed % 2, size=2) for seed in range(50)
    )
    assert check(problems, enumerated)[method] >= 25


@pytest.mark.parametrize(("shipping", "method"), [("fixed charge", PULL), ("concave", MIP)])
def test_equals_plain_mip(shipping, method):
    problems = (
        extended_chain(seed, shipping, periods=6, levels=2 + seed % 3, size=20, safety=False)
        for seed in range(20)
    )
    assert check(problems, by_mip)[method] >= 10


def test_bounds_and_dominance_cut_off_no_optimum(monkeypatch):
    problems = [
        extended_chain(seed, "fixed charge", periods=6, levels=3 + seed % 2, size=20, backlog=False)
        for seed in range(40)
    ]
    pruned = [
        (problem, result) for problem in problems if (result := solve(problem)).method == PULL
    ]
    assert len(pruned) >= 25
    monkeypatch.setattr(Bounds, "estimate", lambda _, label, t, limit: Estimate(label, -inf))
    monkeypatch.setattr(Dominance, "undominated", lambda _, labels: labels)
    monkeypatch.setattr(recursion._Search, "_promising", lambda *_: [])
    for problem, result in pruned:
        assert solve(problem).plan.cost == pytest.approx(result.plan.cost), problem


def test_highs_takes_over_when_the_recursion_runs_out_of_memory(monkeypatch):
    problem = extended_chain(4, "fixed charge", periods=8, levels=3, size=20, backlog=False)
    pulled = solve(problem)
    monkeypatch.setattr(work_budget, "_MOST_SEGMENTS", 0)
    searched = solve(problem)
    assert (pulled.method, searched.method, searched.status) == (PULL, MIP, "optimal")
    assert searched.plan.cost == pytest.approx(pulled.plan.cost)


@pytest.mark.parametrize(("units", "money"), [(1, 1e-9), (1, 1e9), (10**6, 1e-3)])
@pytest.mark.parametrize("shipping", ["fixed charge", "concave"])
def test_optimum_does_not_depend_on_the_size_of_the_numbers(shipping, units, money):
    for seed in (8, 14, 16):
        problem = extended_chain(seed, shipping, periods=5, levels=3, size=20)
        result = solve(scaled(problem, units, money))
        assert result.status == "optimal"
        assert result.plan.cost / units / money == pytest.approx(solve(problem).plan.cost)


def chain(demand, *levels, **keys):
    return solve({"model": "chain", "demand": demand, "levels": list(levels), **keys}).plan


def test_goods_in_transit_arrive_once_and_pay_no_holding():
    shop = {"holding_cost": 1, "lead_time": 2, "receipts": [4, 3, 0, 0]}
    plan = chain([4, 3, 5, 6], {"holding_cost": 1, "unit_cost": 1}, shop)
    assert (plan.production, plan.levels[1].inflow) == ((5, 6, 0, 0), (5, 6, 0, 0))
    assert plan.cost == 11


def test_nothing_is_sent_that_would_arrive_after_the_end():
    plan = chain([0, 0], {"holding_cost": 1, "opening_stock": 5}, {"lead_time": 2})
    assert (plan.levels[1].inflow, plan.cost) == ((0, 0), 10)


def test_fixed_inflows_stand_and_are_supplied():
    factory = {"holding_cost": 1, "fixed": [9, None, None]}
    plan = chain([0, 0, 1], factory, {"holding_cost": 2, "fixed": [None, 11, None]}, capacity=5)
    assert (plan.production, plan.levels[1].inflow) == ((9, 2, 0), (0, 11, 0))


def test_lot_multiple_loses_the_remainder():
    plan = chain([50], {"unit_cost": 1}, {}, capacity=50, lot_multiple=12, lost_sale_cost=100)
    assert (plan.production, plan.shortage) == ((48,), (2,))


def test_safety_stock_is_held_at_the_last_level_as_soon_as_it_can_be():
    shop = {"holding_cost": 2, "lead_time": 1, "opening_stock": 35}
    plan = chain([30, 40, 10], {"holding_cost": 1}, shop, safety_stock=15)
    assert (plan.stock, plan.levels[0].stock) == ((5, 15, 15), (0, 0, 0))


def test_no_sale_is_given_up_to_reach_safety_stock():
    factory = {"opening_stock": 4, "holding_cost": 1}
    plan = chain([4, 0], factory, {}, capacity=0, safety_stock=3, lost_sale_cost=10)
    assert (plan.shortage, plan.stock) == ((0, 0), (0, 0))
