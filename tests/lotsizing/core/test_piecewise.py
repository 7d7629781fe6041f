"""The piecewise-linear kernels against the same operations on dense arrays."""

from math import inf
from random import Random

import numpy as np
import pytest

from planner.lotsizing.core.piecewise import convolution, pointwise, pruning
from planner.lotsizing.core.piecewise.segments import evaluate, from_rows, line

REACH = 100
AXIS = np.arange(-REACH, REACH + 1)


def random_function(random):
    """Values are halves, so that every sum is exact. Some are the points of a lot multiple."""
    if random.random() < 0.3:
        spacing = random.randint(2, 4)
        rise = random.randint(-3, 3)
        count = random.randint(1, 9)
        return from_rows((spacing * k, spacing * k, 5 + rise * k, 0) for k in range(count))
    rows = []
    start = random.randint(-15, 5)
    for _ in range(random.randint(0, 6)):
        end = start + random.choice([0, 0, 2, 9])
        rows.append((start, end, random.randint(-9, 30), random.randint(-6, 6) / 2))
        start = end + random.choice([1, 1, 4])
    return from_rows(rows)


def dense(function):
    assert (function["start"] <= function["end"]).all()
    assert (function["start"][1:] > function["end"][:-1]).all()
    values = np.full(len(AXIS), inf)
    for start, end, least, slope in function.tolist():
        rises = slope * np.arange(end - start + 1)
        values[int(start) + REACH : int(end) + REACH + 1] = least + rises - rises.min()
    return values


def between(values, low, high):
    return np.where((low <= AXIS) & (high >= AXIS), values, inf)


def mirrored(values, total):
    """x ↦ values(total − x). No function comes near the axis' ends, so nothing wraps round."""
    return np.roll(values[::-1], total)


def assert_part_of(kept, values, needed):
    kept = dense(kept)
    assert ((kept == values) | (kept == inf)).all()
    assert (kept[needed] == values[needed]).all()


@pytest.fixture(scope="module")
def pairs():
    random = Random(1)
    return [(random_function(random), random_function(random)) for _ in range(300)]


def test_evaluate(pairs):
    for f, _ in pairs[:50]:
        assert [evaluate(f, float(x)) for x in AXIS] == dense(f).tolist()


def test_pointwise_operations(pairs):
    for f, g in pairs:
        assert (dense(pointwise.lower_envelope(f, g)) == np.minimum(dense(f), dense(g))).all()
        assert (dense(pointwise.added(f, g)) == dense(f) + dense(g)).all()
        assert (dense(pointwise.plus_line(f, 2.0, -1.5)) == dense(f) + 2 - 1.5 * AXIS).all()
        moved = between(np.roll(dense(f), 3) + 7, 0, 20)
        assert (dense(pointwise.shifted(f, 3.0, 7.0, 0.0, 20.0)) == moved).all()


def test_convolution_and_its_split(pairs):
    for f, g in pairs:
        first = dense(f)
        second = dense(g)
        expected = np.full(len(AXIS), inf)
        for x in range(3, 25):
            by_split = mirrored(first, x) + second
            expected[x + REACH] = by_split.min()
            if by_split.min() < inf:
                largest = AXIS[by_split == by_split.min()][-1]
                assert convolution.best_split(f, g, float(x)) == largest
        assert (dense(convolution.convolved(f, g, 3.0, 24.0)) == expected).all()


def test_within_limit_keeps_all_that_is_within_it(pairs):
    for f, g in pairs:
        sums = dense(f) + 0.5 * AXIS + mirrored(dense(g), 7)
        kept, least = pruning.within_limit(f, g, 7.0, 0.5, 20.0)
        assert least == sums.min()
        assert_part_of(kept, dense(f), needed=sums <= 20)
        assert len(kept) == 0 or least <= 20


def test_undominated_keeps_all_that_is_not_dominated(pairs):
    for f, g in pairs:
        assert_part_of(pruning.undominated(f, g), dense(f), needed=dense(f) <= dense(g))
        assert len(pruning.undominated(f, pointwise.plus_line(f, -1.0, 0.0))) == 0


def test_coarsened_is_nowhere_higher(pairs):
    for f, _ in pairs:
        coarse = pruning.coarsened(f)
        assert (dense(coarse) <= dense(f) + 1e-12).all()
        assert ((dense(coarse) == inf) == (dense(f) == inf)).all()
        touching = (f["start"][1:] == f["end"][:-1] + 1).any()
        assert len(coarse) <= len(f) - touching


def test_a_steep_slope_does_not_swamp_a_small_value():
    shortage = from_rows([(0, 1000, 0.1, -1e15)])
    lot = line(1.0, 50.0, 0.2, 0.001)
    total = pointwise.added(shortage, line(0.0, 2000.0, 0.3, 0.0))
    cheaper = pointwise.lower_envelope(total, line(0.0, 2000.0, 5.0, 0.0))
    assert evaluate(cheaper, 999.0) == 5
    after = convolution.convolved(cheaper, lot, -inf, inf)
    assert evaluate(after, 1011.0) == pytest.approx(0.1 + 0.3 + 0.21, rel=1e-14)
