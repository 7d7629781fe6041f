from dataclasses import astuple
from math import inf

import numpy as np
import pytest

from planner.lotsizing.core.pricing import BrokenPlan, price, tidy
from tests.lotsizing.core.instances import instance_of, mixed_problems
from tests.lotsizing.single import oracle


def test_random_plans_are_priced_or_refused_as_by_the_oracle():
    priced = 0
    for rng, problem, instance in mixed_problems(500, periods=6):
        lots = [rng.choice(oracle.allowed_lots(problem, t)) for t in range(instance.periods)]
        if (cost := oracle.plan_cost(problem, lots)) == inf:
            with pytest.raises(BrokenPlan):
                price(instance, np.array(lots))
            continue
        plan, priced = price(instance, np.array(lots)), priced + 1
        assert plan.cost == pytest.approx(cost) == sum(astuple(plan.cost_split))
        nets = [stock - short for stock, short in zip(plan.stock, plan.shortage, strict=True)]
        assert nets == oracle.net_stocks(problem, lots)
    assert 200 < priced < 450


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fixed": [None, 5]}, "a fixed quantity in period 2"),
        ({"capacity": 5}, "capacity in period 2"),
        ({"min_lot": 5}, "a lot rule in period 1"),
        ({"lot_multiple": 4}, "a lot rule in period 2"),
        ({"demand": [4, 7]}, "the demand in period 2"),
        ({"demand": [9, 2], "backlog_cost": 1}, "the demand in period 2"),
        ({"safety_stock": 1}, "the safety stock in period 1"),
    ],
)
def test_a_broken_plan_names_its_first_broken_rule(keys, words):
    with pytest.raises(BrokenPlan, match=words):
        price(instance_of({"demand": [4, 6]} | keys), np.array([4, 6]))


def test_unchecked_a_forbidden_shortage_is_lost_at_no_cost():
    plan = price(instance_of({"demand": [4, 6], "unit_cost": 1}), np.array([1, 6]), check=False)
    assert (plan.shortage, plan.cost) == ((3, 0), 7)


def test_costs_show_no_float_noise():
    assert [tidy(0.1 + 0.2), tidy(31.599999999999998), tidy(2.0**53)] == [0.3, 31.6, 2**53]
