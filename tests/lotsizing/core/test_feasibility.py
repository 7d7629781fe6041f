from math import inf

from planner.lotsizing.core.feasibility import infeasibility, stock_floor, unservable_demand
from tests.lotsizing.core.instances import instance_of, mixed_problems
from tests.lotsizing.single import oracle


def test_floors_and_feasibility_are_the_oracles():
    for _, problem, instance in mixed_problems(300, periods=6):
        assert stock_floor(instance).tolist() == [max(n, 0) for n in oracle.lowest_nets(problem)]
        assert (infeasibility(instance) is None) == (oracle.least_cost(problem) < inf)


def test_the_unservable_demand_is_just_enough_to_drop():
    cut = 0
    for _, problem, instance in mixed_problems(600, periods=6):
        dropped = unservable_demand(instance)
        assert dropped.any() == (infeasibility(instance) is not None)
        served = problem["demand"] - dropped
        for t in dropped.nonzero()[0]:
            one_more = [units + (n == t) for n, units in enumerate(served.tolist())]
            assert oracle.least_cost(problem | {"demand": served.tolist()}) < inf
            assert oracle.least_cost(problem | {"demand": one_more}) == inf
            cut += 1
    assert cut > 30


def test_a_safety_stock_out_of_reach_binds_as_far_as_it_can_be_reached():
    instance = instance_of({"demand": [8, 0, 0], "capacity": 10, "safety_stock": 15})
    assert stock_floor(instance).tolist() == [2, 12, 15]
