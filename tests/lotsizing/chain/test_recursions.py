"""Each of the paper's recursions against published optima, enumeration and a plain MIP."""

from itertools import count, islice

import pytest

from planner.lotsizing.chain.feasibility import fullest_plan
from planner.lotsizing.chain.heuristics import by_rule
from planner.lotsizing.chain.network import build_chain, price_chain
from planner.lotsizing.chain.paper import classes
from planner.lotsizing.chain.paper.ceilings import narrowed
from planner.lotsizing.chain.paper.choice import PAPER
from planner.lotsizing.chain.paper.concave import plan_concave
from planner.lotsizing.chain.paper.running_totals import running_totals
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.features import features_of
from planner.lotsizing.registry import parse, solve
from tests.lotsizing.chain.oracles import by_mip, enumerated, replayed
from tests.lotsizing.chain.problems import paper_chain
from tests.shared_data import cases

METHODS = {
    "linear shipping recursion": ("linear", 3, True),
    "fixed-charge shipping recursion": ("fixed charge", 3, True),
    "Zangwill's recursion": ("concave", 3, False),
    "two-level concave recursion": ("concave", 2, True),
    "multilevel concave recursion": ("concave", 3, True),
}
ORACLES = {"enumeration": (enumerated, 3, 2, 8), "mip": (by_mip, 6, 30, 4)}


def in_paper_terms(problem):
    parsed = parse(problem)
    if not PAPER.accepts(features_of(parsed)):
        return None
    return classes.as_paper_chain(build_chain(parsed))


@pytest.mark.parametrize("case", cases("published.jsonl", "chain"))
def test_dellaert_and_jeunet(case):
    result = solve(case["problem"])
    assert (result.status, result.method) == ("optimal", "Zangwill's recursion")
    assert result.plan.cost == pytest.approx(case["expect"]["cost"], rel=1e-12)


@pytest.mark.parametrize("opening", [False, True])
@pytest.mark.parametrize("oracle", ORACLES)
@pytest.mark.parametrize("method", METHODS)
def test_recursion_equals_oracle(method, oracle, opening):
    shipping, levels, capacity = METHODS[method]
    optimum, periods, size, wanted = ORACLES[oracle]
    shape = {"periods": periods, "levels": levels, "size": size}
    problems = (
        paper_chain(seed, shipping, **shape, capacity=capacity, opening=opening)
        for seed in range(2000)
    )
    solved = ((problem, solve(problem)) for problem in problems)
    chosen = list(islice((pair for pair in solved if pair[1].method == method), wanted))
    assert len(chosen) == wanted
    for problem, result in chosen:
        assert result.status == "optimal"
        assert result.plan.cost == pytest.approx(optimum(problem), abs=1e-4)
        assert result.plan.cost == pytest.approx(replayed(problem, result.plan))


@pytest.mark.parametrize("shipping", ["linear", "fixed charge", "concave"])
def test_concave_recursion_agrees_with_the_rest_and_keeps_within_ceilings(shipping):
    problems = (
        paper_chain(seed, shipping, periods=9, levels=2 + seed % 3, size=30, opening=seed % 2)
        for seed in count()
    )
    binding = (
        p for p in problems if (paper := in_paper_terms(p)) and paper.capacity < paper.to_make
    )
    for problem in islice(binding, 40):
        chain, paper = build_chain(parse(problem)), in_paper_terms(problem)
        inflows = plan_concave(paper, running_totals(paper).ceilings, Deadline())
        cost = price_chain(chain, inflows).cost
        assert solve(problem).plan.cost == pytest.approx(cost)
        limits = narrowed(paper, inflows)
        narrow = price_chain(chain, plan_concave(paper, limits.ceilings, Deadline()))
        assert narrow.cost == pytest.approx(cost)
        latest = by_rule(chain, fullest_plan(chain), part_period=False)
        assert price_chain(chain, latest).cost - narrowed(paper, latest).excess <= cost + 1e-6


@pytest.mark.parametrize("shipping", ["linear", "fixed charge", "concave"])
def test_more_opening_stock_than_demand(shipping):
    for seed in range(6):
        problem = paper_chain(seed, shipping, periods=5, levels=3, size=9, opening=True)
        problem["levels"][seed % 2]["opening_stock"] += sum(problem["demand"])
        result = solve(problem)
        assert "recursion" in result.method
        assert not any(result.plan.production)
        assert result.plan.cost == pytest.approx(by_mip(problem), abs=1e-4)


def test_surplus_moves_to_the_level_where_it_is_cheapest():
    levels = [{"holding_cost": 5, "opening_stock": 10}, {"holding_cost": 1, "setup_cost": 3}]
    plan = solve({"model": "chain", "demand": [0, 2], "levels": levels}).plan
    assert (plan.levels[1].inflow, plan.cost) == ((10, 0), 3 + 10 + 8)


def test_opening_stock_is_topped_up_before_it_runs_out():
    levels = [
        {"setup_cost": 10, "holding_cost": 1},
        {"setup_cost": 10, "holding_cost": 2, "opening_stock": 7},
    ]
    result = solve({"model": "chain", "demand": [5, 5, 1], "capacity": 3, "levels": levels})
    assert result.method == "fixed-charge shipping recursion"
    assert result.plan.levels[1].inflow == (0, 4, 0)
    assert result.plan.cost == 30 + 1 + 2 * (2 + 1)


TIERS = [{"above": 2, "factor": 0.5}]


@pytest.mark.parametrize(
    ("factory", "shop", "shipping"),
    [
        ({"discounts": TIERS}, {"unit_cost": [0, 9]}, classes.LINEAR),
        ({"discounts": TIERS}, {"setup_cost": 1, "holding_cost": 1}, classes.FIXED_CHARGE),
        ({}, {"setup_cost": [0, 1], "holding_cost": 2, "unit_cost": [0, 1]}, classes.FIXED_CHARGE),
        ({}, {"setup_cost": 1, "holding_cost": 2, "unit_cost": [0, 1.001]}, classes.CONCAVE),
        ({}, {"setup_cost": 1, "holding_cost": 0.9}, classes.CONCAVE),
        ({}, {"discounts": TIERS}, classes.CONCAVE),
        ({"holding_discounts": TIERS}, {}, classes.CONCAVE),
        ({"receipts": [0, 0], "fixed": [None, None]}, {}, classes.LINEAR),
        ({"receipts": [0, 1]}, {}, None),
        ({}, {"fixed": [None, 0]}, None),
        ({}, {"lead_time": 1, "opening_stock": 3}, None),
    ],
)
def test_recogniser(factory, shop, shipping):
    levels = [{"holding_cost": 1, **factory}, shop]
    paper = in_paper_terms({"model": "chain", "demand": [3, 4], "capacity": 5, "levels": levels})
    assert (paper and classes.shipping_class(paper)) == shipping


@pytest.mark.parametrize(
    "keys",
    [
        {"capacity": [5, 4]},
        {"capacity": 3},
        {"min_lot": 2},
        {"lot_multiple": 2},
        {"safety_stock": [0, 1]},
        {"lost_sale_cost": 0},
        {"backlog_cost": 1},
        {"fixed": [3, None]},
    ],
)
def test_recogniser_leaves_what_the_paper_does_not_cover(keys):
    assert in_paper_terms({"model": "chain", "demand": [3, 4], "levels": [{}, {}], **keys}) is None
