import random
from collections import Counter

import pytest

import planner
from planner.lotsizing.single.result import Horizon
from scripts.benchmarks.harness import jewelry
from tests.lotsizing.single import generators, textbook
from tests.shared_data import shared_path

WITHIN = {"future_demand": "within_capacity"}
STEADY = generators.TERMS | {"demand": generators.PATTERN * 3}


@pytest.mark.parametrize("future_demand", ["any", "within_capacity"])
def test_no_hostile_future_breaks_a_horizon_or_a_regret_bound(future_demand):
    tried = Counter()
    for seed in range(260):
        rng = random.Random(f"{future_demand} {seed}")
        problem = generators.random_problem(rng, rng.randint(2, 10), 4, rng.choice([0.1, 0.35]))
        # A guess at later demand makes a plan that is not optimal for the given periods.
        guess = [rng.randint(0, 6) for _ in range(3)] if seed % 4 == 0 else None
        result = planner.solve(problem | {"future_demand": future_demand, "continuation": guess})
        if result.status != "optimal" or result.regret_bound is None:
            continue
        claim = result.horizon or Horizon(1, len(problem["demand"]), future_demand, "regret")
        beginning = result.plan.production[: claim.decision]
        for future in generators.hostile_futures(rng, problem, claim.assumes, 8):
            regret = generators.regret(problem, claim.forecast, future, beginning)
            assert regret <= result.regret_bound + 1e-9, (problem, future)
            tried["horizon" if result.horizon else "regret"] += 1
    assert tried["horizon"] > 900
    assert tried["regret"] > 150


@pytest.mark.parametrize("within_capacity", [False, True])
def test_horizons_and_bounds_are_those_of_the_formula(within_capacity):
    for seed in range(200):
        rng = random.Random(seed)
        problem = textbook.plain_problem(rng, rng.randint(2, 10))
        result = planner.solve(problem | (WITHIN if within_capacity else {}))
        production, horizon = result.plan.production, result.horizon
        for_any = textbook.first_zero_regret(problem, production, False)
        within = within_capacity and textbook.first_zero_regret(problem, production, True)
        if not (for_any or within):
            free, held = (textbook.stock_costs(problem, x)[-1] for x in ((), production[:1]))
            bound = textbook.regret(problem, free, held, within_capacity)
            assert (horizon, result.regret_bound) == (None, pytest.approx(bound)), problem
            continue
        first = min(filter(None, (for_any, within)), key=lambda found: (found[0], -found[1]))
        assert (horizon.forecast, horizon.decision) == first, problem
        assert horizon.assumes == ("any" if first == for_any else "within_capacity"), problem


def test_at_least_290_jewelry_items_have_a_horizon():
    shared_path("data/jewelry")
    results = [planner.solve(item | WITHIN) for item in jewelry()]
    assert sum(result.horizon is not None for result in results) >= 290


@pytest.mark.parametrize(
    "keys",
    [
        {"opening_stock": 70, "receipts": [0, 40] + [0] * 27 + [90]},
        {"fixed": [100, 0, 130] + [None] * 25 + [0, 20]},
        {"lead_time": 2},
        {"safety_stock": 25},
        {"lost_sale_cost": None},
        {"lost_sale_cost": None, "capacity": None, "future_demand": "any"},
        {"lost_sale_cost": None, "backlog_cost": 3},
        {"min_lot": 60},
        {"lot_multiple": 20},
        {"lot_multiple": 20, "min_lot": 50, "lost_sale_cost": None, "safety_stock": 10},
        {"capacity": [100] * 26 + [0] + [100] * 3},
        {"unit_cost": [10] * 26 + [14] + [10] * 3, "setup_cost": [80] * 29 + [95]},
        {"discounts": [{"above": 60, "factor": 0.9}]},
    ],
    ids=lambda keys: "+".join(keys),
)
def test_a_running_plant_gets_a_horizon_that_lasts(keys):
    problem = {key: value for key, value in (STEADY | keys).items() if value is not None}
    result = planner.solve(problem)
    horizon = result.horizon
    assert (result.regret_bound, result.horizon_note) == (0, None)
    beginning = result.plan.production[: horizon.decision]
    for future in ([], [100] * 24, [0] * 9):
        assert generators.regret(problem, horizon.forecast, future, beginning) < 1e-9


def test_a_proof_reaches_past_the_periods_that_are_fixed_or_shut():
    keys = {"fixed": [90, 0] + [None] * 28, "capacity": [100, 100, 0] + [100] * 27}
    assert planner.solve(STEADY | keys).horizon.decision >= 4


