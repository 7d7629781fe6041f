"""Lead times, goods in transit and committed orders leave a chain in the paper's classes."""

from collections import Counter

import pytest

from planner.lotsizing.registry import solve
from tests.lotsizing.chain.oracles import by_mip, enumerated, replayed
from tests.lotsizing.chain.problems import extended_chain, mid_year_chain

LINEAR = "linear shipping recursion"
FIXED_CHARGE = "fixed-charge shipping recursion"
ZANGWILL = "Zangwill's recursion"
GENERAL = {"pull recursion", "mixed-integer program (HiGHS)"}
PLANT = {"setup_cost": 100, "holding_cost": 1}
SHOP = {"setup_cost": 10, "holding_cost": 2}


def methods_of(problems, optimum):
    methods = Counter()
    for problem in problems:
        result = solve(problem)
        if result.status != "infeasible":
            assert result.status == "optimal"
            assert result.plan.cost == pytest.approx(optimum(problem), abs=1e-4), problem
            assert result.plan.cost == pytest.approx(replayed(problem, result.plan))
            methods[result.method] += 1
    return methods


@pytest.mark.parametrize(
    ("shipping", "method"),
    [
        ("linear", LINEAR),
        ("fixed charge", FIXED_CHARGE),
        ("concave", "multilevel concave recursion"),
    ],
)
def test_a_chain_in_mid_year_keeps_its_class_and_its_optimum(shipping, method):
    problems = (
        mid_year_chain(seed, shipping, periods=12, levels=2 + seed % 2, size=20)
        for seed in range(12)
    )
    methods = methods_of(problems, by_mip)
    assert methods[method] >= 2
    assert not methods.keys() & GENERAL


def test_flows_that_do_not_net_out_still_get_their_optimum():
    problems = [extended_chain(seed, "linear", periods=3, levels=2, size=2) for seed in range(80)]
    for problem in problems:
        for key in ("lost_sale_cost", "backlog_cost", "min_lot", "lot_multiple"):
            problem.pop(key, None)
    methods = methods_of(problems, enumerated)
    assert methods[LINEAR] >= 10
    assert methods.keys() & GENERAL


def chain(*levels, **keys):
    return solve({"model": "chain", "demand": [6] * 6, "levels": list(levels), **keys})


def test_goods_in_transit_cannot_be_shipped_on_before_they_arrive():
    plant = PLANT | {"lead_time": 3, "opening_stock": 12, "receipts": [0, 0, 6, 0, 0, 0]}
    result = chain(plant, SHOP | {"setup_cost": 500}, capacity=12)
    assert result.method == FIXED_CHARGE
    assert result.plan.levels[1].inflow[:3] == (12, 0, 6)


def test_the_first_period_may_have_less_capacity():
    result = chain(PLANT, SHOP, capacity=[13, *[30] * 5])
    assert result.method == FIXED_CHARGE
    assert result.plan.production == (12, 0, 24, 0, 0, 0)


def test_safety_stock_and_a_shutdown_keep_the_class():
    result = chain(PLANT, SHOP, capacity=[20, 20, 0, 0, 20, 20], safety_stock=2)
    assert (result.method, min(result.plan.stock)) == (FIXED_CHARGE, 2)


@pytest.mark.parametrize(
    ("keys", "method"),
    [
        ({"capacity": [20, 5, 20, 20, 20, 20]}, FIXED_CHARGE),
        ({"capacity": [20, 20, 20, 5, 20, 20]}, "pull recursion"),
        ({"max_stock": 12}, ZANGWILL),
        ({"max_stock": 2}, "pull recursion"),
    ],
)
def test_a_relaxed_rule_leaves_the_class_only_if_it_binds(keys, method):
    assert chain(PLANT, SHOP | {"setup_cost": 30}, **keys).method == method
