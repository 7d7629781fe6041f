import numpy as np
import pytest

from planner.lotsizing.core.pareto import efficient


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_the_filter_keeps_the_first_of_each_undominated_vector_in_order(objectives):
    rng = np.random.default_rng(objectives)
    for _ in range(50):
        points = rng.integers(0, 5, (rng.integers(1, 30), objectives)).astype(float)
        rows = points.tolist()
        front = {
            tuple(row)
            for row in rows
            if not any(other != row and all(np.less_equal(other, row)) for other in rows)
        }
        assert efficient(points).tolist() == [rows.index(list(row)) for row in sorted(front)]


def test_float_noise_makes_no_new_point():
    assert efficient(np.array([[0.1 + 0.2, 1.0], [0.3, 2.0]])).tolist() == [0]


def test_no_points_have_an_empty_front():
    assert efficient(np.empty((0, 2))).tolist() == []
