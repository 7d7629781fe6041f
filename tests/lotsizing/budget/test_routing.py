"""Each polynomial class: its algorithm equals a MIP, and its neighbours go elsewhere."""

from random import Random

import pytest

from planner.lotsizing.budget import routing
from planner.lotsizing.budget.polynomial import tight_blocks, tight_periods
from planner.lotsizing.registry import solve
from tests.lotsizing.budget.oracles import by_mip, play
from tests.lotsizing.budget.problems import METHODS, mid_year, of_class


def check_class(section, seed, whole, periods=9):
    problem = of_class(section, seed, periods) | {"whole_units": whole}
    refused = solve(problem | {"limit": 0})
    least = refused.least_limit or 0
    assert refused.method == METHODS[section]
    assert least == pytest.approx(by_mip(problem, least=True), abs=1e-6)
    most = solve(problem | {"limit": 10**6}).plan.expenditure
    limit = least + 0.001 + round((most - least) * Random(seed).random() ** 2, 2)
    result = solve(problem | {"limit": limit})
    plan = result.plan
    assert (result.status, result.method) == ("optimal", METHODS[section])
    assert plan.expenditure <= limit * (1 + 1e-12)
    assert plan.cost == pytest.approx(play(problem, plan.production)[0])
    assert plan.cost == pytest.approx(by_mip(problem, limit), abs=1e-6)
    leaner = by_mip(problem, plan.expenditure - 0.01) if plan.expenditure else None
    assert leaner is None or leaner > plan.cost + 1e-7


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("section", METHODS)
def test_a_class_equals_a_mip(section, seed, whole):
    check_class(section, seed, whole)


def check_against_labels(problem, section, monkeypatch):
    direct = solve(problem)
    with monkeypatch.context() as patch:
        patch.setattr(routing, "_POLYNOMIAL", ())
        general = solve(problem)
    assert (direct.status, direct.least_limit) == (general.status, general.least_limit)
    if direct.plans:
        assert direct.method == METHODS[section] != general.method
    assert [(plan.cost, plan.expenditure) for plan in direct.plans] == [
        pytest.approx((plan.cost, plan.expenditure)) for plan in general.plans
    ]
    return direct


@pytest.mark.parametrize("seed", range(10, 16))
@pytest.mark.parametrize("section", METHODS)
def test_a_class_has_the_same_front_as_the_label_recursion(section, seed, monkeypatch):
    assert check_against_labels(of_class(section, seed, 12), section, monkeypatch).plans


@pytest.mark.parametrize("seed", range(1, 21))
@pytest.mark.parametrize("section", METHODS)
def test_supply_lead_times_and_closed_periods_are_netted_out(section, seed, monkeypatch):
    problem = mid_year(section, seed)
    if plans := check_against_labels(problem, section, monkeypatch).plans:
        too_low = {"limit": 0.8 * plans[-1].expenditure, "soft_limit": True}
        check_against_labels(problem | too_low, section, monkeypatch)


DETOUR = {
    "model": "budget",
    "demand": [0, 0, 0, 12, 12],
    "receipts": [0, 6, 0, 0, 0],
    "setup_cost": 20,
    "holding_cost": 1,
    "expenditure": {"setup": 0, "unit": 2, "holding": 1},
    "block": 1,
}


@pytest.mark.parametrize("seed", range(12))
def test_a_period_with_less_room_than_an_earlier_one_may_be_passed_over(seed, monkeypatch):
    random = Random(seed)
    problem = DETOUR | {"demand": [0, 0, 0, random.randint(8, 14), random.randint(8, 14)]}
    problem["expenditure"] = {"setup": random.choice([0, 3]), "unit": 3, "holding": 1}
    check_against_labels(problem, "5.2", monkeypatch)


def test_too_many_detours_go_to_the_general_algorithm(monkeypatch):
    direct = solve(DETOUR)
    monkeypatch.setattr(tight_periods, "MOST_STEPS", 3)
    general = solve(DETOUR)
    assert general.method == f"{direct.method}, then label recursion with Lagrangian bounds"
    assert [plan.cost for plan in general.plans] == [plan.cost for plan in direct.plans]


def test_too_many_states_go_to_the_general_algorithm(monkeypatch):
    problem = of_class("6.3", 2)
    direct = solve(problem)
    monkeypatch.setattr(tight_blocks, "MOST_STATES", 10)
    general = solve(problem)
    assert general.method == f"{direct.method}, then label recursion with Lagrangian bounds"
    assert [plan.cost for plan in general.plans] == [plan.cost for plan in direct.plans]


BUMP = [1, 1, 1, 1, 9, 1]
OUTSIDE_ALL = [
    {"capacity": 35},
    {"lost_sale_cost": 12},
    {"backlog_cost": 1},
    {"max_stock": 40},
    {"min_lot": 9},
    {"lot_multiple": 4},
    {"discounts": [{"above": 9, "factor": 0.5}]},
    {"holding_discounts": [{"above": 9, "factor": 0.5}]},
    {"unit_cost": BUMP},
    {"expenditure": {"setup": BUMP}},
    {"expenditure": {"unit": BUMP}},
    {"expenditure": {"holding": BUMP}},
]
LOTS_BESIDE_EARLIER_STOCK = {"lead_time": 1, "opening_stock": 30, "expenditure": {"holding": 1}}
OUTSIDE = {
    "4.2": [{"setup_cost": BUMP}, {"block": 5}],
    "5.2": [{"setup_cost": BUMP}, {"block": 2}, LOTS_BESIDE_EARLIER_STOCK],
}


@pytest.mark.parametrize(
    ("section", "change"),
    [
        (section, change)
        for section in METHODS
        for change in OUTSIDE_ALL + OUTSIDE.get(section, [{"expenditure": {"holding": 0.01}}])
    ],
)
def test_a_problem_just_outside_a_class_is_not_routed_to_it(section, change):
    problem = of_class(section, 1, 6) | {"limit": 10**4}
    assert solve(problem).method == METHODS[section]
    spending = problem["expenditure"] | change.get("expenditure", {})
    result = solve(problem | change | {"expenditure": spending})
    assert result.status == "optimal" and result.method != METHODS[section]
