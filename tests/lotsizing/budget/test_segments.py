"""Fronts in fractional lots."""

from random import Random

import pytest

from planner.lotsizing.registry import solve
from tests.lotsizing.budget.oracles import by_mip, play
from tests.lotsizing.budget.problems import TABLE_6, of_class

SHORT = TABLE_6 | {"demand": TABLE_6["demand"][:7], "whole_units": False}


def cost_at(result, limit):
    """The least cost within a limit, read off the front."""
    costs = [plan.cost for plan in result.plans if plan.expenditure <= limit]
    for segment in result.segments:
        (cheap, dear), (high, low) = segment.cost, segment.expenditure
        if low <= limit <= high:
            costs.append(dear + (cheap - dear) * (limit - low) / (high - low))
    return min(costs)


def check_segments(problem, probes=5):
    result, random = solve(problem), Random(0)
    assert result.status == "optimal"
    least, most = result.plans[-1].expenditure, result.plans[0].expenditure
    assert least == pytest.approx(by_mip(problem, least=True), abs=1e-6)
    for limit in [least + 1e-4 + (most - least) * random.random() ** 2 for _ in range(probes)]:
        assert cost_at(result, limit) == pytest.approx(by_mip(problem, limit), abs=1e-5)
    for plan in result.plans[:-1]:
        assert cost_at(result, plan.expenditure - 1e-3) > plan.cost
    for segment in result.segments:
        middle = [(one + other) / 2 for one, other in zip(*segment.production, strict=True)]
        cost, spent = play(problem, middle)
        assert (cost, max(spent)) == pytest.approx(
            (sum(segment.cost) / 2, sum(segment.expenditure) / 2)
        )
    return result


def test_the_period_models_front_has_segments_and_jumps():
    result = check_segments(SHORT, probes=12)
    ends = {end for segment in result.segments for end in segment.expenditure}
    assert len(result.segments) > 3
    assert any(plan.expenditure not in ends for plan in result.plans)


@pytest.mark.parametrize(
    "problem",
    [
        of_class("6.3", 2, 6),
        of_class("6.4", 3, 6) | {"lost_sale_cost": 16, "capacity": 30},
        of_class("4.2", 4, 6) | {"unit_cost": [1, 9, 2, 8, 1, 7], "expenditure": {"holding": 1}},
    ],
)
def test_segments_match_a_mip(problem):
    assert check_segments(problem | {"whole_units": False}).segments


def test_a_limit_inside_a_segment_is_listed_with_the_corners():
    result = solve(SHORT | {"limit": 80, "alternatives": True})
    assert result.plan.expenditure == pytest.approx(80)
    assert result.plan.cost == pytest.approx(by_mip(SHORT, 80))
    assert len(result.plans) > 3


@pytest.mark.parametrize("keys", [{"epsilon": 4}, {"max_plans": 3}])
def test_a_sample_of_a_fractional_front_is_not_called_complete(keys):
    result = solve(SHORT | keys)
    assert (result.status, result.segments) == ("approximate", None)
    amount = result.absolute_epsilon + 1e-6
    assert amount <= keys.get("epsilon", 100) + 1e-6
    for limit in (72, 85, 101, 140, 190):
        cost = by_mip(SHORT, limit)
        assert any(
            plan.cost <= cost + amount and plan.expenditure <= limit + amount
            for plan in result.plans
        )
