import pytest

import planner
from planner.lotsizing.registry import parse


def tiers(*pairs):
    return [{"above": above, "factor": factor} for above, factor in pairs]


@pytest.mark.parametrize(
    ("keys", "place", "value", "remedy"),
    [
        ({"demand": [1, -2]}, "demand, period 2", "-2 is negative", "Use 0 or more"),
        ({"demand": [1, "12 pcs"]}, "demand, period 2", '"12 pcs"', "plain number"),
        ({"demand": [1, True]}, "demand, period 2", "true", "plain number"),
        ({"demand": [1, None]}, "demand, period 2", "null", "plain number"),
        ({"demand": [1, 2.5]}, "demand, period 2", "2.5", "unit_step"),
        ({"demand": []}, "demand", "0 periods", "Give 1 to"),
        ({"demand": 5}, "demand", "5 is not a list", "each period"),
        ({"demand": [10**12] * 1001}, "demand", "total", "larger unit"),
        ({"setup_cost": float("nan")}, "setup_cost", "NaN", "plain number"),
        ({"setup_cost": float("inf")}, "setup_cost", "Infinity", "larger unit"),
        ({"capacity": [5]}, "capacity", "1 values for 2 periods", "each period"),
        ({"lost_sale_cost": [1, 2]}, "lost_sale_cost", "[1, 2]", "plain number"),
        ({"lead_time": 1.5}, "lead_time", "1.5", "whole number"),
        ({"lot_multiple": 0}, "lot_multiple", "0 is too small", "above 0"),
        ({"unit_step": 0.5, "min_lot": 0.7}, "min_lot", "0.7", "finer unit_step"),
        ({"unit_step": 1e-12}, "demand, period 2", "2 is past the limit", "larger unit_step"),
        ({"setup_cots": 1}, "setup_cots", "no meaning", '"setup_cost"?'),
        ({"model": "double"}, "model", '"double"', "single"),
        ({"discounts": tiers((5, 1.1))}, "discounts", "1.1", "at most 1"),
        ({"discounts": tiers((5, 0.5), (9, 0.8))}, "discounts", "0.5 to 0.8", "must fall"),
        ({"discounts": tiers((5, 0.8), (5, 0.5))}, "discounts", "twice", "Keep one"),
        ({"discounts": [{"above": 5}]}, "discounts, entry 1, factor", "missing", "Add it"),
        ({"lost_sale_cost": 1, "backlog_cost": 1}, "lost_sale_cost", "both", "remove one"),
    ],
)
def test_a_bad_key_gets_the_place_the_value_and_the_remedy(keys, place, value, remedy):
    result = planner.solve({"demand": [1, 2]} | keys)
    assert result.status == "invalid"
    assert result.message.startswith(place)
    assert value in result.message
    assert remedy in result.message


def test_what_is_not_an_object_is_not_a_problem():
    assert planner.solve([1, 2]).message.startswith("[1, 2] is not a problem.")


def test_a_result_without_a_plan_says_why():
    with pytest.raises(ValueError, match=r"infeasible and has no plan\. Period 1 is 1 short"):
        _ = planner.solve({"demand": [2], "capacity": 1}).plan


def test_a_problem_survives_its_json_form():
    given = {"demand": [1, 2], "fixed": [None, 3], "discounts": tiers((2, 0.5)), "horizon": False}
    assert parse(given).to_dict() == given | {"model": "single"}


def test_a_step_scales_quantities_and_rates_but_not_setups():
    in_kilos = {
        "demand": [0.7, 1.4, 0.1],
        "capacity": [2.1, None, 0.9],
        "lot_multiple": 0.3,
        "opening_stock": 0.1,
        "setup_cost": 2,
        "unit_cost": 3,
        "holding_cost": 1,
        "discounts": tiers((1.1, 0.5)),
        "unit_step": 0.1,
    }
    plan = planner.solve(in_kilos).plan
    assert (plan.production, plan.stock) == ((2.1, 0, 0), (1.5, 0.1, 0))
    assert plan.cost == 2 + 3.3 + 1.5 + 1.6


def test_a_step_above_one_keeps_whole_numbers_whole():
    result = planner.solve({"demand": [50, 25], "holding_cost": 1, "unit_step": 25})
    assert repr(result.plan.production) == "(50, 25)"


def test_a_shortfall_is_reported_in_units():
    result = planner.solve({"demand": [0.4], "capacity": 0.1, "unit_step": 0.1})
    assert result.message.startswith("Period 1 is 0.3 short")