def test_the_end_of_the_data_is_no_proof():
    result = planner.solve({"demand": [10], "setup_cost": 50, "holding_cost": 1})
    assert (result.horizon, result.regret_bound) == (None, 49)
    assert "too short" in result.horizon_note


def test_given_demand_above_capacity_must_lie_inside_the_forecast_horizon():
    assert planner.solve(STEADY).horizon.forecast < 20
    spiked = [*STEADY["demand"][:19], 101, *STEADY["demand"][20:]]
    assert planner.solve(STEADY | {"demand": spiked}).horizon.forecast == 20


def test_a_tie_does_not_hide_a_horizon():
    # Making period 2's demand in period 1 costs the same, whatever follows.
    problem = {"demand": [5, 10], "unit_cost": 0.1, "capacity": 20} | WITHIN
    assert planner.solve(problem).horizon == Horizon(1, 1, "within_capacity", "zero regret")


def test_the_regret_bound_with_backlog_is_not_lost_to_rounding():
    costs = {"setup_cost": 4, "unit_cost": 1, "holding_cost": 1, "backlog_cost": 0.5}
    problem = {"demand": [3, 2], "capacity": 6} | costs
    worst = generators.regret(problem, 2, [3, 5], [0])
    assert planner.solve(problem | WITHIN).regret_bound >= worst == 0.5


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"future_demand": "any"}, "set future_demand to within_capacity"),
        ({"future_demand": "any", "lost_sale_cost": None}, "would change"),
        ({"lot_multiple": 12, "lost_sale_cost": None}, "Set the capacity to the largest lot"),
        ({"capacity": [100] * 29 + [0], "lost_sale_cost": None}, "less than full capacity"),
        ({"lost_sale_cost": None, "backlog_cost": 1, "min_lot": 30}, "backlog"),
        ({"fixed": [50] * 30}, "No order that is still open"),
        ({"lead_time": 30}, "No order that is still open"),
        ({"demand": [30, 130]}, "as late as period 2"),
    ],
)
def test_without_a_proof_the_note_says_why(keys, words):
    result = planner.solve(STEADY | keys)
    assert result.horizon is None
    assert words in result.horizon_note


def test_there_is_no_regret_bound_where_a_future_could_make_the_plan_infeasible():
    result = planner.solve(STEADY | {"future_demand": "any", "lost_sale_cost": None})
    assert result.regret_bound is None


def test_nothing_is_claimed_when_no_horizon_is_asked_for():
    result = planner.solve(STEADY | {"horizon": False})
    assert (result.horizon, result.regret_bound, result.horizon_note) == (None, None, None)


@pytest.mark.parametrize(
    ("problem", "periods", "future"),
    [
        # What a minimum lot leaves over cannot be made up for from an empty store.
        (
            {"demand": [0, 0, 0, 1], "holding_cost": 1, "capacity": 5, "min_lot": 4},
            1,
            [5] * 11 + [1, 1] + [0] * 12,
        ),
        # The problem may end at once, and a backlog must be cleared by then.
        (
            {"demand": [3, 4], "setup_cost": [18, 6], "holding_cost": 1, "backlog_cost": 1},
            1,
            [],
        ),
        # Demand at capacity leaves no room to prepare for a later shutdown.
        ({"demand": [0, 0, 0, 0], "holding_cost": 1, "capacity": [5, 5, 0, 5]}, 1, [5, 5]),
        # Nor does a fixed order that is too small.
        (
            {"demand": [0, 0, 0], "holding_cost": 1, "capacity": 5, "fixed": [None, None, 2]},
            1,
            [5, 5],
        ),
        # Whole packs fall one short of capacity in every period.
        ({"demand": [0, 0], "holding_cost": 1, "capacity": 5, "lot_multiple": 2}, 1, [5, 5]),
    ],
)
def test_a_future_that_changes_the_first_lot_prevents_the_proof(problem, periods, future):
    result = planner.solve(problem | WITHIN)
    assert generators.regret(problem, periods, future, result.plan.production[:1]) > 0
    assert result.horizon is None or result.horizon.forecast > periods


def test_a_regret_bound_is_not_rounded_down_beside_a_large_cost():
    # One more unit in period 2 needs a second setup, where hindsight holds it for 0.6.
    problem = {"demand": [10**12], "setup_cost": 5, "unit_cost": 10, "holding_cost": 0.6}
    assert 4.4 <= planner.solve(problem).regret_bound <= 10
