"""Deciding period by period on a stream of demand."""

import random
import tracemalloc
from collections import Counter, deque
from itertools import count, cycle, islice
from math import inf

import pytest

import planner
from tests.lotsizing.single import generators, oracle, textbook
from tests.lotsizing.single.generators import PATTERN, TERMS, mixed_problem


def lasting_problem(rng, periods):
    """A problem whose keys hold in every period."""
    problem = mixed_problem(rng, periods)
    terms = {}
    for key, value in problem.items():
        if key not in ("demand", "receipts", "fixed"):
            terms[key] = value[0] if isinstance(value, list) and "discounts" not in key else value
    peak = terms["capacity"] if terms["future_demand"] == "within_capacity" else None
    return [units if peak is None else min(units, peak) for units in problem["demand"]], terms


def test_a_streams_decisions_make_an_optimal_plan_and_survive_hostile_futures():
    seen = Counter()
    for seed in range(160):
        rng = random.Random(seed)
        demand, terms = lasting_problem(rng, rng.randint(1, 24))
        problem = terms | {"demand": demand}
        if (least := oracle.least_cost(problem)) == inf:
            with pytest.raises(ValueError, match=r"short|cannot be planned"):
                list(planner.solve_stream(demand, **terms))
            continue
        decisions = list(planner.solve_stream(demand, **terms))
        production = [each.production for each in decisions]
        assert [each.period for each in decisions] == list(range(1, len(demand) + 1))
        assert oracle.plan_cost(problem, production) == pytest.approx(least), problem
        nets = [each.stock - each.shortage for each in decisions]
        assert nets == oracle.net_stocks(problem, production), problem
        proofs = list({each.horizon for each in decisions if each.horizon})
        seen[min(len(proofs), 3)] += 1
        if proofs:
            proof = max(proofs, key=lambda each: each.decision)
            for future in generators.hostile_futures(rng, problem, proof.assumes, 5):
                beginning = production[: proof.decision]
                assert generators.regret(problem, proof.forecast, future, beginning) < 1e-9, problem
    assert seen[3] > 50


def test_a_stream_reads_only_as_far_as_each_proof_needs():
    read = count(1)
    demand = (units for units, _ in zip(cycle(PATTERN), read, strict=False))
    decisions = list(islice(planner.solve_stream(demand, **TERMS), 3))
    assert [each.production for each in decisions] == [95, 0, 0]
    assert decisions[0].horizon == planner.solve(TERMS | {"demand": PATTERN}).horizon
    assert next(read) == 7


def test_an_endless_stream_keeps_to_bounded_memory():
    decisions = planner.solve_stream(cycle(PATTERN), max_lookahead=20, **TERMS)
    deque(islice(decisions, 200), maxlen=0)
    tracemalloc.start()
    try:
        deque(islice(decisions, 200), maxlen=0)
        before = tracemalloc.get_traced_memory()[0]
        deque(islice(decisions, 1000), maxlen=0)
        grown = tracemalloc.get_traced_memory()[0] - before
    finally:
        tracemalloc.stop()
    assert grown < 8 * 1000  # Less than one pointer a period.


def test_a_stream_plans_in_steps():
    terms = {"setup_cost": 25, "holding_cost": 10, "unit_step": 0.1}
    decisions = planner.solve_stream([1.1, 1, 3, 1], **terms)
    assert [(each.production, each.stock) for each in decisions] == [
        (2.1, 1),
        (0, 0),
        (4, 1),
        (0, 0),
    ]


def test_a_stream_by_the_theorems_alone_makes_an_optimal_plan():
    tests = Counter()
    for seed in range(40):
        problem = textbook.plain_problem(random.Random(seed), 30)
        terms = {key: value for key, value in problem.items() if key != "demand"}
        decisions = list(planner.solve_stream(problem["demand"], horizon_tests="theorems", **terms))
        cost = oracle.plan_cost(problem, [each.production for each in decisions])
        assert cost == pytest.approx(oracle.least_cost(problem)), problem
        tests.update(each.horizon.test for each in decisions if each.horizon)
    assert set(tests) == {"theorem 15", "theorem 16", "theorem 17"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"capacity": [5, 5]}, "capacity: a stream has no last period"),
        ({"fixed": [5]}, "fixed: this key has no meaning"),
        ({"setup_cots": 5}, 'Did you mean "setup_cost"'),
        ({"max_lookahead": 0}, "max_lookahead: 0 does not fit"),
        ({"horizon_tests": "theorems"}, "they need lost_sale_cost"),
    ],
)
def test_a_bad_key_of_a_stream_is_refused_before_any_demand_is_read(keys, words):
    with pytest.raises(ValueError, match=words):
        planner.solve_stream([], **keys)


@pytest.mark.parametrize(
    ("demand", "keys", "words"),
    [
        ([*PATTERN, -1], {}, "demand, period 11: -1 is negative"),
        ([*PATTERN, "7"], {}, 'demand, period 11: "7" is not a number'),
        ([*PATTERN, 101], {}, "demand, period 11: 101 is above the capacity"),
        ([120], {"lost_sale_cost": None}, "Period 1 is 20 short"),
        (PATTERN * 9, {"future_demand": "any", "max_lookahead": 30}, "30 periods. A large enough"),
    ],
)
def test_a_stream_that_cannot_go_on_says_why(demand, keys, words):
    with pytest.raises(ValueError, match=words):
        list(planner.solve_stream(demand, **TERMS | keys))
