import pytest

from planner import ChainProblem, SingleProblem
from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.features import Algorithm, features_of


@pytest.mark.parametrize(
    ("keys", "features"),
    [
        ({"setup_cost": 3, "holding_cost": [1, 2], "time_limit": 5, "unit_step": 0.5}, set()),
        ({"capacity": [None, None], "fixed": [None, None], "receipts": [0, 0]}, set()),
        ({"min_lot": 0, "lot_multiple": 1, "safety_stock": [0, 0], "discounts": []}, set()),
        ({"capacity": 0, "fixed": [None, 0]}, {"capacity", "fixed"}),
        ({"lost_sale_cost": 0, "receipts": [0, 1]}, {"lost_sale_cost", "receipts"}),
        ({"backlog_cost": [0, 0]}, {"backlog_cost"}),
        ({"discounts": [{"above": 3, "factor": 0.5}]}, {"discounts"}),
    ],
)
def test_a_key_is_a_feature_when_it_has_an_effect(keys, features):
    assert features_of(SingleProblem(demand=[1, 2], **keys)) == features


def test_a_part_has_features_too():
    problem = ChainProblem(demand=[1, 2], levels=[{"opening_stock": 0}, {"lead_time": 1}])
    assert "levels.lead_time" in features_of(problem)
    assert "levels.opening_stock" not in features_of(problem)


def test_a_new_key_is_refused_by_name_until_an_algorithm_lists_it():
    class Extended(SingleProblem):
        scrap_rate: float = 0

    algorithm = Algorithm("any", supports=frozenset({"capacity"}))
    assert algorithm.accepts(features_of(Extended(demand=[1], capacity=3, scrap_rate=0)))
    with pytest.raises(InvalidProblem, match="scrap_rate: the single model cannot obey"):
        algorithm.require(features_of(Extended(demand=[1], scrap_rate=0.1)), "single")
