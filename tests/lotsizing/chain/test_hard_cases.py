"""Numbers far apart, thousands of lot sizes, and time that runs out."""

from math import inf
from random import Random
from statistics import median

import pytest

from planner.lotsizing.chain.pull import recursion, work_budget
from planner.lotsizing.core.mip import driver
from planner.lotsizing.registry import solve
from tests.lotsizing.chain.oracles import by_mip, replayed
from tests.lotsizing.chain.problems import extended_chain

PLANT = {"setup_cost": 500, "holding_cost": 0.1}
SHOP = {"setup_cost": 250, "holding_cost": 0.2}
YEAR = {"model": "chain", "demand": [470, 530, 610, 390] * 13, "levels": [PLANT, SHOP]}
LOT_FOR_LOT = 52 * 750


@pytest.mark.parametrize("huge", [20_000, 20_000_000, 200_000_000])
@pytest.mark.parametrize("tiny", [1, 10])
def test_tiny_demand_beside_huge(tiny, huge):
    # One lot in period 4: the tiny demand waits two periods, and the last 30 are held for one.
    levels = [{"setup_cost": huge / 20, "holding_cost": 2}, {"holding_cost": 1}]
    keys = {"backlog_cost": 1, "min_lot": huge * 9 // 10, "levels": levels}
    result = solve({"model": "chain", "demand": [0, tiny, 0, huge, 30], **keys})
    assert (result.status, result.plan.cost) == ("optimal", huge / 20 + 2 * tiny + 30)


@pytest.mark.parametrize(
    ("shop", "multiple", "cost"),
    [
        ({}, 12, 17134.2),
        ({"lead_time": 1, "opening_stock": 800}, 12, 16842.8),
        ({"lead_time": 1, "opening_stock": 800}, 2, 16814),
    ],
)
def test_a_year_in_small_cases_stays_with_the_pull_recursion(shop, multiple, cost):
    result = solve(YEAR | {"levels": [PLANT, SHOP | shop], "lot_multiple": multiple})
    assert (result.status, result.method, result.plan.cost) == ("optimal", "pull recursion", cost)


def test_leaving_the_multiple_out_at_first_loses_no_optimum(monkeypatch):
    problems = [
        extended_chain(seed, "fixed charge", periods=7, levels=2 + seed % 2, size=30, backlog=False)
        | {"lot_multiple": 2 + seed % 9}
        for seed in range(80)
    ]
    monkeypatch.setattr(recursion, "_FEW_LOT_SIZES", inf)
    direct = [solve(problem) for problem in problems]
    monkeypatch.setattr(recursion, "_FEW_LOT_SIZES", -2)
    for problem, expected in zip(problems, direct, strict=True):
        result = solve(problem)
        assert (result.status, result.method) == (expected.status, expected.method), problem
        if result.status == "optimal":
            assert result.plan.cost == pytest.approx(expected.plan.cost), problem
            assert result.plan.cost == pytest.approx(replayed(problem, result.plan))


@pytest.fixture
def starts(monkeypatch):
    """The cost of each plan that HiGHS is started from. It then runs out of time at once."""
    costs = []

    def no_time(mip, objective, deadline, *, start, size, **_):
        costs.append(size)
        return driver.MipOutcome("time_limit")

    monkeypatch.setattr(driver, "minimise", no_time)
    return costs


def test_too_many_lot_sizes_for_a_proof_leave_a_slight_gap(starts):
    random = Random(1)
    demand = [random.randint(500_000, 2_000_000) for _ in range(60)]
    levels = [PLANT | {"holding_cost": 1e-4}, SHOP | {"holding_cost": 2e-4}]
    problem = {"model": "chain", "demand": demand, "levels": levels, "lot_multiple": 12}
    result = solve(problem)
    assert (result.gap or 0) < 1e-5
    assert all(lot % 12 == 0 for lot in result.plan.production)


@pytest.mark.parametrize(
    "keys",
    [
        {"backlog_cost": 5},
        {"backlog_cost": 5, "levels": [PLANT, SHOP | {"lead_time": 2}]},
        {"lot_multiple": 12, "levels": [PLANT | {"holding_cost": 0.3}, SHOP]},
    ],
)
def test_highs_starts_from_a_good_plan(starts, keys):
    result = solve(YEAR | keys)
    unavoidable_backlog = 5 * sum(result.plan.shortage)
    assert starts[0] - unavoidable_backlog < 0.5 * LOT_FOR_LOT
    assert (result.status, result.method) == ("approximate", "mixed-integer program (HiGHS)")


def test_highs_starts_from_a_good_plan_without_the_pull_recursion(starts, monkeypatch):
    monkeypatch.setattr(work_budget, "_MOST_SEGMENTS", 0)
    solve(YEAR | {"lot_multiple": 12})
    assert starts[0] < 1.1 * 17134.2


def test_a_first_pass_that_is_cut_short_leaves_a_true_bound(monkeypatch):
    def cut_short(*_):
        raise work_budget.Exhausted

    problems = [
        extended_chain(seed, "fixed charge", periods=8, levels=2 + seed % 2, size=20)
        | {"backlog_cost": None, "lost_sale_cost": 40}
        for seed in range(30)
    ]
    optima = [solve(problem) for problem in problems]
    monkeypatch.setattr(recursion._Search, "run", cut_short)
    monkeypatch.setattr(driver, "minimise", lambda *_, **__: driver.MipOutcome("time_limit"))
    shares = []
    for problem, optimum in zip(problems, optima, strict=True):
        if optimum.status == "optimal":
            result = solve(problem)
            shares.append(result.plan.cost * (1 - (result.gap or 0)) / optimum.plan.cost)
    assert max(shares) <= 1 + 1e-9
    assert median(shares) > 0.8


def test_without_time_the_method_is_the_rule_that_made_the_plan(starts):
    result = solve(YEAR | {"lot_multiple": 12, "time_limit": 1e-9})
    assert (result.status, result.method, result.gap) == ("approximate", "part-period rule", 1)
    assert result.plan.cost < 1.1 * 17134.2
    assert not starts


def test_backlog_that_no_plan_avoids():
    levels = [PLANT, SHOP | {"lead_time": 2}]
    problem = YEAR | {"demand": YEAR["demand"][:6], "backlog_cost": 0.3, "levels": levels}
    assert solve(problem).plan.cost == pytest.approx(by_mip(problem))
