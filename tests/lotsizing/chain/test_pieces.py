"""The piecewise-linear kernels against the same operations on plain dictionaries."""

from math import inf
from random import Random

import numpy as np
import pytest

from planner.lotsizing.chain import pieces


def function(random):
    if random.random() < 0.3:
        step, rise = random.randint(2, 4), random.randint(-3, 3)
        points = [[step * k, step * k, 5 + rise * k, 0] for k in range(random.randint(1, 9))]
        return np.array(points, float)
    rows, x = [], random.randint(-15, 5)
    for _ in range(random.randint(1, 6)):
        end = x + random.choice([0, 0, 2, 9])
        rows.append([x, end, random.randint(-9, 30), random.randint(-6, 6) / 2])
        x = end + random.choice([1, 1, 4])
    return np.array(rows, float)


def table(f):
    assert (f[1:, 0] > f[:-1, 1]).all()
    return {x: v + s * (x - a) for a, b, v, s in f for x in range(int(a), int(b) + 1)}


@pytest.fixture
def pairs():
    random = Random(1)
    return [(function(random), function(random)) for _ in range(300)]


def test_lower(pairs):
    for f, g in pairs:
        a, b = table(f), table(g)
        assert table(pieces.lower(f, g)) == {x: min(a.get(x, inf), b.get(x, inf)) for x in a | b}


def test_convolved_and_its_split(pairs):
    for f, g in pairs:
        a, b, sums = table(f), table(g), {}
        for x in range(3, 25):
            if costs := [(a[x - q] + b[q], -q) for q in b if x - q in a]:
                sums[x], split = min(costs)
                assert pieces.best_split(f, g, float(x)) == (sums[x], -split)
        assert table(pieces.convolved(f, g, 3.0, 24.0)) == sums


def test_within_keeps_all_that_is_within_the_limit(pairs):
    for f, g in pairs:
        a, b = table(f), table(g)
        sums = {x: a[x] + 0.5 * x + b[7 - x] for x in a if 7 - x in b}
        kept, least = pieces.within(f, g, 7.0, 0.5, 20.0)
        assert least == min(sums.values(), default=inf)
        assert {(x, a[x]) for x in sums if sums[x] <= 20} <= table(kept).items() <= a.items()


def test_unbeaten_keeps_all_that_is_not_beaten(pairs):
    for f, g in pairs:
        a, b = table(f), table(g)
        needed = {(x, a[x]) for x in a if a[x] <= b.get(x, inf)}
        assert needed <= table(pieces.unbeaten(f, g)).items() <= a.items()
        assert not len(pieces.unbeaten(f, pieces.moved(f, 0.0, -1.0, 0.0, -inf, inf)))
